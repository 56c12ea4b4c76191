//! A catalogue is one consistent set of schemas. This file has its contents, and `lookup` finds its
//! nodes.

pub(crate) mod annotations;
pub(crate) mod dependents;
mod estimates;
mod field_names;
pub(crate) mod lookup;
pub(crate) mod module_graph;
mod name_index;
mod namesakes;
pub(crate) mod node;
pub(crate) mod numbering;
pub(crate) mod section;
pub(crate) mod sections;

use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use section::Section;
use sections::Sections;

use crate::defect::Defect;
use crate::files::sid::SidRange;
use crate::files::standin::{StandIn, StandInTable};
use crate::files::yid::YidModule;
use crate::name_hash::NameHash;
use crate::node_data::NodeId;
use crate::node_table::NodeTable;

/// A module of a catalogue.
#[derive(Clone, Debug)]
pub struct Module {
    /// The module's name.
    pub name: Arc<str>,
    /// The date of the module's newest `revision`.
    pub revision: Option<Arc<str>>,
    /// The `.yang` file; `None` if only a `.sid` file names the module.
    pub file: Option<String>,
    /// The name of the catalogue that lends the module, if the module is borrowed.
    pub borrowed_from: Option<String>,
}

/// An `identity`, from a module or known only from a `.sid` file.
#[derive(Clone, Debug)]
pub struct Identity {
    /// The module that defines the identity.
    pub module: Arc<str>,
    /// The identity's name, without a prefix.
    pub name: Arc<str>,
    /// The first SID that the catalogue's files give the identity.
    pub sid: Option<u64>,
    /// Every identity that this one derives from; `None` if a missing module hides some of them.
    pub(crate) ancestors: Option<Vec<NameHash>>,
}

impl Identity {
    /// Whether this identity derives from `base`. True where that cannot be known.
    pub fn may_derive_from(&self, base: NameHash) -> bool {
        self.ancestors
            .as_ref()
            .is_none_or(|ancestors| ancestors.contains(&base))
    }

    /// Whether this identity derives from `base`; `None` where that cannot be known.
    #[doc(hidden)]
    pub fn derives_from(&self, base: NameHash) -> Option<bool> {
        Some(self.ancestors.as_ref()?.contains(&base))
    }
}

/// The place of each of `identities`, by its qualified name.
pub(crate) fn index_identities(identities: &[Identity]) -> FxHashMap<NameHash, usize> {
    let names = identities
        .iter()
        .map(|identity| NameHash::of(&identity.module, &identity.name));
    names.zip(0..).collect()
}

/// What a SID stands for, as it is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Assigned {
    Node(NodeId),
    Identity(usize),
    Module(Arc<str>),
    Feature(Arc<str>),
}

/// A node that a YID may mean.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct YidCandidate {
    /// The node, in the catalogue of the registry.
    pub node: NodeId,
    /// Whether the registry states the id, rather than a hash giving it.
    pub assigned: bool,
}

/// What a catalogue's YID registries assign.
#[derive(Clone, Debug, Default)]
pub(crate) struct Yids {
    pub modules: Vec<YidModule>,
    pub candidates: FxHashMap<u64, Vec<YidCandidate>>,
    pub unambiguous: NodeTable,
    pub by_path: FxHashMap<NameHash, u64>,
}

