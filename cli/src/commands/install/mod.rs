//! `yangcbor install` and `uninstall`: the plugin and all that goes with it, in one user's folders.

pub mod builds;
mod changes;

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, anyhow, bail, ensure};
use changes::{Changes, sweep_beside};

use crate::outcome::Outcome;
use crate::tshark::installation::{Folders, Installation, Obstacle};
use crate::{terminal, tshark};

const FILE_HANDLER_NAME: &str = "yangcbor_file.lua";
const FILE_HANDLER: &str = include_str!("../../../../ffi/yangcbor_file.lua");

const PROFILE_NAME: &str = "YANG";
const PROFILE: [(&str, &str); 4] = [
    (
        "colorfilters",
        include_str!("../../../../profile/YANG/colorfilters"),
    ),
    (
        "dfilter_buttons",
        include_str!("../../../../profile/YANG/dfilter_buttons"),
    ),
    (
        "preferences",
        include_str!("../../../../profile/YANG/preferences"),
    ),
    ("recent", include_str!("../../../../profile/YANG/recent")),
];

/// Put the plugin, the extcap and the profile in your own Wireshark folders
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  yangcbor install\n  yangcbor install --tshark /opt/wireshark/bin/tshark"
)]
pub struct Arguments {
    #[command(flatten)]
    program: tshark::Program,

    /// The folder that has a plugin for each version, such as 4.4/epan/ [default: the one that came with this command]
    #[arg(long, value_name = "FOLDER")]
    from: Option<PathBuf>,
}

/// Remove what `install` has put in your Wireshark folders
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  yangcbor uninstall")]
pub struct Removal {
    #[command(flatten)]
    program: tshark::Program,
}

fn ask(program: &Path) -> Result<Installation> {
    Installation::of(program).map_err(|obstacle| {
        let remedy = match &obstacle {
            Obstacle::NotTshark => "install Wireshark with it, or name it with --tshark",
            Obstacle::Crashes { remedy, .. } => remedy,
        };
        anyhow!("{} {obstacle}; {remedy}", program.display())
    })
}

fn file_handler_in(folders: &Folders) -> Option<PathBuf> {
    Some(folders.lua.as_ref()?.join(FILE_HANDLER_NAME))
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let program = arguments.program.path();
    // Only the launcher tells a portable Wireshark where its settings are.
    if let Some(settings) = tshark::program::portable_settings(program)
        && env::var_os("WIRESHARK_APPDATA").is_none()
    {
        bail!(
            "this is a portable Wireshark; set WIRESHARK_APPDATA to {} and run this again",
            settings.display()
        );
    }
    let wireshark = ask(program)?;
    let Installation {
        version,
        global,
        personal,
        ..
    } = &wireshark;
    let builds = match &arguments.from {
        Some(folder) => builds::in_folder(folder),
        None => builds::beside_command(),
    };
    if wireshark.loads_global_plugin() {
        return Ok(leave_global_plugin(&wireshark, builds.get(version)));
    }
    ensure!(
        !wireshark.is_root,
        "run as root, Wireshark ignores a user's plugins; run this as the user who starts Wireshark"
    );
    let Some(build) = builds.get(version) else {
        let others = match Vec::from_iter(builds.keys())[..] {
            [] => "nor for any other".into(),
            ref others => format!("only for {}", terminal::short_list(others)),
        };
        bail!("there is no plugin for Wireshark {version} here, {others}; nothing is changed");
    };

    let read = |path: &Path| fs::read(path).with_context(|| path.display().to_string());
    let mut changes = Changes::default();
    changes.write(&personal.plugin, &read(build)?, false)?;
    let after = ask(program)?;
    if after.loaded_from.as_ref() != Some(&personal.plugin) {
        bail!(
            "Wireshark {version} does not load {}; nothing is changed. {}",
            build.display(),
            after.complaints()
        );
    }
    // A tshark that crashed before could only be asked in another home folder.
    let personal = &after.personal;
    // What a package has installed for all users stays good across Wireshark's versions.
    let command = env::current_exe()?;
    if !global.extcap.exists() {
        changes.write(&personal.extcap, &read(&command)?, true)?;
    } else if differ(&global.extcap, &command) {
        let shown = global.extcap.display();
        terminal::say(
            "warning",
            format_args!(
                "the extcap for all users, {shown}, is of another build; replace or remove it"
            ),
        );
    }
    if let Some(handler) = file_handler_in(personal)
        && !file_handler_in(global).is_some_and(|shared| shared.exists())
    {
        changes.write(&handler, FILE_HANDLER.as_bytes(), false)?;
    }
    // Wireshark stores a user's own changes in a profile.
    if ![global, personal]
        .iter()
        .any(|folders| folders.profiles.join(PROFILE_NAME).exists())
    {
        for (name, text) in PROFILE {
            changes.write(
                &personal.profiles.join(PROFILE_NAME).join(name),
                text.as_bytes(),
                false,
            )?;
        }
    }
    for path in changes.keep() {
        terminal::say("note", format_args!("wrote {}", path.display()));
    }
    terminal::say(
        "ok",
        format_args!("Wireshark {version} loads the plugin; restart it if it is running"),
    );
    Ok(Outcome::Clean)
}

