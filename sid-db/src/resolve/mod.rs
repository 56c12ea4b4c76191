//! Turns parsed files into a catalogue. Each step reports what it cannot use, and keeps the rest.

mod amend;
mod expand;
mod identities;
mod leafrefs;
mod modules;
mod numbering;
mod scope;
mod sid_paths;
mod tree;
mod types;

use std::path::PathBuf;

use crate::defect::Defects;
use crate::sid_file::SidFile;
use crate::source::{Bundle, FileKind, SourceFile};
use crate::standin::StandInTable;
use crate::yang::{self, Unit};
use crate::yid::Yids;
use crate::{Catalogue, YidModule};

/// The files of one catalogue, parsed.
#[derive(Default)]
pub(crate) struct Inputs {
    pub name: String,
    pub origin: Option<PathBuf>,
    pub checksums: Vec<[u8; 16]>,
    pub units: Vec<Unit>,
    pub sid_files: Vec<SidFile>,
    pub yid_modules: Vec<YidModule>,
    pub standin_files: Vec<SourceFile>,
    pub defects: Defects,
}

impl Inputs {
    pub fn read(mut bundle: Bundle) -> Self {
        let mut defects = std::mem::take(&mut bundle.defects);
        let [yang, sid, yid, standin_files] = [
            FileKind::Yang,
            FileKind::Sid,
            FileKind::Yid,
            FileKind::StandIn,
        ]
        .map(|kind| bundle.take(kind));
        Self {
            units: yang
                .into_iter()
                .flat_map(|file| yang::parse(&file, &mut defects))
                .collect(),
            sid_files: sid
                .into_iter()
                .filter_map(|file| SidFile::read(&file, &mut defects))
                .collect(),
            yid_modules: yid
                .iter()
                .flat_map(|file| YidModule::read_all(file, &mut defects))
                .collect(),
            standin_files,
            name: bundle.name,
            origin: bundle.origin,
            checksums: bundle.checksums,
            defects,
        }
    }
}

/// Resolves `all[index]`, which may borrow modules from the others.
pub(crate) fn catalogue(all: &[Inputs], index: usize, mut standins: StandInTable) -> Catalogue {
    let own = &all[index];
    let mut defects = own.defects.clone();
    if let [first, others @ ..] = &own.standin_files[..] {
        standins = standins.replaced_by(first, &mut defects);
        for other in others.iter().filter(|other| other.text != first.text) {
            defects.error(
                &other.name,
                None,
                format!("not used: {} is this catalogue's stand-in file", first.name),
            );
        }
    }
    let modules = modules::ModuleSet::gather(all, index, &mut defects);
    let mut resolver = expand::Resolver::new(&modules, &standins, &mut defects);
    resolver.expand_modules();
    resolver.apply_augments();
    resolver.apply_deviations();
    resolver.assign_keys();
    resolver.follow_leafrefs();
    let mut tree = resolver.tree;

    let mut catalogue = Catalogue::default();
    catalogue.identities = identities::resolve(&modules, &mut defects);
    catalogue.modules = modules.summary();
    numbering::assign(&own.sid_files, &mut tree, &mut catalogue, &mut defects);
    catalogue.nodes = tree.finish();
    catalogue.build_indexes();
    catalogue.yids = Yids::assign(&catalogue, own.yid_modules.clone(), &mut defects);
    catalogue.name.clone_from(&own.name);
    catalogue.origin.clone_from(&own.origin);
    catalogue.checksums.clone_from(&own.checksums);
    catalogue.index = index;
    catalogue.standins = standins;
    catalogue.defects = defects.into_vec();
    catalogue
}
