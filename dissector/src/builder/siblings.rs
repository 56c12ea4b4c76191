//! Rules that concern the members of one map, or the entries of one array, together.

use std::iter::successors;

use rustc_hash::FxHashMap;
use sid_db::{Kind, NameHash, Node, Role};

use super::member::EnclosingMap;
use super::state::Builder;
use crate::document::{Document, Element, Form, Key};
use crate::finding::Rule;
use crate::format::Format;
use crate::printable::printable;
use crate::value::Value;

/// Cheap counts, taken while a map is read, that say whether a closer look is needed.
pub struct MapTally {
    first_member: usize,
    /// A bit for each member's place among its siblings.
    seen: u64,
    seen_again: u64,
    list_keys: usize,
    in_choices: usize,
}

impl MapTally {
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

impl<'a> Builder<'a> {
    /// Starts a tally for the map whose first member is opened next.
    #[inline(always)]
    pub fn begin_tally(&self) -> MapTally {
        MapTally {
            first_member: self.next_index(),
            seen: 0,
            seen_again: 0,
            list_keys: 0,
            in_choices: 0,
        }
    }

    /// Checks a map whose last member has ended at `end`.
    #[inline(always)]
    pub fn check_map(&mut self, map: &EnclosingMap<'a>, tally: &MapTally, end: usize) {
        if tally.seen_again != 0 {
            self.check_repeated_keys(tally.first_member);
        }
        if tally.in_choices > 1 {
            self.check_cases(tally.first_member);
        }
        if let Some(list) = map.node
            && list.kind == Kind::List
            && tally.list_keys < list.keys().len()
        {
            self.check_list_keys(map.element as usize, list, end);
        }
    }

    /// Checks a closed array of `node`, which has `entries` entries.
    #[inline(always)]
    pub fn check_array(&mut self, array: usize, node: Option<Node<'a>>, entries: u32) {
        if entries < 2 {
            return;
        }
        match node {
            Some(node) if has_unique_entries(node) => self.check_repeated_entries(array, node),
            Some(_) => {}
            None => self.check_anydata_array(array),
        }
    }

    /// The members of the map just read, each with its index.
    pub(super) fn members_from(
        &self,
        first: usize,
    ) -> impl Iterator<Item = (usize, &Element<'a>)> + Clone {
        let at = |index: usize| Some((index, self.document.elements.get(index)?));
        successors(at(first), move |(_, element)| at(element.subtree_end()))
    }

    /// The pairs of members that have the same `hash`. The earlier member of a pair comes first.
    fn equal_pairs(
        &mut self,
        first: usize,
        hash: impl Fn(&Document<'a>, usize) -> Option<u64>,
    ) -> Vec<(usize, usize)> {
        let mut sorted = std::mem::take(&mut self.sorting_room);
        sorted.clear();
        for (index, _) in self.members_from(first) {
            if let Some(hash) = hash(&self.document, index) {
                sorted.push((hash, index as u32));
            }
        }
        sorted.sort_unstable();
        let mut pairs = Vec::new();
        for [(earlier_hash, earlier), (hash, index)] in sorted.array_windows() {
            if earlier_hash == hash {
                pairs.push((*earlier as usize, *index as usize));
            }
        }
        self.sorting_room = sorted;
        pairs
    }

    #[inline(never)]
    fn check_repeated_keys(&mut self, first: usize) {
        for (_, index) in self.equal_pairs(first, key_identity) {
            self.report_on(Rule::RepeatedKey, index, |document| {
                let name = document.short_name(index);
                format!("{name}: found a second time in its map, expected each key once")
            });
        }
    }

    #[inline(never)]
    fn check_cases(&mut self, first: usize) {
        if self.are_in_one_case(first) {
            return;
        }
        let mut chosen = FxHashMap::default();
        let mut rivals = Vec::new();
        for (index, element) in self.members_from(first) {
            if self.only_deletes(index) {
                continue;
            }
            for (choice, case) in element.schema.into_iter().flat_map(Node::cases) {
                let earlier = *chosen
                    .entry((choice.path_hash, choice.id()))
                    .or_insert(case);
                if earlier.id() != case.id() {
                    rivals.push((index, choice, earlier, case));
                }
            }
        }
        for (index, choice, earlier, case) in rivals {
            self.report_on(Rule::TwoCases, index, |document| {
                format!(
                    "{}: found case {} beside case {}, expected one case of choice {}",
                    document.short_name(index),
                    case.name,
                    earlier.name,
                    choice.name
                )
            });
        }
    }

    /// Whether a member has only nulls. A patch that changes the case may delete the old case's nodes.
    fn only_deletes(&self, index: usize) -> bool {
        let elements = &self.document.elements;
        let subtree = &elements[index..elements[index].subtree_end()];
        let mut values = subtree
            .iter()
            .filter(|element| element.form == Form::Value)
            .peekable();
        let is_deleted = |index| self.document.is_deleted(index);
        let is_array = elements[index].form == Form::Array;
        is_deleted(index)
            || (is_array
                && self.document.children(Some(index)).all(is_deleted)
                && subtree.len() > 1)
            || (values.peek().is_some()
                && values.all(|element| matches!(element.value, Value::Null)))
    }

    /// Whether all members that are in a choice are in one case, as they nearly always are.
    fn are_in_one_case(&self, first: usize) -> bool {
        let mut cases = self
            .members_from(first)
            .filter_map(|(_, element)| element.schema)
            .filter(|node| node.in_choice)
            .filter_map(Node::schema_parent);
        let Some(first_case) = cases.next() else {
            return true;
        };
        cases.all(|case| case.id() == first_case.id())
    }

    #[inline(never)]
    fn check_list_keys(&mut self, entry: usize, list: Node<'a>, end: usize) {
        let has_keys_in_identifier = !self.document.own_located_keys(entry).is_empty();
        // The YID draft's examples patch an entry without its keys.
        if has_keys_in_identifier
            || self.options.may_lack_keys
            || self.options.format == Format::YidPatch
        {
            return;
        }
        let is_missing = |key: &Node<'a>| {
            self.members_from(entry + 1)
                .all(|(_, member)| member.schema != Some(*key))
        };
        if let Some(key) = list.keys().find(is_missing) {
            let bytes = self.document.elements[entry].bytes().start..end;
            self.report(Rule::MissingKey, Some(entry), bytes, |_| {
                format!("{}: found an entry without its key {}", list.name, key.name)
            });
        }
    }

