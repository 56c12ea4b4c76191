//! What typing a value needs to know besides the value and its type.

use std::iter::once;

use sid_db::{Catalogue, Library};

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

    pub fn has_module(self, module: &str) -> bool {
        self.catalogues_with(module)
            .any(|catalogue| catalogue.module(module).is_some())
    }
}
