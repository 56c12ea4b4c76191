//! Chooses the checks that an edit calls for: those of what it writes, and those that read what it changes.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::{Kind, Library, Node, NodeId, Role};

use super::checks::{Checker, Entries};
use super::evaluate::{Evaluator, KnownTargets};
use super::steady_lists::steady_lists;
use super::verdict::{Breach, ConstraintId, Verdict};
use crate::datastore::{Datastore, Place};

/// One node to check beneath one instance.
struct Job<'d> {
    parent: Place<'d>,
    node: Node<'d>,
    entries: Entries,
}

struct Planner<'d> {
    checker: Checker<'d>,
    /// The root of the datastore as it is without the edit.
    before: Place<'d>,
    jobs: Vec<Job<'d>>,
    planned: FxHashSet<(u64, NodeId, Entries)>,
    /// The dependents that have been looked for, each with the instance that was searched.
    searched: FxHashSet<(u64, NodeId)>,
    /// Whether each instance holds data. All entries of a list ask that of one parent.
    holders: FxHashMap<u64, bool>,
    targets_before: KnownTargets,
    /// For each node, the constraints that some of its instances break without the edit.
    tolerated: FxHashMap<NodeId, FxHashSet<ConstraintId>>,
}

/// Finds the constraints that `edit` would newly break in `base`, in at most `steps` steps.
pub fn judge(
    edit: &Datastore,
    base: Option<&Datastore>,
    library: &Library,
    steps: usize,
) -> Verdict {
    let after = Place::root(Some(edit), base, library);
    let mut planner = Planner {
        checker: Checker::new(Evaluator::new(library, steps)),
        before: Place::root(None, base, library),
        jobs: Vec::new(),
        planned: FxHashSet::default(),
        searched: FxHashSet::default(),
        holders: FxHashMap::default(),
        targets_before: KnownTargets::default(),
        tolerated: FxHashMap::default(),
    };
    let (edited, has_mounted) = after.edited();
    let is_call = edited.iter().any(|place| place.node().kind == Kind::Input);
    if after.is_replaced() {
        planner.plan_modules(&after, &edited);
    }
    let steady = steady_lists(&edited, &planner.before);
    for place in &edited {
        // The path to an action only says what the action is about.
        let is_checked = !is_call || place.node().role == Role::Message;
        if is_checked && !steady.contains(&place.id()) {
            planner.plan_own(place);
        }
        // If all is replaced, then all is checked anyway.
        if !is_call && !after.is_replaced() {
            planner.plan_dependents(place);
        }
        planner.run();
    }
    let Checker {
        evaluator,
        mut verdict,
        ..
    } = planner.checker;
    if has_mounted {
        verdict.add_undecided(|| "what is beneath a mount point".into());
    }
    if evaluator.is_exhausted() {
        verdict.add_undecided(|| format!("what is beyond the limit of {steps} steps"));
    }
    verdict
}

impl<'d> Planner<'d> {
    fn plan(&mut self, parent: &Place<'d>, node: Node<'d>, entries: Entries) {
        // Whether a node in a case is required, and which others are, depends on the whole choice.
        let (node, entries) = match node.cases().last() {
            Some((outermost, _)) if !matches!(entries, Entries::One(_)) => {
                (outermost, Entries::All)
            }
            _ => (node, entries),
        };
        if self.planned.insert((parent.id(), node.id(), entries)) {
            let parent = parent.clone();
            self.jobs.push(Job {
                parent,
                node,
                entries,
            });
        }
    }

