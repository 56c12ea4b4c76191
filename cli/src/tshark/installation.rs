//! What a tshark says about itself: its version, its folders, and whether it has the plugin.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

use super::crash;
use super::program::answer;

pub struct Installation {
    /// Wireshark's minor version, such as `4.0`.
    pub version: String,
    pub is_root: bool,
    pub global: Folders,
    pub personal: Folders,
    pub loaded_from: Option<PathBuf>,
    /// Whether tshark crashes on the user's copy of the plugin, and has answered only without that copy.
    pub is_stopped_by_own_plugin: bool,
    /// All that tshark has printed with its list of plugins.
    plugin_messages: String,
}

/// Wireshark's folders for all users, or for this user.
pub struct Folders {
    /// The folder of plugins, which has a folder for each version.
    pub plugins: PathBuf,
    /// Where this version's plugin belongs.
    pub plugin: PathBuf,
    /// The folder of Lua plugins, or `None` if Wireshark has no Lua.
    pub lua: Option<PathBuf>,
    /// Where the copy of this command belongs.
    pub extcap: PathBuf,
    pub profiles: PathBuf,
}

impl Folders {
    /// Turns folders that are beneath one home folder into the folders of another home.
    pub(super) fn move_from(&mut self, old_home: &Path, new_home: &Path) {
        let paths = [
            &mut self.plugins,
            &mut self.plugin,
            &mut self.extcap,
            &mut self.profiles,
        ];
        for path in paths.into_iter().chain(&mut self.lua) {
            if let Ok(rest) = path.strip_prefix(old_home) {
                *path = new_home.join(rest);
            }
        }
    }
}

/// Why a program says nothing about itself. Its text follows the program's name.
pub enum Obstacle {
    NotTshark,
    Crashes { status: ExitStatus, remedy: String },
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotTshark => write!(f, "cannot be run, or is not tshark"),
            Self::Crashes { status, .. } => write!(f, "crashes as it starts, with {status}"),
        }
    }
}

pub const PLUGIN_NAME: &str = if cfg!(windows) {
    "yangcbor.dll"
} else {
    "yangcbor.so"
};

const EXTCAP_NAME: &str = if cfg!(windows) {
    "yangcbor.exe"
} else {
    "yangcbor"
};

impl Installation {
    pub fn of(program: &Path) -> Result<Self, Obstacle> {
        match Self::asked_with(|| Command::new(program)) {
            Err(Obstacle::Crashes { status, .. }) => crash::examine(program, status),
            answered => answered,
        }
    }

    /// Asks tshark about itself. The closure `tshark` prepares one run of the program.
    pub(super) fn asked_with(tshark: impl Fn() -> Command) -> Result<Self, Obstacle> {
        let ask = |arguments: &[&str]| match answer(tshark().args(arguments)) {
            Some(answer) if crash::is_crash(answer.status) => Err(Obstacle::Crashes {
                status: answer.status,
                remedy: String::new(),
            }),
            Some(answer) => Ok(answer.text),
            None => Err(Obstacle::NotTshark),
        };
        let version = minor_version(&ask(&["--version"])?).ok_or(Obstacle::NotTshark)?;
        let folders = ask(&["-G", "folders"])?;
        let plugins = ask(&["-G", "plugins"])?;
        Self::of_answers(version, &folders, plugins).ok_or(Obstacle::NotTshark)
    }

    pub fn loads_global_plugin(&self) -> bool {
        self.loaded_from.as_ref() == Some(&self.global.plugin)
    }

    /// Whether the user has a copy too. For root, Wireshark does not look.
    pub fn has_second_plugin(&self) -> bool {
        self.loads_global_plugin() && !self.is_root && self.personal.plugin.exists()
    }

    /// Wireshark's own words on why it does not load the plugin.
    pub fn complaints(&self) -> String {
        if self.is_stopped_by_own_plugin {
            return "The file is damaged, and tshark crashes on it.".into();
        }
        let lines = self.plugin_messages.lines();
        let about_it: Vec<_> = lines
            .filter(|line| line.contains("yangcbor") && !line.contains('\t'))
            .collect();
        about_it.join(" ")
    }

