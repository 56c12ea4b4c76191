//! The modules of one catalogue, with their imports and submodules linked.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::part::Part;
use crate::catalogue::Module;
use crate::inputs::Inputs;
use crate::yang::{Statement, Unit};

pub struct LoadedModule<'a> {
    pub unit: &'a Unit,
    /// Whether the catalogue has this revision's nodes. A revision that is only imported just lends
    /// definitions.
    pub implemented: bool,
    /// The index of the catalogue that the files are in.
    pub source: usize,
    /// Top-level typedefs and groupings by keyword and name, each with the index of its part.
    pub definitions: FxHashMap<(&'a str, &'a str), (usize, &'a Statement)>,
}

#[derive(Default)]
pub struct ModuleSet<'a> {
    pub modules: Vec<LoadedModule<'a>>,
    /// The parts in the order of their modules, each module before its submodules.
    pub parts: Vec<Part<'a>>,
    /// The indexes of each module's revisions, the implemented one first.
    pub revisions: FxHashMap<&'a str, Vec<usize>>,
}

impl<'a> ModuleSet<'a> {
    /// The index of the revision of `name` whose nodes the catalogue has.
    pub fn implemented(&self, name: &str) -> Option<usize> {
        self.revisions.get(name)?.first().copied()
    }

    /// The module's own file, and not one of its submodules, for the implemented revision of `name`.
    pub fn main_part(&self, name: &str) -> Option<&Part<'a>> {
        let module = self.implemented(name)?;
        self.parts
            .get(self.parts.partition_point(|part| part.module < module))
    }

    /// The parts whose nodes, augments and identities count.
    pub fn implemented_parts(&self) -> impl Iterator<Item = &Part<'a>> {
        self.parts
            .iter()
            .filter(|part| self.modules[part.module].implemented)
    }

    /// The name of the module that has each XML namespace. Of two that share one, the first counts.
    pub fn namespaces(&self) -> FxHashMap<Arc<str>, Arc<str>> {
        let implemented = self.modules.iter().filter(|module| module.implemented);
        let units = implemented.rev().map(|module| module.unit);
        units
            .filter_map(|unit| Some((unit.root.value("namespace")?.clone(), unit.name().clone())))
            .collect()
    }

    /// The modules as the catalogue `all[own]` lists them.
    pub fn summary(&self, all: &[Inputs], own: usize) -> Vec<Module> {
        let implemented = self.modules.iter().filter(|module| module.implemented);
        let loaded = implemented.map(|module| Module {
            name: module.unit.name().clone(),
            revision: module.unit.revision().cloned(),
            file: Some(module.unit.file.clone()),
            borrowed_from: (module.source != own)
                .then(|| all[module.source].provenance.name.clone()),
        });
        let numbered = all[own].sid_files.iter().map(|file| Module {
            name: file.module.as_str().into(),
            revision: file.revision.as_deref().map(Arc::from),
            file: None,
            borrowed_from: None,
        });
        let mut modules: Vec<_> = loaded.chain(numbered).collect();
        modules.sort_by(|a, b| a.name.cmp(&b.name));
        modules.dedup_by(|later, first| later.name == first.name);
        modules
    }
}
