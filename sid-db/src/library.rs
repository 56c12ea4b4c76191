//! The catalogues in use, in order of precedence.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::catalogue::Catalogue;
use crate::catalogue::lookup::Item;
use crate::defect::{Defect, Defects};
use crate::inputs::Inputs;
use crate::outline::Outline;
use crate::shelf::{Grain, Shelf};
use crate::source::bundle::{Bundle, checksum_from_hex};
use crate::source::schema_path;
use crate::{built_in, embedded, parallel};

/// The catalogues in use, in order of precedence. The last is the built-in one, unless the
/// [vendor's cache](crate::vendor_cache) has any.
///
/// A library that is made [`on_demand`](Self::on_demand) gives the same answers as one that is loaded
/// whole.
#[derive(Debug)]
pub struct Library {
    contents: OnceLock<Contents>,
    /// What `contents` is made of, if that waits for the first use.
    sources: Sources,
}

#[derive(Debug, Default)]
struct Sources {
    paths: Vec<PathBuf>,
    packed: Vec<Vec<u8>>,
    cache: Option<PathBuf>,
}

#[derive(Debug)]
struct Contents {
    outlines: Vec<Outline>,
    store: Store,
    built_in: usize,
    defects: Vec<Defect>,
}

#[derive(Debug)]
enum Store {
    Whole(Vec<Catalogue>),
    OnDemand {
        shelf: Shelf,
        /// Copies of all the catalogues, made only for [`Library::catalogues`], which returns a slice.
        copies: OnceLock<Vec<Catalogue>>,
    },
}

impl Contents {
    fn read(paths: &[PathBuf], packed: &[Vec<u8>], cache: Option<&Path>, grain: Grain) -> Self {
        let mut defects = Defects::default();
        let mut bundles = schema_path::discover(paths, cache, &mut defects);
        bundles.extend(embedded::unpack_all(packed, &mut defects));
        Self {
            defects: defects.into_vec(),
            ..Self::shelve(bundles, grain)
        }
    }

    fn shelve(mut bundles: Vec<Bundle>, grain: Grain) -> Self {
        bundles.sort_by_key(|bundle| bundle.is_cached);
        let built_in = bundles.partition_point(|bundle| !bundle.is_cached);
        let mut inputs = parallel::map(bundles, 1, Inputs::read);
        inputs.insert(built_in, built_in::read::inputs());
        let outlines = inputs.iter().map(Outline::of).collect();
        let shelf = Shelf::new(inputs, built_in, grain);
        // Until a catalogue is resolved, it keeps the inputs of all the others in memory.
        shelf.get(built_in);
        Self {
            outlines,
            store: Store::OnDemand {
                shelf,
                copies: OnceLock::new(),
            },
            built_in,
            defects: Vec::new(),
        }
    }

    fn into_whole(self) -> Self {
        let store = match self.store {
            Store::OnDemand { shelf, .. } => Store::Whole(shelf.into_catalogues()),
            whole => whole,
        };
        Self { store, ..self }
    }

    #[inline]
    fn catalogue(&self, index: usize) -> &Catalogue {
        match &self.store {
            Store::Whole(catalogues) => &catalogues[index],
            Store::OnDemand { shelf, .. } => shelf.get(index),
        }
    }
}

impl Library {
    /// Loads the folders and archives at `paths`, and after them the built-in catalogue.
    pub fn load(paths: &[PathBuf]) -> Self {
        Self::of(Contents::read(paths, &[], None, Grain::Catalogue).into_whole())
    }

    /// Reads the files at `paths`, but parses and resolves a catalogue only when it is first needed.
    pub fn on_demand(paths: &[PathBuf]) -> Self {
        Self::of(Contents::read(paths, &[], None, Grain::Catalogue))
    }

