//! One watched instance, and its elements in a payload.

use std::ops::Range;

use sid_db::{Library, NameHash, Node, Role};

use crate::document::{Document, Form, Instance, Leg};
use crate::typed_path::{Target, Wants};

/// A name for one instance and all that is beneath it, on whichever device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Watch {
    name: String,
    path: String,
    /// The module of the watched node's top-level ancestor.
    top_module: String,
    /// The steps from the top down to the watched node.
    steps: Vec<HashedStep>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct HashedStep {
    node: NameHash,
    /// The hash of the entry's keys, if the step picks an entry.
    entry: Option<u64>,
}

impl Watch {
    /// Whether `name` can be a part of a field's name. The error says which names can.
    pub fn check_name(name: &str) -> Result<(), String> {
        let is_usable = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
        if name.is_empty() || !name.chars().all(is_usable) {
            return Err(
                "a name has only letters, digits, - and _, such as uplink or port-3".into(),
            );
        }
        Ok(())
    }

    /// Makes a watch, ignoring any text that was copied along with `path`. An error suggests the
    /// nearest valid path.
    pub fn new(name: &str, path: &str, library: &Library) -> Result<Self, String> {
        Self::check_name(name)?;
        let target =
            Target::of(path, library, Wants::OneInstance).map_err(|miss| miss.to_string())?;
        Ok(Self {
            name: name.into(),
            path: target.path(),
            top_module: target
                .node
                .ancestry()
                .last()
                .unwrap_or(target.node)
                .module
                .to_string(),
            steps: locate(&target.document, target.instance()),
        })
    }

    /// The watch's name, which follows `yangwatch.` in its fields.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The path of the watched instance, with each key in its canonical form.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The nodes at or beneath the watched one, in every catalogue that has them.
    #[doc(hidden)]
    pub fn nodes<'l>(&self, library: &'l Library) -> impl Iterator<Item = Node<'l>> {
        let catalogues = library.with_or_borrowing(&self.top_module);
        let of_module =
            catalogues.flat_map(|catalogue| catalogue.data_nodes_beneath(&self.top_module));
        of_module.filter(|node| self.depth_of(*node).is_some())
    }

    /// How many steps `node` is beneath the watched node, or `None` if it is elsewhere.
    pub fn depth_of(&self, node: Node<'_>) -> Option<usize> {
        let own = self.steps.last()?.node;
        node.ancestry().position(|above| above.path_hash == own)
    }

    /// The indexes of the elements at or beneath the watched instance, in wire order.
    pub fn elements_in(&self, document: &Document<'_>) -> impl Iterator<Item = usize> + use<> {
        let mut found = Vec::new();
        let has_envelope = document.has_envelope();
        // What an envelope or an edit carries starts a path of its own, and so does an event.
        let is_top = |index, node: Node<'_>| {
            document.starts_path(index) || (has_envelope && node.parent().is_none())
        };
        let mut index = 0;
        while let Some(element) = document.elements.get(index) {
            match element.schema.filter(|_| element.form != Form::Module) {
                Some(node) if is_top(index, node) && self.steps[0].node == top_of(node) => {
                    self.search_top(document, index, node, &mut found);
                    index = element.subtree_end();
                }
                Some(node) if node.role != Role::Message => index = element.subtree_end(),
                // What is beneath an unknown node of a datastore may be mounted there.
                None if element.is_carried && element.form != Form::Module => {
                    index = element.subtree_end()
                }
                _ => index += 1,
            }
        }
        found.into_iter().flatten()
    }

    /// Searches a top-level element. Its identifier gives the keys of the lists above it.
    fn search_top<'a>(
        &self,
        document: &Document<'a>,
        index: usize,
        node: Node<'a>,
        found: &mut Vec<Range<usize>>,
    ) {
        let located = locate(document, document.instance_of(index, node));
        let (own, above) = located.split_last().expect("it has the node itself");
        let agrees = |(found, wanted): (&HashedStep, &HashedStep)| {
            found.node == wanted.node && (wanted.entry.is_none() || found.entry == wanted.entry)
        };
        if !above.iter().zip(&self.steps).all(agrees) {
            return;
        }
        if above.len() >= self.steps.len() {
            found.push(index..document.elements[index].subtree_end());
        } else if own.node == self.steps[above.len()].node {
            self.search(document, index, above.len(), own.entry, found);
        }
    }

    /// Searches the element at `index`, which matches the step at `depth`. `located` is the hash of
    /// its keys, if an identifier gives them.
    fn search(
        &self,
        document: &Document<'_>,
        index: usize,
        depth: usize,
        located: Option<u64>,
        found: &mut Vec<Range<usize>>,
    ) {
        let element = &document.elements[index];
        let wanted = self.steps[depth].entry;
        if element.form == Form::Array && wanted.is_some() {
            for entry in document.children(Some(index)) {
                if document.elements[entry].form != Form::Array {
                    self.search(document, entry, depth, located, found);
                }
            }
            return;
        }
        if wanted.is_some() && located.or_else(|| document.entry_hash(index)) != wanted {
            return;
        }
        let Some(next) = self.steps.get(depth + 1) else {
            return found.push(index..element.subtree_end());
        };
        for child in document.children(Some(index)) {
            if document.elements[child]
                .schema
                .is_some_and(|node| node.path_hash == next.node)
            {
                self.search(document, child, depth + 1, None, found);
            }
        }
    }
}

fn top_of(node: Node<'_>) -> NameHash {
    node.ancestry().last().unwrap_or(node).path_hash
}

/// The steps to an instance. A watch outlives its catalogue, so the steps keep only hashes of their nodes.
fn locate<'a>(document: &Document<'a>, instance: Instance<'_, 'a>) -> Vec<HashedStep> {
    let step = |leg: Leg<'_>| HashedStep {
        node: leg.node.path_hash,
        entry: leg.entry,
    };
    document.legs(instance).into_iter().map(step).collect()
}
