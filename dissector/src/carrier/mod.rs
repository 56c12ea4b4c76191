//! The protocols that a payload travels in. Each takes bytes, gives a [`Message`](crate::Message),
//! and knows nothing of the others. `list.rs` is the one place that names them all.

mod alone;
pub mod coap;
mod list;
pub mod mup1;
pub mod udpnotif;
mod unfinished;
pub mod voucher;

pub use alone::Alone;
pub(crate) use list::{Carriers, Receipt};
pub use list::{Details, Unit};
