//! Builds payloads, messages and captures for samples, tests and benchmarks.
//!
//! It shares no code with the decoder, so that each checks the other. Bad input to it is a bug in
//! its caller, and panics.
//!
//! | To build | Use |
//! | --- | --- |
//! | A payload | [`cbor`] for diagnostic notation as it stands, or an [`Encoder`] to number its names |
//! | A notification in JSON | A function of [`push`] |
//! | A model for it | [`example_library`], or [`sid_file`] and [`numbered`] for one of your own |
//! | A message around it | [`Coap`], or a function of [`carriers`]; [`numbers`] names their constants |
//! | A capture of messages | A [`Conversation`] for CoAP over UDP, a [`usb::Bus`], or a [`Capture`] for any frames |
//!
//! ```
//! use captures::numbers::format;
//! use captures::{Coap, Conversation, Encoder, example_library, hex};
//!
//! let library = example_library();
//! let payload = Encoder::new(&library).encode(r#"{"/example-device:settings/trim": 4}"#);
//! assert_eq!(payload, hex("a1 19ea6a 04"));
//!
//! let mut talk = Conversation::default();
//! talk.exchange(
//!     Coap::request("GET", "/c"),
//!     Coap::response(205).content(format::DATA, &payload),
//! );
//! assert!(talk.capture.bytes.ends_with(&payload));
//! ```
//!
//! `cargo run -p captures` writes the [`samples`] to the folder `captures`.

#![deny(missing_docs)]

pub mod carriers;
mod coap;
mod conversation;
mod encoder;
mod gates;
pub mod http2;
mod models;
pub mod netconf;
pub mod numbers;
mod payload;
mod pcap;
mod ports;
pub mod push;
mod router;
pub mod samples;
pub mod usb;

pub use coap::Coap;
pub use conversation::Conversation;
pub use encoder::Encoder;
pub use models::{example_library, folder, numbered, shared, sid_file};
pub use payload::{cbor, hex, to_bytes, with_indefinite_lengths};
pub use pcap::{CLIENT, Capture, DEVICE};
