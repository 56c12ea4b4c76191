//! YANG-Push (RFC 8639, RFC 8641): follows each subscription from its start to its end.

mod counters;
mod feed;
pub mod findings;
mod revisions;
mod subscriptions;

pub use revisions::{fitting_catalogue, is_other_revision, mismatches};
pub use subscriptions::{Push, Subscriptions, Update};