    /// Checks that the keys inside an entry agree with the keys in its identifier.
    pub fn check_keys_match_identifier(&mut self, index: usize) {
        let document = &self.document;
        let Some((sent, named)) = document.contradicted_key(index) else {
            return;
        };
        let message = format!(
            "{}: found {}, expected {} as in the identifier",
            sent.schema.map_or("", |leaf| &leaf.data().name),
            document.cite(&sent.value),
            document.cite(named)
        );
        self.report(Rule::OtherKey, Some(index), sent.bytes(), |_| message);
    }

    #[inline(never)]
    fn check_repeated_entries(&mut self, array: usize, node: Node<'a>) {
        if self.has_rising_first_keys(array, node) {
            return;
        }
        for (earlier, index) in self.equal_pairs(array + 1, Document::entry_hash) {
            if !self.has_room_for(Rule::RepeatedEntry) {
                return;
            }
            let keys = self.document.entry_predicates(index);
            if keys == self.document.entry_predicates(earlier) {
                self.report_on(Rule::RepeatedEntry, index, |_| {
                    let keys = printable(&keys, 80);
                    format!(
                        "{}: found the entry {keys} a second time, expected each once",
                        node.name
                    )
                });
            }
        }
    }

    /// Whether each entry starts with a key that is a greater integer than in the entry before, so that no two are equal.
    fn has_rising_first_keys(&self, array: usize, list: Node<'a>) -> bool {
        let Some(key) = list.keys().next() else {
            return false;
        };
        let mut last = i128::MIN;
        self.members_from(array + 1).all(|(index, entry)| {
            let first = self.document.elements[..entry.subtree_end()].get(index + 1);
            match first
                .filter(|first| first.schema == Some(key))
                .map(|first| &first.value)
            {
                Some(&Value::Integer(number)) => std::mem::replace(&mut last, number) < number,
                _ => false,
            }
        })
    }

    /// Section 4.5: what anydata holds could be modelled, so an array is a list or a leaf-list.
    fn check_anydata_array(&mut self, array: usize) {
        let elements = &self.document.elements;
        let mut above = successors(Some(&elements[array]), |element| {
            elements.get(element.parent()?)
        });
        let nearest_node = above.find_map(|element| element.schema);
        if nearest_node.is_none_or(|node| node.kind != Kind::Anydata) {
            return;
        }
        let has = |wants_map: bool| {
            self.members_from(array + 1)
                .any(|(_, entry)| (entry.form == Form::Map) == wants_map)
        };
        if has(true) && has(false) {
            self.report_on(Rule::AnydataArray, array, |document| {
                let name = document.short_name(array);
                format!("{name}: found maps and values in one array, expected one kind in anydata")
            });
        }
    }
}

/// State data may repeat a leaf-list's value (RFC 7950 section 7.7).
#[inline(always)]
fn has_unique_entries(node: Node<'_>) -> bool {
    node.keys().len() > 0 || (node.kind == Kind::LeafList && node.role == Role::Config)
}

/// A number that is equal for two members of a map only if they are the same node. `None` for an invalid key.
fn key_identity(document: &Document<'_>, index: usize) -> Option<u64> {
    let element = &document.elements[index];
    match (element.schema, element.key) {
        (Some(node), _) => Some(node.path_hash.0),
        (_, Key::Sid(number) | Key::Yid(number)) => Some(number),
        (_, Key::Name) => Some(NameHash::of("", &document.sent_name(index)).0),
        _ => None,
    }
}
