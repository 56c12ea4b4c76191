//! In one pass, what a capture keeps does not grow with its length.

use std::sync::{Arc, LazyLock};

use captures::carriers::{mup1, udp_notif};
use captures::netconf::{get_config, reply, rpc};
use captures::numbers::media_type;
use captures::{CLIENT, DEVICE, numbered};
use dissector::carrier::Unit;
use dissector::carrier::netconf::{Message, Piece};
use dissector::report::{Excerpt, Form, Kind, Report};
use dissector::{Bytes, Capture, Endpoint, Held, Settings, Sighting};
use sid_db::{Bundle, Library};

use crate::driver::*;

static SETTINGS: LazyLock<Arc<Settings>> = LazyLock::new(|| {
    let lab = include_str!("lab.yang");
    let sessions =
        "module sessions { prefix s; list session { key name; leaf name { type string; } } }";
    let bundle = Bundle::new("lab")
        .with_file("lab.yang", lab)
        .with_file("lab.sid", numbered("lab", lab, LAB_FIRST_SID))
        .with_file("sessions.yang", sessions);
    Arc::new(Settings {
        library: Library::from_bundles(vec![bundle]).into(),
        ..Settings::default()
    })
});

/// A wire with `rounds` of traffic, a minute apart.
fn minutes(rounds: u32, send: impl Fn(&mut Wire, u32)) -> Wire {
    let mut wire = Wire::with(SETTINGS.clone());
    for round in 0..rounds {
        send(&mut wire, round);
        wire.wait(60);
    }
    wire
}

/// The debug form shows all that a capture keeps, so its length stands for the memory.
fn size(capture: &Capture) -> usize {
    format!("{capture:?}").len() - format!("{:?}", capture.settings()).len()
}

/// Writes a report as the plugin does, and returns it with the size of the capture at its end.
fn report(wire: &Wire, kind: Kind, mut capture: Capture) -> (String, usize) {
    let mut out = Vec::new();
    let mut report = Report::begin(&mut out, kind, Form::Stream).unwrap();
    for (number, frame) in (1..).zip(&wire.frames) {
        if capture.should_forget(number) {
            let mut held = Held::default();
            report.hold(&capture, &mut held);
            capture.forget(&held, frame.time);
        }
        let mut excerpts = Vec::new();
        frame.observe(number, &mut capture, |described| {
            excerpts.push(Excerpt::of(described, kind, Form::Stream));
        });
        for excerpt in excerpts {
            report.add(&excerpt, &capture).unwrap();
        }
    }
    let mut held = Held::default();
    report.hold(&capture, &mut held);
    report.finish(&capture, &Default::default()).unwrap();
    capture.forget(&held, wire.frames.last().unwrap().time);
    (String::from_utf8(out).unwrap(), size(&capture))
}

fn assert_is_flat(send: impl Fn(&mut Wire, u32) + Copy) {
    let [short, long] = [2500, 8000].map(|rounds| minutes(rounds, send));
    let capture = || Capture::new(short.settings.clone());
    for kind in [Kind::Rows, Kind::Findings, Kind::State] {
        let (forgetful, _) = report(&short, kind, capture().in_one_pass());
        assert_eq!(forgetful, report(&short, kind, capture()).0, "{kind:?}");
    }
    let [short, long] =
        [&short, &long].map(|wire| report(wire, Kind::Rows, capture().in_one_pass()).1);
    assert!(long < 2 * short, "{short} has grown to {long}");
}

/// Data in which no tag was ever there before.
fn new_tags(round: u32) -> String {
    let tags: Vec<_> = (0..16).map(|tag| format!("\"{round}-{tag}\"")).collect();
    format!(
        r#"{{"lab:system": {{"load": {}, "tag": [{}]}}}}"#,
        round % 200,
        tags.join(",")
    )
}

