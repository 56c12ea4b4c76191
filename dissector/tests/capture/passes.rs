//! Passes and read filters. Every other test checks that the passes agree too: see `Reading`.

use captures::carriers::udp_notif;
use captures::numbers::media_type;
use dissector::Capture;
use dissector::carrier::coap::Framing;

use crate::driver::*;

#[test]
fn a_dropped_frames_notes_do_not_show_on_the_frame_that_takes_its_number() {
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(&named("a")))
        .exchange(get("/c"), data(&named("b")));
    wire.device.set_port(4000);
    wire.exchange(get("/c"), data(&named("c")));
    let reading = wire.read_filtered(|frame| frame == 6);
    assert_eq!(reading.frame(1).device, "192.0.2.10:4000");
    assert_eq!(reading.changes(), NONE);
}

#[test]
fn nor_do_its_gaps() {
    let mut wire = Wire::new();
    for (publisher, id) in [(1, 1), (1, 5), (2, 1)] {
        let datagram = udp_notif(media_type::CBOR, publisher, id, None, &encode(&named("a")));
        wire.device_sends(Sent::UdpNotif, &datagram);
    }
    assert_eq!(wire.read().findings(), ["2 udpnotif.gap"]);
    assert_eq!(wire.read_filtered(|frame| frame != 2).findings(), NONE);
}

#[test]
fn no_read_filter_changes_what_a_kept_frame_is_or_what_is_known() {
    let mut wire = Wire::new();
    wire.send(get("/c").observe(0).id(1, b"o"))
        .send(data(&named("a")).observe(1).id(1, b"o"))
        .send(data(&named("b")).observe(2).separate(2, b"o"))
        .download(&get("/c"), &data(&named(&long_name("c", 2))), 0..2)
        .exchange(put("/c", &named("d")), changed());
    let essence = |seen: &Seen| {
        let Seen {
            is_notification,
            payloads,
            changes,
            findings,
            ..
        } = seen.clone();
        (is_notification, payloads, changes.len(), findings)
    };
    let unfiltered = wire.read();
    for choice in 0..1_u32 << wire.frames.len() {
        let keeps = |frame: u32| choice >> (frame - 1) & 1 == 1;
        let filtered = wire.read_filtered(keeps);
        let expected = unfiltered.units.iter().filter(|seen| keeps(seen.frame));
        assert_eq!(
            filtered.units.iter().map(essence).collect::<Vec<_>>(),
            expected.map(essence).collect::<Vec<_>>(),
            "frames {choice:b}, from the right"
        );
        assert_eq!(filtered.values(), known_name("d"));
    }
}

#[test]
fn a_payload_has_the_same_file_name_in_every_pass() {
    let answers = [data(&named("a")), changed(), data(&named("b"))];
    let mut wire = Wire::new();
    wire.device_sends(
        Sent::Coap(Framing::Stream),
        &answers.map(|answer| answer.on_tcp()).concat(),
    );
    let mut capture = Capture::new(LAB.clone());
    let mut names = Vec::new();
    wire.frames[0].observe(1, &mut capture, |described| {
        names.push(described.objects().remove(0).file_name);
    });
    wire.frames[0].describe(1, &capture, |described| {
        names.push(described.objects().remove(0).file_name);
    });
    assert_eq!(names, ["frame-1.cbor", "frame-1-2.cbor"].repeat(2));
}

#[test]
fn an_operation_is_counted_once_in_every_pass() {
    let mut wire = Wire::new();
    wire.download(&get("/c"), &data(&named(&long_name("a", 3))), 0..3)
        .upload(&put("/c", &named(&long_name("b", 3))), 0..3);
    wire.frames.push(wire.frames[6].clone());
    let mut capture = Capture::new(LAB.clone());
    let mut operations = Vec::new();
    for (number, frame) in (1..).zip(&wire.frames) {
        frame.observe(number, &mut capture, |described| {
            operations.extend(described.tally().and_then(|tally| tally.operation));
        });
    }
    for (number, frame) in (1..).zip(&wire.frames) {
        frame.describe(number, &capture, |described| {
            operations.extend(described.tally().and_then(|tally| tally.operation));
        });
    }
    assert_eq!(operations, ["GET", "PUT", "GET", "PUT"]);
}
