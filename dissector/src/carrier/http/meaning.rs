//! What a RESTCONF request means, by its method, its URI and its parameters (RFC 8040 section 4).

use std::sync::Arc;

use super::uri::{Area, Uri, mount_in};
use crate::message::{
    Addressed, Content, Effect, Extent, Intent, Placement, Rank, Reach, Request, Resource, Scope,
};
use crate::printable::quoted;

/// These parameters of a write do not change what is stored. Most are labels of Cisco's NSO.
const HARMLESS_PARAMETERS: [&str; 7] = [
    "content",
    "comment",
    "label",
    "rollback-comment",
    "rollback-id",
    "rollback-label",
    "trace-id",
];

pub fn request(method: &str, resource: &Resource) -> Request {
    let Some(uri) = Uri::of(&resource.path) else {
        return Request::new(intent_elsewhere(method));
    };
    let scope = uri.scope();
    let intent = match (method, uri.area == Area::Operations) {
        ("HEAD" | "OPTIONS", _) | ("GET", true) => Intent::Inquiry,
        ("GET", false) => Intent::Read(extent(resource, &scope)),
        ("POST", _) if resource.path.ends_with("/sync-from") && !is_dry_run(resource) => {
            not_understood("that copies its devices' configurations")
        }
        ("POST", true) if is_dry_run(resource) => Intent::DryRun(Effect::Merge),
        ("POST", true) => Intent::Call,
        (_, true) => not_understood("of an operation that is no POST"),
        (_, false) => write_intent(method, resource, &scope),
    };
    Request {
        scope: Some(Arc::new(scope)),
        intent,
        is_beneath_target: method == "POST",
    }
}

pub fn not_understood(cause: &str) -> Intent {
    Intent::NotUnderstood(cause.into())
}

/// With a URI that names no node, a body can only be taken to start from the root.
fn intent_elsewhere(method: &str) -> Intent {
    match method {
        "GET" => Intent::Read(Extent::PART),
        "HEAD" | "OPTIONS" => Intent::Inquiry,
        "POST" | "PATCH" => Intent::Write(Effect::Merge, Placement::Usual),
        _ => not_understood("whose URI is not RESTCONF's"),
    }
}

fn is_dry_run(resource: &Resource) -> bool {
    names(resource).any(|name| name == "dry-run")
}

fn names(resource: &Resource) -> impl Iterator<Item = &str> {
    let query = resource.query.iter();
    query.filter_map(|parameter| parameter.split('=').next())
}

fn write_intent(method: &str, resource: &Resource, scope: &Scope) -> Intent {
    let is_root = matches!(scope.node, Addressed::Root);
    let effect = match method {
        "PUT" if is_root => Effect::ReplaceAll,
        "PUT" | "DELETE" => Effect::Replace,
        "POST" => Effect::Create,
        "PATCH" => Effect::Merge,
        _ => return not_understood("with a method that is not RESTCONF's"),
    };
    if is_dry_run(resource) {
        return Intent::DryRun(effect);
    }
    let is_known = |name: &&str| {
        HARMLESS_PARAMETERS.contains(name)
            || (matches!(*name, "insert" | "point") && matches!(method, "PUT" | "POST"))
    };
    if let Some(name) = names(resource).find(|name| !is_known(name)) {
        return not_understood(&format!("with the parameter {}", quoted(name)));
    }
    match (method, placement(resource)) {
        ("DELETE", _) if is_root => not_understood("that deletes the datastore"),
        ("DELETE", _) => Intent::Delete,
        (_, Some(placement)) => Intent::Write(effect, placement),
        (_, None) => not_understood("whose insert and point do not fit together"),
    }
}

/// Sections 4.8.5 and 4.8.6.
fn placement(resource: &Resource) -> Option<Placement> {
    let point = resource
        .parameter("point")
        .map(|point| mount_in(point).map_or(point, |mount| mount.rest));
    match (resource.parameter("insert"), point) {
        (None, None) => Some(Placement::Usual),
        (Some("first"), _) => Some(Placement::First),
        (Some("last"), _) => Some(Placement::Last),
        // A missing point is treated as one that names no entry, so only the order is in doubt.
        (Some("before"), point) => Some(Placement::Before(point.unwrap_or_default().into())),
        (Some("after"), point) => Some(Placement::After(point.unwrap_or_default().into())),
        (Some(_), _) | (None, Some(_)) => None,
    }
}

fn extent(resource: &Resource, scope: &Scope) -> Extent {
    // Whether a server leaves out defaults unasked is its own choice.
    let mut extent = Extent::PART;
    let mut narrower = None;
    for parameter in &resource.query {
        match parameter.split_once('=').unwrap_or((parameter, "")) {
            ("content", "config") => extent.content = Content::Config,
            ("content", "nonconfig") => extent.content = Content::State,
            ("with-defaults", "report-all" | "report-all-tagged") => extent.trims_defaults = false,
            ("content", "all") | ("depth", "unbounded") | ("with-defaults" | "with-origin", _) => {}
            ("depth", _) => narrower = narrower.or(Some(Reach::Levels)),
            ("fields", _) => narrower = Some(Reach::Fields),
            (_, _) if narrower == Some(Reach::Fields) => {}
            (_, _) => narrower = Some(Reach::Part),
        }
    }
    extent.reach = narrower.unwrap_or(match scope.node {
        Addressed::Root => Reach::Datastore,
        Addressed::Numbered(_) | Addressed::Path { .. } => Reach::Targets,
    });
    let is_running = scope
        .datastore
        .as_ref()
        .is_some_and(|one| one.rank == Rank::Running);
    if is_running || scope.is_managed {
        if extent.content == Content::State {
            return Extent::PART;
        }
        extent.content = Content::Config;
    }
    extent
}
