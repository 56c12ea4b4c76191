//! What a CORECONF request means, by its method, its URI and the format of its payload.

use super::code::Code;
use super::targets::Destination;
use crate::format::Format;
use crate::message::{Addressed, Content, Effect, Extent, Intent, Placement, Rank, Reach, Request};
use crate::printable::quoted;

/// The meaning of a request. `format` is the format of its payload, or `None` if that is absent or unknown.
pub fn request(method: Code, format: Option<Format>, destination: &Destination) -> Request {
    let intent = if method.is_write() {
        write_intent(method, format, destination)
    } else {
        Intent::Read(extent(method, destination))
    };
    Request {
        scope: Some(destination.scope.clone()),
        intent,
        is_beneath_target: method == Code::POST,
    }
}

/// Whether a request may call an RPC or an action, or ask for a voucher. Only its payload can confirm that.
pub fn may_be_call(method: Code, format: Option<Format>) -> bool {
    method == Code::POST && matches!(format, None | Some(Format::Instances | Format::Voucher))
}

/// Whether the URI is known to be a datastore's. A POST elsewhere may be about anything.
pub fn is_datastore(destination: &Destination) -> bool {
    let datastore = destination.scope.datastore.as_ref();
    datastore.is_some_and(|datastore| datastore.rank != Rank::Other)
}

fn write_intent(method: Code, format: Option<Format>, destination: &Destination) -> Intent {
    let query = &destination.resource.query;
    let is_root = matches!(destination.scope.node, Addressed::Root);
    if method == Code::POST && matches!(format, None | Some(Format::Voucher)) {
        return Intent::Call;
    }
    // `c` and `d` are for reads. On a write of everything, they may or may not limit what is replaced.
    let replaces_all = is_root
        && (matches!(method, Code::PUT | Code::DELETE)
            || (method == Code::POST
                && matches!(format, Some(Format::Data(_)))
                && is_datastore(destination)));
    let is_understood = |parameter: &&String| match parameter.split_once('=') {
        Some(("c", "a" | "c") | ("d", "a" | "t")) => !replaces_all,
        Some(("k", _)) => !is_root,
        Some(_) | None => false,
    };
    if let Some(parameter) = query.iter().find(|parameter| !is_understood(parameter)) {
        return Intent::NotUnderstood(format!("with the parameter {}", quoted(parameter)).into());
    }
    let effect = if method == Code::DELETE {
        return Intent::Delete;
    } else if replaces_all {
        Effect::ReplaceAll
    } else if method == Code::PUT || format == Some(Format::Instances) {
        Effect::Replace
    } else {
        Effect::Merge
    };
    Intent::Write(effect, Placement::Usual)
}

fn extent(method: Code, destination: &Destination) -> Extent {
    let is_root = matches!(destination.scope.node, Addressed::Root);
    let mut extent = Extent {
        reach: if is_root && method == Code::GET {
            Reach::Datastore
        } else {
            Reach::Targets
        },
        ..Extent::PART
    };
    for parameter in &destination.resource.query {
        match parameter.split_once('=') {
            Some(("c", "c")) => extent.content = Content::Config,
            Some(("c", "n")) => extent.content = Content::State,
            Some(("d", "a")) => extent.trims_defaults = false,
            Some(("c", "a") | ("d", "t")) => {}
            Some(("k", _)) if !is_root => {}
            Some(_) | None => return Extent::PART,
        }
    }
    extent
}
