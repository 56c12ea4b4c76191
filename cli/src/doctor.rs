//! `yangcbor doctor`: why the plugin does not show, and the fix.

use std::ffi::c_int;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use sid_db::Severity;
use walkdir::WalkDir;

use crate::terminal::{coloured, safe};
use crate::{Outcome, catalogues, tshark};

/// Find out why the plugin does not show in Wireshark, and what to do
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  yangcbor doctor\n  yangcbor doctor --tshark /opt/wireshark/bin/tshark"
)]
pub struct Arguments {
    #[command(flatten)]
    program: tshark::Program,
}

/// What is in order; or what is wrong, and the fix.
type Verdict = Result<String, (String, String)>;

/// What tshark says about itself.
struct Installation {
    /// As `4.0`.
    version: String,
    is_root: bool,
    global_folder: PathBuf,
    personal_folder: PathBuf,
    loaded_from: Option<String>,
}

pub fn run(arguments: &Arguments, schemas: &[PathBuf]) -> Result<Outcome> {
    let program = &arguments.program.path;
    let mut verdicts = match Installation::ask(program) {
        Some(found) => [
            vec![Ok(format!(
                "{} is Wireshark {}",
                program.display(),
                found.version
            ))],
            found.plugin(),
        ]
        .concat(),
        None => vec![Err((
            format!("{} cannot be run, or is not tshark", program.display()),
            "install it (on Debian: apt install tshark), or name it with --tshark".into(),
        ))],
    };
    verdicts.extend([protocols()].into_iter().chain(schema_path(schemas)));
    let mut out = anstream::stdout();
    for verdict in &verdicts {
        match verdict {
            Ok(fine) => writeln!(out, "{}: {}", coloured("ok"), safe(fine))?,
            Err((problem, fix)) => writeln!(
                out,
                "{}: {}\n  Fix: {}",
                coloured("problem"),
                safe(problem),
                safe(fix)
            )?,
        }
    }
    Ok(Outcome::findings_if(verdicts.iter().any(Result::is_err)))
}

impl Installation {
    fn ask(program: &Path) -> Option<Self> {
        let ask = |arguments: &[&str]| {
            let output = Command::new(program).args(arguments).output().ok()?;
            Some(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
        };
        let (banner, folders, plugins) = (
            ask(&["--version"])?,
            ask(&["-G", "folders"])?,
            ask(&["-G", "plugins"])?,
        );
        let version: Vec<_> = banner
            .split_once("(Wireshark) ")?
            .1
            .splitn(3, '.')
            .take(2)
            .collect();
        // Some versions end these with the version, and some do not.
        let folder = |name: &str| {
            let path = Path::new(
                folders
                    .lines()
                    .find_map(|line| line.strip_prefix(name))
                    .unwrap_or_default()
                    .trim(),
            );
            path.parent()
                .filter(|_| path.ends_with(version.join(".")))
                .unwrap_or(path)
                .to_owned()
        };
        let listed = plugins
            .lines()
            .find(|line| line.starts_with(&plugin_name()) && line.contains('\t'));
        Some(Self {
            version: version.join("."),
            is_root: plugins.contains("Running as user \"root\""),
            global_folder: folder("Global Plugins:"),
            personal_folder: folder("Personal Plugins:"),
            loaded_from: listed
                .and_then(|line| line.rsplit('\t').next())
                .map(Into::into),
        })
    }

    fn plugin(&self) -> Vec<Verdict> {
        if let Some(path) = &self.loaded_from {
            return vec![Ok(format!("the plugin is loaded from {path}"))];
        }
        let search = |folder| {
            WalkDir::new(folder)
                .max_depth(3)
                .sort_by_file_name()
                .into_iter()
                .flatten()
        };
        let copies = [&self.global_folder, &self.personal_folder]
            .into_iter()
            .flat_map(search);
        let copies = copies.filter(|entry| {
            entry
                .file_name()
                .to_string_lossy()
                .ends_with(&plugin_name())
        });
        let problems: Vec<_> = copies.map(|copy| Err(self.fault_of(copy.path()))).collect();
        if !problems.is_empty() {
            return problems;
        }
        let fix = format!(
            "run `cmake --install build`, or copy it to {}",
            self.place_in(&self.global_folder).display()
        );
        vec![Err((
            "the plugin is in none of Wireshark's plugin folders".into(),
            fix,
        ))]
    }

    fn place_in(&self, folder: &Path) -> PathBuf {
        folder.join(&self.version).join("epan").join(plugin_name())
    }

    /// Why tshark passes over a copy of the plugin.
    fn fault_of(&self, copy: &Path) -> (String, String) {
        let is_personal = copy.starts_with(&self.personal_folder);
        let place = self.place_in(if is_personal {
            &self.personal_folder
        } else {
            &self.global_folder
        });
        let rebuild = format!(
            "build it against the headers of Wireshark {}, and install it again",
            self.version
        );
        let shown = copy.display();
        match built_for(copy) {
            Err(error) => (format!("{shown} cannot be loaded: {error}"), rebuild),
            Ok(version) if version != self.version => (
                format!(
                    "{shown} is built for Wireshark {version}, not {}",
                    self.version
                ),
                rebuild,
            ),
            Ok(_) if copy != place => (
                format!("{shown} is in the wrong folder"),
                format!("move it to {}", place.display()),
            ),
            Ok(_) if is_personal && self.is_root => (
                "tshark runs as root, and then ignores personal plugins".into(),
                format!(
                    "run it as an ordinary user, or copy the plugin to {}",
                    self.place_in(&self.global_folder).display()
                ),
            ),
            Ok(_) => (
                format!("tshark does not load {shown}"),
                "run `tshark -G plugins`, which prints the reason".into(),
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

fn protocols() -> Verdict {
    let list = catalogues::configuration_file("disabled_protos");
    let disabled: Vec<_> = list
        .lines()
        .map(str::trim)
        .filter(|name| ["yangcbor", "coreconf", "coap", "udpnotif", "mup1"].contains(name))
        .collect();
    if disabled.is_empty() {
        return Ok("no protocol that it needs is disabled".into());
    }
    let fix = "enable it under Analyze > Enabled Protocols, or remove its line from the file disabled_protos";
    Err((
        format!("disabled in the default profile: {}", disabled.join(", ")),
        fix.into(),
    ))
}

fn schema_path(schemas: &[PathBuf]) -> Vec<Verdict> {
    let library = catalogues::load(schemas);
    let fix = "correct yangcbor.schema_path under Edit > Preferences > Protocols > YANG-CBOR, or --schema";
    let paths = library
        .defects()
        .iter()
        .map(|defect| Err((defect.to_string(), fix.into())));
    let catalogues = library.catalogues().iter().map(|catalogue| {
        match catalogue
            .defects
            .iter()
            .find(|defect| defect.severity == Severity::Error)
        {
            None => Ok(format!(
                "catalogue {} has {} modules",
                catalogue.name,
                catalogue.modules.len()
            )),
            Some(defect) => Err((
                format!("catalogue {}: {defect}", catalogue.name),
                "`yangcbor schema` lists each defect".into(),
            )),
        }
    });
    paths.chain(catalogues).collect()
}
