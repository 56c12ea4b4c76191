//! The files of one catalogue, read but not yet resolved.

use crate::defect::Defects;
use crate::files::sid::SidFile;
use crate::files::yid::YidModule;
use crate::models::Models;
use crate::source::bundle::{Bundle, FileKind, Provenance, SourceFile};

#[derive(Default)]
pub(crate) struct Inputs {
    pub provenance: Provenance,
    pub models: Models,
    pub sid_files: Vec<SidFile>,
    pub yid_modules: Vec<YidModule>,
    /// Still text: what one means depends on the catalogues before it.
    pub standin_files: Vec<SourceFile>,
    /// Those of finding and reading the files.
    pub source_defects: Defects,
    pub number_defects: Defects,
}

impl Inputs {
    pub fn read(mut bundle: Bundle) -> Self {
        let mut defects = Defects::default();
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
            models: Models::of_files(bundle.take(FileKind::Yang)),
            sid_files,
            yid_modules,
            standin_files: bundle.take(FileKind::StandIn),
            provenance: bundle.provenance,
            source_defects: bundle.defects,
            number_defects: defects,
        }
    }

    /// All that is wrong in the files themselves. It parses them all.
    pub fn defects(&self) -> Defects {
        let mut defects = self.source_defects.clone();
        defects.append(self.models.parse_all());
        defects.append(self.number_defects.clone());
        defects
    }
}
