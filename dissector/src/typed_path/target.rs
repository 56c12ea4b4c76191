//! What a path names, whether a user has typed it or a URI has it: a schema node, and typed keys.

use sid_db::{Catalogue, Library, Node};

use super::pasted::without_surroundings;
use super::repair::{Certainty, Miss, Wants, check_syntax, repair};
use crate::builder::{Builder, FirstKey, choose_catalogue};
use crate::document::{Document, Instance, outer_key_count, own_key_count};
use crate::finding::Rule;
use crate::format::Format;
use crate::options::DecodeOptions;
use crate::path::{self, Path};
use crate::reader::read_target;
use crate::value::Value;

/// A node, and the keys of the lists on the way to it.
#[derive(Debug)]
pub struct Target<'l> {
    pub(crate) node: Node<'l>,
    /// A document with no elements, which holds only the typed keys.
    pub(crate) document: Document<'l>,
    identifier: u32,
}

impl<'l> Target<'l> {
    /// Resolves a path in any spelling, and ignores any text that was copied along with it.
    pub fn of(text: &str, library: &'l Library, wants: Wants) -> Result<Self, Miss> {
        let path = repair(Path::lenient(without_surroundings(text)), library, wants)?;
        // The builder types the keys as it types a payload's, so `07` finds 7, and an address finds its stand-in.
        let options = DecodeOptions::new(library, Format::Identifiers);
        let catalogue = choose_catalogue(&FirstKey::Name(path.as_str().into()), &options);
        let mut builder = Builder::new(&[], &options, catalogue);
        let read = builder.resource_identifier(&path);
        let document = builder.finish();
        match (document.identifier(read.index).node, read.fault) {
            (_, Some(fault)) if is_unusable(fault.rule) => {
                Err(Miss::new(fault.expected.to_string(), Certainty::Open))
            }
            (None, _) => Err(Miss::new(
                "the catalogues disagree on this path",
                Certainty::Open,
            )),
            (Some(node), _) => Ok(Self {
                node,
                document,
                identifier: read.index,
            }),
        }
    }

    /// The path as rows have it, with each key in its canonical form.
    pub fn path(&self) -> String {
        self.document.identifier_path(self.identifier)
    }

    /// Resolves the node that the request in `options` names by its URI. `None` if it names none.
    pub(crate) fn of_request(options: &DecodeOptions<'l>) -> Option<Result<Self, Unresolved>> {
        let (document, read) = read_target(options)?;
        let rule = read.fault.map(|fault| fault.rule);
        let is_located = |instance: &Instance<'_, '_>| {
            instance.keys.len() >= outer_key_count(instance.node)
                && !rule.is_some_and(|rule| is_unusable(rule) || rule == Rule::Identity)
        };
        let instance = document.instance_named(read.index).filter(is_located);
        Some(match instance.map(|instance| instance.node) {
            Some(node) => Ok(Self {
                node,
                document,
                identifier: read.index,
            }),
            None => Err(Unresolved {
                path: document.identifier_path(read.index),
                rule: rule.unwrap_or(Rule::IdentifierKeys),
            }),
        })
    }

    /// Whether the target has all keys of its own node or none, and so is one entry or all.
    pub(crate) fn names_no_part_of_a_list(&self) -> bool {
        let keys = self.instance().keys;
        let own = keys.len().saturating_sub(outer_key_count(self.node));
        let has_gap = keys.iter().any(|key| matches!(key, Value::None));
        !has_gap && (own == 0 || own == own_key_count(self.node))
    }

    pub(crate) fn instance(&self) -> Instance<'_, 'l> {
        let identifier = self.document.identifier(self.identifier);
        Instance {
            node: self.node,
            keys: self.document.keys_of(identifier),
            mount: identifier.mount,
        }
    }
}

/// A URI that names no instance of a node that a catalogue has.
pub struct Unresolved {
    /// The path, as far as it can be written with no model.
    pub path: String,
    pub rule: Rule,
}

/// Whether a fault makes a key unusable. A key that only breaks a range or a pattern may be just
/// what a faulty device sends.
fn is_unusable(rule: Rule) -> bool {
    matches!(
        rule,
        Rule::WrongType | Rule::BadIdentifier | Rule::NoSuchEnum
    )
}

/// The node that a path in any spelling names, once for each catalogue that has it. Keys do not matter.
pub fn nodes_at<'l>(text: &str, library: &'l Library) -> Result<Vec<Node<'l>>, Miss> {
    let path = Path::lenient(without_surroundings(text));
    let node_in = |catalogue: &'l Catalogue| {
        path.steps().try_fold(None, |parent, step| {
            let (node, _) = path::child(parent, &step, |_| std::iter::once(catalogue)).ok()?;
            Some(Some(node))
        })?
    };
    check_syntax(path)?;
    let first = path.steps().next();
    let module = first.as_ref().and_then(|step| step.name.split_once(':'));
    let catalogues = module
        .into_iter()
        .flat_map(|(module, _)| library.with_or_borrowing(module));
    let nodes: Vec<_> = catalogues.filter_map(node_in).collect();
    if nodes.is_empty() {
        repair(path, library, Wants::AnyInstances)?;
    }
    Ok(nodes)
}
