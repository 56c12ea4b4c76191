//! Holds the revisions that a router names against those in the catalogues.

use sid_db::{Catalogue, Library, Module};

use super::findings;
use crate::builder::catalogue_with_module;
use crate::document::{Document, NamedRevision};
use crate::message::MessageFinding;
use crate::printable::printable;

/// The catalogue that has the most of the revisions named at the start of a subscription, if any
/// has more than the `current` one.
pub fn fitting_catalogue<'l>(
    library: &'l Library,
    named: &[NamedRevision],
    current: Option<&Catalogue>,
) -> Option<&'l Catalogue> {
    let score = |catalogue: &Catalogue| {
        let is_own = |named: &&NamedRevision| {
            catalogue.module(&named.module).is_some_and(|module| {
                module.borrowed_from.is_none()
                    && module.revision.as_deref() == Some(&named.revision)
            })
        };
        named.iter().filter(is_own).count()
    };
    let owners = named
        .iter()
        .flat_map(|named| library.with_module(&named.module));
    let mut chosen: Vec<_> = owners
        .filter(|one| one.index < library.built_in().index)
        .collect();
    chosen.sort_by_key(|one| one.index);
    chosen.dedup_by_key(|one| one.index);
    // Of equals, `max_by_key` takes the last.
    let best = chosen.into_iter().rev().max_by_key(|one| score(one))?;
    (score(best) > current.map_or(0, score)).then_some(best)
}

/// A finding for each named revision that is not the one which the device's data will be read with.
pub fn mismatches(
    document: &Document<'_>,
    named: &[NamedRevision],
    library: &Library,
    assigned: Option<&Catalogue>,
) -> Vec<MessageFinding> {
    const MOST: usize = 20;
    let mismatch = |named: &NamedRevision| {
        let (catalogue, module) = module_in_use(library, assigned, &named.module)?;
        let in_use = module.revision.as_deref()?;
        let message = format!(
            "The device has revision {} of {}, but catalogue {} has {in_use}; load the device's modules",
            printable(&named.revision, 40),
            module.name,
            printable(&catalogue.name, 60),
        );
        let kind = &findings::REVISION_MISMATCH;
        let finding = MessageFinding::on_element(kind, document, named.element, message);
        Some(finding.told_apart_by_message())
    };
    let others = named
        .iter()
        .filter(|named| is_other_revision(named, library, assigned));
    others.filter_map(mismatch).take(MOST).collect()
}

/// Whether the device's data will be read with another revision of the module than the named one.
pub fn is_other_revision(
    named: &NamedRevision,
    library: &Library,
    assigned: Option<&Catalogue>,
) -> bool {
    let in_use = module_in_use(library, assigned, &named.module)
        .and_then(|(_, module)| module.revision.as_deref());
    in_use.is_some_and(|in_use| in_use != named.revision && !named.revision.is_empty())
}

fn module_in_use<'l>(
    library: &'l Library,
    assigned: Option<&'l Catalogue>,
    name: &str,
) -> Option<(&'l Catalogue, &'l Module)> {
    let first = assigned.or_else(|| catalogue_with_module(library, name))?;
    std::iter::once(first)
        .chain(library.with_module(name))
        .find_map(|catalogue| Some((catalogue, catalogue.module(name)?)))
}
