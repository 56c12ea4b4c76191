//! Instance paths as people type and paste them, and what they may have meant.

mod nearest;
mod pasted;
mod repair;
mod selector;
mod target;

pub use nearest::{children_of, nearest};
pub use repair::{Certainty, Miss, Wants};
pub use selector::Selector;
pub use target::{Target, nodes_at};

pub(crate) use target::Unresolved;

#[expect(deprecated)]
pub use crate::deprecated::typed_path::Predicate;
