//! Reads `.tar.gz` and `.zip` archives in memory.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

use md5::{Digest, Md5};

use super::bundle::{Bundle, FileKind, checksum_from_hex};
use super::by_checksum::checksum_folder;
use super::cache::Entry;
use super::summary::{Caching, Summary};
use crate::limits;

const SUFFIXES: [&str; 3] = [".tar.gz", ".tgz", ".zip"];
const ZIP_MAGIC: &[u8; 2] = b"PK";
const GZIP_MAGIC: &[u8; 2] = b"\x1f\x8b";

/// The file's name without its suffix, if it is an archive.
pub fn stem(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy();
    let suffix = SUFFIXES
        .iter()
        .find(|suffix| name.to_ascii_lowercase().ends_with(*suffix))?;
    Some(name[..name.len() - suffix.len()].into())
}

/// Reads an archive as far as possible. The files that come before any damage are kept.
/// An archive whose summary is in `cache` stays packed.
pub fn read(path: &Path, name: &str, cache: Option<&Path>) -> Bundle {
    let mut bundle = Bundle::with_origin(name, path);
    let entry = cache.and_then(|cache| Entry::of(path, cache));
    if let Some(entry) = &entry
        && let Some(summary) = Summary::read(entry)
    {
        bundle.provenance.checksums.push(summary.md5);
        bundle.caching = Caching::Found(entry.clone(), summary);
    } else if let Err(error) = unpack(path, &mut bundle) {
        let cause = format!("cannot be unpacked: {error}");
        bundle
            .defects
            .error(&path.display().to_string(), None, cause);
    } else if let Some(entry) = entry
        && bundle.has_only_models()
        && bundle
            .file_names()
            .all(|name| checksum_folder(name).is_none())
    {
        bundle.caching = Caching::Missing(entry);
    }
    // A repacked archive has another MD5, but its name is still the checksum that its device reports.
    if let Some(stem) = stem(path)
        && let Some(checksum) = checksum_from_hex(&stem)
    {
        bundle.provenance.checksums.push(checksum);
    }
    bundle.provenance.checksums.dedup();
    bundle
}

fn unpack(path: &Path, bundle: &mut Bundle) -> io::Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    if file.get_ref().metadata()?.len() > limits::ARCHIVE_BYTES {
        return Err(too_large());
    }
    let mut magic = [0; 2];
    file.read_exact(&mut magic)?;
    file.rewind()?;
    let mut digest = Md5::new();
    io::copy(&mut file, &mut digest)?;
    bundle.provenance.checksums.push(digest.finalize().into());
    file.rewind()?;
    match &magic {
        ZIP_MAGIC => unzip(file, bundle),
        GZIP_MAGIC => untar(flate2::bufread::MultiGzDecoder::new(file), bundle),
        // Some browsers decompress a download and keep its name.
        _ => untar(file, bundle),
    }
}

pub(crate) fn too_large() -> io::Error {
    io::Error::other(format!(
        "it passes the limit of {} MiB for an archive",
        limits::ARCHIVE_BYTES / limits::MEBIBYTE
    ))
}

pub(crate) fn untar(stream: impl Read, bundle: &mut Bundle) -> io::Result<()> {
    let mut archive = tar::Archive::new(stream.take(limits::ARCHIVE_BYTES));
    for entry in archive.entries()? {
        let entry = entry?;
        if entry.raw_file_position().saturating_add(entry.size()) > limits::ARCHIVE_BYTES {
            return Err(too_large());
        }
        if entry.header().entry_type().is_file() {
            let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
            bundle.read(name.trim_start_matches("./"), entry.size(), entry);
        }
    }
    Ok(())
}

fn unzip(file: impl Read + Seek, bundle: &mut Bundle) -> io::Result<()> {
    let mut archive = zip::ZipArchive::new(file)?;
    if archive
        .decompressed_size()
        .is_some_and(|size| size > limits::ARCHIVE_BYTES.into())
    {
        return Err(too_large());
    }
    // The sizes that an archive states may be false, so what is read is counted too.
    let mut allowance = limits::ARCHIVE_BYTES;
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).unwrap_or_default().to_owned();
        match archive.by_index(index) {
            Ok(entry) if entry.is_file() => {
                let size = entry.size();
                let mut content = entry.take(allowance);
                bundle.read(&name, size, &mut content);
                allowance = content.limit();
            }
            Err(error) if FileKind::of(&name).is_some() => {
                bundle
                    .defects
                    .error(&name, None, format!("cannot be unpacked: {error}"));
            }
            _ => {}
        }
        if allowance == 0 {
            return Err(too_large());
        }
    }
    Ok(())
}
