//! The instances that an expression sees: those that are set, and those that the model implies
//! (RFC 7950 section 6.4.1).
//!
//! Unlike the RFC, this lets an expression see state. Real models compare a setting with a limit
//! that is `config false`.

use sid_db::constraints::When;
use sid_db::{Kind, Node, Role};

use super::evaluate::Evaluator;
use super::value::{Nodes, all, any, not};
use crate::datastore::Place;
use crate::document::hash_of_text;

impl<'d> Evaluator<'d> {
    /// The instances of `node` in `parent`.
    pub fn instances(&mut self, parent: &Place<'d>, node: Node<'d>) -> Nodes<'d> {
        if !self.spend(1) || node.kind == Kind::Unknown {
            return Nodes::unknown();
        }
        if !node.supported {
            return Nodes::default();
        }
        if node.role == Role::Message && parent.node().role != Role::Message {
            return Nodes::unknown();
        }
        let place = parent.child(node);
        if self.may_be_deleted(&place) {
            return Nodes::unknown();
        }
        let exists = match node.kind {
            Kind::List | Kind::LeafList => return self.entries(&place),
            Kind::Container if !node.is_presence => match self.is_implied(&place) {
                Some(true) => Some(true),
                is_implied => any([is_implied, self.is_set(&place)]),
            },
            Kind::Leaf
                if place.exists() == Some(false)
                    && let Some(default) = node.default_value() =>
            {
                let is_implied = self.is_implied(&place);
                return Nodes::if_exists(place.with_default(default), is_implied);
            }
            _ => place.exists(),
        };
        Nodes::if_exists(place, exists)
    }

    /// Whether an old instance has a false `when`. A device should delete it then, but not all do.
    fn may_be_deleted(&mut self, place: &Place<'d>) -> bool {
        let node = place.node();
        let is_old = place.exists() == Some(true) && !place.is_written();
        if !is_old || self.is_testing_survival || node.constraints().whens.is_empty() {
            return false;
        }
        self.is_testing_survival = true;
        let is_allowed = self.is_allowed(node, place);
        self.is_testing_survival = false;
        is_allowed == Some(false)
    }

    /// The instances of `node` anywhere beneath `above`, which is an instance of one of the node's ancestors.
    pub fn instances_beneath(&mut self, above: &Place<'d>, node: Node<'d>) -> Nodes<'d> {
        let way: Vec<_> = node
            .ancestry()
            .take_while(|up| *up != above.node())
            .collect();
        let mut nodes = Nodes::one(above.clone());
        for node in way.into_iter().rev() {
            for parent in std::mem::take(&mut nodes.places) {
                nodes.append(self.instances(&parent, node));
            }
        }
        nodes
    }

    fn existing_entries(&mut self, list: &Place<'d>) -> impl Iterator<Item = Place<'d>> {
        let affordable = list.entries().take_while(|_| self.spend(1));
        affordable.filter(|entry| entry.exists() == Some(true))
    }

    pub fn entries(&mut self, list: &Place<'d>) -> Nodes<'d> {
        let places: Vec<_> = self.existing_entries(list).collect();
        let mut nodes = Nodes {
            places,
            may_have_more: !list.has_all_entries() || self.is_exhausted(),
        };
        let node = list.node();
        if node.has_default() && nodes.all().is_some_and(<[_]>::is_empty) {
            let is_implied = self.is_implied(list);
            for default in node.default_values() {
                let entry = list.entry(hash_of_text(node, &default));
                nodes.append(Nodes::if_exists(entry.with_default(default), is_implied));
            }
        }
        nodes
    }

    /// Whether a client has set the instance or, where that only groups others, any of those.
    pub fn is_set(&mut self, place: &Place<'d>) -> Option<bool> {
        if place.exists() != Some(true) || !place.only_groups() {
            return place.exists();
        }
        if place.node().kind == Kind::Container {
            return self.has_set_child(place, place.node());
        }
        let has_entry = self.existing_entries(place).next().is_some();
        (has_entry || (place.has_all_entries() && !self.is_exhausted())).then_some(has_entry)
    }

    /// Whether any child of `holder` is set in `parent`. `holder` is the node of `parent`, or a choice or a case in it.
    pub fn has_set_child(&mut self, parent: &Place<'d>, holder: Node<'d>) -> Option<bool> {
        let children = holder.schema_children();
        let own = children.filter(|child| child.role == holder.role && child.supported);
        any(own.map(|child| {
            if !self.spend(1) {
                None
            } else if child.kind.is_transparent() {
                self.has_set_child(parent, child)
            } else {
                self.is_set(&parent.child(child))
            }
        }))
    }

    /// Whether a default, or a container without presence, exists although nobody has set it.
    fn is_implied(&mut self, place: &Place<'d>) -> Option<bool> {
        let (node, parent) = (place.node(), place.parent()?);
        // Nothing says whether the device has a feature.
        let is_supported = |node: Node<'_>| (!node.constraints().needs_feature).then_some(true);
        let mut conditions = vec![is_supported(node), self.is_allowed(node, place)];
        for (choice, case) in node.cases() {
            conditions.extend([is_supported(choice), is_supported(case)]);
            conditions.push(self.is_case_in_use(parent, choice, case));
            conditions.push(self.is_allowed(choice, place));
            conditions.push(self.is_allowed(case, place));
        }
        all(conditions)
    }

    pub fn is_case_in_use(
        &mut self,
        parent: &Place<'d>,
        choice: Node<'d>,
        case: Node<'d>,
    ) -> Option<bool> {
        let is_chosen = self.has_set_child(parent, case);
        if is_chosen == Some(true) || !case.is_default_case() {
            return is_chosen;
        }
        let others = choice
            .schema_children()
            .filter(|other| other.id() != case.id());
        not(any(others.map(|other| self.has_set_child(parent, other))))
    }

    /// Whether each `when` of `node` holds. `place` is an instance of the node or, for a choice or
    /// a case, any child of its parent.
    pub fn is_allowed(&mut self, node: Node<'d>, place: &Place<'d>) -> Option<bool> {
        let whens = node.constraints().whens.iter();
        all(whens.map(|when| self.quietly(|own| own.meets_when(node, when, place))))
    }

    pub fn meets_when(
        &mut self,
        node: Node<'d>,
        when: &'d When,
        place: &Place<'d>,
    ) -> Option<bool> {
        let context = if when.is_on_parent {
            place.parent()?
        } else {
            place
        };
        self.holds(&when.condition, node, context)
    }
}
