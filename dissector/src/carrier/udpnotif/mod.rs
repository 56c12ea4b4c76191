//! UDP-notif (draft-ietf-netconf-udp-notif): YANG-Push notifications, in segments if they are large.

mod datagrams;
pub mod findings;
mod header;
mod order;
mod segments;
mod sequence;

pub(crate) use datagrams::Datagrams;
pub use datagrams::{Datagram, Details};
pub use header::{Encoding, FIXED_HEADER, Header, SEGMENTATION, Segment};
pub use segments::{Arrival, Publishers, Segmented};
