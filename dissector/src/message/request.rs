//! What a request means, in terms that no protocol owns. Each carrier states the meaning of its own messages.

use std::sync::Arc;

use super::payload::{Effect, Written};
use super::scope::{Addressed, DatastoreName, Scope};
use crate::format::Encoding;
use crate::options::DecodeOptions;
use crate::typed_path::Selector;

/// What a message's exchange asks of the device. A notification has the request that it stands for.
#[derive(Clone, Debug)]
pub struct Request {
    /// The datastore and the node in the URI. `None` if no URI names either, which means the main datastore.
    pub scope: Option<Arc<Scope>>,
    pub intent: Intent,
    /// Whether the payloads hold a child of the node in the URI, as a POST's does, and not that node.
    pub is_beneath_target: bool,
}

/// What a request is for. Whatever a carrier does not know to be one of the others is `NotUnderstood`.
#[derive(Clone, Debug)]
pub enum Intent {
    Read(Extent),
    /// The device reports on a subscription of YANG-Push.
    Update(Arc<Feed>),
    Write(Effect, Placement),
    Delete,
    /// A write that the device is only to try, and never to store.
    DryRun(Effect),
    /// An operation on a datastore as a whole.
    Manage(Management),
    /// An RPC or an action.
    Call,
    /// A question about a resource, whose answer has no values of a datastore.
    Inquiry,
    /// The request may change anything in its scope. The text completes "a write …".
    NotUnderstood(Arc<str>),
}

/// What is done with the datastore in a request's scope.
#[derive(Clone, Debug)]
pub enum Management {
    /// The running datastore takes on the candidate. A confirmed commit is undone unless another follows.
    Commit { is_confirmed: bool },
    /// The candidate is only checked.
    Validate,
    /// The candidate equals the running datastore again.
    Discard,
    /// The datastore takes on the configuration of this one.
    CopyFrom(DatastoreName),
}

/// Where a written entry goes in a list that is ordered by the user.
#[derive(Clone, Debug)]
pub enum Placement {
    /// A new entry comes last, and an old one stays where it is.
    Usual,
    First,
    Last,
    /// Before the entry with this path.
    Before(Arc<str>),
    /// After the entry with this path.
    After(Arc<str>),
}

/// What a read must show. A node in that extent is gone if the read lacks it.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub reach: Reach,
    pub content: Content,
    /// Whether a leaf is left out while it has its default value.
    pub trims_defaults: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// The read shows the whole datastore.
    Datastore,
    /// The read shows everything beneath each node that it asks for.
    Targets,
    /// The read shows its target, but only to some depth, which may cut off list keys too.
    Levels,
    /// The read shows some chosen fields, which need not include list keys.
    Fields,
    /// The read may leave out anything but keys.
    Part,
}

/// Which nodes a read asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    All,
    Config,
    State,
}

impl Extent {
    /// The extent of a read that says nothing about what it lacks.
    pub const PART: Self = Self {
        reach: Reach::Part,
        content: Content::All,
        trims_defaults: true,
    };

    /// Whether a node that the read lacks counts as gone.
    pub fn is_binding(self) -> bool {
        matches!(self.reach, Reach::Datastore | Reach::Targets)
    }
}

/// The part of a datastore that a subscription's updates cover. An edit in them says nothing about other nodes.
#[derive(Debug)]
pub struct Feed {
    /// The subscription's id and the frame that started it, which together tell it from all others.
    pub id: (u32, u32),
    /// Whether the subscription is to configuration or to everything. `State` never occurs.
    pub content: Content,
    pub selection: Selection,
    /// Whether the subscription is periodic, and so sends no edits.
    pub is_periodic: bool,
}

/// The nodes that a subscription's filter selects.
#[derive(Debug)]
pub enum Selection {
    All,
    Paths(Selector),
    /// The filter is not in the capture, or is more than a list of paths.
    Unknown,
}

impl Request {
    /// A request that has no URI.
    pub fn new(intent: Intent) -> Self {
        Self {
            scope: None,
            intent,
            is_beneath_target: false,
        }
    }

    pub fn datastore(&self) -> Option<&DatastoreName> {
        self.scope.as_ref()?.datastore.as_ref()
    }

    /// See [`Scope::is_managed`].
    pub fn is_managed(&self) -> bool {
        self.scope.as_ref().is_some_and(|scope| scope.is_managed)
    }

    /// Whether the device's values change if it accepts the request.
    pub fn is_edit(&self) -> bool {
        match self.intent {
            Intent::Write(..) | Intent::Delete | Intent::NotUnderstood(_) => true,
            Intent::Manage(Management::Commit { .. } | Management::CopyFrom(_)) => true,
            Intent::Manage(Management::Validate | Management::Discard)
            | Intent::Read(_)
            | Intent::Update(_)
            | Intent::DryRun(_)
            | Intent::Call
            | Intent::Inquiry => false,
        }
    }

    pub fn addressed(&self) -> &Addressed {
        self.scope
            .as_ref()
            .map_or(&Addressed::Root, |scope| &scope.node)
    }

    /// What the request's own payload would do to the known values.
    pub fn effect(&self) -> Effect {
        match self.intent {
            Intent::Write(effect, _) | Intent::DryRun(effect) => effect,
            Intent::Delete => Effect::Replace,
            Intent::Call | Intent::Manage(_) | Intent::NotUnderstood(_) => Effect::Merge,
            Intent::Read(_) | Intent::Update(_) | Intent::Inquiry => Effect::None,
        }
    }

    /// What a response to the request is bound to show.
    pub fn extent(&self) -> Extent {
        if let Intent::Read(extent) = self.intent {
            extent
        } else {
            Extent::PART
        }
    }

    /// Adds what the URI says about the exchange's payloads to `options`. `numbered` has the
    /// identifiers in the request's payload, or the [one](super::scope::NumberedNode::identifier) in its URI.
    pub fn inform<'a>(&'a self, options: &mut DecodeOptions<'a>, numbered: &'a [u8]) {
        options.request_identifiers = numbered;
        options.is_beneath_target = self.is_beneath_target;
        options.may_lack_keys = matches!(self.extent().reach, Reach::Levels | Reach::Fields);
        if let Addressed::Path {
            path,
            has_keys_as_steps,
        } = self.addressed()
        {
            options.request_path = path;
            options.has_keys_as_steps = *has_keys_as_steps;
        }
    }
}

/// The reason for [`Verdict::Undecided`] after a timeout on the way.
pub const ANSWERED_BY_GATEWAY: &str = "A gateway has answered this write in place of the device";

/// A response whose code alone says something about the device's values.
#[derive(Clone, Debug)]
pub struct Answer {
    pub request: Request,
    pub request_frame: u32,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// The device has carried out a request that is not a read, and that had this payload.
    Accepted(Written, Encoding),
    /// The device may have carried out all or some of a write, for the reason in this sentence.
    Undecided(&'static str),
    /// The target of a read does not exist.
    NotFound,
    /// The target of a read does not exist if the response's error report says that data is missing.
    Conflict,
    /// The target of a read has nothing in it.
    Empty,
}
