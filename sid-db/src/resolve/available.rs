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

/// What the catalogue `own` can draw on.
pub struct Available<'a> {
    own: usize,
    /// For each catalogue, its units by name.
    units: Vec<FxHashMap<&'a str, Vec<&'a Unit>>>,
}

impl<'a> Available<'a> {
    pub fn new(all: &'a [Inputs], own: usize) -> Self {
        let by_name = |inputs: &'a Inputs| {
            let mut units: FxHashMap<_, Vec<_>> = FxHashMap::default();
            for unit in &inputs.units {
                units.entry(&**unit.name()).or_default().push(unit);
            }
            units
        };
        Self {
            own,
            units: all.iter().map(by_name).collect(),
        }
    }

    /// Every revision of a module: those of the own catalogue, and then the others in order.
    pub fn modules(&self, name: &str) -> impl Iterator<Item = Found<'a>> {
        let others = (0..self.units.len()).filter(|source| *source != self.own);
        std::iter::once(self.own)
            .chain(others)
            .flat_map(move |source| self.in_catalogue(source, name))
            .filter(|found| !found.unit.is_submodule())
    }

    /// The wanted revision or else the newest: of the own catalogue if that has any, or of all.
    pub fn module(&self, name: &str, revision: Option<&str>) -> Option<Found<'a>> {
        first_best(self.modules(name), |found| {
            let unit = found.unit;
            (
                found.source == self.own,
                unit.has_revision(revision),
                unit.revision(),
            )
        })
    }

    /// What a module from the catalogue `source` includes: the wanted revision or else the newest,
    /// from that catalogue if it has any.
    pub fn submodule(&self, include: &Statement, source: usize) -> Option<&'a Unit> {
        let revision = include.revision_date();
        let mut sources = [source, self.own].into_iter().chain(0..self.units.len());
        let found = sources.find_map(|source| {
            let named = self.in_catalogue(source, &include.argument);
            first_best(named.filter(|found| found.unit.is_submodule()), |found| {
                (found.unit.has_revision(revision), found.unit.revision())
            })
        })?;
        Some(found.unit)
    }

    fn in_catalogue(&self, source: usize, name: &str) -> impl Iterator<Item = Found<'a>> {
        let units = self.units[source].get(name).map_or(&[][..], Vec::as_slice);
        units.iter().map(move |unit| Found { source, unit })
    }
}

/// The first of those that rank highest.
pub fn first_best<'a, Rank: Ord>(
    all: impl Iterator<Item = Found<'a>>,
    mut rank: impl FnMut(Found<'a>) -> Rank,
) -> Option<Found<'a>> {
    all.min_by_key(|found| Reverse(rank(*found)))
}
