//! Bytes and a library of catalogues in; elements with byte ranges, values and findings out.
//!
//! Data flows one way: [`carrier`] → [`exchange`] → [`decode()`] → a [`Document`] → a [`view`].
//!
//! ```
//! use dissector::{Context, Format, decode};
//!
//! let library = sid_db::Library::load(&[]);
//! let document = decode(b"\xa1\x19\x06\xd8\x62up", &Context::new(&library, Format::DATA));
//! assert_eq!(document.json().unwrap(), r#"{"ietf-system:hostname":"up"}"#);
//! ```

#![allow(deprecated)]
mod builder;
pub mod carrier;
mod cbor;
mod cose;
mod deprecated;
mod document;
mod endpoint;
pub mod exchange;
mod finding;
mod format;
pub mod limits;
mod options;
mod printable;
mod reader;
pub mod session;
mod standin;
mod unfinished;
mod value;
pub mod view;

pub use deprecated::{Context, decode};
pub use document::{Document, Element, Form, Identifier, Key};
pub use endpoint::{Address, Endpoint};
pub use finding::{Class, Finding, FindingKind, Group, Rule, Severity};
pub use format::{Format, KeyStyle};
pub use options::{Audience, Cut, DecodeOptions, Direction};
pub use value::Value;
