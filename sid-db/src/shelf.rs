//! Holds the inputs of a library's catalogues, and resolves each when it is first asked for.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::built_in::drafts;
use crate::catalogue::Catalogue;
use crate::files::standin::StandInTable;
use crate::inputs::Inputs;
use crate::yang::Unit;
use crate::{parallel, resolve};

pub(crate) struct Shelf {
    /// What each unresolved catalogue needs. The shared inputs are freed once the last catalogue is
    /// resolved.
    pending: Vec<Mutex<Option<Pending>>>,
    resolved: Vec<OnceLock<Catalogue>>,
    /// The index of the built-in catalogue.
    built_in: usize,
}

struct Pending {
    inputs: Arc<[Inputs]>,
    /// How many of `inputs`, from the first on, this catalogue may borrow modules from.
    lenders: usize,
    standins: StandInTable,
}

impl Shelf {
    /// Shelves the inputs. Those after the index `built_in` are from the vendor's cache.
    pub fn new(inputs: Vec<Inputs>, built_in: usize) -> Self {
        let inputs: Arc<[Inputs]> = inputs.into();
        let mut standins = StandInTable::draft();
        let mut shelf = Self {
            pending: Vec::new(),
            resolved: inputs.iter().map(|_| OnceLock::new()).collect(),
            built_in,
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
                && own.models.units().all(Unit::is_submodule)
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
        let mut catalogue = resolve::catalogue(lenders, index, claim.standins.clone());
        if index == self.built_in {
            drafts::mark_built_in(&mut catalogue);
        } else if !catalogue.modules.is_empty() {
            let built_in = self.get(self.built_in);
            drafts::mark_unnumbered(&mut catalogue, built_in, &lenders[..self.built_in]);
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
