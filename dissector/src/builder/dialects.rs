//! The ways in which real clients depart from RESTCONF's paths, and which servers accept.

use sid_db::{Catalogue, Library, Node};

use crate::path::{self, Path, key_leaves};
use crate::typing::Typing;

/// The child of `parent`, or the top-level node, that `name` means without its module, if only one fits.
pub fn only_child_named<'a>(
    parent: Option<Node<'a>>,
    name: &str,
    typing: Typing<'a>,
) -> Option<Node<'a>> {
    if name.contains(':') {
        return None;
    }
    let Some(parent) = parent else {
        let mut in_own = top_nodes_named(typing.catalogue, name);
        return match in_own.next() {
            Some(first) => in_own.next().is_none().then_some(first),
            None => only_top_node_named(name, typing.library),
        };
    };
    let mut fitting = children_named(parent, name).into_iter();
    fitting.next().filter(|_| fitting.next().is_none())
}

/// The top-level node with this name in any module of any catalogue, if there is only one.
pub fn only_top_node_named<'a>(name: &str, library: &'a Library) -> Option<Node<'a>> {
    let mut all = library
        .all()
        .flat_map(|catalogue| top_nodes_named(catalogue, name));
    let first = all.next()?;
    all.all(|other| other == first).then_some(first)
}

fn top_nodes_named<'a>(
    catalogue: &'a Catalogue,
    name: &str,
) -> impl Iterator<Item = Node<'a>> + use<'a> {
    children_named(catalogue.root(), name).into_iter()
}

pub fn children_named<'a>(parent: Node<'a>, name: &str) -> Vec<Node<'a>> {
    let mut found = Vec::new();
    for child in parent.schema_children() {
        if child.kind.is_transparent() {
            found.extend(children_named(child, name));
        } else if *child.name == *name && child.supported {
            found.push(child);
        }
    }
    found
}

/// Rewrites `/m:list/a/b/leaf` as `/m:list=a,b/leaf`. OpenDaylight's older URIs have each key as a step.
pub fn with_keys_after_equals(text: &str, typing: Typing<'_>) -> String {
    let mut out = String::new();
    let mut parent = None;
    let mut segments = text.split('/').skip(1);
    while let Some(segment) = segments.next() {
        out.extend(["/", segment]);
        let step = Path::lenient(segment).steps().next();
        let node = step.as_ref().and_then(|step| {
            let child = path::child(parent, step, |module| typing.catalogues_with(module));
            let named = child.ok().map(|(node, _)| node);
            named.or_else(|| only_child_named(parent, &step.name, typing))
        });
        let Some(node) = node else {
            break;
        };
        let key_count = if segment.contains('=') {
            0
        } else {
            key_leaves(node).count()
        };
        for (place, key) in segments.by_ref().take(key_count).enumerate() {
            out.extend([if place == 0 { "=" } else { "," }, &key.replace(',', "%2C")]);
        }
        parent = Some(node);
    }
    out.extend(segments.flat_map(|segment| ["/", segment]));
    out
}
