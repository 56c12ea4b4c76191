//! What a capture teaches about its devices: their catalogues, and their last known values.

mod changes;
mod checksum;
mod datastore;
mod datastores;
mod defects;
mod doubts;
pub mod findings;
mod hidden;
mod known;
mod notes;
mod patch;
mod prune;
mod resets;
mod snapshot;
mod values;
mod walk;
mod writes;

pub use changes::{Change, Changes, Previous};
pub use checksum::{mismatch as checksum_mismatch, reported_in as reported_checksum};
pub use defects::list_errors;
pub use known::{Devices, Moment};
pub use notes::{Notes, Turnover};
pub use resets::{ReadTimes, reset_scopes};
pub use snapshot::KnownState;
