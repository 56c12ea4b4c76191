//! NETCONF (RFC 6241). A stream is cut into messages first, and each message is then a unit of its own.

mod describe;
mod exchanges;
mod filter;
#[doc(hidden)]
pub mod findings;
mod framing;
mod meaning;
mod recognise;
mod streams;

pub use describe::Details;
pub(crate) use exchanges::Exchanges;
#[doc(hidden)]
pub use framing::{Deframer, Framed};
#[doc(hidden)]
pub use recognise::{is_from_client, root_name, starts_hello};
pub(crate) use streams::Streams;
pub use streams::{Cuts, Piece};

use crate::message::Bytes;

/// One whole message, without its framing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message<'a> {
    /// The message's XML.
    pub bytes: Bytes<'a>,
    /// The name of the device, for a message that has no addresses.
    pub host: Option<&'a str>,
}

impl<'a> Message<'a> {
    /// A message whose sighting has its addresses.
    pub fn new(bytes: Bytes<'a>) -> Self {
        Self { bytes, host: None }
    }
}
