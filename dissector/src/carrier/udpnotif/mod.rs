//! UDP-notif (draft-ietf-netconf-udp-notif): YANG-Push notifications, in segments if they are large.

mod datagrams;
pub mod findings;
mod framing;
mod header;
mod order;
mod segments;

pub(crate) use datagrams::Datagrams;
pub use datagrams::{Datagram, Details};
pub use framing::{Framed, framed_messages};
pub use header::{Encoding, FIXED_HEADER, Header, SEGMENTATION, Segment};
pub use segments::{Arrival, Publishers, Segmented};
