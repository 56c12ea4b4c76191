//! What typing a value needs to know besides the value and its type.

use std::iter::once;

use sid_db::{Catalogue, Library, NodeData};

use crate::options::Audience;

#[derive(Clone, Copy)]
pub struct Typing<'a> {
    pub library: &'a Library,
    /// The catalogue that the payload is read with.
    pub catalogue: &'a Catalogue,
    /// Whether to check ranges, lengths, patterns and the bases of identities.
    pub checks_values: bool,
    pub audience: Audience,
}

impl<'a> Typing<'a> {
    /// The payload's catalogue, and then the catalogues that may have the module. No other is loaded.
    pub fn catalogues_with(self, module: &str) -> impl Iterator<Item = &'a Catalogue> {
        once(self.catalogue).chain(self.library.with_module(module))
    }

    /// The definition of the annotation `module:name`.
    pub fn annotation(self, qualified_name: &str) -> Option<&'a NodeData> {
        let (module, name) = qualified_name.split_once(':')?;
        self.catalogues_with(module)
            .find_map(|catalogue| catalogue.annotation(module, name))
    }

    pub fn annotation_by_sid(self, sid: u64) -> Option<&'a NodeData> {
        let mut catalogues = once(self.catalogue).chain(self.library.with_number(sid));
        catalogues.find_map(|catalogue| catalogue.annotation_by_sid(sid))
    }

    pub fn has_module(self, module: &str) -> bool {
        self.catalogues_with(module)
            .any(|catalogue| catalogue.module(module).is_some())
    }
}
