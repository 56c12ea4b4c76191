//! The nodes of a large catalogue, which is resolved a few modules at a time.
//!
//! A module's *home* is the section that has its top-level nodes and all that is beneath them. The
//! first section that resolves a module becomes its home, and later ones have only duplicates.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashSet;

use super::module_graph::ModuleGraph;
use super::section::Section;
use crate::defect::Defect;
use crate::limits;
use crate::name_hash::NameHash;
use crate::node_data::NodeId;

/// Each section's ids start at a multiple of this number, so that a small table leads from an id to its section.
const IDS_A_PAGE: usize = 256;

/// Resolves the modules that have these indexes.
pub(crate) type Resolver = Box<dyn Fn(&[usize]) -> Section + Send>;

pub(crate) struct Sections {
    graph: ModuleGraph,
    homes: Vec<OnceLock<Arc<Section>>>,
    pages: Vec<OnceLock<Arc<Section>>>,
    progress: Mutex<Progress>,
    whole: OnceLock<Whole>,
}

/// What resolving has cost so far.
#[derive(Default)]
struct Progress {
    /// The resolver holds the catalogue's files, and is dropped once all modules are resolved.
    resolver: Option<Resolver>,
    pages: usize,
    modules: usize,
    nodes: usize,
    statements: usize,
}

struct Whole {
    last: Arc<Section>,
    tops: Vec<NodeId>,
}

impl Sections {
    pub fn new(graph: ModuleGraph, resolver: Resolver) -> Self {
        let count = graph.modules.len();
        // The partial sections end after the one that passes the limit, and the whole one follows.
        let pages = 3 * limits::NODES / IDS_A_PAGE + 2 * (count + 2);
        Self {
            graph,
            homes: vec![OnceLock::new(); count],
            pages: vec![OnceLock::new(); pages],
            progress: Mutex::new(Progress {
                resolver: Some(resolver),
                // The first page is left to the catalogue's root.
                pages: 1,
                ..Progress::default()
            }),
            whole: OnceLock::new(),
        }
    }

    #[inline]
    pub fn holding(&self, id: NodeId) -> &Section {
        let page = self.pages[id.index() / IDS_A_PAGE].get();
        page.expect("an id comes from a section that is resolved")
    }

    /// The sections that are resolved so far.
    pub fn resolved(&self) -> impl Iterator<Item = &Section> {
        let pages = self.pages.iter().enumerate().skip(1);
        let used = pages.map_while(|(page, section)| Some((page, &**section.get()?)));
        used.filter(|(page, section)| section.nodes[0].id.index() == page * IDS_A_PAGE)
            .map(|(_, section)| section)
    }

    pub fn home_of(&self, module: &str) -> Option<&Section> {
        Some(self.home(*self.graph.implemented.get(module)?))
    }

    /// Each module beneath whose top-level nodes `module` may have nodes, with its home.
    pub fn hosts_of(&self, module: &str) -> impl Iterator<Item = (&str, &Section)> + use<'_> {
        let hosts = self.graph.hosts_of(module).iter();
        hosts.map(|host| (&*self.graph.modules[*host].name, self.home(*host)))
    }

    /// The node of `module` that has this path.
    pub fn at_path(&self, path: NameHash, module: &str) -> Option<NodeId> {
        self.hosts_of(module)
            .find_map(|(_, home)| home.at_path(path))
    }

    /// All top-level nodes, in the order of their modules. This resolves every module.
    pub fn tops(&self) -> &[NodeId] {
        &self.whole().tops
    }

    /// The defects that only resolving shows, in the files that `module` needs.
    pub fn defects_for(&self, module: &str) -> Vec<&Defect> {
        let Some(&index) = self.graph.implemented.get(module) else {
            return Vec::new();
        };
        let defects = &self.home(index).defects;
        if defects.is_empty() {
            return Vec::new();
        }
        let needed = self.graph.closure(index).into_iter();
        let files: FxHashSet<_> = needed
            .flat_map(|index| &self.graph.modules[index].files)
            .collect();
        defects
            .iter()
            .filter(|defect| files.contains(&defect.file))
            .collect()
    }

    /// The defects that only resolving shows. This resolves every module.
    pub fn all_defects(&self) -> &[Defect] {
        &self.whole().last.defects
    }

    fn home(&self, module: usize) -> &Section {
        if self.homes[module].get().is_none() && !self.resolve_with_needs(module) {
            self.whole();
        }
        self.homes[module].get().expect("it has been resolved")
    }

    /// Resolves the module and those that it needs. The result is false, and nothing is done, if the
    /// parts would then have cost more than half of the whole. That bounds the work that is repeated.
    /// It is also false if a faulty leafref may lead into a module that is not among them.
    #[cold]
    fn resolve_with_needs(&self, module: usize) -> bool {
        let mut progress = self.progress();
        if self.homes[module].get().is_some() {
            return true;
        }
        let closure = self.graph.closure(module);
        progress.modules += closure.len();
        let is_cheap = progress.modules <= self.homes.len() / 2
            && progress.nodes <= limits::NODES
            && progress.statements <= limits::STATEMENTS;
        let Some(resolver) = progress.resolver.as_ref().filter(|_| is_cheap) else {
            return false;
        };
        let section = resolver(&closure);
        let mut missed = section.sought.modules.iter();
        if section.sought.any_module
            || missed.any(|module| self.graph.implemented.contains_key(&**module))
        {
            return false;
        }
        self.add(section, closure, &mut progress);
        true
    }

    fn whole(&self) -> &Whole {
        self.whole.get_or_init(|| {
            let mut progress = self.progress();
            let resolver = progress.resolver.as_ref();
            let all = Vec::from_iter(0..self.homes.len());
            let section = resolver.expect("it stays until all is resolved")(&all);
            progress.resolver = None;
            let last = self.add(section, all, &mut progress);
            let mut tops = Vec::new();
            let all_tops = &last.nodes[0].children;
            let module_of = |id: &NodeId| &last.node(*id).module;
            for run in all_tops.chunk_by(|a, b| module_of(a) == module_of(b)) {
                let module = module_of(&run[0]);
                match self
                    .home_of(module)
                    .filter(|home| !std::ptr::eq(*home, &*last))
                {
                    Some(earlier) => tops.extend(earlier.tops_of(module)),
                    None => tops.extend(run),
                }
            }
            Whole { last, tops }
        })
    }

    /// Makes `section` the home of each of `modules` that has none.
    fn add(
        &self,
        mut section: Section,
        modules: Vec<usize>,
        progress: &mut Progress,
    ) -> Arc<Section> {
        section.mark_duplicates(|module| {
            let index = self.graph.implemented.get(module);
            index.is_some_and(|index| self.homes[*index].get().is_some())
        });
        section.start_ids_at((progress.pages * IDS_A_PAGE) as u32);
        section.index_names();
        let section = Arc::new(section);
        let page_count = section.nodes.len().div_ceil(IDS_A_PAGE);
        let pages = self.pages[progress.pages..][..page_count].iter();
        let homes = modules.into_iter().map(|module| &self.homes[module]);
        for place in pages.chain(homes) {
            place.get_or_init(|| section.clone());
        }
        progress.pages += page_count;
        progress.nodes += section.nodes.len();
        progress.statements += section.statement_count;
        section
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Sections {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.resolved()).finish()
    }
}
