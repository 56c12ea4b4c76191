//! Block-wise transfers.

use captures::{Coap, Conversation};
use harness::Tshark;
use serde_json::json;

use crate::{ALARMS, NO_FRAME, encode, fetch, get, instances, json_lines, note, patch, talk};

/// Asserts the payloads, each with its frame and the letter of its note, and the incomplete transfers.
fn check(
    script: impl FnOnce(&mut Conversation),
    payloads: &[(u32, char)],
    incomplete: &[u32],
) -> Tshark {
    let tshark = check_payloads(script, payloads);
    assert_eq!(tshark.frames("coreconf.incomplete"), incomplete);
    tshark
}

fn check_payloads(script: impl FnOnce(&mut Conversation), payloads: &[(u32, char)]) -> Tshark {
    let tshark = Tshark::example(&talk(script));
    assert_eq!(
        tshark.payloads(),
        payloads
            .iter()
            .map(|(frame, letter)| (*frame, note(*letter).1))
            .collect::<Vec<_>>()
    );
    assert_eq!(
        tshark.frames("yangcbor"),
        payloads.iter().map(|payload| payload.0).collect::<Vec<_>>()
    );
    tshark
}

/// Asserts the frames whose transfer has a gap, and those after which it never goes on.
/// One pass cannot know the latter; a second pass and a report do.
fn assert_incomplete(tshark: &Tshark, with_gap: &[u32], abandoned: &[u32]) {
    let filter = "coreconf.incomplete";
    assert_eq!(tshark.frames_with(&["-Y", filter]), with_gap);

    let mut all = [with_gap, abandoned].concat();
    all.sort_unstable();
    assert_eq!(tshark.frames_with(&["-2", "-Y", filter]), all);

    let report = tshark.output(&["-q", "-z", "yangcbor,findings"]);
    let mut reported: Vec<_> = json_lines(&report)
        .iter()
        .filter(|finding| finding["field"] == filter)
        .map(|finding| finding["frame"].as_u64().unwrap() as u32)
        .collect();
    reported.sort_unstable();
    assert_eq!(reported, all);
}

#[test]
fn blocks_join_in_their_own_tab_and_link_to_it() {
    let tshark = check(
        |talk| _ = talk.download(&get(), &note('a').0, 16, 0..4),
        &[(8, 'a')],
        &[],
    );
    assert!(
        tshark
            .output(&["-x", "-Y", "yangcbor"])
            .contains("Reassembled CORECONF (56 bytes)")
    );
    assert_eq!(
        tshark.output(&[
            "-2",
            "-Y",
            "coreconf.reassembled_in == 8",
            "-T",
            "fields",
            "-e",
            "frame.number"
        ]),
        "2\n4\n6\n"
    );
    assert_eq!(tshark.fields(&["coreconf.block"]), ["8|2,4,6,8"]);
}

#[test]
fn blocks_may_be_repeated_reordered_or_resized() {
    let response = note('a').0;
    check(
        |talk| _ = talk.download(&get(), &response, 16, [0, 1, 1, 0, 2, 3, 3]),
        &[(12, 'a')],
        &[],
    );
    check(
        |talk| _ = talk.download(&get(), &response, 16, [1, 0, 2, 3]),
        &[(8, 'a')],
        &[],
    );
    check(
        |talk| _ = talk.download(&get(), &response, 16, [0, 3, 2, 1]),
        &[(8, 'a')],
        &[4],
    );
    check(
        |talk| {
            _ = talk
                .download(&get(), &response, 32, [0])
                .download(&get(), &response, 16, 2..4)
        },
        &[(6, 'a')],
        &[],
    );
}

