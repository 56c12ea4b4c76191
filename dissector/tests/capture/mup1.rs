//! CORECONF inside MUP1's frames, on a line whose bytes may be cut anywhere.

use captures::Coap;
use captures::carriers::{mup1, mup1_with_crc};
use dissector::carrier::mup1::{Check, Deframer, Stretch};

use crate::driver::*;

fn request(id: u16, message: Coap) -> Vec<u8> {
    mup1(b'c', &message.id(id, b"").datagram())
}

fn response(id: u16, message: Coap) -> Vec<u8> {
    mup1(b'C', &message.id(id, b"").datagram())
}

#[test]
fn an_exchange_is_found_however_the_line_is_cut() {
    const NEEDS_ESCAPES: &str = "<a>";
    let sent = request(1, put("/c", &named(NEEDS_ESCAPES)));
    let received = [b"switch> ", &response(1, changed())[..], b"\r\n"].concat();
    for size in 1..=sent.len() {
        let mut wire = Wire::new();
        for part in sent.chunks(size) {
            wire.client_sends(Sent::Mup1, part);
        }
        for part in received.chunks(size) {
            wire.device_sends(Sent::Mup1, part);
        }
        let reading = wire.read();
        assert_eq!(reading.values(), known_name(NEEDS_ESCAPES), "by {size}");
        assert_eq!(reading.findings(), NONE, "by {size}");
    }
}

#[test]
fn each_direction_has_its_own_frame_in_progress() {
    let answer = response(1, data(&named("a")));
    let (start, end) = answer.split_at(8);
    let reading = Wire::new()
        .client_sends(Sent::Mup1, &request(1, get("/c")))
        .device_sends(Sent::Mup1, start)
        .client_sends(Sent::Mup1, &mup1(b'p', b""))
        .device_sends(Sent::Mup1, end)
        .read();
    assert_eq!(reading.frames_with_payloads(), [4]);
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn a_damaged_frame_is_reported_and_not_decoded() {
    let good = response(1, data(&named("abc")));
    let place = good.iter().position(|byte| *byte == b'b').unwrap();
    for (damage, field) in [
        (b'x', "mup1.bad_checksum"),
        (b'\\', "mup1.bad_escape"),
        (b'>', "mup1.malformed"),
    ] {
        let mut damaged = good.clone();
        damaged[place] = damage;
        let reading = Wire::new()
            .client_sends(Sent::Mup1, &request(1, get("/c")))
            .device_sends(Sent::Mup1, &damaged)
            .device_sends(Sent::Mup1, &good)
            .read();
        assert!(
            reading.findings().contains(&format!("2 {field}")),
            "{field}"
        );
        assert_eq!(reading.frames_with_payloads(), [3]);
    }
}

#[test]
fn the_payloads_of_one_frame_are_counted_in_order() {
    let requests = [request(1, get("/c")), request(2, get("/c"))];
    let responses = [
        response(1, data(&named("a"))),
        response(2, data(&named("a"))),
    ];
    let reading = Wire::new()
        .client_sends(Sent::Mup1, &requests.concat())
        .device_sends(Sent::Mup1, &responses.concat())
        .read();
    let with_payload = reading
        .units
        .iter()
        .filter(|seen| !seen.payloads.is_empty());
    let identities: Vec<_> = with_payload
        .map(|seen| (seen.frame, seen.payloads_before))
        .collect();
    assert_eq!(identities, [(2, 0), (2, 1)]);
}

#[test]
fn sums_and_crcs_are_told_apart_frame_by_frame() {
    let mut random = fastrand::Rng::with_seed(15);
    let mut line = Vec::new();
    let mut sent = Vec::new();
    // Enough that some CRCs start with four hex digits.
    for _ in 0..20_000 {
        let data: Vec<_> = (0..random.usize(..6)).map(|_| random.u8(..)).collect();
        let has_crc = random.bool();
        let framed = if has_crc { mup1_with_crc } else { mup1 };
        line.extend(framed(b'C', &data));
        line.extend(&b"0a/"[..random.usize(..3)]);
        sent.push((data, has_crc));
    }
    let mut found = Vec::new();
    for (_, stretch) in Deframer::default().feed(&line, 1) {
        if stretch != Stretch::Console {
            let frame = stretch.sound_frame().unwrap();
            found.push((
                frame.data.to_vec(),
                matches!(frame.check, Check::Crc32 { .. }),
            ));
        }
    }
    assert_eq!(found, sent);
}

#[test]
fn a_wrong_crc_is_named_as_one() {
    let mut damaged = mup1_with_crc(b'T', b"trace");
    damaged[3] ^= 1;
    let reading = Wire::new().device_sends(Sent::Mup1, &damaged).read();
    assert_eq!(reading.findings(), ["1 mup1.bad_checksum"]);
    assert!(reading.messages()[0].starts_with("Found CRC-32 "));
}

#[test]
fn a_capture_that_ends_inside_a_message_says_so() {
    let answer = response(1, data(&named("a")));
    let reading = Wire::new()
        .client_sends(Sent::Mup1, b"switch>config")
        .device_sends(Sent::Mup1, &answer[..8])
        .device_sends(Sent::Mup1, &answer[8..10])
        .read();
    assert_eq!(reading.findings(), ["3 mup1.unfinished"]);
}

#[test]
#[expect(deprecated)]
fn the_released_reader_takes_a_crc_too() {
    use dissector::carrier::mup1::{Event, Streams};
    let events = Streams::default().feed(0, &mup1_with_crc(b'C', b"a"), 1);
    let [(_, Event::Frame(frame))] = &events[..] else {
        panic!("{events:?}")
    };
    assert_eq!(frame.checksum, frame.expected_checksum);
}

#[test]
fn a_frame_without_its_start_is_a_warning_unless_the_capture_begins_there() {
    for framed in [mup1, mup1_with_crc] {
        let answer = framed(b'C', &data(&named("a")).datagram());
        let reading = Wire::new()
            .device_sends(Sent::Mup1, &answer[3..])
            .client_sends(Sent::Mup1, &request(1, get("/c")))
            .device_sends(Sent::Mup1, &answer[1..])
            .device_sends(Sent::Mup1, b"heap <beef\r\n")
            .read();
        assert_eq!(
            reading.findings(),
            ["1 mup1.unfinished", "3 mup1.missing_start"]
        );
    }
}