/// Data in which no entry of a list with keys was ever there before.
fn new_sessions(round: u32) -> String {
    let sessions = (8 * round..8 * (round + 1)).map(|name| format!(r#"{{"name": "{name}"}}"#));
    format!(
        r#"{{"sessions:session": [{}]}}"#,
        Vec::from_iter(sessions).join(",")
    )
}

#[test]
fn two_subscriptions_with_one_count_and_keys_that_come_and_go() {
    assert_is_flat(|wire, round| {
        wire.notify(&enveloped(2 * round, &update(1, &new_sessions(round))));
        let uptime = format!(r#"{{"lab:status": {{"uptime": {}}}}}"#, round % 200);
        wire.notify(&enveloped(2 * round + 1, &update(2, &uptime)));
    });
}

#[test]
fn messages_in_segments() {
    assert_is_flat(|wire, round| {
        let json = enveloped(round, &update(1, &new_tags(0)));
        let (first, second) = json.as_bytes().split_at(100);
        for (segment, bytes) in [((0, false), first), ((1, true), second)] {
            wire.device_sends(
                Sent::UdpNotif,
                &udp_notif(media_type::JSON, 1, round, Some(segment), bytes),
            );
        }
    });
}

#[test]
fn polls_and_writes_over_coap_in_blocks() {
    assert_is_flat(|wire, round| {
        let name = named(&long_name(&(round % 10).to_string(), 3));
        let blocks = || 0..encode(&name).len().div_ceil(BLOCK);
        wire.exchange(get("/c"), data(&named(&round.to_string())));
        wire.upload(&put("/c", &name), blocks());
        wire.download(&get("/c"), &data(&name), blocks());
    });
}

#[test]
fn a_transfer_with_an_etag_is_not_kept_for_good() {
    let size_after = |rounds: u32| {
        let wire = minutes(rounds, |wire, round| {
            let name = named(&long_name("a", 3));
            let blocks = 0..encode(&name).len().div_ceil(BLOCK);
            let version = data(&name).option(option::ETAG, &round.to_be_bytes());
            wire.download(&get("/c"), &version, blocks);
        });
        report(
            &wire,
            Kind::Rows,
            Capture::new(SETTINGS.clone()).in_one_pass(),
        )
        .1
    };
    assert!(size_after(1000) < size_after(100) * 3 / 2);
}

#[test]
fn one_subscription_does_not_age_the_entries_that_another_reports_on_change() {
    let wire = minutes(3000, |wire, round| match round {
        0 => {
            _ = wire.notify_as(
                0,
                &update(2, r#"{"sessions:session": [{"name": "quiet"}]}"#),
            )
        }
        _ => _ = wire.notify_as(round, &update(1, &new_sessions(round))),
    });
    let mut capture = Capture::new(SETTINGS.clone()).in_one_pass();
    for (number, frame) in (1..).zip(&wire.frames) {
        capture.forget(&Held::default(), frame.time);
        frame.observe(number, &mut capture, |_| {});
    }
    let kept = format!("{capture:?}");
    assert!(kept.contains("name='quiet'") && !kept.contains("name='8'"));
}

#[test]
fn polls_over_a_serial_line() {
    assert_is_flat(|wire, round| {
        let id = round as u16;
        let response = data(&named(&round.to_string())).id(id, b"").datagram();
        wire.client_sends(Sent::Mup1, &mup1(b'c', &get("/c").id(id, b"").datagram()));
        wire.device_sends(Sent::Mup1, &mup1(b'C', &response));
    });
}

#[test]
fn polls_and_writes_over_restconf() {
    assert_is_flat(|wire, round| {
        let name = format!(r#"{{"lab:name": "{round}"}}"#);
        wire.ask("PUT /restconf/data/lab:system/name", &name)
            .answer(204, "");
        wire.ask("GET /restconf/data/lab:system", "")
            .answer(200, &new_tags(round));
    });
}

#[test]
fn polls_over_netconf() {
    let size_after = |rounds: u32| {
        let mut capture = Capture::new(SETTINGS.clone()).in_one_pass();
        let [client, device] =
            [CLIENT, DEVICE].map(|end| end.to_string().parse::<Endpoint>().unwrap());
        for round in 0..rounds {
            let data = format!(
                r#"<data><system xmlns="urn:example:lab"><name>{round}</name></system></data>"#
            );
            let messages = [
                (rpc(round, &get_config("running", "")), client, device),
                (reply(round, &data), device, client),
            ];
            for (frame, (xml, from, to)) in (2 * round + 1..).zip(messages) {
                capture.forget(&Held::default(), Default::default());
                let mut sighting = Sighting::new(frame, Default::default(), from, to);
                let framed = format!("{xml}]]>]]>");
                capture.observe(
                    &sighting,
                    &Unit::NetconfPiece(Piece::new(framed.as_bytes())),
                );
                sighting.place += 1;
                let unit = Unit::Netconf(Message::new(Bytes::InFrame(xml.as_bytes())));
                assert!(
                    capture
                        .observe(&sighting, &unit)
                        .unwrap()
                        .findings
                        .is_empty()
                );
            }
        }
        size(&capture)
    };
    assert!(size_after(1000) < size_after(100) * 3 / 2);
}

#[test]
fn a_loss_and_a_write_with_no_answer_are_still_reported_at_the_end() {
    let wire = minutes(2000, |wire, round| {
        if round == 3 {
            wire.send(put("/c", &named("lost")).id(1, b"w"));
        }
        wire.notify_as(round + u32::from(round > 5), &update(1, &new_tags(0)));
    });
    let (findings, _) = report(
        &wire,
        Kind::Findings,
        Capture::new(SETTINGS.clone()).in_one_pass(),
    );
    assert!(
        findings.contains("Message ID 6 is missing")
            && findings.contains("No response is in the capture")
    );
}

#[test]
fn an_entry_that_comes_back_after_it_is_forgotten_is_new_in_a_list_that_was_read_whole() {
    let wire = minutes(3001, |wire, round| {
        wire.ask("GET /restconf/data", "")
            .answer(200, &new_sessions(round % 3000));
    });
    let mut capture = Capture::new(SETTINGS.clone()).in_one_pass();
    let mut last_line = String::new();
    for (number, frame) in (1..).zip(&wire.frames) {
        capture.forget(&Held::default(), frame.time);
        frame.observe(number, &mut capture, |described| {
            last_line = described.exchange_line()
        });
    }
    assert!(
        last_line.contains("new") && last_line.contains("[name='0']"),
        "{last_line}"
    );
    assert_eq!(Some(&last_line), wire.read().lines.last());
}
