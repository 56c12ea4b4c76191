//! Holds the inputs of a library's catalogues, and resolves each when it is first asked for.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::built_in::drafts;
use crate::catalogue::Catalogue;
use crate::files::standin::StandInTable;
use crate::inputs::Inputs;
use crate::parallel;
use crate::resolve::{by_modules, whole};

pub(crate) struct Shelf {
    /// What each unresolved catalogue needs. The shared inputs are freed once the last catalogue is
    /// resolved.
    pending: Vec<Mutex<Option<Pending>>>,
    resolved: Vec<OnceLock<Catalogue>>,
    /// The index of the built-in catalogue.
    built_in: usize,
    grain: Grain,
}

/// How much is resolved at a time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Grain {
    Catalogue,
    /// In a large catalogue, a module and those that it needs.
    Module,
}

struct Pending {
    inputs: Arc<[Inputs]>,
    /// How many of `inputs`, from the first on, this catalogue may borrow modules from.
    lenders: usize,
    standins: StandInTable,
}

impl Shelf {
    /// Shelves the inputs. Those after the index `built_in` are from the vendor's cache.
    pub fn new(inputs: Vec<Inputs>, built_in: usize, grain: Grain) -> Self {
        let inputs: Arc<[Inputs]> = inputs.into();
        let mut standins = StandInTable::draft();
        let mut shelf = Self {
            pending: Vec::new(),
            resolved: inputs.iter().map(|_| OnceLock::new()).collect(),
            built_in,
            grain,
        };
        for (index, own) in inputs.iter().enumerate() {
            shelf.pending.push(Mutex::new(Some(Pending {
                inputs: inputs.clone(),
                // What happens to be in the cache must not change how another device's models resolve.
                lenders: index.max(built_in) + 1,
                standins: standins.clone(),
            })));
            // A stand-in file with no models beside it is meant for the catalogues after it.
            if !own.standin_files.is_empty()
                && !own.defines_module
                && shelf.get(index).modules.is_empty()
            {
                standins = shelf.get(index).standins.clone();
            }
        }
        shelf
    }

    #[inline]
    pub fn get(&self, index: usize) -> &Catalogue {
        self.resolved[index].get_or_init(|| {
            let mut pending = self.lock(index);
            let claim = pending.as_ref().expect("it stays until it is resolved");
            let catalogue = self.resolve(index, claim);
            *pending = None;
            catalogue
        })
    }

    fn resolve(&self, index: usize, claim: &Pending) -> Catalogue {
        let lenders = &claim.inputs[..claim.lenders];
        let standins = claim.standins.clone();
        if index == self.built_in {
            let mut catalogue = whole::catalogue(lenders, index, standins);
            drafts::mark_built_in(&mut catalogue);
            return catalogue;
        }
        let draft_paths =
            || drafts::paths_in_force(self.get(self.built_in), &lenders[..self.built_in]);
        if self.grain == Grain::Module && by_modules::suits(&lenders[index]) {
            let paths = draft_paths();
            let lenders = (claim.inputs.clone(), claim.lenders);
            return by_modules::catalogue(lenders, index, standins, move |nodes| {
                drafts::mark_unnumbered(nodes, &paths);
            });
        }
        let mut catalogue = whole::catalogue(lenders, index, standins);
        if !catalogue.modules.is_empty() {
            drafts::mark_unnumbered(&mut catalogue.main.nodes, &draft_paths());
        }
        catalogue
    }

    fn lock(&self, index: usize) -> MutexGuard<'_, Option<Pending>> {
        let pending = self.pending[index].lock();
        pending.unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_resolved(&self, index: usize) -> bool {
        self.resolved[index].get().is_some()
    }

    /// Resolves every catalogue that is not resolved yet, on several cores.
    pub fn resolve_all(&self) {
        let rest = (0..self.resolved.len()).filter(|index| !self.is_resolved(*index));
        parallel::map(rest.collect(), 1, |index| _ = self.get(index));
    }

    pub fn into_catalogues(self) -> Vec<Catalogue> {
        self.resolve_all();
        let resolved = self.resolved.into_iter();
        resolved.filter_map(OnceLock::into_inner).collect()
    }
}

impl fmt::Debug for Shelf {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.resolved.fmt(f)
    }
}
