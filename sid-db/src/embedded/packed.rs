//! One catalogue as bytes: lines of text that say what it is, an empty line, and a `.tar.gz`.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use super::{MOST_BYTES, MOST_CATALOGUES};
use crate::defect::Defects;
use crate::limits;
use crate::source::bundle::{Bundle, checksum_from_hex};
use crate::source::{archive, schema_path};

const FIRST_LINE: &str = "yangcbor catalogue 1";
/// What defects and catalogues' names call the origin.
const EMBEDDED: &str = "embedded";

/// A catalogue's files as one archive.
#[derive(Debug)]
#[non_exhaustive]
pub struct Packed {
    /// The catalogue's name. It is safe as the name of a file.
    pub name: String,
    /// The checksums in hex. A device reports the last one, if they differ.
    pub checksums: Vec<String>,
    routers: Vec<String>,
    /// A `.tar.gz` that has only regular files, all with relative names.
    pub archive: Vec<u8>,
}

impl Packed {
    fn of(bundle: &Bundle) -> io::Result<Self> {
        let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
        for file in bundle.files() {
            let mut header = tar::Header::new_gnu();
            header.set_size(file.text.len() as u64);
            header.set_mode(0o644);
            let steps = file.name.split(['/', '\\']).filter(|step| !step.is_empty());
            let path = steps.map(harmless).collect::<Vec<_>>().join("/");
            archive.append_data(&mut header, path, file.text.as_bytes())?;
        }
        let provenance = &bundle.provenance;
        Ok(Self {
            name: harmless_name(&provenance.name),
            checksums: provenance.checksums.iter().map(hex::encode).collect(),
            routers: provenance
                .routers
                .iter()
                .map(|one| one.to_string())
                .collect(),
            archive: archive.into_inner()?.finish()?,
        })
    }

    /// The content of the catalogue's block.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut head = format!("{FIRST_LINE}\nname {}\n", self.name);
        for checksum in &self.checksums {
            head.extend(["checksum ", checksum, "\n"]);
        }
        for router in &self.routers {
            head.extend(["router ", router, "\n"]);
        }
        [head.as_bytes(), b"\n", &self.archive].concat()
    }
}

/// One step of a path, with `_` for each character that a file system or a terminal might act on.
fn harmless(step: &str) -> String {
    let is_kept = |place, sign: char| {
        sign.is_alphanumeric() || "_@+".contains(sign) || (place > 0 && "-.".contains(sign))
    };
    let signs = step.chars().enumerate();
    signs
        .map(|(place, sign)| if is_kept(place, sign) { sign } else { '_' })
        .collect()
}

fn harmless_name(name: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    match name {
        "" => "catalogue".into(),
        name => harmless(name).chars().take(MOST_CHARACTERS).collect(),
    }
}

/// Packs the catalogues at `paths` for whose name and origin `is_wanted` holds.
///
/// A stand-in file with no models beside it is packed too, because it governs the catalogues after it.
pub fn pack_from(
    paths: &[PathBuf],
    mut is_wanted: impl FnMut(&str, Option<&Path>) -> bool,
) -> io::Result<Vec<Packed>> {
    let mut all = Vec::new();
    for bundle in schema_path::discover(paths, None, &mut Defects::default()) {
        let provenance = &bundle.provenance;
        if is_wanted(&provenance.name, provenance.origin.as_deref()) || bundle.has_only_standins() {
            let packed = Packed::of(&bundle)?;
            if packed.to_bytes().len() as u64 > MOST_BYTES {
                return Err(io::Error::other(format!(
                    "catalogue {} passes the limit of {} MiB, once it is compressed",
                    packed.name,
                    MOST_BYTES / limits::MEBIBYTE
                )));
            }
            all.push(packed);
        }
    }
    Ok(all)
}

/// Packs a capture's catalogues again, so that nothing of a stranger's archive is kept but its schema
/// files. The texts say what could not be unpacked.
pub fn repack(blocks: &[Vec<u8>]) -> io::Result<(Vec<Packed>, Vec<String>)> {
    let mut defects = Defects::default();
    let mut all = Vec::new();
    for bundle in unpack_with_own_names(blocks, &mut defects) {
        all.push(Packed::of(&bundle)?);
        defects.append(bundle.defects);
    }
    let texts = defects.into_vec().into_iter().map(|one| one.to_string());
    Ok((all, texts.collect()))
}