    /// Does as little as the lookups allow. `paths` are read on first use, and the catalogues that a
    /// capture has `packed` come after them. An archive stays packed if `cache` knows its modules, and a large
    /// catalogue [resolves its modules on demand](Catalogue::resolves_on_demand).
    #[doc(hidden)]
    pub fn sparing(paths: Vec<PathBuf>, packed: Vec<Vec<u8>>, cache: Option<PathBuf>) -> Self {
        Self {
            contents: OnceLock::new(),
            sources: Sources {
                paths,
                packed,
                cache,
            },
        }
    }

    /// Makes a catalogue of each bundle, and after them the built-in catalogue.
    pub fn from_bundles(bundles: Vec<Bundle>) -> Self {
        Self::of(Contents::shelve(bundles, Grain::Catalogue).into_whole())
    }

    fn of(contents: Contents) -> Self {
        Self {
            contents: contents.into(),
            sources: Sources::default(),
        }
    }

    #[inline]
    fn contents(&self) -> &Contents {
        self.contents.get_or_init(|| {
            let Sources {
                paths,
                packed,
                cache,
            } = &self.sources;
            Contents::read(paths, packed, cache.as_deref(), Grain::Module)
        })
    }

    /// All the catalogues, each at its [`Catalogue::index`].
    ///
    /// A library that loads on demand has to copy its catalogues to make the slice. [`all`](Self::all)
    /// copies nothing.
    pub fn catalogues(&self) -> &[Catalogue] {
        match &self.contents().store {
            Store::Whole(catalogues) => catalogues,
            Store::OnDemand { copies, .. } => copies.get_or_init(|| self.all().cloned().collect()),
        }
    }

    /// How many catalogues there are.
    pub fn count(&self) -> usize {
        self.contents().outlines.len()
    }

    /// The catalogue that has this [`Catalogue::index`].
    #[inline]
    pub fn catalogue(&self, index: usize) -> &Catalogue {
        self.contents().catalogue(index)
    }

    /// Whether the catalogue at `index` has been parsed and resolved.
    #[doc(hidden)]
    pub fn is_loaded(&self, index: usize) -> bool {
        match &self.contents().store {
            Store::Whole(_) => true,
            Store::OnDemand { shelf, .. } => shelf.is_resolved(index),
        }
    }

    /// Every catalogue, in order. This loads any that is not loaded yet.
    pub fn all(&self) -> impl Iterator<Item = &Catalogue> + Clone {
        if let Store::OnDemand { shelf, .. } = &self.contents().store {
            shelf.resolve_all();
        }
        (0..self.count()).map(|index| self.catalogue(index))
    }

    /// The catalogues whose outline `fits`, in order. Only those that the iterator yields are loaded.
    #[inline]
    fn outlined(
        &self,
        fits: impl Fn(&Outline) -> bool + Clone,
    ) -> impl Iterator<Item = &Catalogue> + Clone {
        let contents = self.contents();
        let outlines = contents.outlines.iter().enumerate();
        let fitting = outlines.filter(move |(_, outline)| fits(outline));
        fitting.map(|(index, _)| contents.catalogue(index))
    }

    /// In order, each catalogue whose own files assign or reserve this SID or YID.
    #[doc(hidden)]
    #[inline]
    pub fn with_number(&self, number: u64) -> impl Iterator<Item = &Catalogue> {
        self.outlined(move |outline| outline.may_have_number(number))
    }

    /// In order, each catalogue whose own files define or number this module.
    #[doc(hidden)]
    pub fn with_module(&self, name: &str) -> impl Iterator<Item = &Catalogue> + Clone {
        let likely = self.outlined(|outline| outline.may_have_module(name));
        likely.filter(|catalogue| catalogue.module(name).is_some())
    }

    /// In order, each catalogue that has this module, also if it only borrows it.
    #[doc(hidden)]
    pub fn with_or_borrowing(&self, name: &str) -> impl Iterator<Item = &Catalogue> {
        let lenders = &self.contents().outlines;
        let likely = self.outlined(|outline| outline.may_load_module(name, lenders));
        likely.filter(|catalogue| catalogue.module(name).is_some())
    }

