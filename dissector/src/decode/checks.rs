//! Rules that concern a node's place or its siblings rather than its value.

use rustc_hash::FxHashMap;
use sid_db::{Kind, NameHash, Node, Role};

use super::Decoder;
use super::elements::Enclosing;
use crate::cbor::Atom;
use crate::document::outer_key_count;
use crate::{Element, Form, Key, Rule, Value};

/// Cheap counts, taken while a map is read, that say whether a closer look is needed.
pub struct MapTally {
    first_child: usize,
    /// A bit for each member's place among its siblings.
    seen: u64,
    seen_again: u64,
    list_keys: usize,
    in_choices: usize,
}

impl MapTally {
    pub fn new(first_child: usize) -> Self {
        Self {
            first_child,
            seen: 0,
            seen_again: 0,
            list_keys: 0,
            in_choices: 0,
        }
    }

    #[inline(always)]
    pub fn count(&mut self, member: Option<Node<'_>>) {
        let bit = 1 << (member.map_or(63, |node| node.place) % 64);
        self.seen_again |= self.seen & bit;
        self.seen |= bit;
        if let Some(node) = member {
            self.list_keys += usize::from(node.is_key);
            self.in_choices += usize::from(node.in_choice);
        }
    }
}

impl<'a> Decoder<'a> {
    #[inline(always)]
    pub(super) fn check_member(
        &mut self,
        index: usize,
        node: Option<Node<'a>>,
        parent: Option<Node<'a>>,
    ) {
        if let Some(node) = node
            .filter(|node| !node.supported || (self.context.is_write && node.role == Role::State))
        {
            self.report_unusable(index, node, parent);
        }
    }

    /// Only the outermost node that is removed, or read-only, is reported.
    #[cold]
    fn report_unusable(&mut self, index: usize, node: Node<'a>, parent: Option<Node<'a>>) {
        if !node.supported && parent.is_none_or(|parent| parent.supported) {
            self.report_on(Rule::NotSupported, index, |_| {
                format!("{}: the catalogue's deviations remove this node", node.name)
            });
        }
        if self.context.is_write
            && node.role == Role::State
            && parent.is_none_or(|parent| parent.role != Role::State)
        {
            self.report_on(Rule::ReadOnly, index, |_| {
                format!("{}: found a write, but the node is config false", node.name)
            });
        }
    }

    #[inline(always)]
    pub(super) fn check_map(&mut self, enclosing: &Enclosing<'a>, tally: &MapTally) {
        if tally.seen_again != 0 {
            self.check_repeated_keys(tally.first_child);
        }
        if tally.in_choices > 1 {
            self.check_cases(tally.first_child);
        }
        if let Some(list) = enclosing
            .node
            .filter(|node| node.kind == Kind::List && tally.list_keys < node.keys().len())
        {
            self.check_list_keys(enclosing.element as usize, list);
        }
    }

    /// The members of the map just read, each with its index.
    fn members_from(&self, first: usize) -> impl Iterator<Item = (usize, &Element<'a>)> {
        let at = |index: usize| {
            self.document
                .elements
                .get(index)
                .map(|element| (index, element))
        };
        std::iter::successors(at(first), move |(_, element)| at(element.subtree_end()))
    }

    /// Each pair of indexes, the earlier first, to which `hash` gives the same number.
    fn equal_pairs(
        &mut self,
        first: usize,
        hash: impl Fn(&Self, usize) -> Option<u64>,
    ) -> Vec<(usize, usize)> {
        let mut sorted = std::mem::take(&mut self.sorted);
        sorted.clear();
        sorted.extend(
            self.members_from(first)
                .filter_map(|(index, _)| Some((hash(self, index)?, index as u32))),
        );
        sorted.sort_unstable();
        let pairs = sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let pairs = pairs
            .map(|pair| (pair[0].1 as usize, pair[1].1 as usize))
            .collect();
        self.sorted = sorted;
        pairs
    }

    /// Equal for two members of a map only if they are the same node.
    fn identity_of(&self, index: usize) -> u64 {
        let element = &self.document.elements[index];
        match (element.schema, element.key) {
            (Some(node), _) => node.path_hash.0,
            (_, Key::Sid(number) | Key::Yid(number)) => number,
            (_, Key::Name) if let Atom::Text(name) = Atom::of(self.document.encoded_key(index)) => {
                NameHash::of("", &name).0
            }
            _ => u64::MAX - u64::from(element.start),
        }
    }

    #[inline(never)]
    fn check_repeated_keys(&mut self, first: usize) {
        for (_, index) in self.equal_pairs(first, |decoder, index| Some(decoder.identity_of(index)))
        {
            self.report_on(Rule::RepeatedKey, index, |document| {
                format!(
                    "{}: found a second time in its map, expected each key once",
                    document.short_name(index)
                )
            });
        }
    }

