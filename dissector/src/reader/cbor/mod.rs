//! Reads YANG-CBOR (RFC 9254), from the outside in: [`formats`], [`nodes`], [`keys`], [`values`].
//!
//! These four modules read any payload. [`quick`] reads the common cases with less work.

mod annotations;
mod compound;
mod first_key;
mod formats;
mod item;
mod keys;
mod nodes;
mod quick;
mod standins;
mod state;
mod values;
mod wrapped;

pub use first_key::first_key;
pub use formats::{first_data_key, read};
pub use values::identifier;
