//! Gives nodes and identities the SIDs that the `.sid` files assign, and reports clashes.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::ModuleSet;
use super::pyang_paths::GroupingTops;
use super::sid_extensions;
use super::sid_nodes::{DataItem, NodeFinder};
use super::tree::Tree;
use crate::catalogue::{Assigned, Catalogue, Identity, index_identities};
use crate::defect::Defects;
use crate::files::sid::{Namespace, SidFile, SidItem, augment_path};
use crate::name_hash::NameHash;

pub fn assign(
    files: &[SidFile],
    modules: &ModuleSet<'_>,
    grouping_tops: &GroupingTops,
    tree: &mut Tree,
    catalogue: &mut Catalogue,
    defects: &mut Defects,
) {
    let files = in_order_of_use(files, modules, catalogue);
    let mut assigner = Assigner {
        modules,
        grouping_tops,
        identities: index_identities(&catalogue.identities),
        tree,
        catalogue,
        defects,
        claims: FxHashMap::default(),
    };
    for file in files {
        assigner.apply(file);
    }
}

fn in_order_of_use<'a>(
    files: &'a [SidFile],
    modules: &ModuleSet<'_>,
    catalogue: &Catalogue,
) -> Vec<&'a SidFile> {
    // If a file's module is missing, its augment paths are understood only once their targets are in
    // the tree.
    let has_augment_path = |file: &SidFile| {
        file.items
            .iter()
            .any(|item| augment_path(&item.identifier).is_some())
    };
    let waiting: FxHashSet<_> = files
        .iter()
        .filter(|file| modules.implemented(&file.module).is_none() && has_augment_path(file))
        .map(|file| &file.module)
        .collect();
    let mut files: Vec<_> = files.iter().collect();
    // Where files compete, the one for the revision that is loaded wins, and then the newest.
    files.sort_by_key(|file| {
        let loaded = catalogue
            .module(&file.module)
            .and_then(|module| module.revision.as_deref());
        let is_for_another = file.revision.is_some() && file.revision.as_deref() != loaded;
        let waits = waiting.contains(&file.module);
        (is_for_another, waits, &file.module, Reverse(&file.revision))
    });
    files
}

struct Meaning<'a> {
    item: &'a SidItem,
    /// The nodes or other things that get the item's SID. A lookup by SID finds the first of them.
    things: Vec<Assigned>,
}

/// The item that gave a SID its meaning.
#[derive(Clone, Copy)]
struct Claim<'a> {
    file: &'a SidFile,
    item: &'a SidItem,
}

impl Claim<'_> {
    fn describe_clash(self, other: &SidItem) -> String {
        format!(
            "it gives SID {} to {}, but {} gives it to {}",
            other.sid, other.identifier, self.file.file, self.item.identifier
        )
    }
}

struct Assigner<'a> {
    modules: &'a ModuleSet<'a>,
    grouping_tops: &'a GroupingTops,
    identities: FxHashMap<NameHash, usize>,
    tree: &'a mut Tree,
    catalogue: &'a mut Catalogue,
    defects: &'a mut Defects,
    claims: FxHashMap<u64, Claim<'a>>,
}

impl<'a> Assigner<'a> {
    fn apply(&mut self, file: &'a SidFile) {
        let meanings = self.meanings(file);
        // Two numberings of one module, mixed, would give plausible wrong names.
        for meaning in &meanings {
            if let Some(rival) = self.rival(meaning)
                && rival.file.module == file.module
            {
                let cause = format!("not used: {}", rival.describe_clash(meaning.item));
                self.defects.error(&file.file, meaning.item.line, cause);
                return;
            }
        }
        let name = Arc::<str>::from(&*file.file);
        for range in &file.ranges {
            self.catalogue.ranges.push((*range, name.clone()));
        }
        for meaning in meanings {
            if let Some(rival) = self.rival(&meaning) {
                let cause = rival.describe_clash(meaning.item);
                self.defects.error(&file.file, meaning.item.line, cause);
            } else {
                self.number(file, meaning);
            }
        }
        self.number_annotations(file);
        sid_extensions::apply_key_mapping(file, &self.catalogue.sids, self.tree);
    }

    fn number_annotations(&mut self, file: &'a SidFile) {
        let items = file.items.iter();
        for item in items.filter(|item| item.namespace == Namespace::Annotation) {
            let annotations = &mut self.catalogue.main.annotations;
            match self.claims.get(&item.sid) {
                Some(rival) => {
                    self.defects
                        .error(&file.file, item.line, rival.describe_clash(item))
                }
                None => annotations.number(&file.module, &item.identifier, item.sid),
            }
        }
    }

    /// What each item stands for, in the order in which they claim their SIDs.
    fn meanings(&mut self, file: &'a SidFile) -> Vec<Meaning<'a>> {
        let module = &*file.module;
        let mut data_items = Vec::new();
        let mut others = Vec::new();
        for item in &file.items {
            let name = &*item.identifier;
            let thing = match item.namespace {
                Namespace::Module => Assigned::Module(name.into()),
                Namespace::Feature => Assigned::Feature(format!("{module}:{name}").into()),
                Namespace::Identity => Assigned::Identity(self.identity(module, name)),
                Namespace::Annotation => continue,
                Namespace::Data => {
                    data_items.push(DataItem::new(item));
                    continue;
                }
            };
            let things = vec![thing];
            others.push(Meaning { item, things });
        }
        let mut finder = NodeFinder {
            file,
            source: self.modules.main_part(module),
            grouping_tops: self.grouping_tops,
            tree: self.tree,
            defects: self.defects,
        };
        finder.find(&mut data_items);
        // pyang numbers twice what a module adds to its own nodes. The standard path's SID is first.
        data_items.sort_by_cached_key(|data| augment_path(&data.item.identifier).is_some());
        let nodes = data_items.into_iter().map(|data| Meaning {
            item: data.item,
            things: data.nodes.into_iter().map(Assigned::Node).collect(),
        });
        // The oldest files number identities and nodes apart. A payload needs the nodes more.
        nodes
            .filter(|meaning| !meaning.things.is_empty())
            .chain(others)
            .collect()
    }

    /// The index of an identity, which is added if no module defines it.
    fn identity(&mut self, module: &str, name: &str) -> usize {
        let identities = &mut self.catalogue.identities;
        *self
            .identities
            .entry(NameHash::of(module, name))
            .or_insert_with(|| {
                identities.push(Identity {
                    module: module.into(),
                    name: name.into(),
                    sid: None,
                    ancestors: None,
                });
                identities.len() - 1
            })
    }

    /// The earlier claim that gives this item's SID to something else.
    fn rival(&self, meaning: &Meaning<'_>) -> Option<Claim<'a>> {
        let sid = meaning.item.sid;
        if meaning.things.contains(self.catalogue.sids.get(&sid)?) {
            return None;
        }
        self.claims.get(&sid).copied()
    }

    fn number(&mut self, file: &'a SidFile, meaning: Meaning<'a>) {
        let item = meaning.item;
        for thing in meaning.things {
            match thing {
                Assigned::Node(id) => {
                    self.tree[id].sid.get_or_insert(item.sid);
                    sid_extensions::apply_type(item, &mut self.tree[id]);
                }
                Assigned::Identity(index) => {
                    self.catalogue.identities[index].sid.get_or_insert(item.sid);
                }
                Assigned::Module(_) | Assigned::Feature(_) => {}
            }
            self.catalogue.sids.entry(item.sid).or_insert(thing);
            self.claims.entry(item.sid).or_insert(Claim { file, item });
        }
    }
}
