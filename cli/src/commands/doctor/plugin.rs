//! Checks that tshark loads the plugin.

use std::path::Path;

use walkdir::WalkDir;

use super::plugin_file::built_for;
use super::verdict::Verdict;
use crate::commands::install::builds;
use crate::tshark::installation::{Installation, PLUGIN_NAME};
use crate::tshark::is_of_older_plugin;
use crate::tshark::program::ask;

pub fn examine(program: &Path, wireshark: &Installation) -> Vec<Verdict> {
    if wireshark.is_stopped_by_own_plugin {
        let shown = wireshark.personal.plugin.display();
        let cause = format!("the plugin {shown} is damaged, and Wireshark crashes on it");
        let fix = if can_install(wireshark) {
            "run `yangcbor install` to replace it, or `yangcbor uninstall`"
        } else {
            "run `yangcbor uninstall`, and install it again from a whole download"
        };
        return vec![Verdict::problem(cause, fix)];
    }
    if let Some(path) = &wireshark.loaded_from {
        let shown = path.display();
        if is_of_older_plugin(&ask(program, &["-z", "help"]).unwrap_or_default()) {
            let cause = format!("the plugin {shown} is older than this command");
            return vec![Verdict::problem(cause, "install both from one build")];
        }
        if wireshark.has_second_plugin() {
            let own = wireshark.personal.plugin.display();
            let cause = format!("Wireshark loads {shown}, and complains of a second copy, {own}");
            return vec![Verdict::problem(
                cause,
                "run `yangcbor uninstall`, which removes that",
            )];
        }
        return vec![Verdict::Fine(format!("the plugin is loaded from {shown}"))];
    }
    let mut problems = Vec::new();
    for folders in [&wireshark.global, &wireshark.personal] {
        let entries = WalkDir::new(&folders.plugins)
            .max_depth(3)
            .sort_by_file_name();
        for entry in entries.into_iter().flatten() {
            if entry.file_name().to_string_lossy().ends_with(PLUGIN_NAME) {
                problems.push(fault_of(entry.path(), wireshark));
            }
        }
    }
    if problems.is_empty() {
        let version = &wireshark.version;
        let place = wireshark.global.plugin.display();
        let fix = if can_install(wireshark) {
            "run `yangcbor install`".into()
        } else {
            format!("get or build a plugin for Wireshark {version}, and copy it to {place}")
        };
        problems.push(Verdict::problem(
            "the plugin is in none of Wireshark's plugin folders",
            fix,
        ));
    }
    problems
}

fn can_install(wireshark: &Installation) -> bool {
    !wireshark.is_root && builds::beside_command().contains_key(&wireshark.version)
}

/// Why tshark passes over a copy of the plugin.
fn fault_of(copy: &Path, wireshark: &Installation) -> Verdict {
    let is_personal = copy.starts_with(&wireshark.personal.plugins);
    let own_folders = if is_personal {
        &wireshark.personal
    } else {
        &wireshark.global
    };
    let wanted = &wireshark.version;
    let renew = if can_install(wireshark) {
        "run `yangcbor install` again".into()
    } else {
        format!("get or build a plugin for Wireshark {wanted}, and run `yangcbor install` again")
    };
    let shown = copy.display();
    match built_for(copy) {
        Err(error) => Verdict::problem(format!("{shown} cannot be loaded: {error:#}"), renew),
        Ok(version) if version != *wanted => Verdict::problem(
            format!("{shown} is built for Wireshark {version}, not {wanted}"),
            renew,
        ),
        Ok(_) if copy != own_folders.plugin => Verdict::problem(
            format!("{shown} is in the wrong folder"),
            format!("move it to {}", own_folders.plugin.display()),
        ),
        Ok(_) if is_personal && wireshark.is_root => Verdict::problem(
            "tshark runs as root, and then ignores personal plugins",
            format!(
                "run it as an ordinary user, or copy the plugin to {}",
                wireshark.global.plugin.display()
            ),
        ),
        Ok(_) => Verdict::problem(
            format!("tshark does not load {shown}. {}", wireshark.complaints()),
            format!("get or build a plugin for this system's Wireshark {wanted}"),
        ),
    }
}