    fn of_answers(version: String, folders: &str, plugins: String) -> Option<Self> {
        let folder = |label: &str| {
            let listed = folders
                .lines()
                .find_map(|line| line.strip_prefix(label)?.strip_prefix(':'))?;
            Some(PathBuf::from(listed.trim()))
        };
        let (global_plugins, personal_plugins) =
            (folder("Global Plugins")?, folder("Personal Plugins")?);
        let version_folder = version_folder(&global_plugins, &version);
        let of_scope = |scope: &str, mut plugins: PathBuf, extcap: Option<PathBuf>| {
            // Only some releases list the folder with its version.
            if plugins.ends_with(&version_folder) {
                plugins.pop();
            }
            let configuration = folder(&format!("{scope} configuration"))?;
            Some(Folders {
                plugin: plugins.join(&version_folder).join("epan").join(PLUGIN_NAME),
                plugins,
                lua: folder(&format!("{scope} Lua Plugins")),
                // Wireshark 4.0 looks there for a user's extcaps, and does not say so.
                extcap: extcap
                    .unwrap_or(configuration.join("extcap"))
                    .join(EXTCAP_NAME),
                profiles: configuration.join("profiles"),
            })
        };
        let global_extcap = folder("Global Extcap path").or_else(|| folder("Extcap path"));
        let mut rows = plugins.lines().filter_map(|line| line.rsplit_once('\t'));
        let own_row = rows.find(|(start, _)| start.starts_with(PLUGIN_NAME));
        Some(Self {
            is_root: plugins.contains("Running as user \"root\""),
            global: of_scope("Global", global_plugins, global_extcap)?,
            personal: of_scope("Personal", personal_plugins, folder("Personal Extcap path"))?,
            loaded_from: own_row.map(|(_, path)| path.into()),
            is_stopped_by_own_plugin: false,
            plugin_messages: plugins,
            version,
        })
    }
}

fn minor_version(banner: &str) -> Option<String> {
    let (_, version) = banner.split_once("(Wireshark) ")?;
    let mut parts = version.split('.');
    Some(format!("{}.{}", parts.next()?, parts.next()?))
}

/// The name of a version's folder. In macOS's application it is `4-4`, because a dot would make the
/// folder a bundle.
fn version_folder(global_plugins: &Path, version: &str) -> String {
    let dashed = version.replace('.', "-");
    if global_plugins.ends_with(&dashed) || global_plugins.join(&dashed).is_dir() {
        return dashed;
    }
    version.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(version: &str, folders: &str) -> Installation {
        Installation::of_answers(version.into(), folders, String::new()).unwrap()
    }

    #[test]
    fn macos_names_the_versions_folder_with_a_dash() {
        let mac = of(
            "4.4",
            "Personal configuration:\t/u/.config/wireshark\nGlobal configuration:\t/W.app/share\n\
             Personal Plugins:    \t/u/lib/plugins/4-4\nGlobal Plugins:      \t/W.app/PlugIns/4-4\n\
             Personal Extcap path:\t/u/lib/extcap\nGlobal Extcap path:  \t/W.app/extcap\n",
        );
        assert_eq!(
            mac.personal.plugin,
            Path::new("/u/lib/plugins/4-4/epan").join(PLUGIN_NAME)
        );
        assert_eq!(mac.personal.plugins, Path::new("/u/lib/plugins"));
        assert_eq!(
            mac.personal.extcap,
            Path::new("/u/lib/extcap").join(EXTCAP_NAME)
        );
    }

    #[test]
    fn what_a_release_does_not_list_is_worked_out() {
        let old = of(
            "4.0",
            "Personal configuration:\t/u/config\nGlobal configuration:\t/share\n\
             Personal Plugins:    \t/u/plugins\nGlobal Plugins:      \t/lib/plugins\nExtcap path:  \t/lib/extcap\n",
        );
        assert_eq!(
            old.global.plugin,
            Path::new("/lib/plugins/4.0/epan").join(PLUGIN_NAME)
        );
        assert_eq!(
            [old.global.extcap, old.personal.extcap],
            ["/lib/extcap", "/u/config/extcap"].map(|folder| Path::new(folder).join(EXTCAP_NAME))
        );
        assert_eq!(old.personal.lua, None);
    }
}
