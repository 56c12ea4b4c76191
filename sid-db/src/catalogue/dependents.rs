//! Which constraints read which nodes, so that a write has to check only those that it can break.

use rustc_hash::FxHashMap;

use super::Catalogue;
use super::node::Node;
use crate::constraints::{Condition, Referred};
use crate::node_data::{Kind, NodeId, Role};
use crate::xpath::{Axis, Expr, Function, Path, Start, Step};

/// A node of the configuration whose constraints read some other node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dependent {
    /// The node with the constraints. It may be a choice or a case.
    pub node: NodeId,
    /// How many levels below the root the expression stays. It never leaves the instance at that level.
    pub depth: usize,
    /// Whether the expression is a leafref's plain path, which a new instance cannot break.
    pub is_plain_reference: bool,
}

pub type Dependents = FxHashMap<NodeId, Vec<Dependent>>;

pub fn index(catalogue: &Catalogue) -> Dependents {
    let mut index = Dependents::default();
    for node in catalogue.nodes() {
        if node.role != Role::Config || !node.supported {
            continue;
        }
        let constraints = node.constraints();
        for must in &constraints.musts {
            add(&mut index, node, must, node, false);
        }
        for when in &constraints.whens {
            let context = if when.is_on_parent { above(node) } else { node };
            add(&mut index, node, &when.condition, context, false);
        }
        if let Some(reference) = &constraints.reference
            && let (Referred::ByPath(path), true) = (&reference.target, reference.requires_instance)
        {
            add(
                &mut index,
                node,
                path,
                node,
                !path.source.contains(['[', '(']),
            );
        }
        if let Some(reference) = &constraints.reference
            && let (Referred::ByIdentifier, true) = (&reference.target, reference.requires_instance)
        {
            // An instance-identifier may name any node, and the root stands for all.
            index.entry(NodeId::ROOT).or_default().push(Dependent {
                node: node.id(),
                depth: 0,
                is_plain_reference: true,
            });
        }
    }
    index
}

fn add(
    index: &mut Dependents,
    node: Node<'_>,
    condition: &Condition,
    context: Node<'_>,
    is_plain_reference: bool,
) {
    let Some(expression) = &condition.expression else {
        return;
    };
    let mut reading = Reading {
        current: context,
        module: &node.data().module,
        read: Vec::new(),
        depth: depth_of(context),
        may_follow: true,
        reads_conditions: false,
    };
    reading.visit(expression, &[context]);
    reading.read.sort_unstable();
    reading.read.dedup();
    for read in reading.read {
        index.entry(read).or_default().push(Dependent {
            node: node.id(),
            depth: reading.depth,
            is_plain_reference: is_plain_reference && !reading.reads_conditions,
        });
    }
}

fn above(node: Node<'_>) -> Node<'_> {
    node.parent().unwrap_or(node.catalogue().root())
}

fn depth_of(node: Node<'_>) -> usize {
    node.ancestry().filter(|up| up.kind != Kind::Root).count()
}

/// The most nodes that one expression is followed to. Only `//` in a large model comes near it.
const MOST_READ: usize = 10_000;

/// Follows an expression through the schema.
struct Reading<'a> {
    current: Node<'a>,
    module: &'a str,
    read: Vec<NodeId>,
    depth: usize,
    /// Whether another node's expression is followed. One within such an expression is not, since
    /// those may form a cycle.
    may_follow: bool,
    /// Whether a default is read that other nodes can bring in or take away.
    reads_conditions: bool,
}

