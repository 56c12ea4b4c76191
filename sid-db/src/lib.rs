//! `.sid`, `.yang` and `.yid` files in, immutable catalogues out.
//!
//! Loading never fails: what cannot be used becomes a [`Defect`], and the rest is kept.
//!
//! ```
//! let library = sid_db::Library::load(&[]);
//! let hostname = library.built_in().node_by_sid(1752).unwrap();
//! assert_eq!(hostname.path(), "/ietf-system:system/hostname");
//! ```
//!
//! A [`Library`] is a list of [`Catalogue`]s that ends with the built-in one. A catalogue finds
//! a [`Node`] by SID, YID or name, and a leaf's node has a [`Type`].
//!
//! Items that are marked `#[doc(hidden)]` are not offered. They are public only for this project's
//! decoder, plugin and command, and a program of your own should not rely on them.
//!
//! # From files to a catalogue
//!
//! [`Library::load`] takes these steps. No module uses a module of a later step.
//!
//! | Step | Modules | Result |
//! | --- | --- | --- |
//! | Find | `source`, `embedded` | A [`Bundle`] of texts for each folder or archive, and for each catalogue in a capture. |
//! | Parse | `yang`, `files`, `models`, `inputs` | Each bundle's statements, SIDs and YID registries. |
//! | Add the standard modules | `built_in` | The statements and SIDs of the built-in catalogue, from a table. |
//! | Resolve | `resolve`, which lists its own steps | A catalogue of each, which may borrow modules from the others. |
//!
//! [`Library::on_demand`] stops before the `.yang` files are parsed. It keeps an `outline` of each
//! catalogue, and takes the rest of the steps when a lookup first needs that catalogue (`shelf`).
//! The plugin and the command go further. They resolve a large catalogue a few modules at a time
//! (`resolve::by_modules`), and leave a known archive packed (`source::summary`).
//!
//! The result is made of `catalogue` (the lookups), `node_data`, `node_table`, `types`, and
//! `constraints` with their expressions in `xpath`.
//! [`limits`] bounds the time and the memory that any file can take. Archives are unpacked, files
//! parsed and catalogues resolved on several cores (`parallel`).

#![deny(missing_docs)]

#[doc(hidden)]
pub mod built_in;
mod catalogue;
#[doc(hidden)]
pub mod constraints;
mod defaults;
mod defect;
#[doc(hidden)]
pub mod embedded;
mod files;
mod inputs;
mod library;
pub mod limits;
mod models;
mod name_hash;
mod node_data;
mod node_table;
mod outline;
mod parallel;
mod registered;
mod resolve;
mod shelf;
mod source;
mod types;
#[doc(hidden)]
pub mod xpath;
mod yang;

#[doc(hidden)]
pub use catalogue::dependents::Dependent;
pub use catalogue::lookup::Item;
pub use catalogue::node::Node;
pub use catalogue::numbering::Numbering;
pub use catalogue::{Catalogue, Identity, Module, YidCandidate};
pub use defect::{Defect, Severity};
pub use files::standin::{StandIn, StandInSet};
pub use files::yid::YidModule;
pub use library::Library;
pub use name_hash::NameHash;
pub use node_data::{Kind, NodeData, NodeId, Role};
pub use registered::{owning_enterprise, registered_range};
pub use source::bundle::Bundle;
pub use source::by_checksum::{vendor_cache, with_vendor_cache};
#[doc(hidden)]
pub use source::cache::of_user as cache_of_user;
pub use source::schema_path::split_schema_path;
pub use source::text::characters;
pub use types::integer::{IntegerKind, UsualRange};
pub use types::pattern::Pattern;
pub use types::ranges::Ranges;
pub use types::shape::{IpForm, Shape};
pub use types::symbols::Symbols;
pub use types::{Base, Type};
pub use yang::is_identifier;
#[doc(hidden)]
pub use yang::usual_file_name;
