//! The built-in catalogue: a table of facts about the standard modules, and the tool that writes it.
//!
//! A row is a kind, a name and `attribute=value` cells, separated by tabs; leading spaces give its
//! depth. `numbers`, `sid-range` and `sid` rows at depth 0 hold what the `.sid` files assign.

pub(crate) mod drafts;
pub(crate) mod read;
mod write;

pub use write::table;
