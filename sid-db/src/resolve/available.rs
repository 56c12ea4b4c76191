//! The revisions of each module and submodule that the catalogues have.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::inputs::Inputs;
use crate::yang::{Statement, Unit};

/// A module or a submodule, and the index of the catalogue that has it.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    pub source: usize,
    pub unit: &'a Unit,
}

/// The modules that the catalogue `own` can use: its own, and those of the other catalogues.
pub struct Available<'a> {
    own: usize,
    all: &'a [Inputs],
    /// The own units are parsed already, so their index is exact. `Models::named` has to guess
    /// from unparsed text, and searches through a file that has many modules.
    own_units: FxHashMap<&'a str, Vec<&'a Unit>>,
}

impl<'a> Available<'a> {
    pub fn new(all: &'a [Inputs], own: usize, units: &[&'a Unit]) -> Self {
        let mut own_units: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &unit in units {
            own_units.entry(&**unit.name()).or_default().push(unit);
        }
        Self {
            own,
            all,
            own_units,
        }
    }

    /// Every revision of a module: those of the own catalogue, and then the others in order.
    pub fn modules(&self, name: &str) -> impl Iterator<Item = Found<'a>> {
        let others = (0..self.all.len()).filter(|source| *source != self.own);
        std::iter::once(self.own)
            .chain(others)
            .flat_map(move |source| self.in_catalogue(source, name))
            .filter(|found| !found.unit.is_submodule())
    }

    /// The wanted revision of a module, or else the newest. Other catalogues count only if the own one
    /// lacks the module.
    pub fn module(&self, name: &str, revision: Option<&str>) -> Option<Found<'a>> {
        let rank = |found: Found<'a>| (found.unit.has_revision(revision), found.unit.revision());
        let own = self.in_catalogue(self.own, name);
        first_best(own.filter(|found| !found.unit.is_submodule()), rank)
            .or_else(|| first_best(self.modules(name), rank))
    }

    /// The submodule that a module of the catalogue `source` includes: the wanted revision, or else the
    /// newest. The catalogue `source` is searched first.
    pub fn submodule(&self, include: &Statement, source: usize) -> Option<&'a Unit> {
        let revision = include.revision_date();
        let mut sources = [source, self.own].into_iter().chain(0..self.all.len());
        let found = sources.find_map(|source| {
            let named = self.in_catalogue(source, &include.argument);
            first_best(named.filter(|found| found.unit.is_submodule()), |found| {
                (found.unit.has_revision(revision), found.unit.revision())
            })
        })?;
        Some(found.unit)
    }

    fn in_catalogue(&self, source: usize, name: &str) -> impl Iterator<Item = Found<'a>> {
        let (own, other) = if source == self.own {
            (self.own_units.get(name), None)
        } else {
            (None, Some(self.all[source].models.named(name)))
        };
        let own = own.into_iter().flatten().copied();
        own.chain(other.into_iter().flatten())
            .map(move |unit| Found { source, unit })
    }
}

/// The module with the highest rank; of several with that rank, the first.
pub fn first_best<'a, Rank: Ord>(
    all: impl Iterator<Item = Found<'a>>,
    mut rank: impl FnMut(Found<'a>) -> Rank,
) -> Option<Found<'a>> {
    all.min_by_key(|found| Reverse(rank(*found)))
}
