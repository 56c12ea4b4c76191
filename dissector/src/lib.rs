//! Turns the traffic of devices that are managed with YANG into named, typed and checked data.
//!
//! The crate does no I/O but to load schemas, and knows nothing of Wireshark. Data flows one way:
//!
//! ```text
//! Unit ──carrier──▶ Message ──▶ Capture ──Described──▶ views and reports
//!                                 │
//!                      reader ──▶ builder ──▶ Document ◀── sid-db
//! ```
//!
//! For one payload, call [`Document::decode`]:
//!
//! ```
//! use dissector::{DecodeOptions, Document, Format};
//!
//! let library = sid_db::Library::load(&[]);
//! let options = DecodeOptions::new(&library, Format::DATA);
//! let document = Document::decode(b"\xa1\x19\x06\xd8\x62up", &options);
//! assert_eq!(document.json().unwrap(), r#"{"ietf-system:hostname":"up"}"#);
//! ```
//!
//! To turn JSON into CBOR, use [`encode`].
//!
//! For traffic, give each [`Unit`](carrier::Unit) to a [`Capture`], which pairs requests with
//! responses, joins blocks, keeps each device's values, and lists all that is wrong:
//!
//! ```
//! use dissector::carrier::Unit;
//! use dissector::carrier::coap::{Framing, Message};
//! use dissector::{Capture, Sighting};
//!
//! let mut capture = Capture::new(Default::default());
//! let datagram = b"\x60\x45\x00\x01\xc1\x8c\xff\xa1\x19\x06\xd8\x62up";
//! let message = Message::parse(datagram, 0, Framing::Datagram).unwrap();
//! let unit = Unit::Coap(message, Framing::Datagram);
//! let described = capture.observe(&Sighting::default(), &unit).unwrap();
//! assert_eq!(described.subject(), "/ietf-system:system/hostname = up");
//! assert_eq!(described.findings[0].kind.field, "coreconf.no_request");
//! ```
//!
//! Items that are marked `#[doc(hidden)]` are not offered. They are public only for this project's
//! plugin and command, and a program of your own should not rely on them.
//!
//! The modules are declared below from the bottom up, and none uses one that comes after it.
#![deny(missing_docs)]

// The basics.
pub mod limits;

mod printable;

mod cbor;

mod json;

mod xml;

mod cose;

mod standin;

mod records;

mod endpoint;

mod format;

mod finding;

mod options;

mod value;

// One payload.
mod document;

mod path;

mod counter;

mod readings;

mod typing;

mod builder;

mod reader;

#[doc(hidden)]
pub mod typed_path;

// A capture.
mod settings;

mod message;

pub mod carrier;

pub mod watch;

mod datastore;

#[doc(hidden)]
pub mod constraints;

mod devices;

mod push;

mod capture;

#[doc(hidden)]
pub mod known_values;

// Views and reports.
pub mod view;

pub mod encode;

pub mod report;

mod deprecated;

pub use capture::{Capture, Decoded, Described, Pending};
#[doc(hidden)]
pub use capture::{Held, Overlay};
#[doc(hidden)]
pub use datastore::Lookup;
pub use datastore::{Change, Changes, KnownState, Previous};
#[expect(deprecated)]
pub use deprecated::{Context, decode, exchange, session};
#[doc(hidden)]
pub use devices::findings as device_findings;
#[doc(hidden)]
pub use devices::{checksum_mismatch, reported_checksum};
#[doc(hidden)]
pub use document::GivenDefects;
pub use document::{Document, Element, Form, Identifier, Key, Notification, Terms, Trigger};
pub use endpoint::{Address, Endpoint};
pub use finding::{Class, Finding, FindingKind, Group, Rule, Severity};
pub use format::{Encoding, Format, KeyStyle};
pub use message::{
    Bytes, Device, Effect, Message, MessageFinding, Outcome, Payload, RequestLink, Resource,
    Sighting, Site, Status,
};
pub use options::{Audience, Cut, DecodeOptions, Direction};
pub use push::Push;
#[doc(hidden)]
pub use push::findings as push_findings;
pub use settings::Settings;
pub use value::Value;
