//! Tells a payload with faults from one that is read with the wrong numbering.

use sid_db::Catalogue;

use super::Decoder;
use crate::{Class, Context, Rule};

#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// SID keys, except those beneath a node that is unknown or misshapen.
    pub keys: usize,
    /// The SID keys beneath such a node.
    keys_beneath_faults: usize,
    /// Children that are not their parent's, and shapes that do not match.
    structural: usize,
    wrong_types: usize,
    unknown: usize,
}

impl Evidence {
    #[inline]
    pub fn count_key(&mut self, is_beneath_fault: bool) {
        *(if is_beneath_fault {
            &mut self.keys_beneath_faults
        } else {
            &mut self.keys
        }) += 1;
    }

    pub fn count_fault(&mut self, rule: Rule) {
        match (rule, rule.class()) {
            (Rule::Misplaced | Rule::WrongShape, _) => self.structural += 1,
            (Rule::WrongType, _) => self.wrong_types += 1,
            (_, Class::UnknownSid) => self.unknown += 1,
            _ => {}
        }
    }

    fn misfits(&self) -> usize {
        self.structural + self.wrong_types
    }

    /// A sender's bug spoils a node or two. A wrong numbering spoils many, and their structure.
    fn is_damning(&self) -> bool {
        let is_more_than_one = self.misfits() + self.keys_beneath_faults > 1;
        (self.structural >= 1 && is_more_than_one && self.misfits() * 2 > self.keys)
            || (self.structural >= 3 && self.misfits() * 5 >= self.keys)
    }
}

impl<'a> Decoder<'a> {
    pub(super) fn judge_numbering(&mut self) {
        let evidence = self.evidence;
        if evidence.keys == 0
            || evidence.misfits() + evidence.unknown == 0
            || !self.document.is_recognised
        {
            return;
        }
        let better = self
            .context
            .library
            .catalogues()
            .iter()
            .find(|other| self.fits_better(other));
        if better.is_some() || evidence.is_damning() {
            let advice = match better {
                Some(better) => {
                    format!(
                        "Catalogue {} fits: put it first, or assign it to this device",
                        better.name
                    )
                }
                None => "Load the .sid files that the device was built with".into(),
            };
            let (name, misfits) = (
                &self.document.catalogue.name,
                evidence.misfits() + evidence.unknown,
            );
            let message = format!(
                "The numbering does not fit catalogue {name} ({misfits} of {} nodes), \
                 so names may be wrong. {advice}",
                evidence.keys
            );
            let whole = 0..self.document.payload.len();
            self.report(Rule::SchemaMismatch, None, whole, |_| {
                crate::view::printable(&message, 240)
            });
        }
    }

    /// Whether `other` reads the payload without a misfit, and gives some node another name.
    fn fits_better(&self, other: &'a Catalogue) -> bool {
        let first_sid = self
            .document
            .roots()
            .next()
            .and_then(|first| self.document.sid(first));
        if other.index == self.document.catalogue.index
            || first_sid.and_then(|sid| other.node_by_sid(sid)).is_none()
        {
            return false;
        }
        let mut trial = Decoder::new(
            self.document.payload,
            &Context {
                check_values: false,
                ..self.context
            },
            other,
        );
        trial.payload();
        let mut pairs = trial.document.elements.iter().zip(&self.document.elements);
        let is_misplaced = self.evidence.structural > 0;
        trial.evidence.misfits() + trial.evidence.unknown == 0
            && pairs.any(|(theirs, ours)| {
                theirs.schema != ours.schema && (ours.schema.is_some() || is_misplaced)
            })
    }
}
