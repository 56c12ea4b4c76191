//! Chooses the modules of a catalogue: revisions, submodules, imports, and what to borrow.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Inputs;
use crate::Module;
use crate::defect::Defects;
use crate::yang::{Statement, Unit};

/// A module, or one of its submodules.
pub struct Part<'a> {
    pub unit: &'a Unit,
    /// The index of the module that it belongs to.
    pub module: usize,
    /// Each prefix with the name of its module, and that module's index if it was found.
    pub prefixes: FxHashMap<&'a str, (&'a Arc<str>, Option<usize>)>,
}

pub struct LoadedModule<'a> {
    pub unit: &'a Unit,
    /// False for a revision that is only imported: it lends definitions, but has no nodes.
    pub implemented: bool,
    /// The catalogue that the files are in.
    source: usize,
    /// Top-level typedefs and groupings by keyword and name, each with the index of its part.
    pub definitions: FxHashMap<(&'a str, &'a str), (usize, &'a Statement)>,
}

pub struct ModuleSet<'a> {
    pub modules: Vec<LoadedModule<'a>>,
    pub parts: Vec<Part<'a>>,
    all: &'a [Inputs],
    own: usize,
    /// For each catalogue, its units by name.
    available: Vec<FxHashMap<&'a str, Vec<&'a Unit>>>,
    loaded: FxHashMap<&'a str, Vec<usize>>,
}

