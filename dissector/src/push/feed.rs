//! What a subscription's terms mean for the known values: which datastore it feeds, and with which nodes.

use std::sync::Arc;

use sid_db::Library;

use crate::document::{Document, Terms, Trigger};
use crate::message::{
    Addressed, Content, DatastoreName, Feed, Intent, Rank, Request, Scope, Selection,
};
use crate::path::{self, Key, Path, place_keys};
use crate::typed_path::Selector;

/// The request that the updates of a subscription stand for, if its start is not in the capture.
pub fn without_start(id: u32) -> Request {
    Request::new(Intent::Update(Arc::new(Feed {
        id: (id, 0),
        content: Content::All,
        selection: Selection::Unknown,
        is_periodic: false,
    })))
}

/// The request that the updates of a subscription stand for. `start` is the index of the
/// notification with its terms, and `id` is as in [`Feed::id`].
pub fn from_start(
    id: (u32, u32),
    terms: &Terms,
    document: &Document<'_>,
    start: usize,
    library: &Library,
) -> Request {
    let identity = terms.datastore.as_deref();
    let name = identity.and_then(|identity| identity.rsplit(':').next());
    let selection = match document.whole_filter(start) {
        Some((xpath, true)) => selection(&xpath, library),
        None if name.is_some() => Selection::All,
        Some((_, false)) | None => Selection::Unknown,
    };
    let mut request = Request::new(Intent::Update(Arc::new(Feed {
        id,
        content: match name {
            None | Some("operational") => Content::All,
            Some(_) => Content::Config,
        },
        selection,
        is_periodic: matches!(terms.trigger, Trigger::Periodic(_)),
    })));
    if let Some(name) = name.filter(|name| !matches!(*name, "running" | "operational")) {
        request.scope = Some(Arc::new(Scope {
            datastore: Some(DatastoreName {
                name: name.into(),
                key: name.into(),
                rank: Rank::Secondary,
            }),
            node: Addressed::Root,
            is_managed: false,
            selected: Vec::new(),
        }));
    }
    request
}

fn selection(xpath: &str, library: &Library) -> Selection {
    /// Each path is tried on each value that an edit may remove.
    const MOST_PATHS: usize = 64;
    if matches!(xpath.trim(), "/" | "/*") {
        return Selection::All;
    }
    let paths: Vec<_> = xpath
        .split('|')
        .map(|path| path.trim().to_owned())
        .collect();
    if paths.len() <= MOST_PATHS && paths.iter().all(|path| is_plain(path, library)) {
        Selection::Paths(Selector::of_paths(paths))
    } else {
        Selection::Unknown
    }
}

/// Whether each step names a node, and each predicate a list key.
fn is_plain(text: &str, library: &Library) -> bool {
    let path = Path::strict(text);
    let last = path.steps().try_fold(None, |parent, step| {
        let (node, _) = path::child(parent, &step, |module| library.with_module(module)).ok()?;
        let are_named = step.keys.iter().all(|key| matches!(key, Key::Named { .. }));
        (are_named && place_keys(node, &step).is_ok()).then_some(Some(node))
    });
    path.is_whole() && last.is_some()
}
