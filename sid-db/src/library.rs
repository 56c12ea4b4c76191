//! The catalogues in use, in order of precedence.

use std::env;
use std::path::{Path, PathBuf};

use crate::defect::Defects;
use crate::resolve::{self, Inputs};
use crate::source::{self, Bundle};
use crate::standin::StandInTable;
use crate::{Catalogue, Defect, Item, built_in};

#[derive(Debug)]
pub struct Library {
    catalogues: Vec<Catalogue>,
    defects: Vec<Defect>,
}

impl Library {
    /// Loads the folders and archives at `paths`, and after them the built-in catalogue.
    pub fn load(paths: &[PathBuf]) -> Self {
        let mut defects = Defects::default();
        let library = Self::from_bundles(source::discover(paths, &mut defects));
        Self {
            defects: defects.into_vec(),
            ..library
        }
    }

    pub fn from_bundles(bundles: Vec<Bundle>) -> Self {
        let mut inputs: Vec<_> = bundles.into_iter().map(Inputs::read).collect();
        inputs.push(built_in::inputs());
        let mut standins = StandInTable::draft();
        let mut catalogues = Vec::new();
        for index in 0..inputs.len() {
            let catalogue = resolve::catalogue(&inputs, index, standins.clone());
            // A stand-in file with no models beside it is meant for the catalogues after it.
            if catalogue.modules.is_empty() {
                standins = catalogue.standins.clone();
            }
            catalogues.push(catalogue);
        }
        Self {
            catalogues,
            defects: Vec::new(),
        }
    }

    pub fn catalogues(&self) -> &[Catalogue] {
        &self.catalogues
    }

    pub fn built_in(&self) -> &Catalogue {
        &self.catalogues[self.catalogues.len() - 1]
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
        let checksum = u128::from_str_radix(wanted, 16)
            .ok()
            .filter(|_| wanted.len() == 32);
        let origin = |catalogue: &&Catalogue| {
            let origin = catalogue.origin.as_deref();
            origin.is_some_and(|origin| {
                origin.ends_with(wanted) || origin.parent() == Some(Path::new(wanted))
            })
        };
        (self
            .catalogues
            .iter()
            .find(|catalogue| catalogue.name == wanted))
        .or_else(|| self.catalogues.iter().find(origin))
        .or_else(|| self.with_checksum(&checksum?.to_be_bytes()))
    }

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
        preferred.item(sid).or_else(|| {
            let mut others = self.catalogues.iter().filter(|_| !preferred.reserves(sid));
            Some(match others.find_map(|other| other.item(sid))? {
                Item::Node(node) => Item::Node(preferred.unnumbered_twin(node).unwrap_or(node)),
                other => other,
            })
        })
    }
}

/// Splits a list that is separated as `PATH` is. No shell has expanded a `~` in it, so that is done here.
pub fn split_schema_path(list: &str) -> Vec<PathBuf> {
    let expand = |path: PathBuf| {
        path.strip_prefix("~")
            .ok()
            .zip(env::home_dir())
            .map(|(rest, home)| home.join(rest))
            .unwrap_or(path)
    };
    env::split_paths(list.trim())
        .filter(|path| !path.as_os_str().is_empty())
        .map(expand)
        .collect()
}
