//! The one kind of message that every carrier hands to a [`Capture`](crate::Capture), and the
//! [`Request`] that says what the message means.

mod device;
mod finding;
mod parts;
mod payload;
mod request;
mod resource;
mod scope;
mod sighting;

pub use device::Device;
pub(crate) use device::FirstNames;
pub(crate) use finding::Subject;
pub use finding::{MessageFinding, Site};
pub(crate) use parts::Refusal;
pub use parts::{Message, RequestLink, Status};
pub(crate) use payload::Written;
pub use payload::{Bytes, Effect, Outcome, Payload};
pub(crate) use request::{
    ANSWERED_BY_GATEWAY, Answer, Content, Extent, Feed, Intent, Management, Placement, Reach,
    Request, Selection, Verdict,
};
pub use resource::Resource;
pub(crate) use scope::{Addressed, DatastoreName, NumberedNode, Rank, Scope};
pub use sighting::Sighting;