#[test]
fn interleaved_transfers_are_told_apart_by_token_etag_or_uri() {
    let other = Coap::request("GET", "/other").number(17, 140);
    for [first, second] in [
        [
            (get().id(0, b"1"), note('a').0),
            (get().id(0, b"2"), note('b').0),
        ],
        [
            (get(), note('a').0.option(4, b"1")),
            (get(), note('b').0.option(4, b"2")),
        ],
        [(get(), note('a').0), (other, note('b').0)],
    ] {
        let script = |talk: &mut Conversation| {
            for number in 0..4 {
                talk.download(&first.0, &first.1, 16, [number]).download(
                    &second.0,
                    &second.1,
                    16,
                    [number],
                );
            }
        };
        check(script, &[(14, 'a'), (16, 'b')], &[]);
    }
}

#[test]
fn blocks_that_do_not_belong_together_are_never_joined() {
    let old = note('a').0;
    let new = note('b').0;
    let old_tagged = old.clone().option(4, b"1");
    let new_tagged = new.clone().option(4, b"2");
    let changed = check(
        |talk| {
            _ = talk
                .download(&get(), &old_tagged, 16, 0..2)
                .download(&get(), &new_tagged, 16, 2..4)
        },
        &[],
        &[8],
    );
    assert_eq!(changed.frames("coreconf.etag_changed"), [6]);
    // An attempt is abandoned, and the next one loses the block that the first has.
    let retried = check_payloads(
        |talk| {
            _ = talk
                .download(&get(), &old, 16, 0..2)
                .download(&get(), &new, 16, [0, 2, 3])
        },
        &[],
    );
    assert_incomplete(&retried, &[10], &[4]);
    // The capture starts in the middle of one transfer, and then has a whole one.
    check(
        |talk| {
            _ = talk
                .download(&get(), &old, 16, 2..4)
                .download(&get(), &new, 16, 0..4)
        },
        &[(12, 'b')],
        &[4],
    );
    check(
        |talk| {
            _ = talk
                .download(&get(), &old, 16, [2])
                .download(&get(), &new, 16, 0..4)
        },
        &[(10, 'b')],
        &[],
    );
}

#[test]
fn a_gap_is_named_and_the_part_before_it_is_shown() {
    let response = crate::data(
        r#"{"/:settings": {"interval": 60, "note": "a note that is long enough to need five blocks of 16 bytes"}}"#,
    );
    let tshark = check(
        |talk| _ = talk.download(&get(), &response, 16, [0, 3, 4]),
        &[],
        &[6],
    );
    let found = tshark.fields(&[
        "yang.example-device.settings.interval",
        "_ws.expert.message",
    ]);
    assert_eq!(
        found,
        ["6|60|This is the last block, but the transfer lacks block 1-2"]
    );
}

#[test]
fn uploads_are_told_apart_by_their_request_tag() {
    let upload = |letter, tag| {
        Coap::request("PUT", "/c")
            .content(140, &note(letter).0.payload)
            .option(292, tag)
    };
    let script = |talk: &mut Conversation| {
        for (number, (letter, tag)) in
            (0..4).flat_map(|number| [(number, ('a', b"1")), (number, ('b', b"2"))])
        {
            talk.exchange(
                upload(letter, tag).block(number, 16),
                Coap::response(if number < 3 { 231 } else { 204 }),
            );
        }
    };
    check(script, &[(13, 'a'), (15, 'b')], &[]);
}

