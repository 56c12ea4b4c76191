//! Pairing requests with responses.

use captures::{Coap, cbor};
use harness::Tshark;
use serde_json::json;

use crate::{ALARMS, NO_FRAME, data, encode, fetch, get, instances, patch, talk};

const POWER: &str = r#"{"/:settings/channel/power": 1}"#;

fn power_of(band: &str) -> Coap {
    fetch(&format!(r#"["/:settings/channel/power", "{band}", 1]"#))
}

/// Each response's frame, its request's, and the band that it has got from that.
fn bands(tshark: &Tshark) -> Vec<String> {
    let shorten = |line: String| {
        line.replace("/example-device:settings/channel[band='", "")
            .replace("'][number='1']/power", "")
    };
    tshark
        .fields(&["coreconf.request_in", "yangcbor.path"])
        .into_iter()
        .map(shorten)
        .collect()
}

#[test]
fn with_empty_tokens_the_message_id_pairs() {
    let tshark = Tshark::example(&talk(|talk| {
        talk.send(&power_of("a").id(1, b""))
            .send(&power_of("b").id(2, b""));
        talk.send(&instances(POWER).id(1, b""))
            .send(&instances(POWER).id(2, b""))
            .send(&instances(POWER).id(3, b""));
    }));
    assert_eq!(bands(&tshark), ["3|1|a", "4|2|b"]);
    assert_eq!(
        tshark.fields(&["coreconf.no_request", "yangcbor.path"]),
        ["5|1|/example-device:settings/channel/power"]
    );
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn separate_responses_pair_by_token_also_where_it_is_reused() {
    let tshark = Tshark::example(&talk(|talk| {
        for (id, band) in [(1, "a"), (2, "b")] {
            talk.send(&power_of(band).id(id, b"t"));
            talk.capture.udp(
                talk.device,
                talk.client,
                &Coap::response(0).id(id, b"").datagram(),
            );
            talk.send(&instances(POWER).separate(100 + id, b"t"));
        }
    }));
    assert_eq!(bands(&tshark), ["3|1|a", "6|4|b"]);
    assert_eq!(tshark.frames("coreconf.time == 0.02"), [3, 6]);
    assert_eq!(
        tshark.output(&[
            "-2",
            "-Y",
            "coreconf.response_in",
            "-T",
            "fields",
            "-e",
            "coreconf.response_in"
        ]),
        "3\n6\n"
    );
}

#[test]
fn clients_with_the_same_ids_are_kept_apart_on_ipv4_and_ipv6() {
    let pairs = [
        ("192.0.2.1:1", "192.0.2.10:5683"),
        ("192.0.2.1:2", "192.0.2.10:5683"),
        ("[2001:db8::1]:1", "[2001:db8::a]:5683"),
    ];
    let tshark = Tshark::example(&talk(|talk| {
        for is_request in [true, false] {
            for ((client, device), band) in pairs.iter().zip(["a", "b", "c"]) {
                (talk.client, talk.device) = (client.parse().unwrap(), device.parse().unwrap());
                talk.send(
                    &if is_request {
                        power_of(band)
                    } else {
                        instances(POWER)
                    }
                    .id(1, b"t"),
                );
            }
        }
    }))
    .with(&["-d", "udp.port==1-2,coap"]);
    assert_eq!(bands(&tshark), ["4|1|a", "5|2|b", "6|3|c"]);
}

#[test]
fn a_retransmission_is_marked_and_never_counted_twice() {
    let request = power_of("a").id(1, b"t");
    let response = instances(POWER).id(1, b"t");
    let tshark = Tshark::example(&talk(|talk| {
        talk.send(&request)
            .send(&request)
            .send(&response)
            .send(&response)
            .capture
            .wait(300);
        talk.send(&request).send(&response);
    }));
    assert_eq!(
        tshark.fields(&[
            "coreconf.retransmission",
            "coreconf.original_in",
            "coreconf.operation"
        ]),
        ["2|1|1|FETCH", "4|1|3|FETCH"]
    );
    assert_eq!(tshark.frames("yangcbor"), [1, 3, 5, 6]);
    let statistics = tshark.output(&["-q", "-z", "yangcbor,tree"]);
    assert_eq!(
        statistics
            .lines()
            .find(|line| line.contains("Operations"))
            .unwrap()
            .split_whitespace()
            .nth(1),
        Some("2")
    );
}

#[test]
fn both_halves_have_the_operation_with_or_without_a_payload() {
    let tshark = Tshark::example(&talk(|talk| {
        talk.exchange(
            Coap::request("PUT", "/c").content(140, &encode(r#"{"/:settings": {}}"#)),
            Coap::response(204),
        );
        talk.exchange(patch(r#"{"/:settings/name": null}"#), Coap::response(204));
        talk.exchange(
            Coap::request("GET", "/c?c=n&d=t"),
            data(r#"{"/:status": {}}"#),
        );
        talk.exchange(Coap::request("DELETE", "/c"), Coap::response(202));
    }));
    let operations = [
        "1|PUT", "2|PUT", "3|iPATCH", "4|iPATCH", "5|GET", "6|GET", "7|DELETE", "8|DELETE",
    ];
    assert_eq!(tshark.fields(&["coreconf.operation"]), operations);
    assert_eq!(
        tshark.frames("coreconf.content == \"nonconfig\" && coreconf.defaults == \"trim\""),
        [5, 6]
    );
}

#[test]
fn only_a_second_pass_knows_that_the_first_bare_get_was_coreconf() {
    let tshark = Tshark::example(&talk(|talk| {
        _ = talk.exchange(Coap::request("GET", "/c"), data(r#"{"/:status": {}}"#))
    }));
    let frames = |passes: &[&str]| {
        tshark.output(
            &[
                passes,
                &["-Y", "coreconf", "-T", "fields", "-e", "frame.number"],
            ]
            .concat(),
        )
    };
    assert_eq!([frames(&[]), frames(&["-2"])], ["2\n", "1\n2\n"]);
}

#[test]
fn an_rpc_has_input_and_output_and_an_event_stream_has_its_filter() {
    let tshark = Tshark::example(&talk(|talk| {
        let call = Coap::request("POST", "/c")
            .content(142, &encode(r#"{"/:restart": {"input/delay": 5}}"#));
        talk.exchange(
            call,
            Coap::response(204).content(142, &encode(r#"{"/:restart": {"output/at": 1(0)}}"#)),
        );
        talk.exchange(
            fetch(r#""/:alarm""#).id(0, b"o").observe(0),
            Coap::response(205).observe(1),
        );
        talk.exchange(get(), data(r#"{"/:status": {}}"#));
        talk.send(
            &instances(r#"{"/:alarm": {"count": 2}} ; {"/:alarm": {"count": 1}}"#)
                .observe(2)
                .separate(9, b"o"),
        );
    }));
    let payloads = tshark.payloads();
    assert_eq!(
        payloads[0].1,
        json!([{"/example-device:restart": {"input": {"delay": 5}}}])
    );
    assert_eq!(
        payloads[1].1,
        json!([{"/example-device:restart": {"output": {"at": "1970-01-01T00:00:00Z"}}}])
    );
    assert_eq!(
        tshark.fields(&["yang.example-device.alarm.count", "coreconf.request_in"]),
        ["7|2,1|3"]
    );
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn an_error_is_in_expert_information_with_its_tag_or_its_text() {
    let tshark = Tshark::example(&talk(|talk| {
        let error = encode(
            r#"{"/ietf-coreconf:error": {"error-tag": "data-missing", "error-data-node": "/:settings/name"}}"#,
        );
        talk.exchange(get(), Coap::response(409).content(140, &error));
        let mut busy = Coap::response(503);
        busy.payload = b"busy".into();
        talk.exchange(get(), busy);
    }));
    let errors = tshark.fields(&["coreconf.error", "_ws.expert.message"]);
    // The note on the built-in SIDs of ietf-coreconf follows the first error.
    let (first, note) = errors[0].split_once(',').unwrap();
    assert_eq!(
        first,
        "2|1|4.09 Conflict: data-missing at /example-device:settings/name"
    );
    assert!(note.contains("ietf-coreconf"), "{note}");
    assert_eq!(errors[1..], ["4|1|5.03 Service Unavailable: busy"]);
}

#[test]
fn a_sid_in_the_uri_gives_the_target_and_its_keys() {
    // 60026, which is `power`, and 60023, which is `channel`.
    let tshark = Tshark::example(&talk(|talk| {
        talk.exchange(
            Coap::request("GET", "/c/Op6?k=eu,3").number(17, 140),
            Coap::response(205).content(140, &cbor("{60026: 4}")),
        );
        talk.exchange(
            Coap::request("PUT", "/c/Op6?k=eu,3").content(140, &cbor("5")),
            Coap::response(204),
        );
        talk.exchange(
            Coap::request("DELETE", "/c/Op3?k=eu,3"),
            Coap::response(202),
        );
    }));
    let entry = "/example-device:settings/channel[band='eu'][number='3']";
    assert_eq!(
        tshark.frames(&format!("yangcbor.path == \"{entry}/power\"")),
        [1, 2, 3]
    );
    assert_eq!(
        tshark.frames(&format!("coreconf.target == \"{entry}\"")),
        [5, 6]
    );
    assert_eq!(tshark.fields(&["coreconf.previous_value"]), ["3|4"]);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn other_coap_is_left_exactly_as_it_was() {
    let tshark = Tshark::example(&talk(|talk| {
        talk.exchange(
            Coap::request("GET", "/c"),
            Coap::response(205).content(60, &cbor("{1752: 1}")),
        );
        talk.download(
            &Coap::request("GET", "/big"),
            &Coap::response(205).content(0, &[b'a'; 40]),
            16,
            0..3,
        );
        talk.exchange(
            Coap::request("POST", "/x").content(50, b"{}"),
            Coap::response(404),
        );
    }));
    let trees = ["-P", "-V"];
    assert_eq!(tshark.output(&trees), tshark.stock_output(&trees));
}

#[test]
fn two_passes_give_the_tree_of_one_but_for_links_to_later_frames() {
    let tshark = Tshark::sample("demo.pcap");
    let tree = |passes: &[&str]| {
        let all = tshark.output(
            &[
                passes,
                &[
                    "-O",
                    "coreconf,yangcbor",
                    "-o",
                    "yangcbor.show_details:TRUE",
                ],
            ]
            .concat(),
        );
        all.lines()
            .filter(|line| {
                !["[Response in:", "[Reassembled in:", "[Outcome:"]
                    .iter()
                    .any(|late| line.contains(late))
            })
            .collect::<Vec<_>>()
            .join("\n")
    };
    assert_eq!(tree(&[]), tree(&["-2"]));
}

#[test]
fn an_empty_token_pairs_a_separate_response_only_for_a_while() {
    let late = |token: &'static [u8], seconds| {
        let tshark = Tshark::example(&talk(|talk| {
            talk.send(&power_of("a").id(1, token)).capture.wait(seconds);
            talk.send(&instances(POWER).separate(9, token));
        }));
        tshark.frames("coreconf.request_in")
    };
    assert_eq!(
        [late(b"", 240), late(b"", 250), late(b"t", 3600)],
        [vec![2], vec![], vec![2]]
    );
}

#[test]
fn each_member_of_a_group_answers_a_multicast_request() {
    let tshark = Tshark::example(&talk(|talk| {
        talk.device = "224.0.1.187:5683".parse().unwrap();
        talk.send(&power_of("a").separate(1, b"t"));
        for (member, token) in [
            ("192.0.2.10:5683", b"t"),
            ("192.0.2.11:5683", b"t"),
            ("192.0.2.12:5683", b"x"),
        ] {
            talk.device = member.parse().unwrap();
            talk.send(&instances(POWER).separate(9, token));
        }
    }));
    assert_eq!(bands(&tshark), ["2|1|a", "3|1|a"]);
    assert_eq!(tshark.frames("coreconf.device == \"192.0.2.11\""), [3]);
}

#[test]
fn the_response_to_an_action_gets_its_keys_from_the_request() {
    let tshark = Tshark::example(&talk(|talk| {
        let call = encode(r#"{["/:settings/channel/scan", "a", 1]: {}}"#);
        let output = encode(r#"{"/:settings/channel/scan": {"output/passes": "two"}}"#);
        talk.exchange(
            Coap::request("POST", "/c").content(142, &call),
            Coap::response(204).content(142, &output),
        );
    }));
    let path = "/example-device:settings/channel[band='a'][number='1']/scan";
    assert_eq!(
        tshark.payloads()[1],
        (2, json!([{path: {"output": {"passes": "two"}}}]))
    );
}
