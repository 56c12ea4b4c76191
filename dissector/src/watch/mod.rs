//! Watches: a short name for one instance, such as one port, and the rates of the counters in it.

mod instance;
mod rates;

pub use instance::Watch;
#[doc(hidden)]
pub use rates::has_rate;
pub(crate) use rates::{Rates, Read};
