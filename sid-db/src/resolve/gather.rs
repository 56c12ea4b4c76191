//! Loads the modules of a catalogue: its own, and those that it borrows.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::available::{Available, Found, first_best};
use super::import_cycles;
use super::modules::{LoadedModule, ModuleSet};
use super::needs::Needs;
use super::part::{ModuleRef, Part};
use crate::defect::Defects;
use crate::inputs::Inputs;
use crate::yang::{Statement, Unit};

/// The modules of `all[own]`, whose files have `units`.
pub fn modules<'a>(
    all: &'a [Inputs],
    own: usize,
    units: &[&'a Unit],
    defects: &mut Defects,
) -> ModuleSet<'a> {
    let mut gatherer = Gatherer::new(all, own, units, defects);
    gatherer.implement_what_the_files_name(units);
    let set = gatherer.link_all();
    import_cycles::report(&set, defects);
    report_orphans(units, &set, defects);
    set
}

/// One revision of a module, and the index of the catalogue that has its file.
pub struct Revision {
    pub source: usize,
    pub name: Arc<str>,
    pub date: Option<Arc<str>>,
}

/// Loads some of the revisions that [`modules`] has chosen, in its order. `units` are their own units.
pub fn chosen<'a, 'r>(
    all: &'a [Inputs],
    own: usize,
    units: &[&'a Unit],
    revisions: impl Iterator<Item = &'r Revision>,
) -> ModuleSet<'a> {
    // `modules` has reported the defects.
    let mut defects = Defects::default();
    let mut gatherer = Gatherer::new(all, own, units, &mut defects);
    for Revision { source, name, date } in revisions {
        let is_it =
            |found: &Found<'_>| found.source == *source && found.unit.revision() == date.as_ref();
        let found = gatherer.available.modules(name).find(is_it);
        if let Some(found) = found {
            gatherer.add(found);
        }
    }
    gatherer.link_all()
}

