//! Takes all the steps from parsed files to a catalogue.

use super::expand::Expander;
use super::modules::ModuleSet;
use super::pyang_paths::GroupingTops;
use super::tree::Tree;
use super::{amend, gather, identities, keys, leafrefs, sids, yids};
use crate::catalogue::Catalogue;
use crate::catalogue::section::Section;
use crate::defect::Defects;
use crate::files::standin::StandInTable;
use crate::inputs::Inputs;

/// Resolves `all[index]`, which may borrow modules from the others.
pub fn catalogue(all: &[Inputs], index: usize, inherited: StandInTable) -> Catalogue {
    let own = &all[index];
    let mut defects = own.defects();
    let standins = standin_table(own, inherited, &mut defects);
    gather::report_rivals(own.models.units(), &mut defects);
    let units: Vec<_> = own.models.units().collect();
    let modules = gather::modules(all, index, &units, &mut defects);
    let mut main = Section::default();
    let (mut tree, grouping_tops) = schema_tree(&modules, &standins, &mut main, &mut defects);

    let mut catalogue = without_nodes(all, index, &modules, &mut defects);
    catalogue.main = main;
    sids::assign(
        &own.sid_files,
        &modules,
        &grouping_tops,
        &mut tree,
        &mut catalogue,
        &mut defects,
    );
    catalogue.main.nodes = tree.finish();
    catalogue.build_indexes();
    catalogue.yids = yids::assign(&catalogue, &own.yid_modules, &mut defects);
    catalogue.standins = standins;
    catalogue.defects = defects.into_vec();
    catalogue
}

/// Starts the catalogue `all[index]` with its names, modules and identities.
pub(super) fn without_nodes(
    all: &[Inputs],
    index: usize,
    modules: &ModuleSet<'_>,
    defects: &mut Defects,
) -> Catalogue {
    let own = &all[index];
    let mut catalogue = Catalogue::default();
    catalogue.identities = identities::resolve(modules, defects);
    catalogue.modules = modules.summary(all, index);
    catalogue.namespaces = modules.namespaces();
    catalogue.name.clone_from(&own.provenance.name);
    catalogue.origin.clone_from(&own.provenance.origin);
    catalogue.checksums.clone_from(&own.provenance.checksums);
    catalogue.routers.clone_from(&own.provenance.routers);
    let files = own.sid_files.iter();
    catalogue.sid_files = files
        .map(|one| (one.module.clone(), one.file.clone()))
        .collect();
    catalogue.index = index;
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

/// Builds the tree, and gives the constraints of its nodes, and the annotations, to `section`.
pub(super) fn schema_tree(
    modules: &ModuleSet<'_>,
    standins: &StandInTable,
    section: &mut Section,
    defects: &mut Defects,
) -> (Tree, GroupingTops) {
    let mut expander = Expander::new(modules, standins, defects);
    expander.expand_modules();
    amend::apply_augments(&mut expander);
    amend::apply_deviations(&mut expander);
    let mut expanded = expander.finish();
    keys::assign(&expanded.key_statements, &mut expanded.tree, defects);
    section.sought = leafrefs::follow(expanded.leafrefs, modules, &mut expanded.tree, defects);
    section.constraints = expanded.constraints.finish(&expanded.tree, defects);
    section.annotations = expanded.annotations;
    section.statement_count = expanded.statement_count;
    (expanded.tree, expanded.grouping_tops)
}
