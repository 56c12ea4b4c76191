//! UDP-notif (draft-ietf-netconf-udp-notif): YANG-Push notifications, in segments if they are large.

mod datagrams;
#[doc(hidden)]
pub mod findings;
mod framing;
mod header;
mod order;
mod segments;

pub(crate) use datagrams::Datagrams;
pub use datagrams::{Datagram, Details};
pub use framing::{Framed, framed_messages};
pub use header::{Encoding, Header, Segment};
#[doc(hidden)]
pub use header::{FIXED_HEADER, SEGMENTATION};
#[doc(hidden)]
pub use segments::{Arrival, Publishers, Segmented};