/// Two files with the same module and revision are harmless only if they agree.
pub fn report_rivals<'u>(units: impl Iterator<Item = &'u Unit>, defects: &mut Defects) {
    let mut seen = FxHashMap::default();
    for unit in units {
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

fn report_orphans(units: &[&Unit], set: &ModuleSet<'_>, defects: &mut Defects) {
    for unit in units.iter().filter(|unit| unit.is_submodule()) {
        let owner = unit.root.value("belongs-to").map_or("", |owner| owner);
        if set.implemented(owner).is_none() {
            let cause = format!("its module {owner} is in no catalogue");
            defects.error(&unit.file, unit.root.line, cause);
        }
    }
}

struct Gatherer<'a, 'd> {
    all: &'a [Inputs],
    own: usize,
    available: Available<'a>,
    needs: Needs<'a>,
    set: ModuleSet<'a>,
    defects: &'d mut Defects,
}

impl<'a, 'd> Gatherer<'a, 'd> {
    fn new(all: &'a [Inputs], own: usize, units: &[&'a Unit], defects: &'d mut Defects) -> Self {
        Self {
            all,
            own,
            available: Available::new(all, own, units),
            needs: Needs::default(),
            set: ModuleSet::default(),
            defects,
        }
    }

    fn link_all(mut self) -> ModuleSet<'a> {
        // Linking one module may load more.
        let mut next = 0;
        while next < self.set.modules.len() {
            self.link(next);
            next += 1;
        }
        self.set
    }

    fn implement_what_the_files_name(&mut self, units: &[&'a Unit]) {
        let inputs = &self.all[self.own];
        let mut numbered_revisions = FxHashMap::default();
        for file in &inputs.sid_files {
            let newest = numbered_revisions.entry(&*file.module).or_default();
            *newest = file.revision.as_deref().max(*newest);
        }
        let modules = units.iter().filter(|unit| !unit.is_submodule());
        let defined = modules.map(|unit| &**unit.name());
        let numbered = inputs.sid_files.iter().map(|file| &*file.module);
        for name in defined.chain(numbered) {
            self.implement(name, numbered_revisions.get(name).copied().flatten());
        }
        for module in &inputs.yid_modules {
            self.implement_with_augmenters(&module.name);
        }
    }

    /// Loads a revision, and returns its index. The first revision that is added of a module is the
    /// implemented one.
    fn add(&mut self, found: Found<'a>) -> usize {
        let modules = &mut self.set.modules;
        let revisions = self.set.revisions.entry(found.unit.name()).or_default();
        let is_the_one = |index: &&usize| std::ptr::eq(modules[**index].unit, found.unit);
        if let Some(index) = revisions.iter().find(is_the_one) {
            return *index;
        }
        let index = modules.len();
        modules.push(LoadedModule {
            unit: found.unit,
            implemented: revisions.is_empty(),
            source: found.source,
            definitions: FxHashMap::default(),
        });
        revisions.push(index);
        index
    }

    fn implement(&mut self, name: &str, revision: Option<&str>) -> Option<usize> {
        if let Some(index) = self.set.implemented(name) {
            return Some(index);
        }
        let found = self.available.module(name, revision)?;
        Some(self.add(found))
    }

    /// A YID registry numbers the nodes that other modules add under its own, too.
    fn implement_with_augmenters(&mut self, name: &str) {
        let Some(index) = self.implement(name, None) else {
            return;
        };
        let source = self.set.modules[index].source;
        for unit in self.all[source].models.units() {
            let mut imports = unit.root.all("import");
            if unit.root.first("augment").is_some()
                && imports.any(|import| *import.argument == *name)
            {
                self.implement(unit.name(), None);
            }
        }
    }

    /// Makes a part of a module and of each of its submodules.
    fn link(&mut self, module: usize) {
        let main = self.set.modules[module].unit;
        let mut units = vec![main];
        let mut included = FxHashSet::from_iter([main.name()]);
        let mut next = 0;
        while let Some(&unit) = units.get(next) {
            next += 1;
            for include in unit.root.all("include") {
                if included.insert(&include.argument)
                    && let Some(submodule) = self.include(module, unit, include)
                {
                    units.push(submodule);
                }
            }
            self.add_part(module, unit);
        }
    }

    fn include(&mut self, module: usize, unit: &Unit, include: &Statement) -> Option<&'a Unit> {
        let source = self.set.modules[module].source;
        let submodule = self.available.submodule(include, source);
        if submodule.is_none() {
            let cause = format!("included submodule {} is in no catalogue", include.argument);
            self.defects.error(&unit.file, include.line, cause);
        }
        submodule
    }

    /// Loads the imports of a module or a submodule, and indexes its definitions.
    fn add_part(&mut self, module: usize, unit: &'a Unit) {
        let module_name = self.set.modules[module].unit.name();
        let mut prefixes = FxHashMap::default();
        let header = unit.root.first("belongs-to").unwrap_or(&unit.root);
        if let Some(prefix) = header.value("prefix") {
            let own = ModuleRef {
                name: module_name,
                index: Some(module),
            };
            prefixes.insert(&**prefix, own);
        }
        for import in unit.root.all("import") {
            let name = &import.argument;
            let index = self.import(module, unit, import);
            if let Some(prefix) = import.value("prefix") {
                prefixes.insert(&**prefix, ModuleRef { name, index });
            }
        }
        let part = self.set.parts.len();
        let definitions = &mut self.set.modules[module].definitions;
        for definition in unit.root.definitions() {
            let key = (&*definition.keyword, &*definition.argument);
            definitions.entry(key).or_insert((part, definition));
        }
        let part = Part::new(unit, module, module_name, prefixes);
        self.set.parts.push(part);
    }

    /// Loads what `import` names, in a part of the module `importer`.
    fn import(&mut self, importer: usize, unit: &'a Unit, import: &Statement) -> Option<usize> {
        let name = &import.argument;
        let Some(found) = self.choose_revision(importer, unit, import) else {
            let cause = format!("imported module {name} is in no catalogue");
            self.defects.error(&unit.file, import.line, cause);
            return None;
        };
        if let Some(wanted) = import.revision_date()
            && !found.unit.has_revision(Some(wanted))
        {
            let used = found
                .unit
                .revision()
                .map_or("one without a date", |date| date);
            let cause = format!("revision {wanted} of {name} is in no catalogue; {used} is used");
            self.defects.note(&unit.file, import.line, cause);
        }
        Some(self.add(found))
    }

    /// Chooses the revision for an import. The order of the catalogues only breaks ties, so that a new
    /// catalogue does not break the imports of another.
    fn choose_revision(
        &mut self,
        importer: usize,
        unit: &'a Unit,
        import: &Statement,
    ) -> Option<Found<'a>> {
        let name = &import.argument;
        let wanted = import.revision_date();
        let implemented = self.set.implemented(name).map(|index| Found {
            source: self.set.modules[index].source,
            unit: self.set.modules[index].unit,
        });
        // A catalogue's files belong together. If they lack a definition, a revision from another
        // catalogue must not hide that.
        let both_are_own = self.set.modules[importer].source == self.own
            && implemented.is_some_and(|found| found.source == self.own);
        if both_are_own && wanted.is_none() {
            return implemented;
        }
        let has_choice = !both_are_own && self.available.modules(name).nth(1).is_some();
        let prefix = import.value("prefix").map_or("", |prefix| prefix);
        first_best(self.available.modules(name), |found| {
            let is_wanted = found.unit.has_revision(wanted);
            let suffices = !has_choice || self.needs.are_met(unit, prefix, found, &self.available);
            let is_implemented =
                implemented.is_some_and(|other| std::ptr::eq(other.unit, found.unit));
            (is_wanted, suffices, is_implemented, found.unit.revision())
        })
    }
}
