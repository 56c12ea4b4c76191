//! Keeps the caveats of rows that are unfit for a script, so that a resumed run fails as the first did.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use dissector::report::Caveat;

use crate::caveats::is_grave;
use crate::ending::write_whole;

/// The file for the caveats of some rows. It is hidden, so that a pattern such as `rows/*` finds only rows.
fn file_beside(rows: &Path) -> PathBuf {
    let name = rows.file_name().unwrap_or_default().to_string_lossy();
    rows.with_file_name(format!(".{name}.caveats"))
}

/// Saves the grave caveats, in place of the caveats of any earlier rows.
pub fn write(rows: &Path, caveats: &[Caveat]) -> Result<()> {
    let path = file_beside(rows);
    let grave: Vec<_> = caveats.iter().filter(|caveat| is_grave(caveat)).collect();
    let written = if !grave.is_empty() {
        write_whole(&path, |out| Ok(serde_json::to_writer(out, &grave)?))
    } else if path.exists() {
        fs::remove_file(&path).map_err(Into::into)
    } else {
        Ok(())
    };
    written.with_context(|| path.display().to_string())
}

pub fn read(rows: &Path) -> Result<Vec<Caveat>> {
    let path = file_beside(rows);
    let name = || path.display().to_string();
    match fs::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        json => serde_json::from_slice(&json.with_context(name)?).with_context(name),
    }
}
