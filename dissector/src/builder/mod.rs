//! Builds a [`Document`](crate::Document): resolves keys, and checks how nodes fit together.
//!
//! The builder knows no encoding. A reader walks the bytes, and for each node it
//!
//! 1. has the key resolved ([`numbers`], [`names`] or [`identifiers`]), which gives a [`Member`];
//! 2. opens an element for that ([`elements`]), and asks how its value is laid out ([`layout`]);
//! 3. reads the members or entries in the same way, or has the value typed ([`typing`](crate::typing));
//! 4. closes the element, and has it checked against its siblings ([`siblings`]).
//!
//! A top-level node also gets the list keys that only its [`request`] has.

mod catalogue;
mod dialects;
mod edit_targets;
mod edits;
mod elements;
mod envelopes;
mod evidence;
mod extensions;
mod findings;
mod identifiers;
mod layout;
mod member;
mod names;
mod namespaces;
mod numbering;
mod numbers;
mod request;
mod siblings;
mod state;
mod text_identifiers;

pub use catalogue::{FirstKey, catalogue_with_module, choose_catalogue};
pub use elements::Full;
pub use findings::Interruption;
pub use identifiers::{ReadIdentifier, Usage};
pub use layout::{Layout, Shape};
pub use member::{EnclosingMap, KeySite, Member, OpenElement};
pub use namespaces::SentNamespace;
pub use numbers::SentNumber;
pub use state::Builder;
