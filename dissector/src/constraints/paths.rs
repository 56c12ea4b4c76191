//! Follows a location path through the instances (XPath 1.0 section 2).

use sid_db::xpath::{Axis, Expr, Function, Name, Operator, Path, Start, Step};
use sid_db::{Kind, Node};

use super::evaluate::{Context, Evaluator};
use super::value::{Nodes, Value};
use crate::datastore::Place;

impl<'d> Evaluator<'d> {
    /// The nodes at the end of a path. Those that lack the value `wanted` may be left out.
    pub fn path(
        &mut self,
        path: &'d Path,
        context: Context<'_, 'd>,
        wanted: Option<&str>,
    ) -> Option<Nodes<'d>> {
        let mut nodes = match &path.start {
            Start::Root => Nodes::one(context.place.top().clone()),
            Start::Context => Nodes::one(context.place.clone()),
            Start::Filtered(start, predicates) => {
                let nodes = self.value(start, context)?.into_nodes()?;
                self.filter(nodes, predicates, context)
            }
        };
        for (index, step) in path.steps.iter().enumerate() {
            let predicates = step.predicates.iter();
            let mut keys: Vec<_> = predicates
                .map_while(|one| self.key_in(one, context))
                .collect();
            // A predicate that is no key may count positions, and so needs every entry that passes the keys.
            if let ([last], Some(wanted)) = (&path.steps[index + 1..], wanted)
                && keys.len() == step.predicates.len()
            {
                keys.extend(child_name(last).map(|name| (name, wanted.into())));
            }
            for place in std::mem::take(&mut nodes.places) {
                let found = self.step(&place, step, &keys, context.owner);
                nodes.append(self.filter(found, &step.predicates, context));
            }
            if step.axis != Axis::Child {
                nodes.remove_repeats();
            }
        }
        Some(nodes)
    }

    /// The name and the value in a predicate such as `[name = current()/../tank]`.
    fn key_in(
        &mut self,
        predicate: &'d Expr,
        context: Context<'_, 'd>,
    ) -> Option<(&'d Name, String)> {
        let Expr::Chain(left, others) = predicate else {
            return None;
        };
        let (Expr::Path(leaf), [(Operator::Equal, right)]) = (&**left, &others[..]) else {
            return None;
        };
        let (Start::Context, [step]) = (&leaf.start, &leaf.steps[..]) else {
            return None;
        };
        let is_current = |start: &Expr| matches!(start, Expr::Call(Function::Current, _));
        let is_same_for_each_entry = is_current(right)
            || matches!(right, Expr::Path(Path { start: Start::Filtered(start, _), .. }) if is_current(start));
        if !is_same_for_each_entry {
            return None;
        }
        let nodes = self.value(right, context)?.into_nodes()?;
        let [only] = nodes.all()? else {
            return None;
        };
        Some((child_name(step)?, self.text_at(only)?))
    }

    fn step(
        &mut self,
        from: &Place<'d>,
        step: &'d Step,
        keys: &[(&Name, String)],
        owner: Node<'d>,
    ) -> Nodes<'d> {
        if let (Axis::Child, Some(name)) = (step.axis, &step.name) {
            let Some(node) = node_at(from, owner).child_in_xpath(name, &owner.module) else {
                return Nodes::unknown();
            };
            let leaves = keys.iter().filter_map(|(name, value)| {
                Some((node.child_in_xpath(name, &owner.module)?, value.clone()))
            });
            return self.entries_with(from, node, &Vec::from_iter(leaves));
        }
        // In data, the parameters of an operation are its children, so one place stands for both.
        let ancestry = from
            .ancestry()
            .filter(|place| !place.node().kind.is_operation());
        let among = |places: Vec<&Place<'d>>| Nodes {
            places: places.into_iter().cloned().collect(),
            may_have_more: false,
        };
        let mut nodes = match step.axis {
            Axis::Itself => Nodes::one(from.clone()),
            Axis::Parent => among(ancestry.skip(1).take(1).collect()),
            Axis::Ancestor => among(ancestry.skip(1).collect()),
            Axis::AncestorOrSelf => among(ancestry.collect()),
            Axis::Child => self.children(from, owner),
            Axis::Descendant => self.descendants(from, owner),
            Axis::DescendantOrSelf => {
                let mut nodes = Nodes::one(from.clone());
                nodes.append(self.descendants(from, owner));
                nodes
            }
        };
        nodes.may_have_more |= !self.spend(1);
        if let Some(name) = &step.name {
            nodes
                .places
                .retain(|place| *place.node().name == *name.name);
        }
        nodes
    }

    fn children(&mut self, parent: &Place<'d>, owner: Node<'d>) -> Nodes<'d> {
        let mut nodes = Nodes::default();
        for child in node_at(parent, owner).data_children() {
            if !child.kind.is_operation() && child.kind != Kind::Notification {
                nodes.append(self.instances(parent, child));
            }
        }
        nodes
    }

    fn descendants(&mut self, from: &Place<'d>, owner: Node<'d>) -> Nodes<'d> {
        let mut nodes = self.children(from, owner);
        let mut next = 0;
        while let Some(place) = nodes.places.get(next).cloned() {
            nodes.append(self.children(&place, owner));
            next += 1;
        }
        nodes
    }

    fn filter(
        &mut self,
        mut nodes: Nodes<'d>,
        predicates: &'d [Expr],
        outer: Context<'_, 'd>,
    ) -> Nodes<'d> {
        for predicate in predicates {
            let size = nodes.all().map(<[_]>::len);
            for (position, place) in (1..).zip(std::mem::take(&mut nodes.places)) {
                let context = Context {
                    place: &place,
                    position: size.map(|size| (position, size)),
                    ..outer
                };
                let passes = match self.value(predicate, context) {
                    Some(Value::Number(wanted)) => size.map(|_| wanted == position as f64),
                    value => value.and_then(|value| value.truth()),
                };
                nodes.append(Nodes::if_exists(place, passes));
            }
        }
        nodes
    }
}

/// The schema node of a place. All catalogues share the root, so that is taken from the catalogue of `owner`.
fn node_at<'d>(place: &Place<'d>, owner: Node<'d>) -> Node<'d> {
    match place.parent() {
        Some(_) => place.node(),
        None => owner.catalogue().root(),
    }
}

fn child_name(step: &Step) -> Option<&Name> {
    step.name.as_ref().filter(|_| step.axis == Axis::Child)
}
