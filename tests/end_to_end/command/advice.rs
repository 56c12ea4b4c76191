//! Advice appears where its cause holds, and nowhere else.

use captures::Coap;

use super::home;
use crate::{data, reads, talk};

#[test]
fn a_capture_that_gives_little_says_why() {
    let home = home();
    home.write(
        "other.pcap",
        talk(|talk| _ = talk.exchange(Coap::request("GET", "/x"), Coap::response(205))),
    );
    home.write("own.pcap", reads([data(r#"{"/:settings/trim": 1}"#)]));
    let note = |arguments: &[&str]| home.yangcbor(arguments).err;
    assert!(
        note(&["check", "other.pcap"]).starts_with("note: other.pcap: found no YANG-CBOR payload")
    );
    assert!(
        note(&["state", "own.pcap"])
            .starts_with("note: own.pcap: no catalogue fits 1 of 1 payloads")
    );
    assert_eq!(note(&["state", "--schema", "models", "own.pcap"]), "");
}
