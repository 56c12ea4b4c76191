//! The reader of `.sid` files, and the resolver behind it.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| yangcbor_fuzz::load_and_use("sid", input));