impl<'a> Reading<'a> {
    /// Records the nodes that `expression` reads from any of the `contexts`, and gives those that it leads to.
    fn visit(&mut self, expression: &'a Expr, contexts: &[Node<'a>]) -> Vec<Node<'a>> {
        match expression {
            Expr::Path(path) => self.path(path, contexts),
            Expr::Call(Function::Current, _) => vec![self.current],
            Expr::Call(Function::Deref, arguments) => {
                let leaves = self.visit_all(arguments, contexts).into_iter();
                leaves
                    .flat_map(|leaf| self.follow_reference(leaf))
                    .collect()
            }
            Expr::Call(_, arguments) => self.visit_all(arguments, contexts),
            Expr::Negated(operand) => self.visit(operand, contexts),
            Expr::Chain(first, others) => {
                let others = others.iter().map(|(_, operand)| operand);
                self.visit_all([&**first].into_iter().chain(others), contexts)
            }
            Expr::Number(_) | Expr::Literal(_) => Vec::new(),
        }
    }

    fn visit_all(
        &mut self,
        all: impl IntoIterator<Item = &'a Expr>,
        contexts: &[Node<'a>],
    ) -> Vec<Node<'a>> {
        let reached = all
            .into_iter()
            .flat_map(|expression| self.visit(expression, contexts));
        distinct(reached.collect())
    }

    fn follow_reference(&mut self, leaf: Node<'a>) -> Vec<Node<'a>> {
        match leaf.constraints().reference.as_ref().map(|one| &one.target) {
            Some(Referred::ByPath(path)) => self.follow(path, leaf),
            _ => Vec::new(),
        }
    }

    fn follow(&mut self, condition: &'a Condition, context: Node<'a>) -> Vec<Node<'a>> {
        let Some(expression) = condition.expression.as_ref().filter(|_| self.may_follow) else {
            return Vec::new();
        };
        let current = std::mem::replace(&mut self.current, context);
        self.may_follow = false;
        let targets = self.visit(expression, &[context]);
        self.may_follow = true;
        self.current = current;
        targets
    }

    /// Records a node. If it can exist without being set, this records what decides that too.
    fn record(&mut self, node: Node<'a>) {
        self.read.push(node.id());
        if !node.has_default() && (node.kind != Kind::Container || node.is_presence) {
            return;
        }
        let known = self.read.len();
        let holders = node.cases().flat_map(|(choice, case)| [choice, case]);
        for holder in holders.chain([node]) {
            for when in &holder.constraints().whens {
                self.follow(
                    &when.condition,
                    if when.is_on_parent { above(node) } else { node },
                );
            }
        }
        if let Some((outermost, _)) = node.cases().last() {
            self.read
                .extend(descendants(outermost).iter().map(|rival| rival.id()));
        }
        self.reads_conditions |= self.read.len() > known;
    }

    fn path(&mut self, path: &'a Path, contexts: &[Node<'a>]) -> Vec<Node<'a>> {
        let mut nodes = match &path.start {
            Start::Root => vec![self.current.catalogue().root()],
            Start::Context => contexts.into(),
            Start::Filtered(start, predicates) => {
                let nodes = self.visit(start, contexts);
                self.visit_all(predicates, &nodes);
                nodes
            }
        };
        self.rise_to(&nodes);
        for step in &path.steps {
            let reached = nodes.iter().flat_map(|node| self.step(*node, step));
            nodes = distinct(reached.take(MOST_READ).collect());
            if self.read.len() > MOST_READ {
                return Vec::new();
            }
            if matches!(
                step.axis,
                Axis::Child | Axis::Descendant | Axis::DescendantOrSelf
            ) {
                nodes.iter().for_each(|node| self.record(*node));
            }
            self.rise_to(&nodes);
            self.visit_all(&step.predicates, &nodes);
        }
        nodes
    }

    fn step(&self, from: Node<'a>, step: &Step) -> Vec<Node<'a>> {
        let mut nodes = match (step.axis, &step.name) {
            (Axis::Child, Some(name)) => {
                return Vec::from_iter(from.child_in_xpath(name, self.module));
            }
            (Axis::Child, None) => from.data_children(),
            (Axis::Itself, _) => vec![from],
            (Axis::Parent, _) => vec![above(from)],
            (Axis::Ancestor | Axis::AncestorOrSelf, _) => {
                from.ancestry().chain([from.catalogue().root()]).collect()
            }
            // The nodes on the way down decide whether those at the end exist, so none is left out.
            (Axis::Descendant | Axis::DescendantOrSelf, _) => {
                return [vec![from], descendants(from)].concat();
            }
        };
        nodes.retain(|node| {
            step.name
                .as_ref()
                .is_none_or(|name| *node.name == *name.name)
        });
        nodes
    }

    fn rise_to(&mut self, nodes: &[Node<'a>]) {
        self.depth = nodes
            .iter()
            .map(|node| depth_of(*node))
            .fold(self.depth, usize::min);
    }
}

fn distinct(mut nodes: Vec<Node<'_>>) -> Vec<Node<'_>> {
    nodes.sort_unstable_by_key(|node| node.id());
    nodes.dedup_by_key(|node| node.id());
    nodes
}

fn descendants(node: Node<'_>) -> Vec<Node<'_>> {
    let mut all = node.data_children();
    let mut next = 0;
    while next < all.len() && all.len() < MOST_READ {
        all.extend(all[next].data_children());
        next += 1;
    }
    all
}
