//! Links the modules of a large catalogue, and makes a module's nodes only when a lookup needs them.
//!
//! The heads of all files are parsed. They show every syntax error, each import, and which module
//! augments or deviates which, so a module gets the same nodes as in a catalogue that is resolved whole.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::gather::{self, Revision};
use super::modules::ModuleSet;
use super::tree::Tree;
use super::whole::{schema_tree, without_nodes};
use super::{amend, targets};
use crate::catalogue::Catalogue;
use crate::catalogue::module_graph::{LinkedModule, ModuleGraph};
use crate::catalogue::section::Section;
use crate::catalogue::sections::Sections;
use crate::defect::Defects;
use crate::files::standin::StandInTable;
use crate::inputs::Inputs;
use crate::node_data::NodeData;
use crate::yang::Unit;

/// A catalogue with fewer `.yang` files is resolved whole in about the time that tshark takes to start.
const LEAST_FILES: usize = 1000;

/// Whether the catalogue is large, and can be resolved by modules.
pub fn suits(own: &Inputs) -> bool {
    let files = &own.models.index.glances;
    // A number does not tell its module. And the modules `a.b` and `a_b` would compete for field names.
    files.len() >= LEAST_FILES
        && own.sid_files.is_empty()
        && own.yid_modules.is_empty()
        && own.standin_files.is_empty()
        && !files
            .iter()
            .flat_map(|file| &file.units)
            .any(|name| name.contains('.'))
}

/// Links `inputs[index]`, which may borrow from the first `lenders` of `inputs`. `finish` gets the nodes of each section.
pub fn catalogue(
    (inputs, lenders): (Arc<[Inputs]>, usize),
    index: usize,
    standins: StandInTable,
    finish: impl Fn(&mut [NodeData]) + Send + 'static,
) -> Catalogue {
    let all = &inputs[..lenders];
    let mut defects = all[index].source_defects.clone();
    let heads = all[index].models.heads(&mut defects);
    defects.append(all[index].number_defects.clone());
    gather::report_rivals(
        all[index].models.units_in(files_with_rivals(&heads)),
        &mut defects,
    );
    let units: Vec<_> = heads.iter().flatten().collect();
    let modules = gather::modules(all, index, &units, &mut defects);

    let mut catalogue = without_nodes(all, index, &modules, &mut defects);
    catalogue.main.nodes = Tree::with_room_for(0).finish();
    catalogue.build_indexes();
    catalogue.standins = standins.clone();
    catalogue.defects = defects.into_vec();

    let graph = graph_of(&modules);
    let plan = Plan {
        revisions: revisions_of(&modules),
        own_files: own_files_of(&modules, &heads),
        index,
        standins,
    };
    let resolver = move |chosen: &[usize]| {
        let mut section = plan.resolve(&inputs[..lenders], chosen);
        finish(&mut section.nodes);
        section
    };
    catalogue.sections = Some(Arc::new(Sections::new(graph, Box::new(resolver))));
    catalogue
}

/// What linking has decided.
struct Plan {
    index: usize,
    standins: StandInTable,
    revisions: Vec<Revision>,
    /// For each of `revisions`, the indexes of those of its files that are the catalogue's own.
    own_files: Vec<Vec<usize>>,
}

impl Plan {
    /// Resolves the revisions that have the `chosen` indexes.
    fn resolve(&self, all: &[Inputs], chosen: &[usize]) -> Section {
        let mut files: Vec<_> = chosen
            .iter()
            .flat_map(|module| &self.own_files[*module])
            .copied()
            .collect();
        files.sort_unstable();
        files.dedup();
        let units: Vec<_> = all[self.index].models.units_in(files).collect();
        let revisions = chosen.iter().map(|module| &self.revisions[*module]);
        let modules = gather::chosen(all, self.index, &units, revisions);

        let (mut section, mut defects) = (Section::default(), Defects::default());
        let (tree, _) = schema_tree(&modules, &self.standins, &mut section, &mut defects);
        section.nodes = tree.finish();
        section.defects = defects.into_vec();
        section
    }
}

/// The files that have a revision more than once between them. Only their whole text shows whether they agree.
fn files_with_rivals(heads: &[Vec<Unit>]) -> Vec<usize> {
    let mut first_files = FxHashMap::default();
    let mut files = BTreeSet::new();
    for (file, units) in heads.iter().enumerate() {
        for unit in units {
            match first_files.entry((unit.name(), unit.revision())) {
                Entry::Occupied(first) => files.extend([*first.get(), file]),
                Entry::Vacant(place) => _ = place.insert(file),
            }
        }
    }
    files.into_iter().collect()
}

fn revisions_of(set: &ModuleSet<'_>) -> Vec<Revision> {
    let revisions = set.modules.iter().map(|module| Revision {
        source: module.source,
        name: module.unit.name().clone(),
        date: module.unit.revision().cloned(),
    });
    revisions.collect()
}

/// `heads` has the units of each of the catalogue's own files.
fn own_files_of(set: &ModuleSet<'_>, heads: &[Vec<Unit>]) -> Vec<Vec<usize>> {
    let mut file_of = FxHashMap::default();
    for (file, units) in heads.iter().enumerate() {
        file_of.extend(units.iter().map(|unit| (std::ptr::from_ref(unit), file)));
    }
    let mut files = vec![Vec::new(); set.modules.len()];
    for part in &set.parts {
        files[part.module].extend(file_of.get(&std::ptr::from_ref(part.unit)));
    }
    files
}

fn graph_of(set: &ModuleSet<'_>) -> ModuleGraph {
    let mut graph = ModuleGraph::default();
    for (index, module) in set.modules.iter().enumerate() {
        let name = module.unit.name();
        if module.implemented {
            graph.implemented.insert(name.clone(), index);
        }
        graph.modules.push(LinkedModule {
            name: name.clone(),
            files: Vec::new(),
            // Without the implemented revision, an older one would take its place.
            needs: Vec::from_iter(set.implemented(name)),
            hosts: vec![index],
        });
    }
    for part in &set.parts {
        let module = &mut graph.modules[part.module];
        module.files.push(part.unit.file.clone());
        let imports = part.prefixes.values();
        module
            .needs
            .extend(imports.filter_map(|import| import.index));
    }
    let mut linked = FxHashSet::default();
    for at in amend::top_level(set) {
        let is_augment = amend::is_augment(&at);
        if (is_augment || amend::is_deviation(&at))
            && let Some(host) = targets::first_module(at).and_then(|name| set.implemented(name))
            && host != at.part.module
            && linked.insert((host, at.part.module, is_augment))
        {
            graph.modules[host].needs.push(at.part.module);
            graph.modules[at.part.module]
                .hosts
                .extend(is_augment.then_some(host));
        }
    }
    graph
}
