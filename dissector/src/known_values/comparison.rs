//! Compares two datastores. A default equals its value, and what a side has never shown is no difference.

use rustc_hash::FxHashSet;
use sid_db::{Kind, Node, Role};

use super::KnownValues;
use super::defaults::json_of_default;
use super::restoring::{Mark, Restoration};
use crate::datastore::{Cursor, Lookup, SlotId, lookup, only_groups};
use crate::document::Leg;
use crate::typed_path::Selector;
use crate::typing::comparable;

/// What is compared.
#[derive(Default)]
pub struct Scope {
    /// Whether state is compared too, and not only the configuration.
    pub has_state: bool,
    /// The only instances to compare, if not all.
    pub selector: Option<Selector>,
}

/// One value or order that differs.
#[non_exhaustive]
pub struct Difference {
    /// The instance's path.
    pub path: String,
    /// The JSON of the first side's value and of the second's. A side that lacks the instance has none.
    pub values: [Option<String>; 2],
    /// Whether the values are two orders of a list's entries.
    pub is_order: bool,
}

/// All that a comparison has found.
#[non_exhaustive]
pub struct Comparison {
    /// The differences, in the order of their paths.
    pub differences: Vec<Difference>,
    /// How many values were compared.
    pub compared: usize,
    /// For each side, how many values only the other side knows.
    pub unknown: [usize; 2],
    /// The instances that turn the first side into the second, as a JSON array; or else the path
    /// of a difference that no instance can express.
    pub edit: Result<String, String>,
}

impl<'l> KnownValues<'l> {
    /// Compares these values, as the first side, with `other`.
    pub fn compare(&self, other: &Self, scope: &Scope) -> Comparison {
        let mut walk = Walk {
            sides: [self, other],
            scope,
            path: String::new(),
            legs: Vec::new(),
            differences: Vec::new(),
            compared: 0,
            unknown: [0; 2],
            restoration: Restoration::default(),
        };
        walk.children(walk.sides.map(|side| Position::at_root(side)));
        walk.differences.sort_by(|a, b| a.path.cmp(&b.path));
        if walk.differences.is_empty() {
            walk.restoration = Restoration::default();
        }
        Comparison {
            differences: walk.differences,
            compared: walk.compared,
            unknown: walk.unknown,
            edit: walk.restoration.finish(),
        }
    }
}

/// One side's place in the walk.
#[derive(Clone, Copy)]
struct Position<'w> {
    cursor: Cursor<'w>,
    /// False beneath a node that an edit writes, for a child that the edit leaves out.
    is_mentioned: bool,
}

impl<'w> Position<'w> {
    fn at_root(side: &'w KnownValues<'_>) -> Self {
        Self {
            cursor: Cursor::at_root(&side.datastore),
            is_mentioned: true,
        }
    }

    fn slot(&self) -> Option<SlotId> {
        self.cursor.slot.filter(|_| self.cursor.exists())
    }

    /// The hashes of the children that exist, in their order.
    fn hashes(self) -> impl Iterator<Item = u64> {
        let layer = self.cursor.layer;
        let children = self.slot().into_iter().flat_map(|id| layer.children(id));
        children.map(|child| layer.slot(child).hash())
    }

    fn predicates(&self) -> &'w str {
        self.slot()
            .map_or("", |id| &self.cursor.layer.description(id).predicates)
    }
}

/// What one side has of a leaf.
enum Held {
    Set(String),
    Default(String),
    Absent,
    Unknown,
}

struct Walk<'w, 'l> {
    sides: [&'w KnownValues<'l>; 2],
    scope: &'w Scope,
    path: String,
    legs: Vec<Leg<'l>>,
    differences: Vec<Difference>,
    compared: usize,
    unknown: [usize; 2],
    restoration: Restoration,
}

