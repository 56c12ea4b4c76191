//! Which constraints read which nodes, so that a write has to check only those that it can break.

use rustc_hash::FxHashMap;

use super::Catalogue;
use super::node::Node;
use crate::constraints::{Condition, Referred};
use crate::node_data::{Kind, NodeId, Role};
use crate::xpath::{Axis, Expr, Function, Path, Start};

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
    let mut constrained = Vec::from_iter(catalogue.constraints.keys().copied());
    constrained.sort_unstable();
    let mut index = Dependents::default();
    for node in constrained.into_iter().map(|id| catalogue.node(id)) {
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
    };
    reading.visit(expression, Some(context));
    reading.read.sort_unstable();
    reading.read.dedup();
    for read in reading.read {
        index.entry(read).or_default().push(Dependent {
            node: node.id(),
            depth: reading.depth,
            is_plain_reference,
        });
    }
}

fn above(node: Node<'_>) -> Node<'_> {
    node.parent().unwrap_or(node.catalogue().root())
}

fn depth_of(node: Node<'_>) -> usize {
    node.ancestry().filter(|up| up.kind != Kind::Root).count()
}

/// Follows an expression through the schema. It loses track at a wildcard, and at the rarer axes.
struct Reading<'a> {
    current: Node<'a>,
    module: &'a str,
    read: Vec<NodeId>,
    depth: usize,
    /// Whether a `deref()` is followed. One within the path of another is not, since those may form a cycle.
    may_follow: bool,
}

impl<'a> Reading<'a> {
    /// Records the nodes that `expression` reads, and gives the one that it leads to.
    fn visit(&mut self, expression: &'a Expr, context: Option<Node<'a>>) -> Option<Node<'a>> {
        match expression {
            Expr::Path(path) => return self.path(path, context),
            Expr::Call(Function::Current, _) => return Some(self.current),
            Expr::Call(Function::Deref, arguments) => {
                let leaf = self.visit(arguments.first()?, context)?;
                return self.follow(leaf);
            }
            Expr::Call(_, arguments) => self.visit_all(arguments, context),
            Expr::Negated(operand) => self.visit_all([&**operand], context),
            Expr::Chain(first, others) => {
                let others = others.iter().map(|(_, operand)| operand);
                self.visit_all([&**first].into_iter().chain(others), context);
            }
            Expr::Number(_) | Expr::Literal(_) => {}
        }
        None
    }

    fn visit_all(&mut self, all: impl IntoIterator<Item = &'a Expr>, context: Option<Node<'a>>) {
        for expression in all {
            self.visit(expression, context);
        }
    }

    fn follow(&mut self, leaf: Node<'a>) -> Option<Node<'a>> {
        let Referred::ByPath(path) = &leaf.constraints().reference.as_ref()?.target else {
            return None;
        };
        let expression = path.expression.as_ref().filter(|_| self.may_follow)?;
        let current = std::mem::replace(&mut self.current, leaf);
        self.may_follow = false;
        let target = self.visit(expression, Some(leaf));
        self.may_follow = true;
        self.current = current;
        target
    }

    fn path(&mut self, path: &'a Path, context: Option<Node<'a>>) -> Option<Node<'a>> {
        let mut node = match &path.start {
            Start::Root => self.current.catalogue().root(),
            Start::Context => context?,
            Start::Filtered(start, predicates) => {
                let node = self.visit(start, context);
                self.visit_all(predicates, node);
                node?
            }
        };
        self.depth = self.depth.min(depth_of(node));
        for step in &path.steps {
            node = match (step.axis, &step.name) {
                (Axis::Child, Some(name)) => {
                    let child = node.child_in_xpath(name, self.module)?;
                    self.read.push(child.id());
                    child
                }
                (Axis::Itself, _) => node,
                (Axis::Parent, _) => above(node),
                (Axis::Ancestor | Axis::AncestorOrSelf, Some(name)) => {
                    node.ancestry().find(|up| *up.name == *name.name)?
                }
                _ => return None,
            };
            self.depth = self.depth.min(depth_of(node));
            self.visit_all(&step.predicates, Some(node));
        }
        Some(node)
    }
}
