//! What a capture teaches about its devices: their catalogues, and their last known values.
//!
//! [`reads`] takes in what a device shows. [`answers`] takes in what it accepts, and is the one
//! place where a request that is not understood becomes unknown values and a finding.
//! [`causes`] says why a device may have refused a request.

mod answers;
mod calls;
mod candidate;
mod causes;
mod checksum;
mod datastores;
mod defects;
mod doubts;
pub mod findings;
mod hidden;
mod known;
mod learnt;
mod reads;
mod resets;
mod schedule;
mod written;

pub use causes::{Forecast, Forecasts, why_unchecked};
pub use checksum::{mismatch as checksum_mismatch, reported_in as reported_checksum};
pub use defects::list_errors;
pub use known::{Devices, Moment};
pub use learnt::{BackToDefault, Learnt, Turnover};
pub use resets::{ReadTimes, reset_scopes};