    /// The module that has this XML namespace, in the first catalogue that knows it.
    #[doc(hidden)]
    pub fn module_of_namespace(&self, namespace: &str) -> Option<&str> {
        let mut likely = self.outlined(|outline| outline.may_have_namespace(namespace));
        likely.find_map(|catalogue| catalogue.module_of_namespace(namespace))
    }

    /// The first catalogue that a collector has stored for the router with this address.
    #[doc(hidden)]
    pub fn for_router(&self, address: IpAddr) -> Option<&Catalogue> {
        self.outlined(|outline| outline.provenance.routers.contains(&address))
            .next()
    }

    /// The catalogues that have no module at all.
    #[doc(hidden)]
    pub fn empty_catalogues(&self) -> impl Iterator<Item = &Catalogue> {
        let doubtful = self.outlined(|outline| !outline.has_own_module);
        doubtful.filter(|catalogue| catalogue.modules.is_empty())
    }

    /// The catalogue of standard modules, which every library has.
    pub fn built_in(&self) -> &Catalogue {
        let contents = self.contents();
        contents.catalogue(contents.built_in)
    }

    /// Defects that belong to no catalogue, such as a path that does not exist.
    pub fn defects(&self) -> &[Defect] {
        &self.contents().defects
    }

    /// The library's own [`defects`](Self::defects), and then the defects of each catalogue.
    pub fn all_defects(&self) -> impl Iterator<Item = &Defect> {
        let of_catalogues = self
            .all()
            .flat_map(|catalogue| catalogue.defects.iter().chain(catalogue.late_defects(None)));
        self.defects().iter().chain(of_catalogues)
    }

    /// The catalogue with this name, origin, or checksum in hex.
    pub fn find(&self, wanted: &str) -> Option<&Catalogue> {
        let has_origin = |outline: &Outline| {
            outline.provenance.origin.as_deref().is_some_and(|origin| {
                origin.ends_with(wanted) || origin.parent() == Some(Path::new(wanted))
            })
        };
        let by_name = self
            .outlined(|outline| outline.provenance.name == wanted)
            .next();
        by_name
            .or_else(|| self.outlined(has_origin).next())
            .or_else(|| self.with_checksum(&checksum_from_hex(wanted)?))
    }

    /// The catalogue whose archive has this MD5, or whose archive or folder is named by it.
    pub fn with_checksum(&self, checksum: &[u8]) -> Option<&Catalogue> {
        let checksum = checksum.try_into().ok()?;
        self.outlined(|outline| outline.provenance.checksums.contains(checksum))
            .next()
    }

    /// `preferred`, then the other catalogues in order.
    #[doc(hidden)]
    pub fn starting_with<'a>(
        &'a self,
        preferred: &'a Catalogue,
    ) -> impl Iterator<Item = &'a Catalogue> {
        let others = (0..self.count()).filter(|index| *index != preferred.index);
        std::iter::once(preferred).chain(others.map(|index| self.catalogue(index)))
    }

    /// What `sid` stands for in `preferred`. A SID outside the ranges of `preferred` is sought in the
    /// other catalogues.
    ///
    /// If `preferred` has the node and lacks only its number, the result is the node of `preferred`,
    /// with its deviations and augments.
    #[inline]
    pub fn item<'a>(&'a self, preferred: &'a Catalogue, sid: u64) -> Option<Item<'a>> {
        if let Some(item) = preferred.item(sid) {
            return Some(item);
        }
        if preferred.reserves(sid) {
            return None;
        }
        match self.with_number(sid).find_map(|other| other.item(sid))? {
            Item::Node(node) => Some(Item::Node(preferred.unnumbered_twin(node).unwrap_or(node))),
            other => Some(other),
        }
    }
}
