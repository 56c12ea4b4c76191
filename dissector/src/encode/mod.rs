//! From JSON back to the wire: RFC 9254 with SIDs or names, YIDs, and CORECONF's sequences.
//!
//! The JSON is read and checked as any payload is. The CBOR is one more view of that document.
//!
//! ```
//! use dissector::encode::{EncodeOptions, encode};
//!
//! let library = sid_db::Library::load(&[]);
//! let json = br#"{"ietf-system:hostname": "up"}"#;
//! let encoded = encode(json, &EncodeOptions::new(&library)).unwrap();
//! assert!(encoded.is_valid());
//! assert_eq!(encoded.bytes, b"\xa1\x19\x06\xd8\x62up");
//! ```

mod annotated;
mod annotations;
mod bits;
mod from_json;
mod misreadings;
mod numbers;
mod options;
mod plain;
mod sizes;
mod standins;
mod values;
mod writer;
mod yids;

pub use from_json::{Encoded, Problem, encode, read_json};
#[doc(hidden)]
pub use from_json::{implied_format, with_quoted_keys};
pub use options::{EncodeOptions, Keys};
pub use sizes::{Bytes, Sizes};
