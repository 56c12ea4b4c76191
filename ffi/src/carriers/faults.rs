//! Dissectors that fail on purpose, for the tests of both boundaries. A release build has none.

use crate::epan::{Field, FieldType, Item, Scalar};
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
    YANGCBOR
        .protocol
        .dissector("yangcbor.test_message", YANGCBOR.bug, |packet| {
            // epan builds the message of this exception on the heap.
            if let Some(mut frame) = Field::find("frame") {
                frame.ty = FieldType::Text;
                packet
                    .tree
                    .add(Item::generated(frame, packet.buffer, Scalar::Text("")));
            }
            true
        });
    YANGCBOR
        .protocol
        .dissector("yangcbor.test_refusal", YANGCBOR.bug, |packet| {
            let _witness = Witness;
            let added = YANGCBOR.protocol.add_field_of_model(
                "yangcbor.no name",
                "-",
                FieldType::Text,
                "",
                &[],
            );
            packet.set_columns(c"YANG-CBOR", added.err());
            true
        });
}
