//! Instance-identifiers with SIDs (RFC 9254 section 6.13.1, draft-vilimek-yang-cbor-inst-id).

use sid_db::{Item, Kind, Node};

use super::Decoder;
use super::leaves::Sent;
use super::report::{Expected, Fault, unknown_sid};
use crate::cbor::{self, Atom};
use crate::document::{outer_key_count, own_key_count};
use crate::view::describe_head;
use crate::{Direction, Identifier, Rule, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// The value of a leaf.
    Value,
    /// A member of an identifier sequence, or the key of an instance.
    Key,
}

pub fn fault<'a>(rule: Rule, message: String) -> Option<Fault<'a>> {
    Some(Fault {
        rule,
        expected: Expected::Message(message),
    })
}

/// For each key of an identifier of `node`, outermost first: its list, and its leaf unless it is a position.
pub fn key_slots<'a>(node: Node<'a>, visit: &mut impl FnMut(Node<'a>, Option<Node<'a>>)) {
    if let Some(parent) = node.parent() {
        key_slots(parent, visit);
    }
    match node.kind {
        Kind::List if node.keys().len() == 0 => visit(node, None),
        Kind::List => node.keys().for_each(|key| visit(node, Some(key))),
        Kind::LeafList => visit(node, Some(node)),
        _ => {}
    }
}

impl<'a> Decoder<'a> {
    /// Reads a well-formed item as an identifier, and gives its index and its first fault.
    pub(super) fn identifier(
        &mut self,
        encoded: &'a [u8],
        usage: Usage,
        depth: usize,
    ) -> (u32, Option<Fault<'a>>) {
        let first_key = self.key_stack.len();
        let mut identifier = Identifier::default();
        let atom = Atom::of(encoded);
        let is_array = matches!(atom, Atom::Array);
        let mut keys = cbor::items(if is_array { encoded } else { &[] });
        let fault = match if is_array {
            keys.next().map(Atom::of)
        } else {
            Some(atom)
        } {
            Some(Atom::Integer(number @ 0..)) => {
                identifier.number = Some(number as u64);
                let unknown = self.find_target(&mut identifier, number as u64);
                let misfit = self.identifier_keys(identifier.node, keys, depth + 1);
                let count = self.key_stack.len() - first_key;
                unknown
                    .or(misfit)
                    .or_else(|| self.check_key_count(identifier.node?, count, usage, is_array))
            }
            Some(Atom::Text(text)) if !is_array => {
                self.text_identifier(&mut identifier, text, usage)
            }
            _ => {
                identifier.text = Some(crate::view::diagnostic(encoded).into());
                let found = describe_head(encoded);
                fault(
                    Rule::WrongType,
                    format!(
                        "Found {found} as an identifier, expected a SID, [SID, keys] or a path"
                    ),
                )
            }
        };
        let start = self.document.key_values.len() as u32;
        self.document
            .key_values
            .extend(self.key_stack.drain(first_key..));
        identifier.keys = start..self.document.key_values.len() as u32;
        self.document.identifiers.push(identifier);
        (self.document.identifiers.len() as u32 - 1, fault)
    }

    fn find_target(&self, identifier: &mut Identifier<'a>, number: u64) -> Option<Fault<'a>> {
        let catalogue = self.document.catalogue;
        if let Some(node) = self
            .numbering
            .node(number)
            .filter(|node| !node.kind.is_transparent())
        {
            identifier.node = Some(node);
            return None;
        }
        match self.context.library.item(catalogue, number) {
            Some(Item::Node(node)) if !node.kind.is_transparent() => {
                identifier.node = Some(node);
                None
            }
            Some(other) => fault(
                Rule::BadIdentifier,
                format!("SID {number} is the {other}, expected a data node"),
            ),
            None => fault(Rule::UnknownSid, unknown_sid(number)),
        }
    }

    /// Puts the keys on the key stack, each read by the type of its leaf.
    fn identifier_keys(
        &mut self,
        node: Option<Node<'a>>,
        mut keys: impl Iterator<Item = &'a [u8]>,
        depth: usize,
    ) -> Option<Fault<'a>> {
        let mut first_fault = None;
        let mut read =
            |decoder: &mut Self, encoded: &'a [u8], slot: Option<(Node<'a>, Option<Node<'a>>)>| {
                let leaf = slot.and_then(|slot| slot.1).map(Node::data);
                let sent = Sent {
                    atom: &Atom::of(encoded),
                    encoded,
                    module: leaf.map_or("", |leaf| &leaf.module),
                    depth,
                };
                let (value, misfit) = decoder.value(leaf.and_then(|leaf| leaf.ty.as_deref()), sent);
                if let (Some((list, leaf)), None) = (slot, &first_fault) {
                    first_fault = decoder.key_misfit(list, leaf, &value, misfit);
                }
                decoder.key_stack.push(value);
            };
        if let Some(node) = node.filter(|node| {
            node.ancestry()
                .all(|above| above.kind != Kind::Unknown || above.ty.is_some())
        }) {
            key_slots(node, &mut |list, leaf| {
                keys.next()
                    .into_iter()
                    .for_each(|key| read(self, key, Some((list, leaf))))
            });
        }
        keys.for_each(|extra| read(self, extra, None));
        first_fault
    }

    pub(super) fn key_misfit(
        &self,
        list: Node<'a>,
        leaf: Option<Node<'a>>,
        value: &Value<'a>,
        misfit: Option<Fault<'a>>,
    ) -> Option<Fault<'a>> {
        let (list, found) = (&list.name, || self.document.found(value));
        match (leaf, misfit, value) {
            (Some(leaf), Some(misfit), _) => fault(
                misfit.rule,
                format!("Key {} of {list}: {}", leaf.name, misfit.about(found())),
            ),
            (Some(_), None, _) | (None, _, Value::Integer(1..)) => None,
            (None, _, other) => {
                let rule = if matches!(other, Value::Integer(0)) {
                    Rule::BadIdentifier
                } else {
                    Rule::WrongType
                };
                fault(
                    rule,
                    format!(
                        "Position in {list}: found {}, expected an integer from 1",
                        found()
                    ),
                )
            }
        }
    }

    pub(super) fn check_key_count(
        &self,
        node: Node<'a>,
        count: usize,
        usage: Usage,
        is_array: bool,
    ) -> Option<Fault<'a>> {
        let (outer, own) = (outer_key_count(node), own_key_count(node));
        let is_answer = usage == Usage::Key
            && self.context.direction != Direction::Request
            && !self.context.format.lists_identifiers();
        if count == 0 && outer == 0 && is_array && usage == Usage::Value {
            return fault(
                Rule::IdentifierKeys,
                format!("Found an array for {}, expected its SID alone", node.name),
            );
        }
        let fits = count == outer || count == outer + own || (count < outer && is_answer);
        if fits || node.ancestry().any(|above| above.kind == Kind::Unknown) {
            return None;
        }
        // The list whose key is the first one missing, or else the innermost.
        let (mut place, mut list) = (0, None);
        key_slots(node, &mut |holder, _| {
            list = if place <= count { Some(holder) } else { list };
            place += 1;
        });
        let needed = if count < outer { outer } else { outer + own };
        let (amount, list) = (
            if count < needed { "few" } else { "many" },
            &list.unwrap_or(node).data().name,
        );
        fault(
            Rule::IdentifierKeys,
            format!(
                "Too {amount} keys for {list}: found {count}, expected {needed} to reach {}",
                node.name
            ),
        )
    }
}
