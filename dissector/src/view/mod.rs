//! Views of decoded data. Each view builds its text only on demand.

mod changes;
mod entry;
mod info;
mod label;
mod netconf;
mod objects;
mod push;
mod short_path;
mod statistics;
mod summary;
mod writes;

#[doc(hidden)]
pub use changes::{ChangeRates, push_rate};
#[doc(hidden)]
pub use objects::Object;
#[doc(hidden)]
pub use push::PushTally;
#[doc(hidden)]
pub use statistics::Tally;

#[doc(hidden)]
pub use crate::cbor::{describe_head, diagnostic};
#[doc(hidden)]
pub use crate::devices::list_errors;
pub use crate::document::{ErrorReport, Paths};
#[doc(hidden)]
pub use crate::document::{is_envelope_name, path_tokens, push_json_string};
#[doc(hidden)]
pub use crate::printable::is_plain;
pub use crate::printable::printable;
#[doc(hidden)]
pub use crate::printable::{Printable, escape_unsafe, quoted};
