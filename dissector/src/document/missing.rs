//! Which modules a payload needs, and no catalogue has.

use sid_db::Library;

use super::element::{Form, Key};
use super::nodes::Document;
use super::notification::is_envelope_part;
use crate::printable::printable;

impl Document<'_> {
    /// The modules that the payload names and `library` lacks. A module may come more than once.
    pub fn missing_modules(&self, library: &Library) -> impl Iterator<Item = String> {
        let has_envelope = self.has_envelope();
        let module_of = move |index: usize| {
            let element = &self.elements[index];
            if element.schema.is_some() || element.key != Key::Name || element.form == Form::Module
            {
                return None;
            }
            let name = self.sent_name(index);
            let (module, _) = name.split_once(':')?;
            let needs_no_model = match element.parent() {
                None => has_envelope,
                Some(0) if has_envelope => is_envelope_part(&name),
                Some(parent) => name.starts_with('@') || self.holds_annotations(parent),
            };
            if needs_no_model
                || self.catalogue.module(module).is_some()
                || library.with_module(module).next().is_some()
            {
                return None;
            }
            Some(printable(module, 80))
        };
        (0..self.elements.len()).filter_map(module_of)
    }

    /// Whether an element is the value of an annotation.
    pub(crate) fn is_annotation(&self, index: usize) -> bool {
        let element = &self.elements[index];
        element.schema.is_none()
            && element
                .parent()
                .is_some_and(|parent| self.holds_annotations(parent))
    }

    fn holds_annotations(&self, index: usize) -> bool {
        self.local_name(self.key_holder(index)).starts_with('@')
    }
}
