//! What is known of a catalogue before it is loaded: enough to tell whether a payload needs it.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::inputs::Inputs;
use crate::models::FileIndex;
use crate::source::bundle::Provenance;

#[derive(Debug)]
pub(crate) struct Outline {
    pub provenance: Provenance,
    /// Whether the catalogue's files define or number a module. A catalogue without any may still
    /// borrow some.
    pub has_own_module: bool,
    files: Arc<FileIndex>,
    /// The modules that the `.sid` and `.yid` files number.
    numbered_modules: FxHashSet<Box<str>>,
    namespaces: FxHashSet<Box<str>>,
    /// The catalogue's assigned or reserved SIDs and YIDs, as ascending runs that do not overlap.
    numbers: Vec<RangeInclusive<u64>>,
}

impl Outline {
    pub fn of(inputs: &Inputs) -> Self {
        let numbered = inputs.sid_files.iter().map(|file| &*file.module);
        let registered = inputs.yid_modules.iter().map(|module| &*module.name);
        let files = &inputs.models.index;
        let namespaces = files.glances.iter().flat_map(|file| &file.namespaces);
        Self {
            provenance: inputs.provenance.clone(),
            has_own_module: !inputs.sid_files.is_empty() || inputs.defines_module,
            files: files.clone(),
            numbered_modules: numbered.chain(registered).map(Box::from).collect(),
            namespaces: namespaces.cloned().collect(),
            numbers: merged(numbers_of(inputs)),
        }
    }

    /// Whether the catalogue's own files may define or number the module.
    pub fn may_have_module(&self, name: &str) -> bool {
        !self.files.files_of(name).is_empty() || self.numbered_modules.contains(name)
    }

    /// Whether the catalogue may have the module, or may borrow it from one of `lenders`.
    pub fn may_load_module(&self, name: &str, lenders: &[Self]) -> bool {
        // A YID registry brings in modules that nothing imports.
        if self.may_have_module(name) || !self.numbered_modules.is_empty() {
            return true;
        }
        let mut unvisited: Vec<_> = self.files.glances.iter().collect();
        let mut imported = FxHashSet::default();
        while let Some(file) = unvisited.pop() {
            for import in file
                .imports
                .iter()
                .filter(|import| imported.insert(&***import))
            {
                for Self { files, .. } in lenders {
                    let indexes = files.files_of(import).iter();
                    unvisited.extend(indexes.map(|index| &files.glances[*index]));
                }
            }
        }
        imported.contains(name)
    }

    /// Whether a module in the catalogue's own files may have this XML namespace.
    pub fn may_have_namespace(&self, namespace: &str) -> bool {
        self.namespaces.contains(namespace)
    }

    /// Whether the catalogue's files may assign or reserve the SID or YID.
    #[inline]
    pub fn may_have_number(&self, number: u64) -> bool {
        let place = self.numbers.partition_point(|run| *run.end() < number);
        self.numbers
            .get(place)
            .is_some_and(|run| run.contains(&number))
    }
}

fn numbers_of(inputs: &Inputs) -> Vec<RangeInclusive<u64>> {
    let mut runs = Vec::new();
    for file in &inputs.sid_files {
        for range in file.ranges.iter().filter(|range| range.size > 0) {
            runs.push(range.first..=range.first.saturating_add(range.size - 1));
        }
        runs.extend(file.items.iter().map(|item| item.sid..=item.sid));
    }
    for module in &inputs.yid_modules {
        let last_local = (1 << module.local_bits) - 1;
        runs.push(module.base()..=module.base() | last_local);
    }
    runs
}

fn merged(mut runs: Vec<RangeInclusive<u64>>) -> Vec<RangeInclusive<u64>> {
    runs.sort_by_key(|run| *run.start());
    let mut merged: Vec<RangeInclusive<u64>> = Vec::new();
    for run in runs {
        match merged.last_mut() {
            Some(last) if *run.start() <= last.end().saturating_add(1) => {
                *last = *last.start()..=*last.end().max(run.end());
            }
            _ => merged.push(run),
        }
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_that_touch_or_overlap_become_one() {
        let runs = vec![20..=20, 1..=9, 3..=4, 10..=12, 30..=u64::MAX, 40..=40];
        assert_eq!(merged(runs), [1..=12, 20..=20, 30..=u64::MAX]);
    }
}