/// The modules of one folder or archive, resolved and numbered. A SID has one meaning in it.
#[derive(Clone, Debug, Default)]
pub struct Catalogue {
    /// The name of the catalogue's folder or archive.
    pub name: String,
    /// The folder or archive; `None` for the built-in catalogue and those made in memory.
    pub origin: Option<PathBuf>,
    /// The checksums by which a device may name this catalogue.
    pub checksums: Vec<[u8; 16]>,
    /// The addresses of the routers for which a collector has stored this catalogue.
    #[doc(hidden)]
    pub routers: Vec<IpAddr>,
    /// The catalogue's place in its library.
    pub index: usize,
    /// The catalogue's own and borrowed modules, sorted by name.
    pub modules: Vec<Module>,
    /// The faults in the catalogue's files, in the order in which they were found.
    pub defects: Vec<Defect>,
    /// All schema nodes, or only the root if the catalogue has `sections`.
    pub(crate) main: Section,
    /// The nodes of a catalogue whose modules are resolved when they are needed.
    pub(crate) sections: Option<Arc<Sections>>,
    pub(crate) identities: Vec<Identity>,
    pub(crate) sids: FxHashMap<u64, Assigned>,
    /// The reserved ranges of SIDs, each with the name of its `.sid` file.
    pub(crate) ranges: Vec<(SidRange, Arc<str>)>,
    /// Each module that is numbered, with the name of its `.sid` file.
    pub(crate) sid_files: Vec<(String, String)>,
    /// The name of the module that has each XML namespace.
    pub(crate) namespaces: FxHashMap<Arc<str>, Arc<str>>,
    pub(crate) standins: StandInTable,
    pub(crate) yids: Yids,
    /// The dependents are worked out on first use, because only a write needs them.
    dependents: OnceLock<dependents::Dependents>,
    by_sid: NodeTable,
    estimates: OnceLock<estimates::Estimates>,
    identity_by_name: FxHashMap<NameHash, usize>,
    module_by_name: FxHashMap<Arc<str>, usize>,
    lenders: Vec<String>,
}

impl Catalogue {
    /// Builds the lookups, once nodes, identities and SIDs are complete.
    pub(crate) fn build_indexes(&mut self) {
        let mut numbered = Vec::new();
        for (sid, assigned) in &self.sids {
            if let Assigned::Node(id) = assigned {
                numbered.push((*sid, *id));
            }
        }
        self.by_sid = NodeTable::new(&numbered, &self.main.nodes);
        self.main.index_names();
        self.identity_by_name = index_identities(&self.identities);
        self.lenders = self
            .modules
            .iter()
            .filter_map(|module| module.borrowed_from.clone())
            .collect();
        self.lenders.sort_unstable();
        self.lenders.dedup();
        self.module_by_name = self
            .modules
            .iter()
            .map(|module| module.name.clone())
            .zip(0..)
            .collect();
    }

    /// The section that has the node.
    #[inline]
    fn section(&self, id: NodeId) -> &Section {
        match &self.sections {
            Some(sections) if id != NodeId::ROOT => sections.holding(id),
            _ => &self.main,
        }
    }

    /// The sections that are resolved so far.
    fn resolved_sections(&self) -> impl Iterator<Item = &Section> {
        let further = self
            .sections
            .iter()
            .flat_map(|sections| sections.resolved());
        std::iter::once(&self.main).chain(further)
    }

    /// The section that has the top-level nodes of `module`.
    fn home_of(&self, module: &str) -> Option<&Section> {
        match &self.sections {
            Some(sections) => sections.home_of(module),
            None => Some(&self.main),
        }
    }

    /// How many nodes are resolved so far, the root included. Unless the catalogue
    /// [resolves modules on demand](Self::resolves_on_demand), that is one more than the greatest [`NodeId::index`].
    #[doc(hidden)]
    pub fn node_count(&self) -> usize {
        self.resolved_sections()
            .map(|section| section.nodes.len())
            .sum()
    }

    /// Whether a module is resolved only when a lookup needs it. [`defects`](Self::defects) then lacks the
    /// [late defects](Self::late_defects).
    #[doc(hidden)]
    pub fn resolves_on_demand(&self) -> bool {
        self.sections.is_some()
    }

    /// The defects that only resolving shows, in the files that one module needs, or else in all files.
    #[doc(hidden)]
    pub fn late_defects(&self, module: Option<&str>) -> Vec<&Defect> {
        match (&self.sections, module) {
            (None, _) => Vec::new(),
            (Some(sections), Some(module)) => sections.defects_for(module),
            (Some(sections), None) => sections.all_defects().iter().collect(),
        }
    }

