//! Which modules of a catalogue have to be resolved together.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

/// One revision of a module. Its links are indexes in [`ModuleGraph::modules`].
#[derive(Debug, Default)]
pub(crate) struct LinkedModule {
    pub name: Arc<str>,
    /// The names of the module's own file and of its submodules' files.
    pub files: Vec<String>,
    /// The modules that this one imports, and those that augment or deviate its nodes.
    pub needs: Vec<usize>,
    /// The modules beneath whose top-level nodes this one may have nodes. It is the first of them itself.
    pub hosts: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct ModuleGraph {
    pub modules: Vec<LinkedModule>,
    /// The index of the revision of each module whose nodes the catalogue has.
    pub implemented: FxHashMap<Arc<str>, usize>,
}

impl ModuleGraph {
    /// The module and all that it needs, directly or not, in ascending order. No other module can
    /// change any node of these.
    pub fn closure(&self, module: usize) -> Vec<usize> {
        let mut found = FxHashSet::from_iter([module]);
        let mut unvisited = vec![module];
        while let Some(next) = unvisited.pop() {
            let needs = self.modules[next].needs.iter();
            unvisited.extend(needs.filter(|needed| found.insert(**needed)));
        }
        let mut closure = Vec::from_iter(found);
        closure.sort_unstable();
        closure
    }

    pub fn hosts_of(&self, module: &str) -> &[usize] {
        let index = self.implemented.get(module);
        index.map_or(&[], |index| &self.modules[*index].hosts)
    }
}
