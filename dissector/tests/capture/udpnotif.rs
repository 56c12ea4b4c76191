//! UDP-notif (draft-ietf-netconf-udp-notif): segments, message IDs, and the order of messages.

use captures::carriers::udp_notif;
use captures::numbers::media_type;

use crate::driver::*;

const PUBLISHER: u32 = 7;

fn send_whole(wire: &mut Wire, id: u32, datastore: &str) {
    let datagram = udp_notif(media_type::CBOR, PUBLISHER, id, None, &encode(datastore));
    wire.device_sends(Sent::UdpNotif, &datagram);
}

/// Sends those of a message's segments that `numbers` lists.
fn send_segments(wire: &mut Wire, id: u32, datastore: &str, numbers: &[u16]) {
    let payload = encode(datastore);
    let segments: Vec<_> = payload.chunks(BLOCK).collect();
    for number in numbers {
        let index = usize::from(*number);
        let segment = Some((*number, index + 1 == segments.len()));
        let datagram = udp_notif(media_type::CBOR, PUBLISHER, id, segment, segments[index]);
        wire.device_sends(Sent::UdpNotif, &datagram);
    }
}

fn large(letter: &str) -> String {
    named(&long_name(letter, 3))
}

/// Messages that each have their ID as the name.
fn with_ids(ids: &[u32]) -> Reading {
    let mut wire = Wire::new();
    for id in ids {
        send_whole(&mut wire, *id, &named(&id.to_string()));
    }
    wire.read()
}

#[test]
fn segments_join_in_any_order() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 2, 0], [2, 1, 0]] {
        let mut wire = Wire::new();
        send_segments(&mut wire, 1, &large("a"), &order);
        let reading = wire.read();
        assert_eq!(reading.values(), known_name(&long_name("a", 3)));
        assert_eq!(reading.findings(), NONE, "{order:?}");
    }
}

#[test]
fn segments_from_different_ports_are_not_spliced() {
    let mut wire = Wire::new();
    for (port, letter, numbers) in [(1, "a", &[0][..]), (2, "b", &[1, 2]), (1, "a", &[1, 2])] {
        wire.device.set_port(port);
        send_segments(&mut wire, 1, &large(letter), numbers);
    }
    let reading = wire.read();
    assert_eq!(reading.values(), known_name(&long_name("a", 3)));
    assert_eq!(reading.findings(), ["3 udpnotif.incomplete"]);
}

#[test]
fn a_message_that_lacks_segments_says_which() {
    let lacking = |numbers: &[u16]| {
        let mut wire = Wire::new();
        send_segments(&mut wire, 9, &large("a"), numbers);
        wire.read().messages().join("; ")
    };
    assert_eq!(
        lacking(&[0, 2]),
        "This is the last segment, but message 9 lacks segment 1"
    );
    assert_eq!(
        lacking(&[0, 1]),
        "Message 9 lacks segment 2 and any after it"
    );
}

#[test]
fn a_repeated_segment_is_no_new_message_and_other_bytes_are() {
    let mut wire = Wire::new();
    send_segments(&mut wire, 1, &large("a"), &[0, 1, 2, 1]);
    send_segments(&mut wire, 1, &large("b"), &[0, 1, 2]);
    let reading = wire.read();
    assert_eq!(reading.frames_with_payloads(), [3, 7]);
    assert_eq!(reading.values(), known_name(&long_name("b", 3)));
    assert_eq!(reading.findings(), ["4 udpnotif.retransmission"]);
}

#[test]
fn a_stray_reordered_or_restarted_id_is_no_gap() {
    for ids in [
        &[40, 41, 0, 42][..],
        &[40, 41, 90_000, 42],
        &[1, 3, 2, 4],
        &[500, 501, 0, 1, 2],
        &[u32::MAX, 0, 1],
    ] {
        assert_eq!(with_ids(ids).findings(), NONE, "{ids:?}");
    }
}

#[test]
fn nor_does_it_hide_one() {
    for (ids, frame, lost) in [
        (&[40, 41, 0, 43][..], 4, "ID 42 is"),
        (&[1, 4, 2, 5], 2, "ID 3 is"),
        (&[42, 40, 43], 2, "ID 41 is"),
        (&[500, 501, 0, 1, 3], 5, "ID 2 is"),
    ] {
        let reading = with_ids(ids);
        assert_eq!(reading.findings(), [format!("{frame} udpnotif.gap")]);
        assert_eq!(
            reading.messages(),
            [format!("Message {lost} missing from publisher 7")]
        );
    }
}

