//! The texts of one catalogue's files.

use std::io::{self, Read};
use std::net::IpAddr;
use std::path::{Path, PathBuf};

use hex::FromHex;

use super::store_names::{describes_store, split_name};
use super::summary::Caching;
use super::text;
use crate::defect::Defects;
use crate::limits;

/// Beside each file that macOS archives or copies, it adds one whose name has this prefix.
pub(super) const APPLE_DOUBLE_PREFIX: &str = "._";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Yang,
    Sid,
    Yid,
    StandIn,
}

impl FileKind {
    pub fn of(name: &str) -> Option<Self> {
        let (_, file_name) = split_name(name);
        if file_name.starts_with(APPLE_DOUBLE_PREFIX) {
            return None;
        }
        let (_, extension) = file_name.rsplit_once('.')?;
        match extension.to_ascii_lowercase().as_str() {
            "yang" => Some(Self::Yang),
            "sid" => Some(Self::Sid),
            "yid" => Some(Self::Yid),
            "standin" => Some(Self::StandIn),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    pub name: String,
    pub text: String,
}

/// Where a catalogue comes from, and the names by which a user or a device can choose it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Provenance {
    pub name: String,
    pub origin: Option<PathBuf>,
    pub checksums: Vec<[u8; 16]>,
    pub routers: Vec<IpAddr>,
}

impl Provenance {
    pub fn named(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Takes the name, the origin and the checksums of a folder or archive that holds nothing else.
    pub fn inherit(&mut self, outer: &Self) {
        self.name.clone_from(&outer.name);
        self.origin.clone_from(&outer.origin);
        self.checksums.extend(&outer.checksums);
        self.checksums.dedup();
    }
}

/// The files of one catalogue, read but not yet understood.
#[derive(Clone, Debug, Default)]
pub struct Bundle {
    pub(crate) provenance: Provenance,
    /// Whether the bundle is from the vendor's cache, which the user has not asked for.
    pub(crate) is_cached: bool,
    files: Vec<(FileKind, SourceFile)>,
    /// The files that describe NetGauze's stores.
    pub(super) store_files: Vec<SourceFile>,
    pub(crate) defects: Defects,
    pub(crate) caching: Caching,
}

impl Bundle {
    /// A bundle with no files, for a catalogue of this name.
    pub fn new(name: &str) -> Self {
        Self {
            provenance: Provenance::named(name),
            ..Self::default()
        }
    }

    pub(super) fn with_origin(name: &str, origin: &Path) -> Self {
        let mut bundle = Self::new(name);
        bundle.provenance.origin = Some(origin.into());
        bundle
    }

    /// Adds a file held in memory. Its extension says what it is.
    pub fn with_file(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let content = content.as_ref();
        self.read(name, content.len() as u64, content);
        self
    }

    /// Whether a file of this name is of any use.
    pub(super) fn takes(name: &str) -> bool {
        FileKind::of(name).is_some() || describes_store(name)
    }

    /// Reads one file of the stated size, if a bundle [takes](Self::takes) files of that name.
    pub(super) fn read(&mut self, name: &str, size: u64, content: impl Read) {
        if !Self::takes(name) {
            return;
        }
        match read_within_limit(size, content) {
            Ok(Some(bytes)) => {
                let file = SourceFile {
                    name: name.into(),
                    text: text::decode(&bytes),
                };
                match FileKind::of(name) {
                    Some(kind) => self.files.push((kind, file)),
                    None => self.store_files.push(file),
                }
            }
            Ok(None) => {
                let most = limits::FILE_BYTES / limits::MEBIBYTE;
                let cause = format!("larger than the limit of {most} MiB for a schema file");
                self.defects.error(name, None, cause);
            }
            Err(error) => self.defects.unreadable(name, &error),
        }
    }

    /// Removes the files of one kind, sorted by name so that no file system decides the result.
    pub(crate) fn take(&mut self, kind: FileKind) -> Vec<SourceFile> {
        let of_kind = self.files.extract_if(.., |(found, _)| *found == kind);
        let mut files: Vec<_> = of_kind.map(|(_, file)| file).collect();
        // Without its extension, `m.yang` comes before `m - Copy.yang`.
        files.sort_by(|a, b| a.name.rsplit_once('.').cmp(&b.name.rsplit_once('.')));
        files
    }

    /// Moves the files beneath `folder`, which ends with its separator, to a bundle named after it.
    pub(super) fn split_off(&mut self, folder: &str) -> Self {
        let beneath = self
            .files
            .extract_if(.., |(_, file)| file.name.starts_with(folder));
        let Provenance { name, origin, .. } = &self.provenance;
        let mut part = Self::new(folder.rsplit(['/', '\\']).nth(1).unwrap_or(name));
        part.provenance.origin = origin.as_ref().map(|origin| origin.join(folder));
        part.files = beneath.collect();
        part
    }

    pub(super) fn file_names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(_, file)| file.name.as_str())
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(|(_, file)| file)
    }

    pub(crate) fn has_only_standins(&self) -> bool {
        self.files
            .iter()
            .all(|(kind, _)| *kind == FileKind::StandIn)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.files.is_empty() && !matches!(self.caching, Caching::Found(..))
    }

    /// Whether all was read well, and is `.yang` files.
    pub(super) fn has_only_models(&self) -> bool {
        let mut kinds = self.files.iter().map(|(kind, _)| *kind);
        kinds.all(|kind| kind == FileKind::Yang)
            && self.store_files.is_empty()
            && self.defects.first().is_none()
    }
}

/// Reads a file's bytes. `None` if the file is too large, whether or not its stated size says so.
fn read_within_limit(stated_size: u64, content: impl Read) -> io::Result<Option<Vec<u8>>> {
    if stated_size > limits::FILE_BYTES {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(stated_size.min(limits::MEBIBYTE) as usize + 1);
    let count = content
        .take(limits::FILE_BYTES + 1)
        .read_to_end(&mut bytes)?;
    Ok((count as u64 <= limits::FILE_BYTES).then_some(bytes))
}

/// The MD5 that `text` gives in hex.
pub(crate) fn checksum_from_hex(text: &str) -> Option<[u8; 16]> {
    FromHex::from_hex(text).ok()
}