impl<'w, 'l> Walk<'w, 'l> {
    fn children(&mut self, parents: [Position<'w>; 2]) {
        for (side, parent) in parents.into_iter().enumerate() {
            for hash in parent.hashes() {
                let children = [0, 1].map(|side| self.step_down(side, parents[side], hash));
                // A child that both sides have is visited as the first side's.
                let is_visited = side == 1 && children[0].cursor.exists();
                if !is_visited && children.iter().all(|child| child.is_mentioned) {
                    self.enter(children, children[side], hash);
                }
            }
        }
    }

    fn step_down(&self, side: usize, parent: Position<'w>, hash: u64) -> Position<'w> {
        let mut cursor = parent.cursor;
        cursor.step_down(hash);
        let is_in_list = self.legs.last().is_some_and(|leg| {
            matches!(leg.node.kind, Kind::List | Kind::LeafList) && leg.entry.is_none()
        });
        // An edit speaks of all entries of a list that it writes, and of all beneath what it deletes.
        let is_covered = parent.cursor.known.config && (is_in_list || !parent.cursor.exists());
        Position {
            cursor,
            is_mentioned: !self.sides[side].is_edit || cursor.slot.is_some() || is_covered,
        }
    }

    /// `own` is one of the `positions` that exists.
    fn enter(&mut self, positions: [Position<'w>; 2], own: Position<'w>, hash: u64) {
        let library = self.sides[0].library;
        let Some(node) = own
            .slot()
            .and_then(|id| own.cursor.layer.description(id).node(library))
        else {
            return;
        };
        if !(node.role == Role::Config || (node.role == Role::State && self.scope.has_state)) {
            return;
        }
        let outer_length = self.path.len();
        let list = match own.predicates() {
            "" => {
                self.path.extend(["/"].into_iter().chain(node.name_parts()));
                self.legs.push(Leg { node, entry: None });
                None
            }
            predicates => {
                self.path.push_str(predicates);
                let list = self.legs.pop();
                self.legs.push(Leg {
                    node,
                    entry: Some(hash),
                });
                list
            }
        };
        if self
            .scope
            .selector
            .as_ref()
            .is_none_or(|one| one.reaches(&self.path))
        {
            if own
                .slot()
                .is_some_and(|id| own.cursor.layer.value(id).is_some())
            {
                self.leaf(positions, node);
            } else {
                self.branch(positions, node, outer_length);
            }
        }
        self.path.truncate(outer_length);
        self.legs.pop();
        self.legs.extend(list);
    }

    fn is_selected(&self) -> bool {
        self.scope
            .selector
            .as_ref()
            .is_none_or(|one| one.selects(&self.path))
    }

    fn is_entry(&self) -> bool {
        self.legs.last().is_some_and(|leg| leg.entry.is_some())
    }

    /// What a side that lacks the instance at hand says of it.
    fn look_up(&self, side: usize) -> Lookup<'w> {
        let own = self.sides[side];
        lookup(&[&own.datastore], &self.legs, own.library)
    }

    fn held(&self, side: usize, position: Position<'w>, leaf: Node<'l>) -> Held {
        let mut json = String::new();
        if position
            .slot()
            .is_some_and(|id| position.cursor.layer.push_value_json(&mut json, id))
        {
            return Held::Set(json);
        }
        match self.look_up(side) {
            Lookup::Default(text) => Held::Default(json_of_default(leaf, &text)),
            Lookup::Absent => Held::Absent,
            Lookup::Present(_) | Lookup::Unknown => Held::Unknown,
        }
    }

    fn leaf(&mut self, positions: [Position<'w>; 2], leaf: Node<'l>) {
        if !self.is_selected() {
            return;
        }
        let values = positions.map(|one| one.cursor.layer.value(one.slot()?));
        if values[0] == values[1] {
            self.compared += 1;
            return;
        }
        let held = [0, 1].map(|side| self.held(side, positions[side], leaf));
        if let Some(side) = held.iter().position(|one| matches!(one, Held::Unknown)) {
            self.unknown[side] += 1;
            return;
        }
        self.compared += 1;
        let values = held.each_ref().map(|one| match one {
            Held::Set(json) | Held::Default(json) => Some(json.clone()),
            Held::Absent | Held::Unknown => None,
        });
        let [first, second] = values.each_ref().map(|json| {
            json.as_ref()
                .map(|json| comparable(&leaf, json.trim_matches('"')))
        });
        let differs = first != second;
        // A leaf that is set to its default still chooses its case.
        let chooses_case = matches!(held, [Held::Default(_), Held::Set(_)])
            && self.legs.iter().any(|leg| leg.node.in_choice);
        if (differs || chooses_case) && !leaf.is_key {
            match &held[1] {
                Held::Set(json) => self.restoration.set_leaf(&self.path, leaf, json),
                _ => self.restoration.add(&self.path, "null"),
            }
        }
        if differs {
            self.add_difference(values, false);
        }
    }

    fn add_difference(&mut self, values: [Option<String>; 2], is_order: bool) {
        self.differences.push(Difference {
            path: self.path.clone(),
            values,
            is_order,
        });
    }

    /// Visits a container, a list or an entry. `outer_length` is the length of the path above it.
    fn branch(&mut self, positions: [Position<'w>; 2], node: Node<'l>, outer_length: usize) {
        let lacking = positions.iter().position(|one| !one.cursor.exists());
        if lacking.is_some_and(|side| self.has_only_defaults(side, positions[1 - side], node)) {
            return;
        }
        let (mark, known_differences) = (self.restoration.mark(), self.differences.len());
        self.children(positions);
        if !self.is_selected() {
            return;
        }
        let has_meaning = !only_groups(node, self.is_entry());
        match lacking
            .filter(|_| has_meaning)
            .map(|side| (side, self.look_up(side)))
        {
            Some((side, Lookup::Absent)) => {
                if self.differences.len() == known_differences {
                    self.add_difference(
                        [0, 1].map(|own| (own != side).then(|| "{}".into())),
                        false,
                    );
                }
                self.replace(mark, positions[1], node, outer_length);
            }
            Some((side, _)) if positions[1 - side].hashes().next().is_none() => {
                self.unknown[side] += 1
            }
            Some(_) => {}
            None => {
                let is_reordered = node.is_user_ordered
                    && !self.is_entry()
                    && self.compare_orders(positions, node);
                if is_reordered {
                    self.restoration.fail(&self.path);
                }
                // Few devices take the entries of a leaf-list one by one.
                let is_leaf_list =
                    node.kind == Kind::LeafList && self.restoration.has_grown_since(mark);
                let needs_whole =
                    is_reordered || is_leaf_list || self.restoration.has_failed_since(mark);
                if needs_whole && self.is_whole_in_second(positions[1]) {
                    self.replace(mark, positions[1], node, outer_length);
                }
            }
        }
    }

    fn is_whole_in_second(&self, position: Position<'w>) -> bool {
        let second = self.sides[1];
        match position.slot() {
            Some(id) => second.datastore.has_all_configuration(id, second.library),
            None => position.cursor.known.config,
        }
    }

    /// Puts one instance with all that the second side has of a node in the place of those since `mark`.
    fn replace(&mut self, mark: Mark, second: Position<'w>, node: Node<'l>, outer_length: usize) {
        self.restoration.go_back_to(mark);
        let Some(id) = second.slot() else {
            return self.restoration.add(&self.path, "null");
        };
        let json = second
            .cursor
            .layer
            .configuration_json(id, node, self.sides[1].library);
        // Some devices refuse an entry whose identifier has its own keys, so this names the list.
        let end = if self.is_entry() {
            outer_length
        } else {
            self.path.len()
        };
        self.restoration.add(&self.path[..end], &json);
    }

    /// Whether one side lacks a leaf-list and the `other` has just its defaults.
    fn has_only_defaults(&self, side: usize, other: Position<'w>, node: Node<'l>) -> bool {
        if node.kind != Kind::LeafList
            || !node.has_default()
            || self.look_up(side) != Lookup::Absent
        {
            return false;
        }
        let layer = other.cursor.layer;
        let entries = other.slot().into_iter().flat_map(|id| layer.children(id));
        let mut values: Vec<_> = entries
            .filter_map(|id| Some(layer.value(id)?.to_string()))
            .collect();
        let mut defaults = node.default_values();
        if !node.is_user_ordered {
            values.sort();
            defaults.sort();
        }
        values == defaults
    }

    /// Adds a difference if the order is another than a user would assume: that new entries come
    /// last, and the others keep their order. Only a list that was shown whole has a known order.
    fn compare_orders(&mut self, lists: [Position<'w>; 2], node: Node<'l>) -> bool {
        let remaining: FxHashSet<_> = lists[1].hashes().collect();
        let kept = lists[0].hashes().filter(|hash| remaining.contains(hash));
        let is_reordered = lists.iter().all(|list| list.cursor.known.has(node.role))
            && kept
                .zip(lists[1].hashes())
                .any(|(expected, found)| expected != found);
        if is_reordered {
            let orders = [0, 1].map(|side| {
                let entries = lists[side]
                    .hashes()
                    .map(|hash| self.step_down(side, lists[side], hash));
                serde_json::to_string(&Vec::from_iter(entries.map(|entry| entry.predicates()))).ok()
            });
            self.add_difference(orders, true);
        }
        is_reordered
    }
}
