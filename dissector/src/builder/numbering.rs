//! Judges, once a payload is read, whether it was read with the wrong numbering.

use rustc_hash::FxHashSet;
use sid_db::Catalogue;

use super::state::Builder;
use crate::finding::Rule;
use crate::options::DecodeOptions;
use crate::printable::printable;

impl<'a> Builder<'a> {
    /// Reports a numbering that does not fit. `read_again` reads the whole payload into the builder
    /// that it is given.
    pub fn judge_numbering(&mut self, read_again: impl Fn(Self) -> Self) {
        let evidence = self.evidence;
        if evidence.keys == 0 || evidence.doubts() == 0 || !self.document.is_recognised {
            return;
        }
        let document = &self.document;
        let first_sid = document
            .roots()
            .next()
            .and_then(|first| document.sid(first));
        let mut catalogues = first_sid.into_iter().flat_map(|sid| {
            let numbering = self.options.library.with_number(sid);
            numbering.filter(move |other| other.node_by_sid(sid).is_some())
        });
        let advice = match catalogues.find(|other| self.fits_better(other, &read_again)) {
            Some(better) => format!(
                "Catalogue {} fits: put it first, or assign it to this device",
                better.name
            ),
            None if evidence.is_damning() => {
                "Load the .sid files that the device was built with".into()
            }
            None => return,
        };
        let message = format!(
            "The numbering does not fit catalogue {} ({} of {} nodes), so names may be wrong. \
             {advice}",
            self.document.catalogue.name,
            evidence.doubts(),
            self.checked_nodes()
        );
        let whole = 0..self.document.payload.len();
        self.report(Rule::SchemaMismatch, None, whole, |_| {
            printable(&message, 240)
        });
    }

    /// Counts the nodes that have a name or a finding. Nodes beneath an unknown node cannot be checked.
    fn checked_nodes(&self) -> usize {
        let elements = &self.document.elements;
        let named = elements.iter().filter(|element| element.schema.is_some());
        let with_finding = self
            .document
            .findings
            .iter()
            .filter_map(|finding| finding.element);
        let faulty: FxHashSet<_> = with_finding
            .filter(|index| elements[*index].schema.is_none())
            .collect();
        // Not every finding is kept.
        (named.count() + faulty.len()).max(self.evidence.doubts())
    }

    /// Whether `other` reads the payload without a misfit, and gives some node another name.
    fn fits_better(&self, other: &'a Catalogue, read_again: impl Fn(Self) -> Self) -> bool {
        let document = &self.document;
        if other.index == document.catalogue.index {
            return false;
        }
        let options = DecodeOptions {
            catalogue: Some(other),
            check_values: false,
            ..self.options
        };
        let trial = read_again(Self::new(document.payload, &options, Some(other)));
        let has_misplaced_nodes = self.evidence.structural_misfits > 0;
        let mut pairs = trial.document.elements.iter().zip(&document.elements);
        trial.evidence.doubts() == 0
            && pairs.any(|(theirs, ours)| {
                theirs.schema != ours.schema && (ours.schema.is_some() || has_misplaced_nodes)
            })
    }
}
