//! Gives nodes and identities the SIDs that the `.sid` files assign.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value;

use super::sid_paths;
use super::tree::Tree;
use super::types::{plain_base, union_of};
use crate::catalogue::Assigned;
use crate::defect::Defects;
use crate::sid_file::{Namespace, SidFile, SidItem};
use crate::{Base, Catalogue, Identity, Kind, NameHash, NodeId, Symbols, Type};

pub fn assign(
    files: &[SidFile],
    tree: &mut Tree,
    catalogue: &mut Catalogue,
    defects: &mut Defects,
) {
    let identities = catalogue.identities.iter().enumerate();
    let identities = identities
        .map(|(index, found)| (NameHash::of(&found.module, &found.name), index))
        .collect();
    let mut files: Vec<_> = files.iter().collect();
    // Where files compete, the one for the revision that is loaded wins, and then the newest.
    files.sort_by_key(|file| {
        let loaded = catalogue
            .module(&file.module)
            .and_then(|module| module.revision.as_deref());
        let is_for_another = file.revision.is_some() && file.revision.as_deref() != loaded;
        (is_for_another, &file.module, Reverse(&file.revision))
    });
    let mut numbering = Numbering {
        tree,
        catalogue,
        defects,
        identities,
        owners: FxHashMap::default(),
    };
    for file in files {
        numbering.apply(file);
    }
}

struct Numbering<'a> {
    tree: &'a mut Tree,
    catalogue: &'a mut Catalogue,
    defects: &'a mut Defects,
    identities: FxHashMap<NameHash, usize>,
    /// The file and the item that gave each SID.
    owners: FxHashMap<u64, (&'a SidFile, &'a SidItem)>,
}

impl<'a> Numbering<'a> {
    fn apply(&mut self, file: &'a SidFile) {
        let mut meanings = self.meanings(file);
        // The oldest files number identities and nodes apart. A payload needs the nodes more.
        meanings.sort_by_key(|(item, _)| item.namespace != Namespace::Data);
        let rival = |(item, meaning): &(&SidItem, Vec<Assigned>)| {
            let is_rival = self
                .catalogue
                .sids
                .get(&item.sid)
                .is_some_and(|known| !meaning.contains(known));
            self.owners
                .get(&item.sid)
                .copied()
                .filter(|(owner, _)| is_rival && owner.module == file.module)
        };
        // Two numberings of one module, mixed, would give plausible wrong names.
        if let Some(((owner, theirs), (ours, _))) = meanings
            .iter()
            .find_map(|found| rival(found).zip(Some(found)))
        {
            let cause = format!("not used: {}", clash(ours, owner, theirs));
            return self.defects.error(&file.file, ours.line, cause);
        }
        self.catalogue.ranges.extend(&file.ranges);
        for (item, meaning) in meanings {
            match (
                self.catalogue.sids.get(&item.sid),
                self.owners.get(&item.sid),
            ) {
                (Some(known), Some((owner, theirs))) if !meaning.contains(known) => {
                    self.defects
                        .error(&file.file, item.line, clash(item, owner, theirs));
                }
                _ => self.number(file, item, meaning),
            }
        }
        self.apply_key_mapping(file);
    }

    fn number(&mut self, file: &'a SidFile, item: &'a SidItem, meaning: Vec<Assigned>) {
        for assigned in meaning {
            match assigned {
                Assigned::Node(id) => {
                    let node = &mut self.tree[id];
                    node.sid.get_or_insert(item.sid);
                    if node.ty.as_ref().map_or(node.kind == Kind::Unknown, |ty| {
                        matches!(ty.base, Base::Unknown)
                    }) {
                        node.ty = item.ty.as_ref().map(stated_type).or(node.ty.take());
                    }
                }
                Assigned::Identity(index) => {
                    self.catalogue.identities[index].sid.get_or_insert(item.sid);
                }
                Assigned::Module(_) | Assigned::Feature(_) => {}
            }
            self.catalogue.sids.entry(item.sid).or_insert(assigned);
            self.owners.entry(item.sid).or_insert((file, item));
        }
    }