    #[inline(never)]
    fn check_cases(&mut self, first: usize) {
        let cases = |(index, element): (usize, &Element<'a>)| {
            element
                .schema
                .into_iter()
                .flat_map(Node::cases)
                .map(move |found| (index, found))
        };
        // Nearly always, all the members that are in a choice are in one case.
        let mut parents = self
            .members_from(first)
            .filter_map(|(_, e)| e.schema.filter(|n| n.in_choice)?.schema_parent());
        if parents
            .next()
            .is_none_or(|one| parents.all(|other| other.id() == one.id()))
        {
            return;
        }
        drop(parents);
        let mut chosen = FxHashMap::default();
        let rivals =
            self.members_from(first)
                .flat_map(cases)
                .filter_map(|(index, (choice, case))| {
                    let earlier: Node<'a> = *chosen
                        .entry((choice.path_hash, choice.id()))
                        .or_insert(case);
                    let is_deleted = matches!(self.document.elements[index].value, Value::Null);
                    (earlier.id() != case.id() && !is_deleted)
                        .then_some((index, choice, earlier, case))
                });
        for (index, choice, earlier, case) in rivals.collect::<Vec<_>>() {
            self.report_on(Rule::TwoCases, index, |document| {
                let name = document.short_name(index);
                format!(
                    "{name}: found case {} beside case {}, expected one case of choice {}",
                    case.name, earlier.name, choice.name
                )
            });
        }
    }

    #[inline(never)]
    fn check_list_keys(&mut self, entry: usize, list: Node<'a>) {
        let element = &self.document.elements[entry];
        let anchored = if element.position > 0 {
            &self.document.elements[element.parent as usize]
        } else {
            element
        };
        let is_keyed = anchored
            .anchor()
            .is_some_and(|id| self.document.identifier(id).keys.len() > outer_key_count(list));
        // The YID draft's examples patch an entry without its keys.
        if is_keyed || self.context.format == crate::Format::YidPatch {
            return;
        }
        let is_missing = |key: &Node<'a>| {
            self.members_from(entry + 1)
                .all(|(_, member)| member.schema != Some(*key))
        };
        if let Some(key) = list.keys().find(is_missing) {
            let bytes = self.document.elements[entry].start as usize..self.reader.offset;
            self.report(Rule::MissingKey, Some(entry), bytes, |_| {
                format!("{}: found an entry without its key {}", list.name, key.name)
            });
        }
    }

    /// An entry that its identifier picks out may repeat its keys, and cannot have others.
    pub(super) fn check_anchor_keys(&mut self, index: usize) {
        let (document, element) = (&self.document, &self.document.elements[index]);
        let Some(list) = element.schema.filter(|_| element.kind() == Kind::List) else {
            return;
        };
        let entry = if element.form == Form::Array {
            document.children(Some(index)).next()
        } else {
            Some(index)
        };
        let other = list
            .keys()
            .zip(document.own_anchor_keys(index))
            .find_map(|(leaf, named)| {
                let sent = document.child_for(entry?, leaf)?;
                let [ours, theirs] = [&sent.value, named].map(|key| document.key_hash(leaf, key));
                (theirs.is_some() && ours != theirs).then(|| {
                    let [found, expected] = [&sent.value, named].map(|key| document.found(key));
                    (
                        sent.bytes(),
                        format!(
                            "{}: found {found}, expected {expected} as in the identifier",
                            leaf.name
                        ),
                    )
                })
            });
        if let Some((bytes, message)) = other {
            self.report(Rule::OtherKey, Some(index), bytes, |_| message);
        }
    }

    #[inline(always)]
    pub(super) fn check_array(&mut self, array: usize, node: Option<Node<'a>>, entries: u32) {
        // State data may repeat a leaf-list's value (RFC 7950 section 7.7).
        let has_keys = |node: Node<'a>| {
            node.keys().len() > 0 || (node.kind == Kind::LeafList && node.role == Role::Config)
        };
        match node {
            _ if entries < 2 => {}
            Some(node) if has_keys(node) => self.check_repeated_entries(array, node),
            Some(_) => {}
            None => self.check_anydata_array(array),
        }
    }

    #[inline(never)]
    fn check_repeated_entries(&mut self, array: usize, node: Node<'a>) {
        for (earlier, index) in self.equal_pairs(array + 1, |decoder, index| {
            decoder.document.entry_hash(index)
        }) {
            let name = |index| self.document.entry_predicates(index);
            if self.has_room_for(Rule::RepeatedEntry) && name(earlier) == name(index) {
                self.report_on(Rule::RepeatedEntry, index, |document| {
                    let keys = crate::view::printable(&document.entry_predicates(index), 80);
                    format!(
                        "{}: found the entry {keys} a second time, expected each once",
                        node.name
                    )
                });
            }
        }
    }

    /// Section 4.5: what anydata holds could be modelled, so an array is a list or a leaf-list.
    fn check_anydata_array(&mut self, array: usize) {
        let elements = &self.document.elements;
        let mut above = std::iter::successors(Some(&elements[array]), |element| {
            elements.get(element.parent()?)
        });
        if above
            .find_map(|element| element.schema)
            .is_none_or(|n| n.kind != Kind::Anydata)
        {
            return;
        }
        let is_map = |(_, entry): (usize, &Element<'a>)| entry.form == Form::Map;
        if self.members_from(array + 1).any(is_map) && !self.members_from(array + 1).all(is_map) {
            self.report_on(Rule::AnydataArray, array, |document| {
                format!(
                    "{}: found maps and values in one array, expected one kind in anydata",
                    document.short_name(array)
                )
            });
        }
    }
}
