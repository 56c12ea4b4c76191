//! Checks the constraints of one node beneath one instance.

use rustc_hash::FxHashSet;
use sid_db::constraints::{Condition, Referred};
use sid_db::{Kind, Node, Role};

use super::evaluate::Evaluator;
use super::value::{all, any, not};
use super::verdict::{Breach, ConstraintId, Verdict, evidence_in_words, on_one_line};
use crate::datastore::Place;
use crate::limits;
use crate::printable::quoted;

/// Which entries of a list get their own constraints checked.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entries {
    /// No entry does. Only the list as a whole is checked.
    None,
    /// The entry with this hash does, and the list as a whole is not checked.
    One(u64),
    All,
}

pub struct Checker<'d> {
    pub evaluator: Evaluator<'d>,
    pub verdict: Verdict,
    /// The constraints that are broken or undecided, each with the id of its instance.
    pub reported: FxHashSet<(ConstraintId, u64)>,
}

impl<'d> Checker<'d> {
    pub fn new(evaluator: Evaluator<'d>) -> Self {
        Self {
            evaluator,
            verdict: Verdict::default(),
            reported: FxHashSet::default(),
        }
    }

    /// Checks `node`, which is a child of `parent` in the schema, or of a case that is in use there.
    pub fn check(&mut self, parent: &Place<'d>, node: Node<'d>, which: Entries) {
        let is_parameter = node.role == Role::Message && parent.node().role == Role::Message;
        if !(node.role == Role::Config || is_parameter)
            || !node.supported
            || !self.evaluator.spend(1)
        {
            return;
        }
        let place = parent.child(node);
        match node.kind {
            Kind::Choice => self.choice(parent, node, &place),
            Kind::List | Kind::LeafList => self.list(&place, which),
            Kind::Container if !node.is_presence => self.container(parent, &place),
            Kind::Unknown => self.record(("model", node, 0), &place, None, String::new),
            _ => {
                if node.is_mandatory() || (node.is_key && place.exists() == Some(false)) {
                    self.require(("mandatory", node), &place, place.exists(), || {
                        format!("{} is mandatory, and is not set", node.name)
                    });
                }
                if place.exists() == Some(true) {
                    self.whens(node, &place);
                    self.values(&place);
                } else {
                    self.instances(parent, node);
                }
            }
        }
    }

    pub fn check_children(&mut self, parent: &Place<'d>, holder: Node<'d>) {
        for child in holder.schema_children() {
            self.check(parent, child, Entries::All);
        }
    }

    fn choice(&mut self, parent: &Place<'d>, choice: Node<'d>, place: &Place<'d>) {
        let is_chosen = self.evaluator.has_set_child(parent, choice);
        if choice.is_mandatory() {
            self.require(("mandatory", choice), place, is_chosen, || {
                format!(
                    "the choice {} is mandatory, and none of its cases is set",
                    choice.name
                )
            });
        }
        if is_chosen == Some(true) {
            self.whens(choice, place);
        }
        for case in choice.schema_children() {
            if self.evaluator.has_set_child(parent, case) == Some(true) {
                self.whens(case, place);
            }
            if self.evaluator.is_case_in_use(parent, choice, case) == Some(true) {
                self.check_children(parent, case);
            }
        }
    }

    /// A container without presence exists even if nothing is set in it, and so may lack a mandatory node.
    fn container(&mut self, parent: &Place<'d>, place: &Place<'d>) {
        let node = place.node();
        if self.evaluator.is_set(place) == Some(true) {
            self.whens(node, place);
            return self.values(place);
        }
        let implied = self.evaluator.instances(parent, node);
        if implied.all().is_some_and(<[_]>::is_empty) {
            return;
        }
        let is_sure = !implied.may_have_more;
        let known_breaches = self.verdict.breaches.len();
        self.values(place);
        self.check_children(place, node);
        if !is_sure {
            for breach in self.verdict.breaches.split_off(known_breaches) {
                self.verdict
                    .add_undecided(|| format!("{} at {}", breach.rule(), breach.path));
            }
        }
    }

    /// Checks the default of a leaf that is not known to be set.
    fn instances(&mut self, parent: &Place<'d>, node: Node<'d>) {
        if !has_conditions(node) {
            return;
        }
        let instances = self.evaluator.instances(parent, node);
        for place in &instances.places {
            self.values(place);
        }
        if instances.may_have_more {
            self.record(
                ("a constraint", node, 0),
                &parent.child(node),
                None,
                String::new,
            );
        }
    }