    /// Plans the top-level nodes of each module that has data. Nothing says that a device has any other module.
    fn plan_modules(&mut self, root: &Place<'d>, edited: &[Place<'d>]) {
        let nodes = edited.iter().skip(1).map(Place::node);
        let mut modules = FxHashSet::default();
        for top in nodes.filter(|node| node.parent().is_none()) {
            if modules.insert(&top.data().module) {
                for node in top.catalogue().top_nodes_of(&top.module) {
                    self.plan(root, node, Entries::None);
                }
            }
        }
    }

    /// Plans the checks of an instance that the edit mentions, and of the children that it may lack.
    fn plan_own(&mut self, place: &Place<'d>) {
        let (Some(parent), node) = (place.parent(), place.node()) else {
            return;
        };
        if node.kind != Kind::Input && self.holds_data(parent) {
            self.plan(
                parent,
                node,
                place.entry_hash().map_or(Entries::None, Entries::One),
            );
        }
        let is_whole_list = node.kind == Kind::List && place.only_groups();
        if is_whole_list || node.schema_children().next().is_none() || !self.holds_data(place) {
            return;
        }
        let was_set = if place.is_replaced() {
            Some(false)
        } else {
            self.checker.evaluator.is_set(&place.beneath(&self.before))
        };
        for child in node.schema_children() {
            if was_set == Some(false) || (was_set.is_none() && child.is_mandatory()) {
                self.plan(place, child, Entries::None);
            }
        }
    }

    /// Whether an instance is set after the edit. The check of an empty container covers all beneath it.
    fn holds_data(&mut self, place: &Place<'d>) -> bool {
        if let Some(known) = self.holders.get(&place.id()) {
            return *known;
        }
        let mut with_meaning = place.ancestry().filter(|above| !above.only_groups());
        let holds_data = match with_meaning.find(|above| above.exists() != Some(true)) {
            Some(above) if above.exists().is_none() => {
                let words = || format!("what is left in {}", above.path());
                self.checker.verdict.add_undecided(words);
                false
            }
            Some(_) => false,
            None => self.checker.evaluator.is_set(place) == Some(true),
        };
        self.holders.insert(place.id(), holds_data);
        holds_data
    }

    /// Plans the checks that read what the edit changes at `place`.
    fn plan_dependents(&mut self, place: &Place<'d>) {
        let displaced = place.displaced();
        // An instance-identifier may name any instance, so the root stands for all that it reads.
        if place.parent().is_some() && (!displaced.is_empty() || place.exists() == Some(false)) {
            self.plan_readers(place.top(), place.node().catalogue().root(), true);
        }
        for node in displaced {
            let is_entry = node == place.node();
            let parent = place.parent().filter(|_| is_entry).unwrap_or(place);
            self.plan_readers(parent, node, true);
        }
        let (Some(parent), node) = (place.parent(), place.node()) else {
            return;
        };
        if node.dependents().is_empty() {
            return;
        }
        let before = place.beneath(&self.before);
        let is_same = before.exists() == place.exists() && before.value() == place.value();
        let is_only_on_the_way =
            place.only_groups() && (place.exists() == Some(true) || !place.is_replaced());
        if is_same || is_only_on_the_way {
            return;
        }
        let is_added = place.exists() == Some(true)
            && !node.has_default()
            && (node.kind != Kind::Leaf || node.is_key || before.exists() == Some(false));
        self.plan_readers(parent, node, !is_added);
    }

    /// `may_lose_value` is false if the edit only adds an instance of `read`.
    fn plan_readers(&mut self, parent: &Place<'d>, read: Node<'d>, may_lose_value: bool) {
        /// Passing over this many dependents counts as one step.
        const DEPENDENTS_A_STEP: usize = 16;
        let steps = read.dependents().len() / DEPENDENTS_A_STEP;
        if !self.checker.evaluator.spend(steps) {
            return;
        }
        let mut way: Vec<_> = parent.ancestry().collect();
        way.reverse();
        for dependent in read.dependents() {
            let node = read.catalogue().node(dependent.node);
            // A node above the change is one that the edit mentions, and so is checked anyway.
            let Some(anchor) = way
                .get(dependent.depth)
                .filter(|anchor| anchor.node() != node)
            else {
                continue;
            };
            if (dependent.is_plain_reference && !may_lose_value)
                || !self.searched.insert((anchor.id(), node.id()))
            {
                continue;
            }
            if anchor
                .ancestry()
                .any(|above| above.exists() != Some(true) && !above.only_groups())
            {
                continue;
            }
            let holder = node.parent().unwrap_or(anchor.node());
            let parents = self.checker.evaluator.instances_beneath(anchor, holder);
            if parents.may_have_more {
                let words = || format!("the constraints of each {}", node.path());
                self.checker.verdict.add_undecided(words);
            }
            for parent in &parents.places {
                self.plan(parent, node, Entries::All);
            }
        }
    }

    /// Runs the planned checks, and keeps only the breaches that are new.
    fn run(&mut self) {
        for job in std::mem::take(&mut self.jobs) {
            let known_breaches = self.checker.verdict.breaches.len();
            self.checker.check(&job.parent, job.node, job.entries);
            let mut found = self.checker.verdict.breaches.split_off(known_breaches);
            if found.is_empty() {
                continue;
            }
            // A whole configuration answers for all that it has, even where the last one had the same fault.
            if job.node.role == Role::Config && !job.parent.top().is_replaced() {
                let old = self.breaches_before(&job);
                found.retain(|new| !old.iter().any(|old| is_same_breach(old, new)));
                for breach in &mut found {
                    breach.is_tolerated |= old.iter().any(|old| old.id == breach.id)
                        || self.broken_elsewhere(&job).contains(&breach.id);
                }
            }
            self.checker.verdict.breaches.append(&mut found);
        }
    }

    /// What the job's check finds without the edit.
    fn breaches_before(&mut self, job: &Job<'d>) -> Vec<Breach> {
        let evaluator = &mut self.checker.evaluator;
        let mut checker = Checker::new(Evaluator::new(evaluator.library, evaluator.steps_left));
        // What is known of the values without the edit is shared by all these checks.
        std::mem::swap(
            &mut checker.evaluator.known_targets,
            &mut self.targets_before,
        );
        let own = job.parent.beneath(&self.before);
        let is_there = |place: &Place<'d>| match place.parent() {
            Some(parent) if place.only_groups() => !checker
                .evaluator
                .instances(parent, place.node())
                .places
                .is_empty(),
            _ => place.exists() == Some(true),
        };
        if own.ancestry().all(is_there) {
            checker.check(&own, job.node, job.entries);
        }
        evaluator.steps_left = checker.evaluator.steps_left;
        self.targets_before = checker.evaluator.known_targets;
        checker.verdict.breaches
    }

    /// The constraints of the job's node that some other instances break without the edit.
    fn broken_elsewhere(&mut self, job: &Job<'d>) -> &FxHashSet<ConstraintId> {
        /// A sample is enough, and the write must not cost more in a larger datastore.
        const STEPS: usize = 2000;
        const MOST_OTHERS: usize = 32;
        self.tolerated.entry(job.node.id()).or_insert_with(|| {
            let mut checker = Checker::new(Evaluator::new(self.checker.evaluator.library, STEPS));
            let mut parents = vec![self.before.clone()];
            let way: Vec<_> = job.parent.ancestry().map(Place::node).collect();
            for node in way.into_iter().rev().skip(1) {
                let mut inside = |parent| {
                    checker.evaluator.steps_left = STEPS;
                    checker.evaluator.instances(parent, node).places
                };
                parents = parents
                    .iter()
                    .flat_map(&mut inside)
                    .take(MOST_OTHERS)
                    .collect();
            }
            for parent in &parents {
                checker.evaluator.steps_left = STEPS;
                checker.check(parent, job.node, Entries::All);
            }
            checker
                .verdict
                .breaches
                .iter()
                .map(|breach| breach.id)
                .collect()
        })
    }
}

/// A reference that dangles with another value, or a list that is too long by another count, is a new breach.
/// The texts of an expression cannot be compared so, because they name frames.
fn is_same_breach(old: &Breach, new: &Breach) -> bool {
    let is_of_expression = matches!(new.rule(), "must" | "when");
    old.id == new.id && old.path == new.path && (is_of_expression || old.text == new.text)
}
