//! A capture cannot make the statistics slow.

use captures::{Coap, Conversation, cbor};
use harness::Tshark;

use crate::get;

#[test]
fn very_many_rows_are_put_in_groups_and_none_is_lost() {
    let mut conversation = Conversation::default();
    for sid in 0..5100 {
        let payload = cbor(&format!("{{{}: 1}}", 900_000 + sid));
        conversation.exchange(get(), Coap::response(205).content(140, &payload));
    }
    let table = Tshark::new(&conversation.capture.bytes).output(&["-q", "-z", "yangcbor,tree"]);
    let count_of = |name: &str| {
        let row = table
            .lines()
            .find_map(|row| row.trim().strip_prefix(name))?;
        row.split_whitespace().next()
    };
    assert_eq!(count_of("904999"), Some("1"));
    assert_eq!(count_of("905099"), Some("1"));
    assert_eq!(count_of("Further rows, 5001 to 10000"), Some("100"));
}
