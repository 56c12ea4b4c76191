//! Finds schema files in folders and archives, and turns their bytes into text.

mod archive;
mod folder;
pub(crate) mod json;
mod text;

use std::io::Read;
use std::path::PathBuf;

pub(crate) use folder::discover;
pub use text::characters;

use crate::defect::Defects;
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Yang,
    Sid,
    Yid,
    StandIn,
}

impl FileKind {
    fn of(name: &str) -> Option<Self> {
        let file_name = name.rsplit(['/', '\\']).next()?;
        // macOS adds a `._name` beside each file that it archives or copies.
        let (_, extension) = file_name
            .rsplit_once('.')
            .filter(|_| !file_name.starts_with("._"))?;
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

/// The files of one catalogue, read but not yet understood.
#[derive(Clone, Debug, Default)]
pub struct Bundle {
    pub(crate) name: String,
    pub(crate) origin: Option<PathBuf>,
    pub(crate) checksums: Vec<[u8; 16]>,
    files: Vec<(FileKind, SourceFile)>,
    pub(crate) defects: Defects,
}

impl Bundle {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Adds a file held in memory. Its extension says what it is.
    pub fn with_file(mut self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let content = content.as_ref();
        self.read(name, content.len() as u64, content);
        self
    }

    /// Reads one file of the stated size, unless its name shows that it is no schema file.
    fn read(&mut self, name: &str, size: u64, content: impl Read) {
        let Some(kind) = FileKind::of(name) else {
            return;
        };
        let mut bytes = Vec::new();
        let read = if size > limits::FILE_BYTES {
            Ok(size)
        } else {
            content
                .take(limits::FILE_BYTES + 1)
                .read_to_end(&mut bytes)
                .map(|count| count as u64)
        };
        match read {
            Ok(..=limits::FILE_BYTES) => {
                self.files.push((
                    kind,
                    SourceFile {
                        name: name.into(),
                        text: text::decode(&bytes),
                    },
                ));
            }
            Ok(_) => {
                let most = limits::FILE_BYTES >> 20;
                self.defects.error(
                    name,
                    None,
                    format!("larger than the limit of {most} MiB for a schema file"),
                );
            }
            Err(error) => self
                .defects
                .error(name, None, format!("cannot be read: {error}")),
        }
    }

    /// Removes the files of one kind, sorted by name so that no file system decides the result.
    pub(crate) fn take(&mut self, kind: FileKind) -> Vec<SourceFile> {
        let mut files: Vec<_> = self
            .files
            .extract_if(.., |file| file.0 == kind)
            .map(|file| file.1)
            .collect();
        // Without its extension, `m.yang` comes before `m - Copy.yang`.
        let stem = |file: &SourceFile| file.name.rfind('.').unwrap_or(0);
        files.sort_by(|a, b| a.name.split_at(stem(a)).cmp(&b.name.split_at(stem(b))));
        files
    }

    fn is_empty(&self) -> bool {
        self.files.is_empty()
    }
}
