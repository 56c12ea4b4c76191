//! Finds the nodes that the data items of one `.sid` file number, and adds those that are missing.

use std::borrow::Cow;
use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::part::Part;
use super::pyang_paths::{self, GroupingTops};
use super::sid_paths;
use super::tree::Tree;
use crate::defect::Defects;
use crate::files::sid::{SidFile, SidItem, augment_path};
use crate::node_data::NodeId;

/// An item, and the nodes that get its SID. A lookup by SID finds the first of those nodes.
pub struct DataItem<'a> {
    pub item: &'a SidItem,
    pub nodes: Vec<NodeId>,
    /// Where the node is or, if no module defines it, will be added.
    path: Cow<'a, str>,
    /// The nodes that a parentless path fits, if there are several.
    rivals: Vec<NodeId>,
}

impl<'a> DataItem<'a> {
    pub fn new(item: &'a SidItem) -> Self {
        Self {
            item,
            nodes: Vec::new(),
            path: Cow::Borrowed(&item.identifier),
            rivals: Vec::new(),
        }
    }
}

pub struct NodeFinder<'a> {
    pub file: &'a SidFile,
    /// The file's module, if it is loaded.
    pub source: Option<&'a Part<'a>>,
    pub grouping_tops: &'a GroupingTops,
    pub tree: &'a mut Tree,
    pub defects: &'a mut Defects,
}

impl NodeFinder<'_> {
    /// Fills in the nodes of each item. An item that gets no node is reported.
    pub fn find(&mut self, items: &mut [DataItem<'_>]) {
        let mut items: Vec<_> = items.iter_mut().collect();
        // The longest paths come first: once `choice/udp/udp` has taken the container, `choice/udp` is
        // the case.
        items.sort_by_cached_key(|data| Reverse(data.path.matches('/').count()));
        let (mut in_augments, mut others): (Vec<_>, Vec<_>) = items
            .into_iter()
            .partition(|data| augment_path(&data.path).is_some());
        let mut taken = FxHashSet::default();

        // Without the module's source, an augment path may lead through nodes that other items add.
        if self.source.is_none() {
            self.match_paths(&mut others, &mut taken);
            self.add_unmatched(&mut others);
            others.clear();
        }
        in_augments.retain_mut(|data| self.standardize(data));
        others.append(&mut in_augments);
        self.match_paths(&mut others, &mut taken);
        self.add_unmatched(&mut others);
    }

    /// Rewrites an item's augment path in RFC 9595's form, and returns whether that was possible.
    fn standardize(&mut self, data: &mut DataItem<'_>) -> bool {
        let module = &self.file.module;
        let identifier = &data.item.identifier;
        let path = augment_path(identifier).unwrap_or(identifier);
        match pyang_paths::standard_path(path, module, self.source, self.tree) {
            Ok(standard) => {
                data.path = standard.into();
                true
            }
            Err(prefix) => {
                let cause = format!(
                    "{identifier} needs the .yang file of {module} that declares the prefix {prefix}"
                );
                self.defects.error(&self.file.file, data.item.line, cause);
                false
            }
        }
    }

    fn match_paths(&mut self, items: &mut [&mut DataItem<'_>], taken: &mut FxHashSet<NodeId>) {
        let module = &*self.file.module;
        let mut parentless = Vec::new();
        for data in items {
            let candidates = sid_paths::candidates(self.tree, module, &data.path);
            let fits = self.grouping_tops.fits(self.tree, module, &data.path);
            if fits.is_empty() || self.is_own_path(&data.path, &candidates) {
                data.nodes = self.best_of(&candidates, taken);
                taken.extend(&data.nodes);
            } else {
                parentless.push((data, candidates, fits));
            }
        }
        // Parentless paths come last, because they do not mean a node that a whole path has taken.
        for (data, candidates, mut fits) in parentless {
            fits.extend(
                candidates
                    .iter()
                    .filter(|id| *self.tree[**id].module == *module),
            );
            fits.retain(|id| !taken.contains(id));
            fits.sort_unstable();
            fits.dedup();
            match fits.len() {
                0 => data.nodes = self.best_of(&candidates, taken),
                1 => data.nodes = fits,
                _ => {
                    data.path = pyang_paths::at_top_of(module, &data.path).into();
                    data.rivals = fits;
                }
            }
        }
    }

    /// Whether `path` leads to a node, and starts in the file's own module.
    fn is_own_path(&self, path: &str, candidates: &[NodeId]) -> bool {
        let first_prefix = sid_paths::steps(path).next().and_then(|(prefix, _)| prefix);
        !candidates.is_empty() && first_prefix == Some(&self.file.module)
    }

    /// Chooses one of `candidates`; or two, if the path leaves open whether it means the input's node
    /// or the output's.
    fn best_of(&self, candidates: &[NodeId], taken: &FxHashSet<NodeId>) -> Vec<NodeId> {
        let mut free = candidates.iter().copied().filter(|id| !taken.contains(id));
        let Some(best) = free.next().or(candidates.first().copied()) else {
            return Vec::new();
        };
        let twins = free.filter(|other| are_twins(self.tree, best, *other));
        std::iter::once(best).chain(twins).collect()
    }

    fn add_unmatched(&mut self, items: &mut [&mut DataItem<'_>]) {
        if items.iter().all(|data| !data.nodes.is_empty()) {
            return;
        }
        let module = &*self.file.module;
        let numbered = items.iter().map(|data| data.path.to_string()).collect();
        let mut unmatched: Vec<_> = items
            .iter_mut()
            .rev()
            .filter(|data| data.nodes.is_empty())
            .collect();
        // Parents are added before their children.
        unmatched.sort_by_cached_key(|data| data.path.matches('/').count());
        for data in unmatched {
            // An earlier item may have added this node as one of its ancestors.
            let known = sid_paths::candidates(self.tree, module, &data.path)
                .first()
                .copied();
            match known.or_else(|| sid_paths::add_missing(self.tree, module, &data.path, &numbered))
            {
                Some(node) => data.nodes.push(node),
                None => {
                    let cause = "this path passes the limits on schema nodes";
                    self.defects.error(&self.file.file, data.item.line, cause);
                }
            }
            self.explain_unmatched(data);
            // Each rival has the SID too, so that a payload's enclosing node can decide.
            data.nodes.append(&mut data.rivals);
        }
    }

    fn explain_unmatched(&mut self, data: &DataItem<'_>) {
        let identifier = &data.item.identifier;
        let cause = if let [one, another, ..] = data.rivals[..] {
            format!(
                "{identifier} names no parent, and fits {} nodes, such as {} and {}; \
                 its SID is typed only inside its parent",
                data.rivals.len(),
                self.tree.path(one),
                self.tree.path(another)
            )
        } else if self.source.is_some() {
            format!(
                "{identifier} is not in the loaded revision of {}",
                self.file.module
            )
        } else {
            return;
        };
        self.defects.note(&self.file.file, data.item.line, cause);
    }
}

/// Whether two nodes that one path leads to are on the two sides of one operation.
fn are_twins(tree: &Tree, one: NodeId, other: NodeId) -> bool {
    let operation_of = |node| tree.ancestry(node).find(|id| tree[*id].kind.is_operation());
    tree[one].module == tree[other].module
        && tree[one].parent != tree[other].parent
        && operation_of(one).is_some()
        && operation_of(one) == operation_of(other)
}