    /// Checks the `must` statements and the reference of an instance that exists.
    pub fn values(&mut self, place: &Place<'d>) {
        let node = place.node();
        let constraints = node.constraints();
        for (index, must) in constraints.musts.iter().enumerate() {
            self.condition(("must", node, index), must, place, |evaluator| {
                evaluator.holds(must, node, place)
            });
        }
        if let Some(reference) = constraints
            .reference
            .as_ref()
            .filter(|one| one.requires_instance)
        {
            let has_target = self.evaluator.has_target(place);
            self.record(("no-target", node, 0), place, has_target, || {
                let (name, value) = (&node.name, quoted(&place.value().unwrap_or_default()));
                match &reference.target {
                    Referred::ByPath(path) => format!(
                        "{name} is {value}, which is not at {}",
                        on_one_line(&path.source)
                    ),
                    _ => format!("{name} is {value}, which does not exist"),
                }
            });
        }
    }

    /// Checks the `when` statements of a node that is set.
    pub fn whens(&mut self, node: Node<'d>, place: &Place<'d>) {
        for (index, when) in node.constraints().whens.iter().enumerate() {
            self.condition(("when", node, index), &when.condition, place, |evaluator| {
                evaluator.meets_when(node, when, place)
            });
        }
    }

    fn condition(
        &mut self,
        id: Id<'d>,
        condition: &Condition,
        place: &Place<'d>,
        evaluate: impl Fn(&mut Evaluator<'d>) -> Option<bool>,
    ) {
        let holds = evaluate(&mut self.evaluator);
        let mut evidence = Vec::new();
        if holds == Some(false) {
            self.evaluator.evidence = Some(Vec::new());
            evaluate(&mut self.evaluator);
            evidence = self.evaluator.evidence.take().unwrap_or_default();
        }
        let known_breaches = self.verdict.breaches.len();
        self.record(id, place, holds, || {
            let source = on_one_line(&condition.source);
            let demand = match (&condition.error_message, id.0) {
                (Some(message), _) => on_one_line(message),
                (None, "when") => format!("{} is allowed only when {source}", id.1.name),
                (None, _) => format!("{source} is false"),
            };
            match evidence_in_words(&evidence) {
                facts if facts.is_empty() => demand,
                facts => format!("{facts}: {demand}"),
            }
        });
        if let Some(breach) = self.verdict.breaches.get_mut(known_breaches) {
            breach.app_tag.clone_from(&condition.error_app_tag);
            // A device deletes an old node whose `when` turns false, and accepts the write (RFC 7950 section 8.3.2).
            if id.0 == "when" && !id.1.kind.is_transparent() && !place.is_written() {
                breach.is_tolerated = true;
                breach.is_mended_by_device = true;
                breach.text.push_str("; the device may delete it");
            }
        }
    }

    /// Records whether a node is there that must be, unless a `when` forbids it or the device may lack it.
    pub fn require(
        &mut self,
        (rule, node): (&'static str, Node<'d>),
        place: &Place<'d>,
        is_there: Option<bool>,
        text: impl FnOnce() -> String,
    ) {
        if is_there == Some(true) {
            return;
        }
        let is_supported = (!node.constraints().needs_feature).then_some(true);
        let is_required = all([is_supported, self.evaluator.is_allowed(node, place)]);
        self.record(
            (rule, node, 0),
            place,
            any([is_there, not(is_required)]),
            text,
        );
    }

    pub fn record(
        &mut self,
        (rule, node, index): Id<'d>,
        place: &Place<'d>,
        holds: Option<bool>,
        text: impl FnOnce() -> String,
    ) {
        let id = ConstraintId::new(rule, Some(node), index);
        if holds == Some(true) || !self.reported.insert((id, place.id())) {
            return;
        }
        // A choice and a case are not in data, so their parent stands for them.
        let shown = place
            .ancestry()
            .find(|one| !one.node().kind.is_transparent());
        let shown = shown.unwrap_or(place);
        if holds.is_none() || self.verdict.breaches.len() >= limits::BREACHES {
            return self
                .verdict
                .add_undecided(|| format!("{rule} at {}", shown.path()));
        }
        let (node, path) = match shown.parent() {
            Some(_) => (shown.node().path(), shown.path()),
            None => ("/".into(), "/".into()),
        };
        self.verdict
            .breaches
            .push(Breach::new(id, node, &path, &text()));
    }
}

/// A constraint's rule, its node, and its place among that node's constraints of the rule.
type Id<'d> = (&'static str, Node<'d>, usize);

/// Whether each instance of the node has something to be checked.
pub fn has_conditions(node: Node<'_>) -> bool {
    let constraints = node.constraints();
    let reference = constraints.reference.as_ref();
    !constraints.musts.is_empty()
        || !constraints.whens.is_empty()
        || reference.is_some_and(|one| one.requires_instance)
}
