//! What one datastore is known to hold, outside any capture: from a file, or as a report has saved it.
//! Such values can be checked, compared, and written out.

mod comparison;
mod defaults;
mod restoring;

use sid_db::{Library, Role};

use crate::constraints::{Verdict, judge};
use crate::datastore::{Datastore, Detail, KnownState, ROOT, Roles, SavedDatastore};
use crate::devices::why_unchecked;
use crate::document::Document;
use crate::format::Format;
use crate::limits;
use crate::message::Effect;
pub use comparison::{Comparison, Difference, Scope};

/// The values of one datastore, with what is known of those that it lacks.
pub struct KnownValues<'l> {
    library: &'l Library,
    datastore: Datastore,
    /// Whether the values are those of an edit, which says nothing of what it does not mention.
    is_edit: bool,
}

impl<'l> KnownValues<'l> {
    /// A datastore of which nothing is known.
    pub fn new(library: &'l Library) -> Self {
        Self {
            library,
            datastore: Datastore::default(),
            is_edit: false,
        }
    }

    /// The result is `None` if `library` is not the one that the datastore was saved with.
    pub fn restore(saved: SavedDatastore, library: &'l Library) -> Option<Self> {
        Some(Self {
            datastore: saved.restore(library)?,
            ..Self::new(library)
        })
    }

    /// Takes in values that the device holds. With `may_be_whole`, data from the root is all of its
    /// configuration, and anything else is an edit.
    pub fn learn(&mut self, document: &Document<'_>, may_be_whole: bool) {
        let effect = if may_be_whole && why_unchecked(document).is_none() {
            effect_of(document)
        } else {
            Effect::Merge
        };
        self.is_edit = effect == Effect::Replace && self.is_blank();
        self.datastore.begin(0, false);
        self.datastore.write(document, effect, self.library);
    }

    /// Takes a whole configuration that has any state for a dump, which has all of the state too.
    pub fn take_as_dump(&mut self) {
        let datastore = &mut self.datastore;
        let mut nodes = (ROOT..datastore.slot_count())
            .filter_map(|id| datastore.description(id).node(self.library));
        if nodes.any(|node| node.role == Role::State) && datastore.description(ROOT).known.config {
            datastore.mark_whole(ROOT, Roles::ALL);
        }
    }

    /// Whether nothing at all is known.
    pub fn is_blank(&self) -> bool {
        // The root is a slot too.
        self.datastore.slot_count() == 1 && !self.datastore.description(ROOT).known.config
    }

    /// Whether the values are an edit, or else have all of the configuration.
    pub fn is_complete(&self) -> bool {
        self.is_edit || self.datastore.has_all_configuration(ROOT, self.library)
    }

    /// The values as JSON. With `lists_values`, the result also has each value with its path.
    pub fn state(&self, is_config_only: bool, lists_values: bool) -> KnownState {
        let detail = if lists_values {
            Detail::Values
        } else {
            Detail::Json
        };
        KnownState::of(&self.datastore, self.library, is_config_only, detail)
    }

    /// Checks data from the root as a whole configuration, and anything else as an edit or a call on these values.
    pub fn check(&self, document: &Document<'_>) -> Verdict {
        if let Some(cause) = why_unchecked(document) {
            let mut verdict = Verdict::default();
            verdict.add_undecided(|| cause);
            return verdict;
        }
        let edit = Datastore::of_edit(document, effect_of(document), self.library);
        let steps = limits::steps_for_file(document.elements.len());
        let mut verdict = judge(&edit, Some(&self.datastore), self.library, steps);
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
    if is_from_root
        && !document.markup.is_edit
        && matches!(document.format, Format::Data(_) | Format::Yid)
    {
        Effect::ReplaceAll
    } else {
        Effect::Replace
    }
}
