//! The protocols that a payload travels in. Each carrier takes bytes, gives a
//! [`Message`](crate::Message), and knows nothing of the others. `list.rs` is the one place that
//! names them all.

mod alone;
pub mod coap;
pub mod http;
mod list;
#[doc(hidden)]
pub mod lookout;
pub mod mup1;
pub mod netconf;
pub(crate) mod sequence;
pub mod udpnotif;
mod unfinished;
mod unread;
pub mod voucher;

pub use alone::Alone;
#[doc(hidden)]
pub use alone::{UNFOLLOWED, WRONG_DECODE_AS};
pub(crate) use list::{Carriers, Receipt};
pub use list::{Details, Unit};
#[doc(hidden)]
pub use unread::UNREAD;
