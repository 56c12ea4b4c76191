//! Finds tshark, and asks a program.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The one on `PATH`. The installers for Windows and macOS do not put theirs there.
pub fn usual_tshark() -> PathBuf {
    let name = format!("tshark{}", env::consts::EXE_SUFFIX);
    let search_path = env::var_os("PATH").unwrap_or_default();
    let is_on_path = env::split_paths(&search_path).any(|folder| folder.join(&name).is_file());
    let installers_folder = if cfg!(windows) {
        env::var_os("ProgramFiles").map(|programs| Path::new(&programs).join("Wireshark"))
    } else {
        Some("/Applications/Wireshark.app/Contents/MacOS".into())
    };
    match installers_folder.map(|folder| folder.join(&name)) {
        Some(installed) if !is_on_path && installed.is_file() => installed,
        _ => "tshark".into(),
    }
}

/// All that a program prints, on both its outputs.
pub fn ask(program: &Path, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    Some(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}
