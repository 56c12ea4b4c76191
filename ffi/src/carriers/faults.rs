//! Dissectors that fail on purpose, or do what tshark cannot, for the tests. A release build has none.

use crate::epan::{Field, FieldType, Item, Scalar};
use crate::fields::YANGCBOR;

/// Says on standard error that its stack frame was left in the normal way, and not by a `longjmp`.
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
    // Only the window can delete a watch, so this dissector withdraws a field in the same way.
    YANGCBOR
        .protocol
        .dissector("yangcbor.test_withdrawal", YANGCBOR.bug, |packet| {
            const NAME: &str = "yangcbor.withdrawn";
            let protocol = YANGCBOR.protocol;
            let Ok(field) = protocol.add_field_of_model(NAME, "Held", FieldType::Text, "", &[])
            else {
                return false;
            };
            let was_found = Field::find(NAME).is_some();
            protocol.withdraw_name(NAME);
            let seen = format!("found {was_found}, then {}", Field::find(NAME).is_some());
            packet
                .tree
                .add(Item::generated(field, packet.buffer, Scalar::Text(&seen)));
            true
        });
}
