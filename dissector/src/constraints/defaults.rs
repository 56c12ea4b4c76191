//! Finds the defaults that are known to be in use in a datastore.

use sid_db::{Catalogue, Kind, Library, Role};

use super::evaluate::Evaluator;
use crate::datastore::{Datastore, Place};
use crate::limits;

/// The place of each default, in the modules that have data. The result is `None` if that takes too many steps.
pub fn defaults_in_use<'d>(
    datastore: &'d Datastore,
    library: &'d Library,
) -> Option<Vec<Place<'d>>> {
    let steps = limits::steps_for_file(datastore.slot_count() as usize);
    let mut evaluator = Evaluator::new(library, steps);
    // As an edit, the datastore keeps the nodes whose `when` is false, as its device has.
    let root = Place::root(Some(datastore), None, library);
    let mut unvisited = Vec::new();
    let tops = datastore.top_nodes(library);
    let mut catalogues: Vec<&Catalogue> = tops.iter().map(|top| top.catalogue()).collect();
    catalogues.sort_by_key(|catalogue| catalogue.index);
    catalogues.dedup_by_key(|catalogue| catalogue.index);
    for catalogue in catalogues {
        for node in catalogue.root().data_children() {
            let mut own = tops
                .iter()
                .filter(|top| top.catalogue().index == catalogue.index);
            if own.any(|top| top.module == node.module) {
                unvisited.push((root.clone(), node));
            }
        }
    }
    unvisited.reverse();
    let mut defaults = Vec::new();
    while let Some((parent, node)) = unvisited.pop() {
        let may_have_default =
            node.has_default() || matches!(node.kind, Kind::Container | Kind::List);
        if node.role == Role::Message || !may_have_default {
            continue;
        }
        for place in evaluator.instances(&parent, node).places {
            let children = node.data_children().into_iter().rev();
            unvisited.extend(children.map(|child| (place.clone(), child)));
            defaults.extend(place.has_default().then_some(place));
        }
    }
    (!evaluator.is_exhausted()).then_some(defaults)
}
