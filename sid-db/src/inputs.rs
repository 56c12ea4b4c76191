//! The files of one catalogue, read but not yet resolved.

use std::path::Path;

use crate::defect::Defects;
use crate::files::sid::SidFile;
use crate::files::yid::YidModule;
use crate::models::Models;
use crate::source::archive;
use crate::source::bundle::{Bundle, FileKind, Provenance, SourceFile};
use crate::source::cache::Entry;
use crate::source::summary::{Caching, Summary};
use crate::yang::Unit;

#[derive(Default)]
pub(crate) struct Inputs {
    pub provenance: Provenance,
    pub models: Models,
    /// Whether the `.yang` files have a module, and not only submodules.
    pub defines_module: bool,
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
        let (models, defines_module) = read_models(&mut bundle);
        Self {
            models,
            defines_module,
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

/// Returns the bundle's models, and whether they define a module.
fn read_models(bundle: &mut Bundle) -> (Models, bool) {
    let caching = std::mem::take(&mut bundle.caching);
    if let Caching::Found(entry, Summary { md5, files }) = caching {
        let path = bundle.provenance.origin.clone().unwrap_or_default();
        // The window changes its working folder.
        let path = std::path::absolute(&path).unwrap_or(path);
        return (
            Models::unread(files, move || unpack(&path, md5, &entry)),
            true,
        );
    }
    let models = Models::of_files(bundle.take(FileKind::Yang));
    let defines_module = !models.units().all(Unit::is_submodule);
    if let (Caching::Missing(entry), Some(&md5)) = (caching, bundle.provenance.checksums.first())
        && defines_module
    {
        let files = models.index.glances.clone();
        Summary { md5, files }.write(&entry);
    }
    (models, defines_module)
}

/// Unpacks an archive of which only the summary was known so far.
fn unpack(path: &Path, md5: [u8; 16], entry: &Entry) -> (Vec<SourceFile>, Defects) {
    let mut bundle = archive::read(path, "", None);
    if bundle.provenance.checksums.first() != Some(&md5) {
        entry.remove();
        let cause = "has changed since the schema path was read; reload the capture";
        bundle
            .defects
            .error(&path.display().to_string(), None, cause);
    }
    (bundle.take(FileKind::Yang), bundle.defects)
}
