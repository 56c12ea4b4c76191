//! Replaces each leafref by the type of its target (RFC 7950 section 9.9).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use super::part::Located;
use super::tree::Tree;
use crate::catalogue::section::Sought;
use crate::defect::Defects;
use crate::limits;
use crate::node_data::NodeId;
use crate::types::{Base, Type};
use crate::yang::split_prefix;

/// Follows all leafrefs. `leafrefs` has the nodes whose type holds one, each with its `type` statement.
pub fn follow(
    leafrefs: FxHashMap<NodeId, Located<'_>>,
    modules: &ModuleSet<'_>,
    tree: &mut Tree,
    defects: &mut Defects,
) -> Sought {
    let mut nodes: Vec<_> = leafrefs.keys().copied().collect();
    nodes.sort_unstable();
    let mut follower = Follower {
        modules,
        tree,
        defects,
        unsettled: leafrefs,
        targets: FxHashMap::default(),
        sought: Sought::default(),
    };
    for node in nodes {
        follower.settle(node, 0);
    }
    follower.sought
}

/// Why a path gives no type.
enum DeadEnd {
    /// The path names a missing module, which has been reported already.
    MissingModule,
    /// Where the path leads, as the end of a sentence.
    Leads(&'static str),
}

const NO_NODE: DeadEnd = DeadEnd::Leads("to no node");

struct Follower<'a> {
    modules: &'a ModuleSet<'a>,
    tree: &'a mut Tree,
    defects: &'a mut Defects,
    unsettled: FxHashMap<NodeId, Located<'a>>,
    /// The target of each leafref followed so far, for `deref()`.
    targets: FxHashMap<NodeId, NodeId>,
    sought: Sought,
}

impl Follower<'_> {
    /// Replaces the leafrefs in a node's type. This happens once, so a node that still has one
    /// afterwards is in a cycle.
    fn settle(&mut self, node: NodeId, depth: usize) {
        if let Some(at) = self.unsettled.remove(&node)
            && let Some(ty) = self.tree[node].ty.clone()
        {
            self.tree[node].ty = Some(self.followed(&ty, node, at, depth));
        }
    }

    fn followed(
        &mut self,
        ty: &Arc<Type>,
        node: NodeId,
        at: Located<'_>,
        depth: usize,
    ) -> Arc<Type> {
        match &ty.base {
            Base::Union(members) => {
                let members: Vec<_> = members
                    .iter()
                    .map(|member| self.followed(member, node, at, depth))
                    .collect();
                Arc::new(Type {
                    base: Base::union_of(members),
                    ..Type::clone(ty)
                })
            }
            Base::LeafRef(path) => {
                let target = self.target_type(node, path, depth).unwrap_or_else(|end| {
                    if let DeadEnd::Leads(there) = end {
                        at.error(
                            self.defects,
                            format!("the leafref path {path} leads {there}"),
                        );
                    }
                    Type::new(Base::Unknown)
                });
                Arc::new(seen_through(ty, target))
            }
            _ => ty.clone(),
        }
    }

    fn target_type(&mut self, node: NodeId, path: &str, depth: usize) -> Result<Type, DeadEnd> {
        if depth > limits::DEPTH {
            return Err(DeadEnd::Leads("through too many other leafrefs"));
        }
        // A node of a missing module must not be confused with another module's node of the same name.
        if let Some(module) = self.missing_module_in(path) {
            self.sought.modules.insert(module.into());
            return Err(DeadEnd::MissingModule);
        }
        let target = self.target(node, path, depth)?;
        self.targets.insert(node, target);
        self.settle(target, depth + 1);
        match &self.tree[target].ty {
            Some(ty) if ty.holds_leafref() => Err(DeadEnd::Leads("back to itself, in a cycle")),
            Some(ty) => Ok(Type::clone(ty)),
            None => Err(DeadEnd::Leads("to a node that is not a leaf")),
        }
    }

    fn target(&mut self, node: NodeId, path: &str, depth: usize) -> Result<NodeId, DeadEnd> {
        if let Some(call) = path.strip_prefix("deref(")
            && let Some((argument, rest)) = call.split_once(")/")
        {
            let reference = self.walk(node, argument)?;
            self.settle(reference, depth + 1);
            return self.walk(*self.targets.get(&reference).ok_or(NO_NODE)?, rest);
        }
        self.walk(node, path)
    }

    fn missing_module_in<'p>(&self, path: &'p str) -> Option<&'p str> {
        path.split(['/', '('])
            .filter_map(|step| split_prefix(step).0)
            .find(|module| self.modules.implemented(module).is_none())
    }

    fn walk(&mut self, from: NodeId, path: &str) -> Result<NodeId, DeadEnd> {
        let is_absolute = path.starts_with('/');
        let mut node = if is_absolute { NodeId::ROOT } else { from };
        for step in path.split('/') {
            node = match step {
                "" | "." | "current()" => node,
                ".." => self.up(node).ok_or(NO_NODE)?,
                _ => self.down(node, step, from)?,
            };
        }
        Ok(node)
    }

    fn up(&self, mut node: NodeId) -> Option<NodeId> {
        // Data has no input or output node: parameters are the children of their operation.
        if self.tree[node].kind.is_parameters() {
            node = self.tree[node].parent;
        }
        (node != NodeId::ROOT).then(|| self.tree[node].parent)
    }

    fn down(&mut self, mut parent: NodeId, step: &str, from: NodeId) -> Result<NodeId, DeadEnd> {
        let tree = &*self.tree;
        // A leaf in an operation's input sees only the input, and a leaf in its output only the
        // output.
        if tree[parent].kind.is_operation()
            && let Some(side) = tree
                .ancestry(from)
                .find(|above| tree[*above].parent == parent)
        {
            parent = side;
        }
        let (module, name) = split_prefix(step);
        let leafs_module = &*tree[from].module;
        // A grouping's names move to the module that uses it, whatever their prefix.
        for module in [module.unwrap_or(leafs_module), leafs_module] {
            if let Some(child) = tree.data_child(parent, module, name) {
                return Ok(child);
            }
        }
        self.sought.any_module |= parent == NodeId::ROOT;
        // A wrong or missing prefix is harmless while only one node has the name.
        let mut namesakes = tree
            .named_in_any_module(parent, name)
            .filter(|child| !tree[*child].kind.is_transparent());
        let only = namesakes.next().ok_or(NO_NODE)?;
        if namesakes.next().is_some() {
            return Err(DeadEnd::Leads("to nodes of several modules"));
        }
        Ok(only)
    }
}

/// The target's type, with what the leafref's own typedefs add to it.
fn seen_through(leafref: &Type, mut target: Type) -> Type {
    target
        .typedefs
        .splice(..0, leafref.typedefs.iter().cloned());
    target.typedefs.truncate(limits::DEPTH);
    target.units = leafref.units.clone().or(target.units);
    if let Some(allowed) = leafref.standins {
        target.allow_standins(allowed);
    }
    target
}
