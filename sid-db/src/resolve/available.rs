//! Chooses among the revisions of a module that the catalogues have.

use rustc_hash::FxHashMap;

use crate::inputs::Inputs;
use crate::yang::Unit;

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

    /// The wanted revision or else the newest, from the first catalogue that has the name.
    pub fn locate(&self, name: &str, revision: Option<&str>, start: usize) -> Option<Found<'a>> {
        let mut sources = [start, self.own].into_iter().chain(0..self.units.len());
        sources.find_map(|source| {
            let units = self.units[source].get(name)?.iter().copied();
            // Of equals, `max_by_key` takes the last.
            let unit = units
                .rev()
                .max_by_key(|unit| (unit.has_revision(revision), unit.revision()))?;
            Some(Found { source, unit })
        })
    }
}