#[test]
fn a_late_message_or_a_copy_does_not_overwrite_a_newer_value() {
    for ids in [&[1, 2, 4, 3][..], &[1, 4, 2, 3], &[4, 3], &[2, 3, 4, 2, 3]] {
        let reading = with_ids(ids);
        assert_eq!(reading.values(), known_name("4"), "{ids:?}");
        assert_eq!(reading.findings(), NONE, "{ids:?}");
    }
    let mut wire = Wire::new();
    send_segments(&mut wire, 5, &large("a"), &[0, 1]);
    send_whole(&mut wire, 6, &named("newer"));
    send_segments(&mut wire, 5, &large("a"), &[2]);
    assert_eq!(wire.read().values(), known_name("newer"));
}

#[test]
fn a_late_message_still_gives_the_values_that_no_newer_one_has() {
    let mut wire = Wire::new();
    send_whole(&mut wire, 5, r#"{"/lab:status": {"uptime": 5}}"#);
    send_whole(&mut wire, 8, &named("8"));
    for id in [6, 7] {
        let both =
            format!(r#"{{"/lab:system": {{"name": "{id}"}}, "/lab:status": {{"uptime": {id}}}}}"#);
        send_whole(&mut wire, id, &both);
    }
    assert_eq!(
        wire.read().values(),
        ["/status/uptime = 7", "/system/name = 8"]
    );
}

#[test]
fn after_a_restart_the_lower_ids_are_the_newer() {
    assert_eq!(with_ids(&[500, 501, 0, 1]).values(), known_name("1"));
    let mut wire = Wire::new();
    for (id, name) in [(1, "a"), (2, "b"), (3, "c"), (1, "again"), (2, "last")] {
        send_whole(&mut wire, id, &named(name));
    }
    assert_eq!(wire.read().values(), known_name("last"));
}

#[test]
fn a_datagram_that_the_snapshot_length_cut_says_so() {
    let mut wire = Wire::new();
    send_whole(&mut wire, 1, &named("abc"));
    for missing in 1..wire.frame(1).bytes.len() {
        let mut cut = wire.clone();
        cut.frame(1).cut(missing);
        assert_eq!(
            cut.read().findings(),
            ["1 yangcbor.snapshot"],
            "{missing} bytes short"
        );
    }
}

#[test]
fn a_wrong_header_is_malformed_and_another_protocol_is_left_alone() {
    let mut wire = Wire::new();
    send_whole(&mut wire, 1, &named("a"));
    wire.frame(1).bytes[0] |= 0xe0;
    wire.device_sends(Sent::UdpNotif, b"<14>a line for syslog");
    let reading = wire.read();
    assert_eq!(reading.messages(), ["Found version 7, expected 1"]);
    assert_eq!(reading.units.len(), 1);
}

/// A datagram whose segmentation option has these two bytes.
fn with_raw_segment(id: u32, raw: u16, part: &[u8]) -> Vec<u8> {
    let segment = Some((raw >> 1, raw & 1 == 1));
    udp_notif(media_type::CBOR, PUBLISHER, id, segment, part)
}

#[test]
fn a_flag_in_the_top_bit_is_understood_and_reported() {
    for count in [2, 3, 4] {
        let name = long_name("a", count);
        let payload = encode(&named(&name));
        let mut wire = Wire::new();
        for (number, part) in (0..).zip(payload.chunks(BLOCK)) {
            let flag = if usize::from(number) + 1 == count {
                0x8000
            } else {
                0
            };
            wire.device_sends(Sent::UdpNotif, &with_raw_segment(1, flag | number, part));
        }
        let reading = wire.read();
        assert_eq!(reading.values(), known_name(&name));
        assert_eq!(
            reading.findings(),
            [format!("{count} udpnotif.misplaced_flag")]
        );
    }
}

#[test]
fn a_whole_message_after_a_lone_first_segment_is_no_sign_of_that_habit() {
    let mut wire = Wire::new();
    send_segments(&mut wire, 1, &large("a"), &[0]);
    wire.device_sends(
        Sent::UdpNotif,
        &with_raw_segment(1, 1, &encode(&named("b"))),
    );
    let reading = wire.read();
    assert_eq!(reading.values(), known_name("b"));
    assert_eq!(reading.findings(), ["1 udpnotif.incomplete"]);
}

#[test]
fn version_0_is_read_with_a_note() {
    let mut datagram = udp_notif(media_type::CBOR, PUBLISHER, 1, None, &encode(&named("a")));
    datagram[0] &= 0x1f;
    let mut wire = Wire::new();
    wire.device_sends(Sent::UdpNotif, &datagram);
    let reading = wire.read();
    assert_eq!(reading.values(), known_name("a"));
    assert_eq!(reading.findings(), ["1 udpnotif.old_version"]);
}
