//! Gives nodes and identities the SIDs that the `.sid` files assign, and reports clashes.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::sid_extensions;
use super::sid_items::{self, Meaning};
use super::tree::Tree;
use crate::catalogue::{Assigned, Catalogue, index_identities};
use crate::defect::Defects;
use crate::files::sid::{Namespace, SidFile, SidItem};

pub fn assign(
    files: &[SidFile],
    tree: &mut Tree,
    catalogue: &mut Catalogue,
    defects: &mut Defects,
) {
    let mut files: Vec<_> = files.iter().collect();
    // Where files compete, the one for the revision that is loaded wins, and then the newest.
    files.sort_by_key(|file| {
        let loaded = catalogue
            .module(&file.module)
            .and_then(|module| module.revision.as_deref());
        let is_for_another = file.revision.is_some() && file.revision.as_deref() != loaded;
        (is_for_another, &file.module, Reverse(&file.revision))
    });
    let mut identities = index_identities(&catalogue.identities);
    let mut assigner = Assigner {
        tree,
        catalogue,
        defects,
        claims: FxHashMap::default(),
    };
    for file in files {
        let meanings = sid_items::meanings(
            file,
            &mut identities,
            assigner.tree,
            assigner.catalogue,
            assigner.defects,
        );
        assigner.apply(file, meanings);
    }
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
    tree: &'a mut Tree,
    catalogue: &'a mut Catalogue,
    defects: &'a mut Defects,
    claims: FxHashMap<u64, Claim<'a>>,
}

impl<'a> Assigner<'a> {
    fn apply(&mut self, file: &'a SidFile, mut meanings: Vec<Meaning<'a>>) {
        // The oldest files number identities and nodes apart. A payload needs the nodes more.
        meanings.sort_by_key(|meaning| meaning.item.namespace != Namespace::Data);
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
        sid_extensions::apply_key_mapping(file, &self.catalogue.sids, self.tree);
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
