//! The nodes that a read's filter selects whole (RFC 6241 sections 6 and 8.9).
//!
//! Each is given as a path. A path that then resolves to no instance binds the reply to nothing.

use crate::path::{Key, Path, push_predicate};
use crate::reader::xml::Modules;

/// Each path is resolved for each reply.
const MOST_PATHS: usize = 256;
/// Each path repeats the steps above it.
const LONGEST_PATH: usize = 4096;

/// The paths that the tags in `filter` select.
pub fn of_subtree(modules: Modules<'_, '_>, filter: usize) -> Vec<String> {
    let mut paths = Vec::new();
    for top in modules.tree.children(Some(filter)) {
        select(modules, top, ("", ""), &mut paths);
    }
    paths
}

/// `above` is the path of the tag's parent, and that one's module.
fn select(
    modules: Modules<'_, '_>,
    tag: usize,
    above: (&str, &str),
    paths: &mut Vec<String>,
) -> Option<()> {
    let tree = modules.tree;
    let is_plain = |tag: usize| tree.attributes(tag).is_empty();
    if tree.tags[tag].has_text
        || !is_plain(tag)
        || paths.len() >= MOST_PATHS
        || above.0.len() > LONGEST_PATH
    {
        return None;
    }
    let module = modules.of_tag(tag)?;
    let mut path = format!("{}/", above.0);
    if module != above.1 {
        path.extend([module, ":"]);
    }
    path.push_str(tree.tags[tag].name);
    let children = tree.children(Some(tag));
    let (matches, inner): (Vec<_>, Vec<_>) = children.partition(|child| tree.tags[*child].has_text);
    for leaf in matches {
        if !is_plain(leaf) || modules.of_tag(leaf) != Some(module) {
            return None;
        }
        let text = tree.text(leaf);
        let identity = modules.identity(leaf, text.trim());
        push_predicate(
            &mut path,
            tree.tags[leaf].name,
            identity.as_deref().unwrap_or(text.trim()),
        );
    }
    for child in &inner {
        select(modules, *child, (&path, module), paths);
    }
    paths.extend(inner.is_empty().then_some(path));
    Some(())
}

/// The paths that an XPath in `tag` selects, if it is no more than a list of paths.
pub fn of_xpath(modules: Modules<'_, '_>, tag: usize, xpath: &str) -> Vec<String> {
    // A name without a prefix is in no namespace, and servers differ in what they make of that.
    let is_plain = |text: &&str| {
        let path = Path::strict(text);
        let mut steps = path.steps();
        path.is_whole()
            && steps.all(|step| {
                step.name.contains(':')
                    && step.keys.iter().all(|key| matches!(key, Key::Named { .. }))
            })
    };
    let paths: Vec<_> = xpath.split('|').map(str::trim).collect();
    if paths.len() > MOST_PATHS || !paths.iter().all(is_plain) {
        return Vec::new();
    }
    paths.iter().map(|path| modules.path(tag, path)).collect()
}
