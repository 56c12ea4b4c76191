//! Which request a response answers, and which messages are repeats (RFC 7252, RFC 7641, RFC 8613).

use captures::Coap;
use captures::numbers::format;
use dissector::Outcome;
use dissector::carrier::coap::Framing;

use crate::driver::*;

fn ask_label(port: u8) -> Coap {
    fetch(&format!(r#"["/lab:port/label", {port}]"#))
}

/// The answer leaves the key out, so only the right request gives the right path.
fn label(text: &str) -> Coap {
    instances(&format!(r#"{{"/lab:port/label": "{text}"}}"#))
}

fn labels(reading: &Reading) -> Vec<String> {
    let mut values = reading.values();
    values.retain(|value| value.contains("label"));
    values.sort();
    values
}

const BOTH_LABELS: [&str; 2] = ["/port[1]/label = one", "/port[2]/label = two"];

#[test]
fn with_empty_tokens_the_message_id_pairs() {
    let reading = Wire::new()
        .send(ask_label(1).id(1, b""))
        .send(ask_label(2).id(2, b""))
        .send(label("two").id(2, b""))
        .send(label("one").id(1, b""))
        .read();
    assert_eq!(labels(&reading), BOTH_LABELS);
    assert_eq!(reading.frame(4).request_frame, Some(1));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn a_separate_response_pairs_by_its_token_and_not_by_its_id() {
    let reading = Wire::new()
        .send(ask_label(1).id(1, b"a"))
        .send(ask_label(2).id(2, b"b"))
        .send(label("one").separate(2, b"a"))
        .send(label("two").separate(1, b"b"))
        .read();
    assert_eq!(labels(&reading), BOTH_LABELS);
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn two_clients_may_use_the_same_id_and_token() {
    let mut wire = Wire::new();
    let first_client = wire.client;
    wire.send(ask_label(1).id(1, b"a"));
    wire.client.set_port(50_000);
    wire.send(ask_label(2).id(1, b"a"))
        .send(label("two").id(1, b"a"));
    wire.client = first_client;
    wire.send(label("one").id(1, b"a"));
    assert_eq!(labels(&wire.read()), BOTH_LABELS);
}

#[test]
fn on_tcp_tokens_pair_and_nothing_is_a_retransmission() {
    let tcp = || Sent::Coap(Framing::Stream);
    let requests = [ask_label(1).id(0, b"a"), ask_label(2).id(0, b"b")];
    let responses = [label("two").id(0, b"b"), label("one").id(0, b"a")];
    let mut wire = Wire::new();
    for _ in 0..2 {
        wire.client_sends(tcp(), &requests.each_ref().map(Coap::on_tcp).concat())
            .device_sends(tcp(), &responses.each_ref().map(Coap::on_tcp).concat());
    }
    let reading = wire.read();
    assert_eq!(labels(&reading), BOTH_LABELS);
    assert_eq!(reading.frames_with_payloads(), [1, 1, 2, 2, 3, 3, 4, 4]);
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn a_response_without_its_request_records_nothing_beneath_an_unknown_key() {
    let reading = Wire::new()
        .send(ask_label(1).id(1, b"a"))
        .send(label("one").id(1, b"other"))
        .read();
    assert_eq!(reading.frame(2).request_frame, None);
    assert_eq!(reading.values(), NONE);
    assert_eq!(reading.findings(), ["2 coreconf.no_request"]);
}

#[test]
fn a_late_copy_of_a_write_or_a_read_changes_nothing() {
    let write = put("/c", &named("old")).id(1, b"a");
    let reading = Wire::new()
        .send(write.clone())
        .send(changed().id(1, b"a"))
        .send(get("/c").id(2, b"b"))
        .send(data(&named("old")).id(2, b"b"))
        .exchange(put("/c", &named("new")), changed())
        .send(write)
        .send(changed().id(1, b"a"))
        .send(data(&named("old")).id(2, b"b"))
        .read();
    assert_eq!(reading.values(), known_name("new"));
    assert_eq!(
        reading.messages(),
        [1, 2, 4].map(|frame| format!("Retransmission of frame {frame}"))
    );
}

#[test]
fn after_its_lifetime_an_id_is_new_again() {
    let mut wire = Wire::new();
    for _ in 0..2 {
        wire.send(get("/c").id(1, b""))
            .send(data(&named("same")).id(1, b""))
            .wait(250);
    }
    let reading = wire.read();
    assert_eq!(reading.frames_with_payloads(), [2, 4]);
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn a_write_is_accepted_or_refused_or_in_doubt() {
    let reading = Wire::new()
        .exchange(put("/c", &named("accepted")), changed())
        .exchange(put("/c", &named("refused")), Coap::response(400))
        .send(put("/c", &named("unanswered")).id(1, b"a"))
        .read();
    assert_eq!(reading.values(), known_name("accepted"));
    assert_eq!(
        reading.outcomes,
        [(1, Outcome::Accepted), (3, Outcome::Refused)]
    );
    assert_eq!(
        reading.findings(),
        ["4 coreconf.error", "5 coreconf.no_response"]
    );
}

#[test]
fn the_acceptance_of_a_write_that_was_not_captured_is_reported() {
    let reading = Wire::new()
        .exchange(get("/c"), data(&named("old")))
        .exchange(put("/c", &named("new")), changed())
        .miss(3)
        .read();
    assert_eq!(reading.findings(), ["3 coreconf.no_request"]);
}

#[test]
fn other_resources_of_a_device_are_left_alone() {
    const LINK_FORMAT: u16 = 40;
    let reading = Wire::new()
        .exchange(get("/c"), data(&named("a")))
        .exchange(
            get("/.well-known/core"),
            Coap::response(205).content(LINK_FORMAT, b"</c>"),
        )
        .exchange(Coap::request("DELETE", "/files/1"), Coap::response(202))
        .read();
    assert_eq!(
        reading.lines,
        ["GET /c", "GET 2.05 Content: /lab:system/name = a"]
    );
    assert_eq!(reading.values(), known_name("a"));
}

#[test]
fn each_member_of_a_group_answers_for_itself() {
    let mut wire = Wire::new();
    wire.device = "224.0.1.187:5683".parse().unwrap();
    wire.send(put("/c", &named("all")).id(1, b"g"));
    for (member, code) in [("192.0.2.11:5683", 400), ("192.0.2.12:5683", 204)] {
        wire.device = member.parse().unwrap();
        wire.send(Coap::response(code).separate(7, b"g"));
    }
    assert_eq!(
        wire.read().datastores(),
        ["192.0.2.12 /c*: /system/name = all"]
    );
}

fn uptime(value: u8) -> Coap {
    instances(&format!(r#"{{"/lab:status/uptime": {value}}}"#))
}

fn subscription() -> Coap {
    fetch(r#""/lab:status/uptime""#).observe(0).id(1, b"o")
}

/// The known values after notifications with these numbers. Each has its place as its value.
fn after_notifications(numbers: &[u32], seconds_between: u64) -> Vec<String> {
    let mut wire = Wire::new();
    wire.send(subscription());
    for (place, number) in (1..).zip(numbers) {
        wire.send(uptime(place).observe(*number).separate(place.into(), b"o"))
            .wait(seconds_between);
    }
    wire.read().values()
}

#[test]
fn the_newest_notification_counts_as_rfc_7641_orders_them() {
    let newest = |place| [format!("/status/uptime = {place}")];
    assert_eq!(after_notifications(&[5, 7, 6], 1), newest(2));
    assert_eq!(after_notifications(&[0xff_ffff, 0], 1), newest(2));
    assert_eq!(after_notifications(&[0, 0xff_ffff], 1), newest(1));
    assert_eq!(after_notifications(&[7, 6], 130), newest(2));
}

#[test]
fn notifications_find_their_subscription_amid_other_requests_with_empty_tokens() {
    let reading = Wire::new()
        .send(ask_label(1).observe(0).id(1, b""))
        .send(label("first").observe(1).id(1, b""))
        .send(ask_label(2).id(2, b""))
        .send(label("one").observe(2).separate(9, b""))
        .send(label("two").id(2, b""))
        .read();
    assert_eq!(labels(&reading), BOTH_LABELS);
    assert!(reading.frame(4).is_notification && !reading.frame(2).is_notification);
}

/// A message's code, options and payload, which OSCORE encrypts.
fn plaintext(message: &Coap) -> Vec<u8> {
    message.clone().id(0, b"").on_websocket()[1..].into()
}

#[test]
fn inside_oscore_the_partial_iv_orders_notifications() {
    const CIPHERTEXT: &[u8] = b"secret";
    let outer = |mut message: Coap, oscore: &[u8]| {
        message.payload = CIPHERTEXT.into();
        message.option(option::OSCORE, oscore).datagram()
    };
    let mut wire = Wire::new();
    let request = Coap::request("FETCH", "").observe(0).id(1, b"o");
    wire.client_sends(
        Sent::Oscore(plaintext(&subscription())),
        &outer(request, &[0x09, 1]),
    );
    // The outer Observe is a proxy's to change, and the inner one is empty.
    for (id, oscore, value) in [(1, &[1, 9][..], 20), (2, &[1, 8], 10), (3, &[], 5)] {
        let notification = Coap::response(205).observe(id.into()).separate(id, b"o");
        wire.device_sends(
            Sent::Oscore(plaintext(&uptime(value).observe(0))),
            &outer(notification, oscore),
        );
    }
    let reading = wire.read();
    assert_eq!(reading.values(), ["/status/uptime = 20"]);
    assert!(reading.lines[2].ends_with("= 10 [out of order]"));
}

#[test]
fn a_call_stores_nothing_and_needs_no_response() {
    let call = Coap::request("POST", "/c").content(
        format::INSTANCES,
        &encode(r#"{"/lab:ping": {"input/delay": 5}}"#),
    );
    let output = changed().content(
        format::INSTANCES,
        &encode(r#"{"/lab:ping": {"output/after": 6}}"#),
    );
    let reading = Wire::new()
        .exchange(get("/c"), data(&named("a")))
        .exchange(call.clone(), output)
        .send(call.id(1, b"a"))
        .read();
    assert_eq!(reading.values(), known_name("a"));
    assert_eq!(reading.findings(), NONE);
}
