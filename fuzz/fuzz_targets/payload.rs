//! The decoder and its views.
//!
//! The first byte chooses the format (its low 4 bits), the direction, and whether it is a write (its
//! top bit). The second gives the length of the request's identifiers, which come before the payload.
#![no_main]

use dissector::carrier::voucher::Embedded;
use dissector::{DecodeOptions, Direction, Document, Format};
use yangcbor_fuzz::{SETTINGS, check_document};

const DIRECTIONS: [Direction; 3] = [Direction::Unknown, Direction::Request, Direction::Response];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [choice, length, rest @ ..] = input else {
        return;
    };
    let Some((identifiers, payload)) = rest.split_at_checked(usize::from(length % 32)) else {
        return;
    };
    let library = SETTINGS.library();
    let format = match Format::NAMED.get(usize::from(choice & 0xf)) {
        Some((format, _)) => *format,
        None => Format::infer(payload, library),
    };
    let mut options = DecodeOptions::new(library, format);
    options.request_identifiers = identifiers;
    options.direction = DIRECTIONS[usize::from(choice >> 4) % DIRECTIONS.len()];
    options.is_write = choice >> 7 == 1;
    check_document(&Document::decode(payload, &options));
    Embedded::recognise(payload);
});