/// The bundles of a capture's catalogues, with names that say where they are from.
pub(crate) fn unpack_all(blocks: &[Vec<u8>], defects: &mut Defects) -> Vec<Bundle> {
    let mut bundles = unpack_with_own_names(blocks, defects);
    for bundle in &mut bundles {
        bundle.provenance.name += &format!(" ({EMBEDDED})");
    }
    bundles
}

fn unpack_with_own_names(blocks: &[Vec<u8>], defects: &mut Defects) -> Vec<Bundle> {
    if blocks.len() > MOST_CATALOGUES {
        let cause = format!("only the first {MOST_CATALOGUES} catalogues of a capture are used");
        defects.error(EMBEDDED, None, cause);
    }
    // All catalogues of a capture together have the limit of one archive.
    let mut allowance = limits::ARCHIVE_BYTES;
    let mut bundles = Vec::new();
    for block in blocks.iter().take(MOST_CATALOGUES) {
        match unpack(block, &mut allowance) {
            Some(bundle) if bundle.is_empty() => defects.append(bundle.defects),
            Some(bundle) => bundles.push(bundle),
            None => {
                let cause = "a catalogue in the capture is damaged, or is of a newer yangcbor";
                defects.error(EMBEDDED, None, cause);
            }
        }
    }
    bundles
}

fn unpack(block: &[u8], allowance: &mut u64) -> Option<Bundle> {
    const MOST_LINES: usize = 4096;
    let end = memchr::memmem::find(block, b"\n\n")?;
    let mut lines = str::from_utf8(&block[..end]).ok()?.lines();
    if lines.next()? != FIRST_LINE || block.len() as u64 > MOST_BYTES {
        return None;
    }
    let mut bundle = Bundle::new(&harmless_name(""));
    let provenance = &mut bundle.provenance;
    for line in lines.take(MOST_LINES) {
        match line.split_once(' ')? {
            ("name", name) => provenance.name = harmless_name(name),
            ("checksum", digits) => provenance.checksums.push(checksum_from_hex(digits)?),
            ("router", address) => provenance.routers.push(address.parse().ok()?),
            // A later release may add lines.
            _ => {}
        }
    }
    let mut content = GzDecoder::new(&block[end + 2..]).take(*allowance);
    // gzip's own checksum is checked only at the end of its stream.
    let result = archive::untar(&mut content, &mut bundle)
        .and_then(|()| io::copy(&mut content, &mut io::sink()));
    *allowance = content.limit();
    let error = match result {
        _ if *allowance == 0 => archive::too_large(),
        Ok(_) => return Some(bundle),
        Err(error) => error,
    };
    let name = format!("{} ({EMBEDDED})", bundle.provenance.name);
    let cause = format!("cannot be unpacked: {error}");
    bundle.defects.error(&name, None, cause);
    Some(bundle)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(name: &str, file: &str) -> Vec<u8> {
        let mut bundle = Bundle::new(name).with_file(file, "module m {}");
        bundle.provenance.checksums.push([7; 16]);
        Packed::of(&bundle).unwrap().to_bytes()
    }

    #[test]
    fn no_name_leaves_its_folder() {
        let bundles = unpack_all(&[block("../x\n", "/../../m.yang")], &mut Defects::default());
        assert_eq!(bundles[0].provenance.name, "_._x_ (embedded)");
        assert_eq!(bundles[0].provenance.checksums, [[7; 16]]);
        let names: Vec<_> = bundles[0].files().map(|file| &*file.name).collect();
        assert_eq!(names, ["_./_./m.yang"]);
    }

    #[test]
    fn a_catalogue_that_is_cut_anywhere_is_reported() {
        let whole = block("m", "m.yang");
        for length in 0..whole.len() {
            let (_, faults) = repack(&[whole[..length].into()]).unwrap();
            assert!(!faults.is_empty(), "{length}");
        }
        assert!(repack(&[whole]).unwrap().1.is_empty());
    }

    #[test]
    fn catalogues_beyond_the_limit_are_reported() {
        let blocks = vec![block("m", "m.yang"); MOST_CATALOGUES + 1];
        let (packed, faults) = repack(&blocks).unwrap();
        assert_eq!((packed.len(), faults.len()), (MOST_CATALOGUES, 1));
    }
}
