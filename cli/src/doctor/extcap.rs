//! Checks that Wireshark lists the tap among its interfaces.

use std::path::{Path, PathBuf};

use super::program::ask;
use super::verdict::Verdict;
use crate::extcap::ANY_DEVICE;

/// `None` if tshark does not run, which another check says.
pub fn examine(program: &Path) -> Option<Verdict> {
    let listed = ask(program, &["-G", "folders"])?;
    let mut folders = extcap_folders(&listed);
    let global = folders.last()?.clone();
    // Wireshark 4.0 looks there too, and does not say so.
    if folders.len() == 1 {
        folders.extend(crate::profile::folder().map(|folder| folder.join("extcap")));
    }
    let name = format!("yangcbor{}", std::env::consts::EXE_SUFFIX);
    let mut places = folders.iter().map(|folder| folder.join(&name));
    let Some(copy) = places.find(|place| place.symlink_metadata().is_ok()) else {
        return Some(Verdict::Remark(format!(
            "the extcap is not installed, so Wireshark lists no serial port; to have them, copy this command to {}",
            global.join(name).display()
        )));
    };
    Some(verdict_on(&copy, program))
}

/// The personal one first, where there is one.
fn extcap_folders(listed: &str) -> Vec<PathBuf> {
    let rows = listed.lines().filter_map(|line| line.split_once(':'));
    let own = rows.filter(|(label, _)| label.ends_with("Extcap path"));
    own.map(|(_, folder)| folder.trim().into()).collect()
}

fn verdict_on(copy: &Path, program: &Path) -> Verdict {
    let shown = copy.display();
    let is_own = |text: &str| text.contains(&format!("{{value={ANY_DEVICE}}}"));
    if !ask(copy, &["--extcap-interfaces"]).is_some_and(|answer| is_own(&answer)) {
        return Verdict::problem(
            format!("the extcap {shown} cannot be run, or is of an older build"),
            "copy this command over it, and make that executable",
        );
    }
    let interfaces = ask(program, &["-D"]).unwrap_or_default();
    if interfaces.contains("dumpcap") && interfaces.contains("Permission denied") {
        return Verdict::Remark(
            "Wireshark may not run dumpcap, which it needs for the extcap too; \
             join its group with `sudo usermod -aG wireshark $USER`, and log in again"
                .into(),
        );
    }
    if interfaces
        .lines()
        .any(|line| line.split(' ').nth(1) == Some(ANY_DEVICE))
    {
        return Verdict::Fine(format!(
            "the extcap {shown} is among Wireshark's interfaces"
        ));
    }
    Verdict::Remark(format!(
        "Wireshark does not list the extcap {shown}; `tshark -D` may say why, and the preference capture.no_extcap must be off"
    ))
}