    /// What each item of the file stands for, in the file's order.
    fn meanings(&mut self, file: &'a SidFile) -> Vec<(&'a SidItem, Vec<Assigned>)> {
        let module = &*file.module;
        let mut meanings: Vec<_> = file.items.iter().map(|item| (item, Vec::new())).collect();
        let mut paths = Vec::new();
        for (item, meaning) in &mut meanings {
            let name = &*item.identifier;
            match item.namespace {
                Namespace::Module => meaning.push(Assigned::Module(name.into())),
                Namespace::Feature => {
                    meaning.push(Assigned::Feature(format!("{module}:{name}").into()))
                }
                Namespace::Identity => {
                    meaning.push(Assigned::Identity(self.identity(module, name)))
                }
                Namespace::Data => paths.push((*item, meaning)),
            }
        }
        // Longest first: once `choice/udp/udp` has taken the container, `choice/udp` is the case.
        paths.sort_by_cached_key(|(item, _)| Reverse(item.identifier.matches('/').count()));
        let mut taken = FxHashSet::default();
        for (item, meaning) in &mut paths {
            let nodes = self.free_nodes(module, &item.identifier, &taken);
            taken.extend(&nodes);
            meaning.extend(nodes.into_iter().map(Assigned::Node));
        }
        let numbered = paths.iter().map(|(item, _)| &*item.identifier).collect();
        let has_source = self
            .catalogue
            .module(module)
            .is_some_and(|module| module.file.is_some());
        for (item, meaning) in paths
            .into_iter()
            .rev()
            .filter(|(_, meaning)| meaning.is_empty())
        {
            let path = &item.identifier;
            let known = sid_paths::candidates(self.tree, module, path)
                .first()
                .copied();
            match known.or_else(|| sid_paths::add_missing(self.tree, module, path, &numbered)) {
                Some(node) => meaning.push(Assigned::Node(node)),
                None => self.defects.error(
                    &file.file,
                    item.line,
                    "this path passes the limits on schema nodes",
                ),
            }
            if has_source {
                self.defects.note(
                    &file.file,
                    item.line,
                    format!("{path} is not in the loaded revision of {module}"),
                );
            }
        }
        meanings
    }

    /// The node for `path`; or two, if it leaves open whether the input's or the output's is meant.
    fn free_nodes(&self, module: &str, path: &str, taken: &FxHashSet<NodeId>) -> Vec<NodeId> {
        let all = sid_paths::candidates(self.tree, module, path);
        let mut free = all.iter().copied().filter(|id| !taken.contains(id));
        let Some(best) = free.next().or(all.first().copied()) else {
            return Vec::new();
        };
        let is_twin = |id: &NodeId| {
            let (node, best) = (&self.tree[*id], &self.tree[best]);
            node.module == best.module
                && node.parent != best.parent
                && self.operation_of(*id).is_some()
        };
        let twins = free
            .filter(is_twin)
            .filter(|id| self.operation_of(*id) == self.operation_of(best));
        std::iter::once(best).chain(twins).collect()
    }

    fn operation_of(&self, node: NodeId) -> Option<NodeId> {
        let above = std::iter::successors(Some(node), |id| {
            (*id != NodeId::ROOT).then(|| self.tree[*id].parent)
        });
        above
            .into_iter()
            .find(|id| self.tree[*id].kind.is_operation())
    }

    fn identity(&mut self, module: &str, name: &str) -> usize {
        *self
            .identities
            .entry(NameHash::of(module, name))
            .or_insert_with(|| {
                let identity = Identity {
                    module: module.into(),
                    name: name.into(),
                    sid: None,
                    ancestors: None,
                };
                self.catalogue.identities.push(identity);
                self.catalogue.identities.len() - 1
            })
    }

    fn apply_key_mapping(&mut self, file: &SidFile) {
        let node = |sid: &u64| {
            if let Assigned::Node(id) = self.catalogue.sids.get(sid)? {
                Some(*id)
            } else {
                None
            }
        };
        for (list, keys) in &file.list_keys {
            let Some(list) = node(list).filter(|list| self.tree[*list].kind == Kind::Unknown)
            else {
                continue;
            };
            let keys: Vec<_> = keys
                .iter()
                .filter_map(node)
                .filter(|key| self.tree[*key].parent == list)
                .collect();
            for key in &keys {
                (self.tree[*key].kind, self.tree[*key].is_key) = (Kind::Leaf, true);
            }
            (self.tree[list].kind, self.tree[list].keys) = (Kind::List, keys);
        }
    }
}

fn clash(ours: &SidItem, owner: &SidFile, theirs: &SidItem) -> String {
    format!(
        "it gives SID {} to {}, but {} gives it to {}",
        ours.sid, ours.identifier, owner.file, theirs.identifier
    )
}

/// The type that pyang's extension states.
fn stated_type(stated: &Value) -> Arc<Type> {
    Arc::new(Type::new(match stated {
        Value::String(name) if name == "identityref" => Base::IdentityRef(Vec::new()),
        Value::String(name) => plain_base(name).unwrap_or(Base::Unknown),
        Value::Array(members) if !members.is_empty() => union_of(members.iter().map(stated_type)),
        Value::Object(names) => {
            let symbol = |(number, name): (&String, &Value)| {
                Some((number.parse::<i32>().ok()?.into(), name.as_str()?.into()))
            };
            Base::Enumeration(Arc::new(Symbols::new(
                names.iter().filter_map(symbol).collect(),
            )))
        }
        _ => Base::Unknown,
    }))
}
