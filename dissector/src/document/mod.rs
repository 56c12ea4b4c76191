//! A decoded payload, and what each of its nodes is called: its name, its path, its value as text.
//!
//! A document does not know how it was read. Only [`wire`] looks at the payload's bytes again.

mod defects;
mod edits;
mod element;
mod error;
mod hash;
mod instance;
mod json;
mod list_keys;
mod marks;
mod markup;
mod missing;
mod module_lists;
mod nodes;
mod notification;
mod path;
mod terms;
mod text;
mod wire;

#[doc(hidden)]
pub use defects::GivenDefects;
pub(crate) use edits::{Edit, Operation, Position, is_patch_node};
pub(crate) use element::NO_INDEX;
pub use element::{Element, Form, Identifier, Key};
pub use error::ErrorReport;
pub(crate) use hash::{hash_of_text, hash_of_texts};
pub(crate) use instance::{Instance, Leg};
pub use json::push_json_string;
pub(crate) use list_keys::{
    KeySlot, for_each_key_slot, outer_key_count, own_key_count, take_own_keys,
};
pub(crate) use markup::{Mark, Markup};
pub use nodes::{Document, EXTENSION_PREFIX, RESTCONF_DATA, wraps_datastore};
pub use notification::{
    Event, Notification, is_envelope_name, is_envelope_part, is_push_module, without_envelope,
};
pub use path::{Paths, path_steps, path_tokens};
pub use terms::{NamedRevision, Terms, Trigger};
