//! Checks a configuration, an edit or a call that comes from a file.

use sid_db::{Library, Role};

use crate::constraints::{Verdict, judge};
use crate::datastore::Datastore;
use crate::devices::why_unchecked;
use crate::document::Document;
use crate::format::Format;
use crate::limits;
use crate::message::Effect;

/// Checks documents against the constraints of their models, and against what a device is known to hold.
pub struct Validator<'l> {
    library: &'l Library,
    known: Option<Datastore>,
}

impl<'l> Validator<'l> {
    /// A validator that knows nothing of the device.
    pub fn new(library: &'l Library) -> Self {
        Self {
            library,
            known: None,
        }
    }

    /// Takes in values that the device holds. With `may_be_whole`, data from the root is all of its configuration.
    pub fn learn(&mut self, document: &Document<'_>, may_be_whole: bool) {
        let effect = if may_be_whole && why_unchecked(document).is_none() {
            effect_of(document)
        } else {
            Effect::Merge
        };
        let known = self.known.get_or_insert_default();
        known.begin(0, false);
        known.write(document, effect, self.library);
    }

    /// Checks data from the root as a whole configuration, and anything else as an edit or a call.
    pub fn check(&self, document: &Document<'_>) -> Verdict {
        /// Nobody waits for a packet here, so a file gets more steps than one.
        const MORE_STEPS: usize = 100;
        if let Some(cause) = why_unchecked(document) {
            let mut verdict = Verdict::default();
            verdict.add_undecided(|| cause);
            return verdict;
        }
        let edit = Datastore::of_edit(document, effect_of(document), self.library);
        let steps = MORE_STEPS * limits::steps_for(document.elements.len());
        let mut verdict = judge(&edit, self.known.as_ref(), self.library, steps);
        // The root is a slot too.
        if edit.slot_count() == 1 {
            verdict.add_undecided(|| {
                "everything, because the data has no node of a datastore or of a call".into()
            });
        }
        verdict
    }
}

fn effect_of(document: &Document<'_>) -> Effect {
    let mut tops = document
        .roots()
        .filter_map(|root| document.elements[root].schema);
    let is_from_root = tops.all(|top| top.parent().is_none() && top.role != Role::Message);
    if is_from_root && matches!(document.format, Format::Data(_) | Format::Yid) {
        Effect::ReplaceAll
    } else {
        Effect::Replace
    }
}
