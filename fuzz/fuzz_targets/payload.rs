//! The decoder and its views. Two bytes choose the context and the length of the request before the payload.
#![no_main]

use dissector::carrier::voucher::Embedded;
use dissector::{Context, Direction, Format, decode};
use yangcbor_fuzz::{SETTINGS, check};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, length, rest @ ..] = input else {
        return;
    };
    let Some((addressed, payload)) = rest.split_at_checked(usize::from(length % 32)) else {
        return;
    };
    let format = Format::NAMED.get(usize::from(choice & 15)).map_or_else(
        || Format::infer(payload, SETTINGS.library()),
        |named| named.0,
    );
    let direction =
        [Direction::Unknown, Direction::Request, Direction::Response][usize::from(choice >> 4) % 3];
    check(&decode(
        payload,
        &Context {
            addressed,
            direction,
            is_write: choice >> 7 == 1,
            ..Context::new(SETTINGS.library(), format)
        },
    ));
    Embedded::recognise(payload);
});