    /// Every assigned SID, in ascending order.
    pub fn sids(&self) -> Vec<u64> {
        let mut sids: Vec<_> = self.sids.keys().copied().collect();
        sids.sort_unstable();
        sids
    }

    /// Whether `sid` lies in a range that one of the `.sid` files reserves.
    pub fn reserves(&self, sid: u64) -> bool {
        self.sid_file_reserving(sid).is_some()
    }

    /// The name of the loaded `.sid` file whose range holds `sid`, whether or not it assigns it.
    #[doc(hidden)]
    pub fn sid_file_reserving(&self, sid: u64) -> Option<&str> {
        let (_, file) = self.ranges.iter().find(|(range, _)| range.contains(sid))?;
        Some(file)
    }

    /// The name of the `.sid` file that numbers `module` in this catalogue.
    #[doc(hidden)]
    pub fn sid_file_of(&self, module: &str) -> Option<&str> {
        let (_, file) = self.sid_files.iter().rfind(|(own, _)| own == module)?;
        Some(file)
    }

    /// Whether this catalogue's own files assign any SID.
    pub fn has_sids(&self) -> bool {
        !self.sids.is_empty()
    }

    /// The identity `module:name`.
    pub fn identity(&self, module: &str, name: &str) -> Option<&Identity> {
        let index = self.identity_by_name.get(&NameHash::of(module, name))?;
        let identity = &self.identities[*index];
        (*identity.name == *name).then_some(identity)
    }

    /// The identities of this name, in any module.
    #[doc(hidden)]
    pub fn identities_named<'c>(&'c self, name: &'c str) -> impl Iterator<Item = &'c Identity> {
        let modules = self.modules.iter();
        modules.filter_map(move |module| self.identity(&module.name, name))
    }

    /// The module of this name, the catalogue's own or borrowed.
    pub fn module(&self, name: &str) -> Option<&Module> {
        let is_it = |module: &&Module| *module.name == *name;
        let place = self.module_by_name.get(name);
        // The modules are public, and so may differ from their index.
        place
            .and_then(|place| self.modules.get(*place))
            .filter(is_it)
            .or_else(|| {
                let found = self
                    .modules
                    .binary_search_by(|module| (*module.name).cmp(name));
                Some(&self.modules[found.ok()?])
            })
    }

    /// The names of the catalogues that lend this one a module.
    #[doc(hidden)]
    pub fn lenders(&self) -> &[String] {
        &self.lenders
    }

    /// The name of the module that has this XML namespace.
    #[doc(hidden)]
    pub fn module_of_namespace(&self, namespace: &str) -> Option<&str> {
        self.namespaces.get(namespace).map(|module| &**module)
    }

    /// The XML namespace of a module. This searches all modules.
    #[doc(hidden)]
    pub fn namespace_of(&self, module: &str) -> Option<&str> {
        let (namespace, _) = self.namespaces.iter().find(|(_, own)| ***own == *module)?;
        Some(namespace)
    }

    /// What the stand-in `tag` means in this catalogue.
    #[doc(hidden)]
    pub fn standin(&self, tag: u64) -> Option<StandIn> {
        self.standins.meaning(tag)
    }

    /// The stand-in tag that has this meaning in this catalogue.
    #[doc(hidden)]
    pub fn standin_tag(&self, meaning: StandIn) -> Option<u64> {
        self.standins.tag(meaning)
    }

    /// The module of the YID registry that `yid` falls in.
    #[doc(hidden)]
    pub fn yid_module(&self, yid: u64) -> Option<&YidModule> {
        self.yids.modules.iter().find(|module| module.contains(yid))
    }

    /// The nodes that `yid` may mean: more than one where hashes clash.
    #[doc(hidden)]
    #[inline]
    pub fn yid_candidates(&self, yid: u64) -> &[YidCandidate] {
        self.yids.candidates.get(&yid).map_or(&[], Vec::as_slice)
    }
}
