//! CORECONF inside MUP1's frames, on a line whose bytes may be cut anywhere.

use captures::Coap;
use captures::carriers::mup1;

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
