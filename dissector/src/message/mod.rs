//! The one kind of message that every carrier hands to a [`Capture`](crate::Capture).

mod device;
mod finding;
mod parts;
mod payload;
mod resource;
mod restconf;
mod sighting;

pub use device::Device;
pub use finding::{MessageFinding, Site};
pub(crate) use parts::Refusal;
pub use parts::{Message, RequestLink, Status};
pub use payload::{Bytes, Effect, Outcome, Payload};
pub(crate) use payload::{Content, Extent, Write, Written};
pub use resource::Resource;
pub use sighting::Sighting;
