//! Replaces each leafref by the type of its target (RFC 7950 section 9.9).

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expand::{Located, Resolver};
use super::modules::ModuleSet;
use super::types::union_of;
use crate::yang::split_prefix;
use crate::{Base, NodeId, Type, limits};

pub fn holds_leafref(ty: &Type) -> bool {
    match &ty.base {
        Base::Union(members) => members.iter().any(|member| holds_leafref(member)),
        base => matches!(base, Base::LeafRef(_)),
    }
}

/// The path without predicates, and with module names for prefixes, which hold only in one file.
pub fn with_module_names(path: &str, modules: &ModuleSet<'_>, part: usize) -> String {
    let outside_predicates = path
        .split('[')
        .enumerate()
        .map(|(index, piece)| match index {
            0 => piece,
            _ => piece.split_once(']').map_or("", |split| split.1),
        });
    let bare: String = outside_predicates.flat_map(str::split_whitespace).collect();
    let named = bare.split_inclusive(['/', '(']).map(|step| {
        let (prefix, name) = split_prefix(step);
        let module = prefix.and_then(|_| modules.prefixed(part, prefix));
        module.map_or(step.into(), |(module, _)| format!("{module}:{name}"))
    });
    named.collect()
}

/// The target of each leafref followed so far, for `deref()`.
type Targets = FxHashMap<NodeId, NodeId>;

impl Resolver<'_, '_> {
    pub fn follow_leafrefs(&mut self) {
        let mut nodes: Vec<_> = self.leafrefs.keys().copied().collect();
        nodes.sort_unstable();
        let mut targets = Targets::default();
        for node in nodes {
            self.settle(node, &mut targets, 0);
        }
    }

    /// Each node is settled once, so one that still holds a leafref afterwards is part of a cycle.
    fn settle(&mut self, node: NodeId, targets: &mut Targets, depth: usize) {
        if let (Some(at), Some(ty)) = (self.leafrefs.remove(&node), self.tree[node].ty.clone()) {
            self.tree[node].ty = Some(self.followed(&ty, node, at, targets, depth));
        }
    }

    fn followed(
        &mut self,
        ty: &Arc<Type>,
        node: NodeId,
        at: Located<'_>,
        targets: &mut Targets,
        depth: usize,
    ) -> Arc<Type> {
        match &ty.base {
            Base::Union(members) => {
                let members: Vec<_> = members
                    .iter()
                    .map(|member| self.followed(member, node, at, targets, depth))
                    .collect();
                Arc::new(Type {
                    base: union_of(members),
                    ..Type::clone(ty)
                })
            }
            Base::LeafRef(path) => {
                let mut target =
                    self.target_type(node, path, targets, depth)
                        .unwrap_or_else(|cause| {
                            if let Some(cause) = cause {
                                self.error(at, format!("the leafref path {path} {cause}"));
                            }
                            Type::new(Base::Unknown)
                        });
                target.typedefs.splice(..0, ty.typedefs.iter().cloned());
                target.typedefs.truncate(limits::DEPTH);
                Arc::new(Type {
                    units: ty.units.clone().or(target.units.take()),
                    ..target
                })
            }
            _ => ty.clone(),
        }
    }

    /// An error has no cause where a missing module, reported already, is to blame.
    fn target_type(
        &mut self,
        node: NodeId,
        path: &str,
        targets: &mut Targets,
        depth: usize,
    ) -> Result<Type, Option<&'static str>> {
        if depth > limits::DEPTH {
            return Err(Some("leads through too many other leafrefs"));
        }
        let target = match path
            .strip_prefix("deref(")
            .and_then(|rest| rest.split_once(")/"))
        {
            Some((inner, rest)) => self.walk(node, inner).and_then(|reference| {
                self.settle(reference, targets, depth + 1);
                self.walk(*targets.get(&reference)?, rest)
            }),
            None => self.walk(node, path),
        };
        let Some(target) = target else {
            let is_loaded = |name: &str| {
                self.modules
                    .modules
                    .iter()
                    .any(|module| **module.unit.name() == *name)
            };
            let all_loaded = path
                .split(['/', '('])
                .filter_map(|step| split_prefix(step).0)
                .all(is_loaded);
            return Err(all_loaded.then_some("leads to no node"));
        };
        targets.insert(node, target);
        self.settle(target, targets, depth + 1);
        match &self.tree[target].ty {
            Some(ty) if holds_leafref(ty) => Err(Some("leads back to itself, in a cycle")),
            Some(ty) => Ok(Type::clone(ty)),
            None => Err(Some("leads to a node that is not a leaf")),
        }
    }

    fn walk(&self, from: NodeId, path: &str) -> Option<NodeId> {
        let start = if path.starts_with('/') {
            NodeId::ROOT
        } else {
            from
        };
        path.split('/')
            .filter(|step| !matches!(*step, "" | "." | "current()"))
            .try_fold(start, |node, step| {
                let tree = &self.tree;
                if step == ".." {
                    // Data has no input or output node: parameters are the children of their operation.
                    let node = if tree[node].kind.is_parameters() {
                        tree[node].parent
                    } else {
                        node
                    };
                    return (node != NodeId::ROOT).then(|| tree[node].parent);
                }
                let (module, name) = split_prefix(step);
                let child =
                    |parent| tree.data_child(parent, module.unwrap_or(&tree[from].module), name);
                let parameters = || tree[node].children.iter().find_map(|side| child(*side));
                child(node).or_else(|| tree[node].kind.is_operation().then(parameters)?)
            })
    }
}
