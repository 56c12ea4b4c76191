//! What travels on the network. Beside its bytes it has their meaning, so the model parses nothing.

use super::conditions::Conditions;
use super::operations::{Operation, Write};
use super::schema::Place;

#[derive(Clone, Debug)]
pub struct Datagram {
    pub bytes: Vec<u8>,
    pub meaning: Meaning,
}

#[derive(Clone, Debug)]
pub enum Meaning {
    Request(Request),
    Response(Request, Reply),
    /// An Observe notification for this request.
    Notification {
        request: Request,
        number: u32,
        reply: Reply,
    },
    /// A UDP-notif message with this place among all of them, or one of its segments.
    Push(u32),
}

impl Meaning {
    /// The places that the message is about. A push may be about any.
    pub fn scope(&self) -> Vec<Place> {
        let operation = match self {
            Self::Request(request)
            | Self::Response(request, _)
            | Self::Notification { request, .. } => Some(&request.operation),
            Self::Push(_) => None,
        };
        match operation {
            Some(Operation::Read(read) | Operation::Observe(read)) if !read.places.is_empty() => {
                read.places.clone()
            }
            Some(
                Operation::Accepted(Write::Ipatch(edits))
                | Operation::Refused(Write::Ipatch(edits)),
            ) => edits.iter().map(|(place, _)| place.clone()).collect(),
            _ => vec![Place::default()],
        }
    }
}

#[derive(Clone, Debug)]
pub struct Request {
    pub id: u16,
    /// The index of its action in the script.
    pub action: usize,
    pub operation: Operation,
    /// The block that it carries or asks for.
    pub block: usize,
    /// That of the blocks which the client has so far.
    pub etag: Option<u8>,
}

impl Request {
    pub fn token(&self, conditions: &Conditions) -> Vec<u8> {
        // A token must not be that of the subscription while that lasts.
        let is_subscription = matches!(self.operation, Operation::Observe(_));
        if !conditions.has_marks {
            Vec::new()
        } else if conditions.keeps_token && !is_subscription {
            vec![self.action as u8]
        } else {
            self.id.to_be_bytes().into()
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Reply {
    /// Whether the client is to send, or to ask for, another block.
    pub has_more: bool,
    pub etag: Option<u8>,
}
