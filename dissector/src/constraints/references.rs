//! Finds the instance that a leafref or an instance-identifier names (RFC 7950 sections 9.9 and 9.13).

use sid_db::constraints::Referred;
use sid_db::xpath::{Axis, Expr, Path, Start};

use super::evaluate::{Context, Evaluator};
use super::value::{Nodes, hash_of_value};
use crate::datastore::Place;
use crate::typed_path::{Target, Wants};

impl<'d> Evaluator<'d> {
    /// The instances that the value at `place` refers to.
    pub fn referred(&mut self, place: &Place<'d>) -> Option<Nodes<'d>> {
        let node = place.node();
        let value = self.text_at(place)?;
        match &node.constraints().reference.as_ref()?.target {
            Referred::ByPath(_) => {
                let mut nodes =
                    self.path(path_of(place)?, Context::at(place, node), Some(&value))?;
                let wanted = hash_of_value(node, &value);
                for target in std::mem::take(&mut nodes.places) {
                    let is_it = self
                        .text_at(&target)
                        .map(|text| hash_of_value(node, &text) == wanted);
                    nodes.append(Nodes::if_exists(target, is_it));
                }
                Some(nodes)
            }
            Referred::ByIdentifier => self.identified(&value, place.top()),
            Referred::InUnion => None,
        }
    }

    fn identified(&mut self, identifier: &str, root: &Place<'d>) -> Option<Nodes<'d>> {
        /// A path that leads nowhere is slow to resolve, because the nearest one is looked for.
        const STEPS_TO_RESOLVE: usize = 200;
        self.spend(STEPS_TO_RESOLVE).then_some(())?;
        let target = Target::of(identifier, self.library, Wants::OneInstance).ok()?;
        let mut nodes = Nodes::one(root.clone());
        for leg in target.document.legs(target.instance()) {
            let Some(parent) = nodes.places.first() else {
                break;
            };
            nodes = match leg.entry.map(|hash| parent.child(leg.node).entry(hash)) {
                Some(entry) => Nodes::if_exists(entry.clone(), entry.exists()),
                None => self.instances(parent, leg.node),
            };
        }
        Some(nodes)
    }

    /// Whether the instance exists that the value at `place` refers to.
    pub fn has_target(&mut self, place: &Place<'d>) -> Option<bool> {
        /// A search that takes more steps than this has gone through a list.
        const QUICK: usize = 64;
        let node = place.node();
        let shared = path_of(place).and_then(|path| Some((path, anchor(path, place)?)));
        if let Some((path, anchor)) = shared
            && let Some(wanted) = self.text_at(place)
            && let Some((values, has_all)) = self.known_targets.get(&(path, anchor))
        {
            let is_there = values.contains(&hash_of_value(node, &wanted));
            return (is_there || *has_all).then_some(is_there);
        }
        let steps_before = self.steps_left;
        let has_target = self.referred(place)?.any(|_| Some(true));
        if let Some((path, anchor)) = shared.filter(|_| steps_before - self.steps_left > QUICK)
            && let Some(nodes) = self.path(path, Context::at(place, node), None)
        {
            let texts = nodes.places.iter().map(|target| self.text_at(target));
            let hashes = texts.map(|text| Some(hash_of_value(node, &text?)));
            if let Some(values) = hashes.collect() {
                self.known_targets
                    .insert((path, anchor), (values, !nodes.may_have_more));
            }
        }
        has_target
    }
}

fn path_of<'d>(place: &Place<'d>) -> Option<&'d Path> {
    match &place.node().constraints().reference.as_ref()?.target {
        Referred::ByPath(path) if let Some(Expr::Path(path)) = &path.expression => Some(path),
        _ => None,
    }
}

/// A number for the instance that a path climbs to, if all leaves of a node beneath that one have the same targets.
fn anchor(path: &Path, place: &Place<'_>) -> Option<u64> {
    if path.steps.iter().any(|step| !step.predicates.is_empty()) {
        return None;
    }
    let ups = path
        .steps
        .iter()
        .take_while(|step| step.axis == Axis::Parent)
        .count();
    let anchor = match path.start {
        Start::Root => place.top(),
        Start::Context => place.ancestry().nth(ups)?,
        Start::Filtered(..) => return None,
    };
    // The path of a typedef may lead elsewhere for another leaf.
    Some(anchor.id() ^ place.node().path_hash.0)
}
