//! Builds payloads, messages and captures for samples, tests and benchmarks.
//!
//! It shares no code with the decoder, so that each checks the other. Bad input to it is a bug in
//! its caller, and panics.

pub mod carriers;
mod coap;
mod models;
mod payload;
mod pcap;
pub mod samples;

pub use coap::{Coap, Conversation};
pub use models::{example_library, folder, numbered, shared, sid_file};
pub use payload::{Encoder, cbor, hex, to_bytes};
pub use pcap::{CLIENT, Capture, DEVICE};
