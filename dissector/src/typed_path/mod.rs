//! Instance paths as people type and paste them, and what they may have meant.

mod nearest;
mod predicate;
mod repair;

pub use nearest::{children_of, nearest};
pub use predicate::Predicate;
pub(crate) use repair::{Repaired, repair};
