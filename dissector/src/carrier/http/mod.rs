//! HTTP/1.1 and HTTP/2: RESTCONF (RFC 8040), and notifications that are posted (HTTPS-notif).

#[doc(hidden)]
pub mod browsing;
mod describe;
mod exchange;
mod exchanges;
#[doc(hidden)]
pub mod findings;
#[doc(hidden)]
pub mod framing;
mod meaning;
mod message;
mod uri;

pub use describe::Details;
pub(crate) use exchanges::Exchanges;
pub use message::{Head, MEDIA_TYPES, Message};
