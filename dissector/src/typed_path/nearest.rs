//! Finds a step of a path in all catalogues at once.

use sid_db::{Catalogue, Library, Node};

fn all_nodes(library: &Library) -> impl Iterator<Item = Node<'_>> {
    library.all().flat_map(Catalogue::data_nodes)
}

/// The children that any catalogue has for `parent`, or the nodes at the top.
pub fn children_of<'a>(parent: Option<Node<'a>>, library: &'a Library) -> Vec<Node<'a>> {
    let children = all_nodes(library).filter(|node| node.parent() == parent);
    children.collect()
}

/// The node that a wrong step may have meant: the same name at another depth beneath `parent`, or
/// else the most similar name among `siblings`.
pub fn nearest<'a>(
    step: &str,
    parent: Option<Node<'a>>,
    siblings: &[Node<'a>],
    library: &'a Library,
) -> Option<Node<'a>> {
    let name = step.rsplit(':').next().unwrap_or(step);
    let is_beneath_parent = |node: &Node<'_>| {
        parent.is_none_or(|parent| node.ancestry().skip(1).any(|above| above == parent))
    };
    let namesakes = all_nodes(library)
        .filter(|node| *node.name == *name)
        .filter(is_beneath_parent);
    let distance = |node: &Node<'_>| {
        let to_name = strsim::damerau_levenshtein(step, &node.name);
        to_name.min(strsim::damerau_levenshtein(step, &node.to_string()))
    };
    namesakes
        .min_by_key(|node| (node.ancestry().count(), distance(node)))
        .or_else(|| siblings.iter().copied().min_by_key(distance))
}
