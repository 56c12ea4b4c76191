//! Dissectors that fail on purpose, for the tests of both boundaries. A release build has none.

use crate::epan::{Item, Scalar};
use crate::fields::YANGCBOR;

/// Says on standard error that its frame was left in the normal way, and not by a `longjmp`.
struct Witness;

impl Drop for Witness {
    fn drop(&mut self) {
        eprintln!("the Rust frame was unwound");
    }
}

pub fn hand_off() {
    YANGCBOR
        .protocol
        .dissector("yangcbor.test_panic", YANGCBOR.bug, |_| {
            panic!("on purpose %s")
        });
    YANGCBOR
        .protocol
        .dissector("yangcbor.test_exception", YANGCBOR.bug, |packet| {
            let _witness = Witness;
            packet.buffer.slice(1000..1001);
            packet.tree.add(Item::generated(
                YANGCBOR.value,
                packet.buffer,
                Scalar::Text("after the exception"),
            ));
            true
        });
}
