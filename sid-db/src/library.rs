//! The catalogues in use, in order of precedence.

use std::path::{Path, PathBuf};

use crate::built_in;
use crate::catalogue::Catalogue;
use crate::catalogue::lookup::Item;
use crate::defect::{Defect, Defects};
use crate::files::standin::StandInTable;
use crate::inputs::Inputs;
use crate::source::bundle::{Bundle, checksum_from_hex};
use crate::source::schema_path;
use crate::yang::Unit;
use crate::{parallel, resolve};

/// The catalogues in use, in order of precedence. The last is the built-in one, unless the
/// [vendor's cache](crate::vendor_cache) has any.
#[derive(Debug)]
pub struct Library {
    catalogues: Vec<Catalogue>,
    built_in: usize,
    defects: Vec<Defect>,
}

impl Library {
    /// Loads the folders and archives at `paths`, and after them the built-in catalogue.
    pub fn load(paths: &[PathBuf]) -> Self {
        let mut defects = Defects::default();
        let library = Self::from_bundles(schema_path::discover(paths, &mut defects));
        Self {
            defects: defects.into_vec(),
            ..library
        }
    }

    /// Makes a catalogue of each bundle, and after them the built-in catalogue.
    pub fn from_bundles(bundles: Vec<Bundle>) -> Self {
        let (cached, chosen): (Vec<_>, Vec<_>) =
            bundles.into_iter().partition(|bundle| bundle.is_cached);
        let mut inputs: Vec<_> = chosen.into_iter().map(Inputs::read).collect();
        let built_in = inputs.len();
        inputs.push(built_in::read::inputs());
        inputs.extend(cached.into_iter().map(Inputs::read));
        let resolve = |index: usize, standins: StandInTable| {
            // What happens to be in the cache must not change how another device's models resolve.
            resolve::catalogue(&inputs[..=index.max(built_in)], index, standins)
        };
        let mut standins = StandInTable::draft();
        let mut inherited = Vec::new();
        for (index, own) in inputs.iter().enumerate() {
            inherited.push((index, standins.clone()));
            // A stand-in file with no models beside it is meant for the catalogues after it.
            if !own.standin_files.is_empty() && own.units.iter().all(Unit::is_submodule) {
                let catalogue = resolve(index, standins.clone());
                if catalogue.modules.is_empty() {
                    standins = catalogue.standins;
                }
            }
        }
        let catalogues = parallel::map(inherited, 1, |(index, standins)| resolve(index, standins));
        Self {
            catalogues,
            built_in,
            defects: Vec::new(),
        }
    }

    /// All the catalogues, each at its [`Catalogue::index`].
    pub fn catalogues(&self) -> &[Catalogue] {
        &self.catalogues
    }

    /// The catalogue of standard modules, which every library has.
    pub fn built_in(&self) -> &Catalogue {
        &self.catalogues[self.built_in]
    }

    /// Defects that belong to no catalogue, such as a path that does not exist.
    pub fn defects(&self) -> &[Defect] {
        &self.defects
    }

    /// Those, and then the defects of each catalogue.
    pub fn all_defects(&self) -> impl Iterator<Item = &Defect> {
        self.defects.iter().chain(
            self.catalogues
                .iter()
                .flat_map(|catalogue| &catalogue.defects),
        )
    }

    /// The catalogue with this name, origin, or checksum in hex.
    pub fn find(&self, wanted: &str) -> Option<&Catalogue> {
        let has_name = |catalogue: &&Catalogue| catalogue.name == wanted;
        let has_origin = |catalogue: &&Catalogue| {
            catalogue.origin.as_deref().is_some_and(|origin| {
                origin.ends_with(wanted) || origin.parent() == Some(Path::new(wanted))
            })
        };
        let by_name = self.catalogues.iter().find(has_name);
        by_name
            .or_else(|| self.catalogues.iter().find(has_origin))
            .or_else(|| self.with_checksum(&checksum_from_hex(wanted)?))
    }

    /// The catalogue whose archive has this MD5, or whose archive or folder is named by it.
    pub fn with_checksum(&self, checksum: &[u8]) -> Option<&Catalogue> {
        self.catalogues
            .iter()
            .find(|catalogue| catalogue.checksums.iter().any(|known| known == checksum))
    }

    /// `preferred`, then the other catalogues in order.
    pub fn starting_with<'a>(
        &'a self,
        preferred: &'a Catalogue,
    ) -> impl Iterator<Item = &'a Catalogue> {
        std::iter::once(preferred).chain(
            self.catalogues
                .iter()
                .filter(|other| other.index != preferred.index),
        )
    }

    /// What `sid` stands for in `preferred` or, if it lies outside that one's ranges, in another.
    ///
    /// Where `preferred` has that node and lacks only its number, its own deviations and augments hold.
    #[inline]
    pub fn item<'a>(&'a self, preferred: &'a Catalogue, sid: u64) -> Option<Item<'a>> {
        if let Some(item) = preferred.item(sid) {
            return Some(item);
        }
        if preferred.reserves(sid) {
            return None;
        }
        match self.catalogues.iter().find_map(|other| other.item(sid))? {
            Item::Node(node) => Some(Item::Node(preferred.unnumbered_twin(node).unwrap_or(node))),
            other => Some(other),
        }
    }
}
