//! Which defects of the schemas concern a payload.

use std::iter::once;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use sid_db::{Catalogue, Defect, Library};

use super::Document;
use crate::finding::Class;

/// The defects that have been given out, so that each is given only once.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct GivenDefects {
    /// The index of each catalogue whose defects are given. `None` stands for the schema path itself.
    owners: FxHashSet<Option<usize>>,
    /// Each catalogue and module whose late defects are given.
    modules: FxHashSet<(usize, Arc<str>)>,
    /// Two modules that import a faulty one both have its defects.
    late: FxHashSet<(usize, Defect)>,
    /// The index of a catalogue in which a payload with no findings can show nothing new.
    exhausted: Option<usize>,
}

impl GivenDefects {
    /// The new defects that concern `document`: a list for the schema path, and one for each catalogue.
    #[inline]
    pub fn new_for<'l>(
        &mut self,
        document: &Document<'_>,
        library: &'l Library,
    ) -> Vec<Vec<&'l Defect>> {
        if self.exhausted == Some(document.catalogue.index) && document.findings.is_empty() {
            return Vec::new();
        }
        self.search(document, library)
    }

    fn search<'l>(
        &mut self,
        document: &Document<'_>,
        library: &'l Library,
    ) -> Vec<Vec<&'l Defect>> {
        let mut lists = Vec::new();
        let mut add = |list: Vec<_>| lists.extend((!list.is_empty()).then_some(list));
        add(self.unless_given(None, library.defects()));
        if !document.lacks_schema() {
            let own = document.catalogue;
            self.exhausted = (!own.resolves_on_demand()).then_some(own.index);
        }
        for catalogue in document.concerned_catalogues(library) {
            let mut list = self.unless_given(Some(catalogue.index), &catalogue.defects);
            self.add_late(&mut list, catalogue, document);
            add(list);
        }
        lists
    }

    #[inline]
    fn unless_given<'l>(&mut self, owner: Option<usize>, defects: &'l [Defect]) -> Vec<&'l Defect> {
        match !defects.is_empty() && self.owners.insert(owner) {
            true => defects.iter().collect(),
            false => Vec::new(),
        }
    }

    /// Adds the defects that only resolving the payload's modules has shown.
    fn add_late<'l>(
        &mut self,
        list: &mut Vec<&'l Defect>,
        catalogue: &'l Catalogue,
        document: &Document<'_>,
    ) {
        if !catalogue.resolves_on_demand() || catalogue.index != document.catalogue.index {
            return;
        }
        for module in modules_of(document) {
            if self.modules.insert((catalogue.index, module.clone())) {
                let late = catalogue.late_defects(Some(module)).into_iter();
                list.extend(
                    late.filter(|defect| self.late.insert((catalogue.index, (*defect).clone()))),
                );
            }
        }
    }
}

impl Document<'_> {
    /// The catalogues whose defects concern the payload, in the library's order.
    pub(crate) fn concerned_catalogues<'l>(&self, library: &'l Library) -> Vec<&'l Catalogue> {
        // A broken file in any catalogue may be why a key is unknown.
        if self.lacks_schema() {
            return library.all().collect();
        }
        // An empty catalogue is never chosen, so its defects would otherwise never be reported.
        let own = self.catalogue.index;
        let before = library.empty_catalogues().filter(|other| other.index < own);
        let after = library.empty_catalogues().filter(|other| other.index > own);
        before
            .chain(once(library.catalogue(own)))
            .chain(after)
            .collect()
    }

    fn lacks_schema(&self) -> bool {
        let mut classes = self.findings.iter().map(|finding| finding.rule.class());
        classes.any(|class| matches!(class, Class::UnknownSid | Class::UnknownModule))
    }
}

/// The modules of the payload's nodes. A module comes again only after another.
fn modules_of<'a>(document: &Document<'a>) -> Vec<&'a Arc<str>> {
    let nodes = document
        .elements
        .iter()
        .filter_map(|element| element.schema);
    let mut modules: Vec<&Arc<str>> = Vec::new();
    for module in nodes.map(|node| &node.data().module) {
        if modules.last().is_none_or(|last| !Arc::ptr_eq(last, module)) {
            modules.push(module);
        }
    }
    modules
}
