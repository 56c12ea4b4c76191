//! The models that a capture needs, and the modules that it shows being fetched.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use sid_db::Library;

use crate::capture::Described;
use crate::document::Document;
use crate::value::Value;

/// One line of a report of [`Kind::Models`](super::Kind::Models).
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Model {
    /// A catalogue that a payload was read with.
    Used {
        /// The catalogue's name.
        name: String,
        /// The catalogue's folder or archive.
        origin: PathBuf,
    },
    /// A module that a server has sent.
    Fetched {
        /// The frame that completes the module.
        frame: u32,
        /// The module's text, or `None` if the capture lacks part of it.
        text: Option<String>,
    },
}

pub fn of(described: &Described<'_>) -> Vec<Model> {
    let mut models = Vec::new();
    for payload in &described.payloads {
        let (document, library) = (payload.document(), payload.library());
        // The built-in catalogue and embedded ones have no origin, and need no embedding.
        let used = catalogues_of(document, library)
            .into_iter()
            .map(|index| library.catalogue(index));
        models.extend(used.filter_map(|catalogue| {
            Some(Model::Used {
                name: catalogue.name.clone(),
                origin: catalogue
                    .origin
                    .as_ref()?
                    .to_string_lossy()
                    .into_owned()
                    .into(),
            })
        }));
        if let Some(text) = fetched_module(document) {
            models.push(Model::Fetched {
                frame: described.sighting.frame,
                text: document.is_complete.then_some(text),
            });
        }
    }
    models
}

/// The indexes of the catalogues that name something in a payload, and of those that lend them modules.
fn catalogues_of(document: &Document<'_>, library: &Library) -> BTreeSet<usize> {
    let mut indexes = BTreeSet::new();
    for element in &document.elements {
        if let Some(node) = element.schema {
            indexes.extend([node.catalogue().index, document.catalogue.index]);
        }
        if let Value::Identity(identity) = &element.value
            && document.catalogue.sid_file_of(&identity.module).is_none()
        {
            let owner = library.with_module(&identity.module).next();
            indexes.extend(owner.map(|catalogue| catalogue.index));
        }
    }
    let lenders = indexes
        .iter()
        .flat_map(|index| library.catalogue(*index).lenders());
    let lenders: Vec<_> = lenders.filter_map(|name| library.find(name)).collect();
    indexes.extend(lenders.iter().map(|lender| lender.index));
    indexes
}

/// The text in a reply to `get-schema` (RFC 6022).
fn fetched_module(document: &Document<'_>) -> Option<String> {
    let data = document.elements.iter().find(|element| {
        element
            .schema
            .is_some_and(|node| (&*node.module, &*node.name) == ("ietf-netconf-monitoring", "data"))
    })?;
    Some(document.text(&data.value))
}
