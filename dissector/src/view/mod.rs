//! Views of decoded data. Each view builds its text only on demand.

mod changes;
mod info;
mod label;
mod objects;
mod push;
mod statistics;
mod summary;

pub use changes::{ChangeRates, push_rate};
pub use objects::Object;
pub use push::PushTally;
pub use statistics::Tally;

pub use crate::cbor::{describe_head, diagnostic};
pub use crate::devices::list_errors;
pub use crate::document::{ErrorReport, Paths, is_envelope_name, path_tokens, push_json_string};
pub use crate::printable::{Printable, escape_unsafe, printable, quoted};
