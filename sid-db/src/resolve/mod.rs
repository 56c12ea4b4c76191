//! Turns parsed files into a catalogue. Each step reports what it cannot use, and keeps the rest.
//!
//! | Step | Module | Helped by |
//! | --- | --- | --- |
//! | Choose revisions, and link imports and submodules | `gather` | `available`, `needs`, `import_cycles` |
//! | Make nodes, expanding groupings and resolving types | `expand` | `scope`, `grouping_size`, `types`, `default_prefixes`, `constraints` |
//! | Apply augments and deviations | `amend` | `targets` |
//! | Find the keys of lists | `keys` | |
//! | Give each leafref its target's type | `leafrefs` | `leafref_path` |
//! | Find what each identity derives from | `identities` | |
//! | Assign SIDs | `sids` | `sid_nodes`, `sid_paths`, `pyang_paths`, `sid_extensions` |
//! | Assign YIDs | `yids` | |
//!
//! The steps read a `modules::ModuleSet`, whose files are each a `part::Part`, and build a `tree::Tree`
//! with its `children_by_name`.

mod amend;
mod available;
mod children_by_name;
mod constraints;
mod default_prefixes;
mod expand;
mod gather;
mod grouping_size;
mod identities;
mod import_cycles;
mod keys;
mod leafref_path;
mod leafrefs;
mod modules;
mod needs;
mod part;
mod pyang_paths;
mod scope;
mod sid_extensions;
mod sid_nodes;
mod sid_paths;
mod sids;
mod targets;
mod tree;
mod types;
mod yids;

use crate::catalogue::Catalogue;
use crate::defect::Defects;
use crate::files::standin::StandInTable;
use crate::inputs::Inputs;
use expand::Expander;
use modules::ModuleSet;
use pyang_paths::GroupingTops;
use tree::Tree;

/// Resolves `all[index]`, which may borrow modules from the others.
pub(crate) fn catalogue(all: &[Inputs], index: usize, inherited: StandInTable) -> Catalogue {
    let own = &all[index];
    let mut defects = own.defects();
    let standins = standin_table(own, inherited, &mut defects);
    let modules = gather::modules(all, index, &mut defects);
    let mut catalogue = Catalogue::default();
    let (mut tree, grouping_tops) = schema_tree(&modules, &standins, &mut catalogue, &mut defects);

    catalogue.identities = identities::resolve(&modules, &mut defects);
    catalogue.modules = modules.summary(all, index);
    catalogue.namespaces = modules.namespaces();
    sids::assign(
        &own.sid_files,
        &modules,
        &grouping_tops,
        &mut tree,
        &mut catalogue,
        &mut defects,
    );
    catalogue.nodes = tree.finish();
    catalogue.build_indexes();
    catalogue.yids = yids::assign(&catalogue, &own.yid_modules, &mut defects);
    catalogue.name.clone_from(&own.provenance.name);
    catalogue.origin.clone_from(&own.provenance.origin);
    catalogue.checksums.clone_from(&own.provenance.checksums);
    catalogue.routers.clone_from(&own.provenance.routers);
    let files = own.sid_files.iter();
    catalogue.sid_files = files
        .map(|one| (one.module.clone(), one.file.clone()))
        .collect();
    catalogue.index = index;
    catalogue.standins = standins;
    catalogue.defects = defects.into_vec();
    catalogue
}

fn standin_table(own: &Inputs, inherited: StandInTable, defects: &mut Defects) -> StandInTable {
    let [first, others @ ..] = &own.standin_files[..] else {
        return inherited;
    };
    let table = inherited.replaced_by(first, defects);
    for other in others.iter().filter(|other| other.text != first.text) {
        let cause = format!("not used: {} is this catalogue's stand-in file", first.name);
        defects.error(&other.name, None, cause);
    }
    table
}

/// Builds the tree, and gives the constraints of its nodes, and the annotations, to `catalogue`.
fn schema_tree(
    modules: &ModuleSet<'_>,
    standins: &StandInTable,
    catalogue: &mut Catalogue,
    defects: &mut Defects,
) -> (Tree, GroupingTops) {
    let mut expander = Expander::new(modules, standins, defects);
    expander.expand_modules();
    amend::apply_augments(&mut expander);
    amend::apply_deviations(&mut expander);
    let mut expanded = expander.finish();
    keys::assign(&expanded.key_statements, &mut expanded.tree, defects);
    leafrefs::follow(expanded.leafrefs, modules, &mut expanded.tree, defects);
    catalogue.constraints = expanded.constraints.finish(&expanded.tree, defects);
    catalogue.annotations = expanded.annotations;
    (expanded.tree, expanded.grouping_tops)
}
