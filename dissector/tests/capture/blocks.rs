//! Block1 and Block2 (RFC 7959), with Request-Tag (RFC 9175).

use captures::Coap;
use dissector::{Outcome, limits};

use crate::driver::*;

/// A datastore of `count` blocks.
fn large(letter: &str, count: usize) -> Coap {
    data(&named(&long_name(letter, count)))
}

fn large_put(letter: &str, count: usize) -> Coap {
    put("/c", &named(&long_name(letter, count)))
}

fn known_large(letter: &str, count: usize) -> [String; 1] {
    known_name(&long_name(letter, count))
}

/// A message of the same code with only this payload.
fn bare(message: &Coap) -> Coap {
    let mut bare = Coap::default();
    bare.kind = message.kind;
    bare.code = message.code;
    bare.payload.clone_from(&message.payload);
    bare
}

#[test]
fn only_the_last_block_has_the_payload() {
    let reading = Wire::new()
        .download(&get("/c"), &large("a", 3), 0..3)
        .upload(&large_put("b", 3), 0..3)
        .read();
    assert_eq!(reading.frames_with_payloads(), [6, 11]);
    assert_eq!(reading.outcomes, [(11, Outcome::Accepted)]);
    assert_eq!(reading.values(), known_large("b", 3));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn the_block_size_may_shrink() {
    let response = large("a", 4);
    let reading = Wire::new()
        .exchange(get("/c"), response.clone().block(0, 2 * BLOCK))
        .download(&get("/c"), &response, 2..4)
        .read();
    assert_eq!(reading.values(), known_large("a", 4));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn later_blocks_may_lack_the_path_and_the_format() {
    let request = put("/startup-config", &named(&long_name("a", 3)));
    let response = large("b", 3);
    let reading = Wire::new()
        .upload(&request, 0..1)
        .upload(&bare(&request), 1..3)
        .download(&get("/c"), &response, 0..1)
        .download(&get(""), &bare(&response), 1..3)
        .read();
    assert_eq!(
        reading.datastores(),
        [
            format!("192.0.2.10 /c*: {}", known_large("b", 3)[0]),
            format!("192.0.2.10 /startup-config: {}", known_large("a", 3)[0]),
        ]
    );
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn later_requests_of_a_fetch_may_lack_its_identifiers() {
    let text = "x".repeat(30);
    let response = instances(&format!(r#"{{"/lab:port/label": "{text}"}}"#));
    let reading = Wire::new()
        .download(&fetch(r#"["/lab:port/label", 7]"#), &response, 0..1)
        .download(&Coap::request("FETCH", "/c"), &response, 1..3)
        .read();
    assert_eq!(reading.values()[1], format!("/port[7]/label = {text}"));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn uploads_are_told_apart_by_all_their_request_tags() {
    let tagged = |letter, tag| {
        large_put(letter, 3)
            .option(option::REQUEST_TAG, tag)
            .option(option::REQUEST_TAG, b"same")
    };
    let first = tagged("a", b"1");
    let second = tagged("b", b"2");
    let reading = Wire::new()
        .upload(&first, 0..1)
        .upload(&second, 0..2)
        .upload(&first, 1..2)
        .upload(&second, 2..3)
        .upload(&first, 2..3)
        .read();
    assert!(reading.frame(9).payloads[0].contains(&long_name("b", 3)));
    assert_eq!(reading.values(), known_large("a", 3));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn a_request_tag_may_be_used_again() {
    let tagged = |letter| large_put(letter, 2).option(option::REQUEST_TAG, b"1");
    let reading = Wire::new()
        .upload(&tagged("a"), 0..2)
        .upload(&tagged("b"), 0..2)
        .upload(&tagged("a"), 0..2)
        .read();
    assert_eq!(reading.frames_with_payloads(), [3, 7, 11]);
    assert_eq!(reading.values(), known_large("a", 2));
}

#[test]
fn an_abbreviated_path_names_another_resource() {
    let abbreviated = |number| get("").number(option::URI_PATH_ABBREV, number);
    let mut wire = Wire::new();
    for block in 0..3 {
        wire.download(&abbreviated(402), &large("a", 3), [block])
            .download(&abbreviated(403), &large("b", 3), [block])
            .download(&get("/c"), &large("c", 3), [block]);
    }
    let reading = wire.read();
    for (frame, letter) in [(14, "a"), (16, "b"), (18, "c")] {
        assert!(reading.frame(frame).payloads[0].contains(&long_name(letter, 3)));
    }
    assert_eq!(reading.lines[0], "GET /.well-known/brski/rv");
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn missing_blocks_are_named() {
    let reading = Wire::new()
        .download(&get("/c"), &large("a", 6), [0, 2, 5])
        .read();
    assert_eq!(
        reading.messages(),
        ["This is the last block, but the transfer lacks block 1, 3-4"]
    );
    assert_eq!(reading.values(), NONE);
}

#[test]
fn a_transfer_that_never_ends_is_reported_on_its_latest_block() {
    let download = Wire::new()
        .download(&get("/c"), &large("a", 3), 0..2)
        .read();
    assert_eq!(download.findings(), ["4 coreconf.incomplete"]);
    assert!(download.messages()[0].starts_with("The transfer begun in frame 2 never ends"));
    let upload = Wire::new().upload(&large_put("a", 3), 0..2).read();
    assert_eq!(upload.findings(), ["3 coreconf.incomplete"]);
}

#[test]
fn a_transfer_that_is_refused_or_done_again_is_not_incomplete() {
    let reading = Wire::new()
        .exchange(large_put("a", 3).block(0, BLOCK), Coap::response(413))
        .download(&get("/c"), &large("b", 3), [0, 1, 0, 1, 2])
        .read();
    assert_eq!(reading.findings(), ["2 coreconf.error"]);
    assert_eq!(reading.values(), known_large("b", 3));
}

#[test]
fn an_upload_that_starts_again_takes_nothing_from_the_first_attempt() {
    let reading = Wire::new()
        .upload(&large_put("a", 3), 0..2)
        .upload(&large_put("b", 3), 0..3)
        .read();
    assert_eq!(reading.values(), known_large("b", 3));
}

fn version(letter: &str) -> Coap {
    large(letter, 3).option(option::ETAG, letter.as_bytes())
}

#[test]
fn a_changed_etag_is_reported_as_that_and_the_versions_are_not_joined() {
    let reading = Wire::new()
        .download(&get("/c"), &version("a"), 0..1)
        .download(&get("/c"), &version("b"), 1..3)
        .read();
    assert_eq!(reading.values(), NONE);
    assert_eq!(
        reading.findings(),
        ["4 coreconf.etag_changed", "6 coreconf.incomplete"]
    );
    assert!(reading.messages()[1].contains("the ETag changed in frame 4"));
}

#[test]
fn a_client_that_starts_again_after_a_changed_etag_leaves_no_doubt() {
    for changed_at in [1, 2] {
        let reading = Wire::new()
            .download(&get("/c"), &version("a"), 0..changed_at)
            .download(&get("/c"), &version("b"), [changed_at, 0, 1, 2])
            .read();
        assert_eq!(reading.values(), known_large("b", 3));
        assert_eq!(
            reading.findings(),
            [format!("{} coreconf.etag_changed", 2 * changed_at + 2)]
        );
    }
}

#[test]
fn a_block_that_is_asked_for_again_is_no_new_transfer() {
    let reading = Wire::new()
        .download(&get("/c"), &large("a", 3), [0, 1, 1, 2, 2])
        .read();
    assert_eq!(reading.frames_with_payloads(), [8]);
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn a_transfer_that_lacks_its_first_block_is_not_taken_for_the_one_before() {
    let tail = long_name("x", 3);
    let reading = Wire::new()
        .download(&get("/c"), &data(&named(&format!("a{tail}"))), 0..3)
        .download(&get("/c"), &data(&named(&format!("b{tail}"))), 0..3)
        .miss(8)
        .read();
    assert_eq!(reading.findings(), ["11 coreconf.incomplete"]);
}

#[test]
fn one_transfer_over_the_limit_costs_only_one() {
    let uploads: Vec<_> = (0..=limits::OPEN_TRANSFERS)
        .map(|tag| large_put("a", 3).option(option::REQUEST_TAG, &tag.to_be_bytes()))
        .collect();
    let mut wire = Wire::new();
    for block in 0..3 {
        for upload in &uploads {
            wire.upload(upload, [block]);
        }
    }
    let reading = wire.read();
    assert_eq!(reading.frames_with_payloads().len(), limits::OPEN_TRANSFERS);
    assert_eq!(
        reading.findings(),
        ["513 yangcbor.limit", "1030 yangcbor.unknown_write"]
    );
    assert!(reading.messages()[0].contains("the limit of 256 transfers"));
}

#[test]
fn a_block_beyond_the_largest_payload_names_that_limit() {
    let mut far = large("a", 1).number(option::BLOCK2, block_value(20_000, true, 1024));
    far.payload = vec![0; 1024];
    let reading = Wire::new().exchange(get("/c"), far).read();
    assert_eq!(
        reading.messages(),
        ["The payload passes the limit of 16 MiB for reassembly"]
    );
}

#[test]
fn blocks_that_the_snapshot_length_cut_are_not_called_missing() {
    let mut wire = Wire::new();
    wire.download(&get("/c"), &large("a", 3), 0..3);
    wire.frame(4).cut(5);
    assert_eq!(wire.read().findings(), ["6 yangcbor.snapshot"]);
}

/// Sends the first of the two blocks of a notification, whose ETag is its letter.
fn notify(wire: &mut Wire, number: u16, letter: &str) -> Coap {
    let whole = large(letter, 2).option(option::ETAG, letter.as_bytes());
    let first = whole.clone().block(0, BLOCK).observe(number.into());
    wire.send(first.separate(number, b"o"));
    whole
}

#[test]
fn notifications_in_blocks_follow_each_other_without_doubt() {
    let mut wire = Wire::new();
    wire.send(get("/c").observe(0).id(1, b"o"));
    for (number, letter) in [(1, "a"), (2, "b"), (3, "c")] {
        let whole = notify(&mut wire, number, letter);
        wire.download(&get("/c"), &whole, [1]);
    }
    let reading = wire.read();
    assert_eq!(reading.values(), known_large("c", 2));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn an_overtaken_notification_in_blocks_changes_nothing() {
    let mut wire = Wire::new();
    wire.send(get("/c").observe(0).id(1, b"o"));
    for (number, letter) in [(2, "b"), (1, "a")] {
        let whole = notify(&mut wire, number, letter);
        wire.download(&get("/c"), &whole, [1]);
    }
    assert_eq!(wire.read().values(), known_large("b", 2));
}

#[test]
fn an_event_stream_in_blocks_updates_the_main_datastore() {
    let event = instances(&named(&long_name("a", 2)));
    let reading = Wire::new()
        .exchange(get("/c"), data(&named("old")))
        .send(get("/s").observe(0).id(1, b"o"))
        .send(event.clone().block(0, BLOCK).observe(1).id(1, b"o"))
        .download(&get("/s"), &event, [1])
        .read();
    assert_eq!(reading.values(), known_large("a", 2));
}

/// Takes the tokens out of all frames, as some clients have none.
fn without_tokens(wire: &mut Wire) -> &mut Wire {
    const TOKEN_LENGTH: u8 = 0x0f;
    const TOKEN_START: usize = 4;
    for frame in &mut wire.frames {
        let length = usize::from(frame.bytes[0] & TOKEN_LENGTH);
        frame.bytes.drain(TOKEN_START..TOKEN_START + length);
        frame.bytes[0] &= !TOKEN_LENGTH;
    }
    wire
}

#[test]
fn a_block_without_its_request_does_not_end_a_transfer_that_was_left_behind() {
    let reading = Wire::new()
        .download(&get("/c"), &large("a", 3), 0..2)
        .download(&get("/c?d=a"), &large("b", 3), [0, 2])
        .miss(7)
        .read();
    assert_eq!(reading.values(), NONE);
}

#[test]
fn nor_does_a_later_transfer_whose_start_is_missing_fill_its_gap() {
    let reading = Wire::new()
        .download(&get("/c"), &large("a", 3), [0, 2])
        .exchange(fetch(r#""/lab:rule""#), instances(r#"{"/lab:rule": null}"#))
        .download(&get("/c"), &large("b", 3), [1])
        .read();
    assert_eq!(reading.values(), NONE);
}

#[test]
fn a_download_that_has_begun_again_takes_the_blocks_from_its_first_attempt() {
    let ending_in = |letter: &str| data(&named(&(long_name("x", 2) + &letter.repeat(2 * BLOCK))));
    let mut wire = Wire::new();
    wire.download(&get("/c"), &ending_in("a"), 0..3).download(
        &get("/c"),
        &ending_in("b"),
        [0, 1, 3],
    );
    assert_eq!(without_tokens(&mut wire).read().values(), NONE);

    // A first block that merely comes twice is no new beginning.
    let mut wire = Wire::new();
    wire.download(&get("/c"), &large("a", 3), [0, 1, 0, 2]);
    let reading = without_tokens(&mut wire).read();
    assert_eq!(reading.values(), known_large("a", 3));
    assert_eq!(reading.findings(), NONE);
}

#[test]
fn an_upload_that_is_accepted_takes_no_block_of_the_next() {
    let reading = Wire::new()
        .upload(&large_put("a", 3), [0, 2])
        .upload(&large_put("b", 3), [1])
        .read();
    assert_eq!(reading.frames_with_payloads(), [3]);
}
