//! Finds out why a tshark crashes as it starts. A plugin that is cut short makes it do so at once.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use std::{env, fs};

use walkdir::WalkDir;

use super::installation::{Installation, Obstacle, PLUGIN_NAME};
use super::program::answer;
use crate::ending::Temporary;

/// The variable beneath whose folder Wireshark looks for a user's plugins.
const HOME: &str = if cfg!(windows) { "APPDATA" } else { "HOME" };

/// Whether the system has ended a program, with a signal or with one of Windows' exception codes.
pub fn is_crash(status: ExitStatus) -> bool {
    status.code().is_none_or(|code| code < 0)
}

/// Asks a tshark that crashes about itself, in an empty home folder where it finds none of the user's plugins.
/// It succeeds only if the user's copy of this plugin is what makes tshark crash.
pub fn examine(program: &Path, status: ExitStatus) -> Result<Installation, Obstacle> {
    let crashes = |remedy: String| Obstacle::Crashes { status, remedy };
    let unknown = || crashes(remedy_for_all_users(program));
    let home = PathBuf::from(env::var_os(HOME).ok_or_else(unknown)?);
    let empty_home = Temporary::folder().map_err(|_| unknown())?;
    let command = || {
        let mut command = Command::new(program);
        command
            .env(HOME, empty_home.path())
            .env_remove("WIRESHARK_APPDATA");
        command
    };
    let mut wireshark = Installation::asked_with(command).map_err(|_| unknown())?;
    let in_empty_home = wireshark.personal.plugin.clone();
    wireshark.personal.move_from(empty_home.path(), &home);

    let is_copied = fs::create_dir_all(in_empty_home.with_file_name(""))
        .and_then(|()| fs::copy(&wireshark.personal.plugin, &in_empty_home))
        .is_ok();
    let with_copy = answer(command().arg("--version"));
    if is_copied && with_copy.is_some_and(|answer| is_crash(answer.status)) {
        wireshark.is_stopped_by_own_plugin = true;
        return Ok(wireshark);
    }
    Err(crashes(format!(
        "it starts without your own plugins and settings, and yangcbor's plugin is not the cause; \
         look at the others in {}",
        wireshark.personal.plugins.display()
    )))
}

/// The advice for a crash that the user's own plugin has not caused. tshark cannot be asked for its
/// folders then, so the plugin is looked for beside tshark.
fn remedy_for_all_users(program: &Path) -> String {
    let search_path = env::var_os("PATH").unwrap_or_default();
    let on_path = env::split_paths(&search_path).map(|folder| folder.join(program));
    let found = on_path.chain([program.into()]).find(|path| path.is_file());
    let program = found
        .and_then(|path| path.canonicalize().ok())
        .unwrap_or_default();
    let folder = program.parent().unwrap_or(&program);
    let prefix = folder.parent().unwrap_or(folder);
    let libraries = prefix
        .join("lib")
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let plugin_folders = libraries
        .map(|per_architecture| per_architecture.path())
        .chain(["lib", "lib64", "PlugIns"].map(|name| prefix.join(name)))
        .map(|library| library.join("wireshark"))
        .chain([folder.join("plugins")]);
    let copy = plugin_folders
        .flat_map(|folder| WalkDir::new(folder).max_depth(4).into_iter().flatten())
        .find(|entry| entry.file_name() == PLUGIN_NAME);
    match copy {
        Some(copy) => format!(
            "a plugin for all users may be damaged; remove {} and try again, or else install Wireshark again",
            copy.path().display()
        ),
        None => "install Wireshark again".into(),
    }
}
