//! What a plugin's file says about itself. The file is only read, because a plugin does not load
//! outside Wireshark.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use object::{File, Object, ObjectSection};

/// The minor version of Wireshark that a plugin asks for.
pub fn built_for(plugin: &Path) -> Result<String> {
    let bytes = fs::read(plugin)?;
    let file = File::parse(&*bytes).context("it is damaged, or no library")?;
    let number = |name| exported_number(&file, name).context("it is no plugin of Wireshark");
    let major = number("plugin_want_major")?;
    let minor = number("plugin_want_minor")?;
    Ok(format!("{major}.{minor}"))
}

fn exported_number(file: &File, name: &str) -> Option<i32> {
    let mut exports = file.exports().ok()?.into_iter();
    let export = exports.find(|export| {
        // On macOS, an underscore comes first.
        let exported = export.name();
        exported.strip_prefix(b"_").unwrap_or(exported) == name.as_bytes()
    })?;
    let mut sections = file.sections();
    let bytes = sections.find_map(|section| section.data_range(export.address(), 4).ok()?)?;
    let bytes = bytes.try_into().ok()?;
    Some(if file.is_little_endian() {
        i32::from_le_bytes(bytes)
    } else {
        i32::from_be_bytes(bytes)
    })
}
