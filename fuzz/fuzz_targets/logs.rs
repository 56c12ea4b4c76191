//! The readers of a serial line's logs, and the cutter that the tap shares with them.
#![no_main]

use line_logs::{Content, Cutter, Form, Packet};

fn bytes_in(packets: &[Packet]) -> Vec<u8> {
    let mut all = Vec::new();
    for packet in packets {
        if let Content::Bytes(bytes) = &packet.content {
            assert!(!bytes.is_empty());
            all.extend(bytes);
        }
    }
    all
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut cutter = Cutter::default();
    let mut packets = Vec::new();
    for part in input.chunks(7) {
        packets.extend(cutter.push(None, Default::default(), part));
    }
    packets.extend(cutter.flush());
    assert_eq!(bytes_in(&packets), input);

    let Some(log) = line_logs::read(input) else {
        return;
    };
    let gaps = log
        .packets
        .iter()
        .filter(|packet| matches!(packet.content, Content::Gap(_)));
    assert_eq!(gaps.count(), log.damaged_lines.count);
    assert!(
        log.unused_lines
            .first
            .is_sorted_by(|first, second| first < second)
    );
    assert!(
        log.damaged_lines
            .first
            .iter()
            .all(|line| !log.unused_lines.first.contains(line))
    );
    assert!(
        log.packets
            .iter()
            .all(|packet| u64::try_from(packet.time.as_nanos()).is_ok())
    );
    if log.form == Form::Raw {
        assert_eq!(bytes_in(&log.packets), input);
    }
});