#[test]
fn a_request_and_its_response_may_both_be_in_blocks() {
    let bands = ["a", "b", "c"];
    let request = fetch(
        &bands
            .map(|band| format!(r#"["/:settings/channel/power", "{band}", 1]"#))
            .join(" ; "),
    );
    let response = instances(&[r#"{"/:settings/channel/power": -100}"#; 3].join(" ; "));
    let tshark = Tshark::example(&talk(|talk| {
        talk.upload(&request, 16, response.clone().block(0, 16));
        talk.download(&Coap::request("FETCH", "/c"), &response, 16, [1]);
    }));
    let answers = bands.map(
        |band| json!({ format!("/example-device:settings/channel[band='{band}'][number='1']/power"): -100 }),
    );
    assert_eq!(tshark.payloads()[1], (6, json!(answers)));
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn a_notification_in_blocks_is_completed_by_plain_requests() {
    let script = |talk: &mut Conversation| {
        talk.exchange(
            get().id(0, b"o").observe(0),
            note('a').0.observe(1).block(0, 16),
        )
        .download(&get(), &note('a').0, 16, 1..4);
        talk.send(&note('b').0.observe(2).block(0, 16).separate(99, b"o"))
            .download(&get(), &note('b').0, 16, 1..4);
    };
    check(script, &[(8, 'a'), (15, 'b')], &[]);
}

#[test]
fn a_write_in_blocks_takes_effect_once_it_is_accepted() {
    let tshark = Tshark::example(&talk(|talk| {
        talk.upload(
            &patch(r#"{"/:settings/note": "long enough for two blocks"} ; {"/:settings/trim": 1}"#),
            16,
            Coap::response(204),
        );
        talk.exchange(
            get(),
            Coap::response(205).content(140, &encode(r#"{"/:settings/trim": 2}"#)),
        );
    }));
    assert_eq!(
        tshark.fields(&["coreconf.previous_value", "coreconf.previous_in"]),
        ["8|1|5"]
    );
}

#[test]
fn the_limits_on_reassembly_hold() {
    // Block 16384 of 1024 bytes starts at 16 MiB.
    let far = Coap::response(205)
        .content(140, &[0; 1024])
        .number(23, 16_384 << 4 | 8 | 6);
    let tshark = Tshark::example(&talk(|talk| _ = talk.exchange(get(), far)));
    assert_eq!(
        tshark.fields(&["yangcbor.limit", "_ws.expert.message"]),
        ["2|1|The payload passes the limit of 16 MiB for reassembly"]
    );

    let tshark = Tshark::example(&talk(|talk| {
        for port in 0..1120 {
            talk.client.set_port(20_000 + port);
            talk.send(
                &Coap::response(205)
                    .content(140, &[0; 60_000])
                    .number(23, 8 | 7)
                    .separate(1, b""),
            );
        }
    }));
    let first = tshark.output(&[
        "-Y",
        "yangcbor.limit",
        "-T",
        "fields",
        "-e",
        "frame.number",
        "-e",
        "_ws.expert.message",
    ]);
    assert!(
        first.starts_with("1118\t")
            && first
                .lines()
                .next()
                .unwrap()
                .ends_with("64 MiB; the one begun in frame 1 is dropped"),
        "{first}"
    );
}

#[test]
fn after_a_long_pause_only_an_etag_continues_a_transfer() {
    let paused = |seconds, response: Coap| {
        move |talk: &mut Conversation| {
            talk.download(&get(), &response, 16, 0..2)
                .capture
                .wait(seconds);
            talk.download(&get(), &response, 16, 2..4);
        }
    };
    check(paused(240, note('a').0), &[(8, 'a')], &[]);
    let lapsed = check_payloads(paused(250, note('a').0), &[]);
    assert_incomplete(&lapsed, &[8], &[4]);
    check(paused(3600, note('a').0.option(4, b"1")), &[(8, 'a')], &[]);
}

#[test]
fn blocks_that_the_snapshot_length_cuts_are_not_missing() {
    let cut = |numbers: &[usize]| {
        let tshark = Tshark::example(&talk(|talk| {
            _ = talk.download(&get(), &note('a').0, 16, numbers.to_vec())
        }));
        harness::succeed(tshark.home.plain("editcap").args([
            "-s",
            "62",
            "capture.pcap",
            "cut.pcap",
        ]));
        std::fs::rename(
            tshark.home.path("cut.pcap"),
            tshark.home.path("capture.pcap"),
        )
        .unwrap();
        ["yangcbor.snapshot", "coreconf.incomplete"].map(|field| tshark.frames(field))
    };
    assert_eq!(cut(&[0, 1, 2, 3]), [vec![8], vec![]]);
    assert_eq!(cut(&[0, 2, 3]), [vec![], vec![6]]);
}
