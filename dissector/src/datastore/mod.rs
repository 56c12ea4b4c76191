//! What is known of one datastore, as a tree of typed values.
//!
//! [`tree`] holds the values, and [`knowledge`] says where the tree is known to be complete. So a
//! [`lookup`] tells a node that is absent or has its default from one that was never shown.
//! [`walk`] takes a payload in, and [`prune`] removes what that payload shows to be gone.
//! A [`place`] moves about in the tree as an edit would leave it, which is what a constraint needs.

mod changes;
mod forgetting;
mod knowledge;
mod lookup;
mod merge;
mod operations;
mod order;
mod patch;
mod place;
mod prune;
mod saved;
mod snapshot;
mod tree;
mod update;
mod values;
mod walk;

pub use changes::{Change, Changes, Previous};
pub use lookup::{Cursor, Lookup, lookup};
pub use patch::has_unclear_edit;
pub use place::Place;
pub use saved::SavedDatastore;
pub use snapshot::{Detail, KnownState};
pub use tree::{Datastore, ROOT, Roles, SlotId, Spot, Step, only_groups};
pub use update::Read;
pub use walk::Walked;