impl<'a> ModuleSet<'a> {
    pub fn gather(all: &'a [Inputs], own: usize, defects: &mut Defects) -> Self {
        let by_name = |inputs: &'a Inputs| {
            let mut units: FxHashMap<_, Vec<_>> = FxHashMap::default();
            inputs
                .units
                .iter()
                .for_each(|unit| units.entry(&**unit.name()).or_default().push(unit));
            units
        };
        let available = all.iter().map(by_name).collect();
        let mut set = Self {
            modules: Vec::new(),
            parts: Vec::new(),
            all,
            own,
            available,
            loaded: FxHashMap::default(),
        };
        let inputs = &all[own];
        set.report_rivals(defects);
        let own_names = inputs
            .units
            .iter()
            .filter(|unit| !unit.is_submodule())
            .map(|unit| &**unit.name());
        for name in own_names.chain(inputs.sid_files.iter().map(|file| &*file.module)) {
            let numbered = inputs.sid_files.iter().filter(|file| file.module == name);
            set.implement(
                name,
                numbered.filter_map(|file| file.revision.as_deref()).max(),
            );
        }
        for module in &inputs.yid_modules {
            set.implement_with_augmenters(&module.name);
        }
        // Linking one module may load more.
        let mut next = 0;
        while next < set.modules.len() {
            set.link(next, defects);
            next += 1;
        }
        set.report_import_cycles(defects);
        for unit in inputs.units.iter().filter(|unit| unit.is_submodule()) {
            let owner = unit.root.value("belongs-to").map_or("", |owner| owner);
            if !set.loaded.contains_key(owner) {
                defects.error(
                    &unit.file,
                    unit.root.line,
                    format!("its module {owner} is in no catalogue"),
                );
            }
        }
        set
    }

    /// Two files with the same module and revision are harmless only if they agree.
    fn report_rivals(&self, defects: &mut Defects) {
        let mut seen = FxHashMap::default();
        for unit in &self.all[self.own].units {
            let first: &Unit = seen.entry((unit.name(), unit.revision())).or_insert(unit);
            if !std::ptr::eq(first, unit) && !first.root.means_the_same(&unit.root) {
                let cause = format!(
                    "not used: {} defines the same revision of {} differently",
                    first.file,
                    unit.name()
                );
                defects.error(&unit.file, unit.root.line, cause);
            }
        }
    }

    /// The wanted revision or else the newest, from the first catalogue that has the name.
    fn locate(
        &self,
        name: &str,
        revision: Option<&str>,
        start: usize,
    ) -> Option<(usize, &'a Unit)> {
        [start, self.own]
            .into_iter()
            .chain(0..self.all.len())
            .find_map(|source| {
                let units = self.available[source].get(name)?;
                let rank = |unit: &&&'a Unit| {
                    (
                        revision.is_some() && unit.revision().map(|r| &**r) == revision,
                        unit.revision(),
                    )
                };
                Some((source, *units.iter().rev().max_by_key(rank)?))
            })
    }

    fn add(&mut self, source: usize, unit: &'a Unit) -> usize {
        let revisions = self.loaded.entry(unit.name()).or_default();
        if let Some(index) = revisions
            .iter()
            .find(|index| std::ptr::eq(self.modules[**index].unit, unit))
        {
            return *index;
        }
        let implemented = revisions.is_empty();
        revisions.push(self.modules.len());
        self.modules.push(LoadedModule {
            unit,
            implemented,
            source,
            definitions: FxHashMap::default(),
        });
        self.modules.len() - 1
    }

    fn implement(&mut self, name: &str, revision: Option<&str>) -> Option<usize> {
        if let Some(revisions) = self.loaded.get(name) {
            return revisions.first().copied();
        }
        let (source, unit) = self
            .locate(name, revision, self.own)
            .filter(|found| !found.1.is_submodule())?;
        Some(self.add(source, unit))
    }

    /// A YID registry numbers the nodes that other modules add under its own, too.
    fn implement_with_augmenters(&mut self, name: &str) {
        let Some(index) = self.implement(name, None) else {
            return;
        };
        let augments = |unit: &&Unit| {
            unit.root.first("augment").is_some()
                && unit
                    .root
                    .all("import")
                    .any(|import| *import.argument == *name)
        };
        for unit in self.all[self.modules[index].source]
            .units
            .iter()
            .filter(augments)
        {
            self.implement(unit.name(), None);
        }
    }

    /// Loads a module's submodules and imports, and indexes its definitions.
    fn link(&mut self, module: usize, defects: &mut Defects) {
        let LoadedModule {
            unit: main, source, ..
        } = self.modules[module];
        let (mut units, mut included) = (vec![main], FxHashSet::from_iter([main.name()]));
        let mut next = 0;
        while let Some(&unit) = units.get(next) {
            next += 1;
            let mut prefixes = FxHashMap::default();
            if let Some(prefix) = unit
                .root
                .first("belongs-to")
                .unwrap_or(&unit.root)
                .value("prefix")
            {
                prefixes.insert(&**prefix, (main.name(), Some(module)));
            }
            for statement in &unit.root.children {
                let (name, revision) = (
                    &statement.argument,
                    statement.value("revision-date").map(|date| &**date),
                );
                let mut missing = |what| {
                    defects.error(
                        &unit.file,
                        statement.line,
                        format!("{what} {name} is in no catalogue"),
                    )
                };
                match &*statement.keyword {
                    "include" if included.insert(name) => match self.locate(name, revision, source)
                    {
                        Some((_, submodule)) if submodule.is_submodule() => units.push(submodule),
                        _ => missing("included submodule"),
                    },
                    "import" => {
                        let found = self.import(name, revision);
                        if found.is_none() {
                            missing("imported module");
                        }
                        prefixes.extend(
                            statement
                                .value("prefix")
                                .map(|prefix| (&**prefix, (name, found))),
                        );
                    }
                    keyword @ ("typedef" | "grouping") => {
                        let definition = (self.parts.len(), statement);
                        self.modules[module]
                            .definitions
                            .entry((keyword, name))
                            .or_insert(definition);
                    }
                    _ => {}
                }
            }
            self.parts.push(Part {
                unit,
                module,
                prefixes,
            });
        }
    }

    fn import(&mut self, name: &str, revision: Option<&str>) -> Option<usize> {
        let implemented = self.implement(name, revision)?;
        let is_wanted =
            |unit: &Unit| revision.is_some() && unit.revision().map(|found| &**found) == revision;
        match self.locate(name, revision, self.own) {
            Some((source, unit)) if is_wanted(unit) && !unit.is_submodule() => {
                Some(self.add(source, unit))
            }
            _ => Some(implemented),
        }
    }

    /// RFC 7950 section 7.1.5 forbids them. Nothing here depends on that, so the modules still load.
    fn report_import_cycles(&self, defects: &mut Defects) {
        let mut imports = vec![Vec::new(); self.modules.len()];
        for part in &self.parts {
            for import in part.unit.root.all("import") {
                let target = import
                    .value("prefix")
                    .and_then(|prefix| part.prefixes.get(&**prefix)?.1);
                imports[part.module].extend(target.map(|target| (target, part.unit, import)));
            }
        }
        let mut on_path = vec![false; imports.len()];
        for start in 0..imports.len() {
            let mut path = vec![start];
            while let Some(&module) = path.last() {
                on_path[module] = true;
                match imports[module].pop() {
                    Some((target, unit, import)) if on_path[target] => {
                        defects.error(
                            &unit.file,
                            import.line,
                            format!("importing {} makes a cycle", import.argument),
                        );
                    }
                    Some((target, ..)) => path.push(target),
                    None => {
                        on_path[module] = false;
                        path.pop();
                    }
                }
            }
        }
    }

    /// The parts whose nodes, augments and identities count, with their indexes.
    pub fn implemented_parts(&self) -> impl Iterator<Item = (usize, &Part<'a>)> {
        self.parts
            .iter()
            .enumerate()
            .filter(|(_, part)| self.modules[part.module].implemented)
    }

    /// The name of the module that a part belongs to.
    pub fn name_of(&self, part: usize) -> &'a Arc<str> {
        self.modules[self.parts[part].module].unit.name()
    }

    /// The module that `prefix` means in a part; with no prefix, the part's own.
    pub fn prefixed(
        &self,
        part: usize,
        prefix: Option<&str>,
    ) -> Option<(&'a Arc<str>, Option<usize>)> {
        match prefix {
            None => Some((self.name_of(part), Some(self.parts[part].module))),
            Some(prefix) => self.parts[part].prefixes.get(prefix).copied(),
        }
    }

    pub fn summary(&self) -> Vec<Module> {
        let loaded = self
            .modules
            .iter()
            .filter(|module| module.implemented)
            .map(|module| Module {
                name: module.unit.name().clone(),
                revision: module.unit.revision().cloned(),
                file: Some(module.unit.file.clone()),
                borrowed_from: (module.source != self.own)
                    .then(|| self.all[module.source].name.clone()),
            });
        let numbered = self.all[self.own].sid_files.iter().map(|file| Module {
            name: file.module.as_str().into(),
            revision: file.revision.as_deref().map(Into::into),
            file: None,
            borrowed_from: None,
        });
        let mut modules: Vec<_> = loaded.chain(numbered).collect();
        modules.sort_by(|a, b| a.name.cmp(&b.name));
        modules.dedup_by(|later, first| later.name == first.name);
        modules
    }
}
