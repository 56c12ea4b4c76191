//! What helps to read a capture at a glance: outcomes, paths, statistics and advice on Decode As.

use captures::{Coap, Conversation, hex};
use harness::Tshark;

fn gates() -> Tshark {
    Tshark::sample("gates.pcap").schemas(&captures::folder().join("gates"))
}

#[test]
fn a_write_has_its_outcome_in_a_later_pass_and_none_in_the_first() {
    let outcomes = [
        "-Y",
        "yangcbor.outcome",
        "-T",
        "fields",
        "-e",
        "frame.number",
        "-e",
        "yangcbor.outcome",
    ];
    assert_eq!(
        gates().output(&[&["-2"], &outcomes[..]].concat()),
        "5\taccepted\n7\trefused\n"
    );
    assert_eq!(gates().output(&outcomes), "");
}

#[test]
fn a_top_row_has_its_path_beneath_it() {
    let tree = gates().output(&["-Y", "frame.number == 5", "-O", "yangcbor"]);
    assert!(
        tree.contains("\n    admin-control-list\n        [Path (SID "),
        "{tree}"
    );
    assert_eq!(
        gates().frames("yangcbor.location contains \"port[name='1']\""),
        [5, 7]
    );
}

#[test]
fn statistics_time_a_transfer_whole_and_have_no_share_above_all() {
    let payload = hex("a2 1906d8 6e6162636465666768696a6b6c6d6e 01 6161");
    let mut talk = Conversation::default();
    talk.download(
        &Coap::request("GET", "/c"),
        &Coap::response(205).content(140, &payload),
        16,
        0..2,
    );
    let tshark = Tshark::new(&talk.capture.bytes);
    let report = tshark.output(&["-q", "-z", "yangcbor,tree"]);
    let shares = report
        .split_whitespace()
        .filter_map(|word| word.strip_suffix('%')?.parse::<f64>().ok());
    assert_eq!(shares.fold(0.0, f64::max), 100.0, "{report}");
    let timed = report
        .lines()
        .skip_while(|line| !line.contains("Response times"))
        .nth(1)
        .unwrap();
    let last_time = tshark.fields(&["frame.time_relative"]).pop().unwrap();
    let seconds: f64 = last_time.rsplit('|').next().unwrap().parse().unwrap();
    let words: Vec<_> = timed.split_whitespace().take(3).collect();
    assert_eq!(words, ["GET", "1", &format!("{:.2}", seconds * 1000.0)]);
}

#[test]
fn decode_as_on_a_port_with_coap_says_what_to_choose() {
    let tshark = Tshark::sample("demo.pcap").with(&["-d", "udp.port==5683,yangcbor"]);
    assert!(tshark.lines()[0].contains("choose CoAP in Decode As"));
    assert_eq!(
        tshark.frames("yangcbor.wrong_decode_as"),
        tshark.frames("udp")
    );
}
