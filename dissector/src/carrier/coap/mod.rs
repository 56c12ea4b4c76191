//! CORECONF over CoAP: parses messages, pairs requests with responses, and joins blocks.

mod code;
mod describe;
mod exchange;
mod exchanges;
#[doc(hidden)]
pub mod findings;
mod forgetting;
mod formats;
mod meaning;
mod message;
mod options;
mod pairing;
mod piece;
mod pieces;
mod recognise;
mod targets;
mod transfer;
mod transfers;
mod uri;

pub use code::Code;
pub use describe::Details;
pub(crate) use exchanges::Exchanges;
pub use message::{Block, Framing, Message};
#[doc(hidden)]
pub use options::{URI_PATH, URI_QUERY};
#[doc(hidden)]
pub use recognise::is_usual_datagram;
