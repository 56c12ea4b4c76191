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
    /// The stand-in files stay text, because their meaning depends on the catalogues before this one.
    pub standin_files: Vec<SourceFile>,
    /// The defects that arose while the files were found and read.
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

    /// The defects of the files themselves, before any is resolved. This parses every `.yang` file.
    pub fn defects(&self) -> Defects {
        let mut defects = self.source_defects.clone();
        defects.append(self.models.parse_all());
        defects.append(self.number_defects.clone());
        defects
    }
}
