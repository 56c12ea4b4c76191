//! Finds schema files in folders and archives, and turns their bytes into text.

pub(crate) mod archive;
pub(crate) mod bundle;
pub(crate) mod by_checksum;
pub(crate) mod cache;
mod folder;
mod netgauze;
pub(crate) mod schema_path;
mod store_names;
pub(crate) mod summary;
pub(crate) mod text;
