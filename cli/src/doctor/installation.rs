//! Checks that tshark runs, and that it loads the plugin.

use std::ffi::c_int;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::program::ask;
use super::verdict::Verdict;
use crate::tshark::is_of_older_plugin;

/// What tshark says about itself.
struct Installation {
    /// As `4.0`.
    version: String,
    is_root: bool,
    global_folder: PathBuf,
    personal_folder: PathBuf,
    loaded_from: Option<String>,
    /// The arguments that `-z` takes.
    reports: String,
}

pub fn examine(program: &Path) -> Vec<Verdict> {
    let shown = program.display();
    let Some(installation) = Installation::of(program) else {
        return vec![Verdict::problem(
            format!("{shown} cannot be run, or is not tshark"),
            "install it (on Debian: apt install tshark), or name it with --tshark",
        )];
    };
    let mut verdicts = vec![Verdict::Fine(format!(
        "{shown} is Wireshark {}",
        installation.version
    ))];
    verdicts.extend(installation.plugin());
    verdicts
}

fn minor_version(banner: &str) -> Option<String> {
    let (_, version) = banner.split_once("(Wireshark) ")?;
    let mut parts = version.split('.');
    Some(format!("{}.{}", parts.next()?, parts.next()?))
}

/// A folder from `tshark -G folders`, without the version that only some releases end it with.
fn plugin_folder(folders: &str, label: &str, version: &str) -> PathBuf {
    let listed = folders.lines().find_map(|line| line.strip_prefix(label));
    let mut folder = PathBuf::from(listed.unwrap_or_default().trim());
    if folder.ends_with(version) {
        folder.pop();
    }
    folder
}

impl Installation {
    fn of(program: &Path) -> Option<Self> {
        let version = minor_version(&ask(program, &["--version"])?)?;
        let folders = ask(program, &["-G", "folders"])?;
        let plugins = ask(program, &["-G", "plugins"])?;
        let listed = plugins
            .lines()
            .find(|line| line.starts_with(&plugin_name()) && line.contains('\t'));
        Some(Self {
            is_root: plugins.contains("Running as user \"root\""),
            global_folder: plugin_folder(&folders, "Global Plugins:", &version),
            personal_folder: plugin_folder(&folders, "Personal Plugins:", &version),
            loaded_from: listed
                .and_then(|line| line.rsplit('\t').next())
                .map(Into::into),
            reports: ask(program, &["-z", "help"])?,
            version,
        })
    }

    fn plugin(&self) -> Vec<Verdict> {
        if let Some(path) = &self.loaded_from {
            if is_of_older_plugin(&self.reports) {
                return vec![Verdict::problem(
                    format!("the plugin {path} is older than this command"),
                    "install both from one build",
                )];
            }
            return vec![Verdict::Fine(format!("the plugin is loaded from {path}"))];
        }
        let mut problems = Vec::new();
        for folder in [&self.global_folder, &self.personal_folder] {
            for entry in WalkDir::new(folder)
                .max_depth(3)
                .sort_by_file_name()
                .into_iter()
                .flatten()
            {
                if entry
                    .file_name()
                    .to_string_lossy()
                    .ends_with(&plugin_name())
                {
                    problems.push(self.fault_of(entry.path()));
                }
            }
        }
        if problems.is_empty() {
            let place = self.place_in(&self.global_folder);
            problems.push(Verdict::problem(
                "the plugin is in none of Wireshark's plugin folders",
                format!(
                    "run `cmake --install build`, or copy it to {}",
                    place.display()
                ),
            ));
        }
        problems
    }

    fn place_in(&self, folder: &Path) -> PathBuf {
        folder.join(&self.version).join("epan").join(plugin_name())
    }

    /// Why tshark passes over a copy of the plugin.
    fn fault_of(&self, copy: &Path) -> Verdict {
        let is_personal = copy.starts_with(&self.personal_folder);
        let global_place = self.place_in(&self.global_folder);
        let place = if is_personal {
            self.place_in(&self.personal_folder)
        } else {
            global_place.clone()
        };
        let wanted = &self.version;
        let rebuild =
            format!("build it against the headers of Wireshark {wanted}, and install it again");
        let shown = copy.display();
        match built_for(copy) {
            Err(error) => Verdict::problem(format!("{shown} cannot be loaded: {error}"), rebuild),
            Ok(version) if version != *wanted => Verdict::problem(
                format!("{shown} is built for Wireshark {version}, not {wanted}"),
                rebuild,
            ),
            Ok(_) if copy != place => Verdict::problem(
                format!("{shown} is in the wrong folder"),
                format!("move it to {}", place.display()),
            ),
            Ok(_) if is_personal && self.is_root => Verdict::problem(
                "tshark runs as root, and then ignores personal plugins",
                format!(
                    "run it as an ordinary user, or copy the plugin to {}",
                    global_place.display()
                ),
            ),
            Ok(_) => Verdict::problem(
                format!("tshark does not load {shown}"),
                "run `tshark -G plugins`, which prints the reason",
            ),
        }
    }
}

fn plugin_name() -> String {
    format!("yangcbor.{}", if cfg!(windows) { "dll" } else { "so" })
}

/// The minor version of Wireshark that a plugin asks for.
#[allow(unsafe_code)]
fn built_for(plugin: &Path) -> Result<String, libloading::Error> {
    // SAFETY: it is a file that Wireshark would load itself, and both symbols are `int`s in any plugin.
    unsafe {
        let library = libloading::Library::new(plugin)?;
        let number = |name: &[u8]| library.get::<*const c_int>(name).map(|symbol| **symbol);
        let version = format!(
            "{}.{}",
            number(b"plugin_want_major")?,
            number(b"plugin_want_minor")?
        );
        // The libraries that it has pulled in are not made to be unloaded.
        std::mem::forget(library);
        Ok(version)
    }
}