/// Whether two files differ. The result is false if either file cannot be read.
fn differ(first: &Path, second: &Path) -> bool {
    matches!((fs::read(first), fs::read(second)), (Ok(first), Ok(second)) if first != second)
}

/// Leaves the plugin that all users have. Wireshark would pass over a user's own copy, and complain
/// at each start.
fn leave_global_plugin(wireshark: &Installation, build: Option<&PathBuf>) -> Outcome {
    let global = &wireshark.global.plugin;
    let state = format!(
        "Wireshark {} loads {} for all users",
        wireshark.version,
        global.display()
    );
    let obstacle = if build.is_some_and(|build| differ(build, global)) {
        "that is another build than this one; upgrade or remove it as it was installed"
    } else if wireshark.has_second_plugin() {
        "it complains of your own copy, which `yangcbor uninstall` removes"
    } else {
        terminal::say("ok", format_args!("{state}; nothing is changed"));
        return Outcome::Clean;
    };
    terminal::say(
        "warning",
        format_args!("{state}, so nothing is changed; {obstacle}"),
    );
    Outcome::Findings
}

pub fn remove(arguments: &Removal) -> Result<Outcome> {
    let program = arguments.program.path();
    let mut wireshark = ask(program)?;
    let is_damaged = wireshark.is_stopped_by_own_plugin;
    if is_damaged {
        remove_file(&wireshark.personal.plugin)?;
        wireshark = ask(program)?;
    }
    let personal = wireshark.personal;
    // The plugins for earlier versions of Wireshark go too.
    let mut files: Vec<_> = builds::in_folder(&personal.plugins).into_values().collect();
    files.push(personal.extcap.clone());
    files.extend(file_handler_in(&personal));
    files.retain(|file| file.exists());
    for file in &files {
        remove_file(file)?;
    }
    remove_profile(&personal.profiles.join(PROFILE_NAME))?;
    if let Some(other) = ask(program)?.loaded_from {
        let shown = other.display();
        terminal::say(
            "warning",
            format_args!("Wireshark still loads {shown}; remove that as it was installed"),
        );
        return Ok(Outcome::Findings);
    }
    let done = if files.is_empty() && !is_damaged {
        "was not installed"
    } else {
        "is removed"
    };
    terminal::say("ok", format_args!("the plugin {done}"));
    Ok(Outcome::Clean)
}

fn remove_file(file: &Path) -> Result<()> {
    let shown = file.display();
    sweep_beside(file);
    fs::remove_file(file)
        .with_context(|| format!("cannot remove {shown}; Wireshark may be using it"))?;
    terminal::say("note", format_args!("removed {shown}"));
    Ok(())
}

fn remove_profile(folder: &Path) -> Result<()> {
    let Ok(entries) = folder.read_dir() else {
        return Ok(());
    };
    let is_ours = |(name, text): (&str, &str)| {
        fs::read(folder.join(name)).is_ok_and(|found| found == text.as_bytes())
    };
    if entries.count() == PROFILE.len() && PROFILE.into_iter().all(is_ours) {
        fs::remove_dir_all(folder)
            .with_context(|| format!("cannot remove {}", folder.display()))?;
        terminal::say("note", format_args!("removed {}", folder.display()));
    } else {
        terminal::say(
            "note",
            format_args!("kept {}, which has been used or changed", folder.display()),
        );
    }
    Ok(())
}
