//! Leaves a router's archive packed until a payload needs it.
//!
//! Only unpacking tells which modules an archive has. So their names are kept in the cache, for each
//! large archive that is one catalogue of `.yang` files.

use serde::{Deserialize, Serialize};

use super::cache::Entry;

/// The names in one `.yang` file. Each list has all the true ones, and perhaps a few false ones.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Glance {
    /// The modules and submodules that the file defines.
    pub units: Vec<Box<str>>,
    pub namespaces: Vec<Box<str>>,
    /// The modules that the file imports, and the submodules that it includes.
    pub imports: Vec<Box<str>>,
}

/// What the cache has of one archive.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Summary {
    pub md5: [u8; 16],
    /// The files, sorted as `Bundle::take` sorts them.
    pub files: Vec<Glance>,
}

impl Summary {
    pub fn read(entry: &Entry) -> Option<Self> {
        serde_json::from_slice(&entry.read()?).ok()
    }

    pub fn write(&self, entry: &Entry) {
        if let Ok(bytes) = serde_json::to_vec(self) {
            entry.write(&bytes);
        }
    }
}

/// How a bundle stands to the cache.
#[derive(Clone, Debug, Default)]
pub enum Caching {
    #[default]
    None,
    /// The archive has been unpacked, and its summary belongs in this entry.
    Missing(Entry),
    /// The archive is still packed, so the bundle has no files.
    Found(Entry, Summary),
}
