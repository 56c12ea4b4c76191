//! Paths as text, in every spelling, and the schema nodes and keys that their steps name.
//!
//! [`Path`] is the one parser. [`child`] and [`place_keys`] resolve a step, for the builder and for
//! what a user types alike.

mod resolve;
mod syntax;

pub use resolve::{KeyFault, Missing, child, key_leaves, place_keys};
pub use syntax::{Key, Path, Step, push_predicate};
