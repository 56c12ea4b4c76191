//! The files of one catalogue, parsed but not yet resolved.

use std::net::IpAddr;
use std::path::PathBuf;

use crate::defect::Defects;
use crate::files::sid::SidFile;
use crate::files::yid::YidModule;
use crate::parallel;
use crate::source::bundle::{Bundle, FileKind, SourceFile};
use crate::yang::Unit;
use crate::yang::parse::parse;

/// Fewer are parsed before another thread has started.
const FILES_A_THREAD: usize = 16;

#[derive(Default)]
pub(crate) struct Inputs {
    pub name: String,
    pub origin: Option<PathBuf>,
    pub checksums: Vec<[u8; 16]>,
    pub routers: Vec<IpAddr>,
    pub units: Vec<Unit>,
    pub sid_files: Vec<SidFile>,
    pub yid_modules: Vec<YidModule>,
    /// Still text: what one means depends on the catalogues before it.
    pub standin_files: Vec<SourceFile>,
    pub defects: Defects,
}

impl Inputs {
    pub fn read(mut bundle: Bundle) -> Self {
        let mut defects = std::mem::take(&mut bundle.defects);
        let mut units = Vec::new();
        for (found, faults) in parallel::map(bundle.take(FileKind::Yang), FILES_A_THREAD, parsed) {
            units.extend(found);
            defects.append(faults);
        }
        let mut sid_files = Vec::new();
        for file in bundle.take(FileKind::Sid) {
            if let Some(sid_file) = SidFile::read(&file, &mut defects) {
                sid_files.push(sid_file);
            }
        }
        let mut yid_modules = Vec::new();
        for file in bundle.take(FileKind::Yid) {
            yid_modules.extend(YidModule::read_all(&file, &mut defects));
        }
        Self {
            units,
            sid_files,
            yid_modules,
            standin_files: bundle.take(FileKind::StandIn),
            name: bundle.name,
            origin: bundle.origin,
            checksums: bundle.checksums,
            routers: bundle.routers,
            defects,
        }
    }
}

fn parsed(file: SourceFile) -> (Vec<Unit>, Defects) {
    let mut defects = Defects::default();
    let units = parse(&file, &mut defects);
    (units, defects)
}
