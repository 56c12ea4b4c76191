//! A folder of its own for each test.

use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::process::{Ended, run, succeed};
use crate::programs::{command, plugin};
use crate::repository::root;

/// An empty home folder, which is also the working folder. It is removed when dropped.
pub struct Home(TempDir);

impl Default for Home {
    fn default() -> Self {
        let folder = tempfile::tempdir().expect("a temporary folder");
        // As root, programs run as nobody.
        #[cfg(unix)]
        {
            use std::os::unix::fs::PermissionsExt;
            let open_to_all = fs::Permissions::from_mode(0o777);
            fs::set_permissions(folder.path(), open_to_all).expect("it is ours");
        }
        Self(folder)
    }
}

impl Home {
    /// The absolute path of `name`, which need not exist.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file and any folders above it, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("it is in the folder")).expect("it is ours");
        fs::write(&path, content).expect("it is ours");
        path
    }

    /// Writes a script that anyone may run, and returns its path.
    pub fn write_program(&self, name: &str, script: &str) -> PathBuf {
        // A file that this process has open, in any thread that forks, cannot be run. So another writes it.
        let source = self.write(&format!("{name}.txt"), script);
        succeed(
            self.plain("install")
                .args(["-m", "755"])
                .arg(source)
                .arg(name),
        );
        self.path(name)
    }

    /// Prepares `program` to run here, with no plugin.
    pub fn plain(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("HOME", self.0.path())
            .env("TZ", "UTC")
            .env("LC_ALL", "C.UTF-8")
            .env_remove("XDG_CONFIG_HOME")
            .env_remove("XDG_CACHE_HOME")
            .env_remove("YANGCBOR_CACHE")
            .env_remove("WIRESHARK_CONFIG_DIR");
        command
    }

    /// Prepares `program` to run here, so that any tshark that it starts has the plugin.
    pub fn with_plugin(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = self.plain(root().join("scripts/with-plugin"));
        command.env("YANGCBOR_PLUGIN", plugin()).arg(program);
        command
    }

    /// Runs the command here, with the plugin and with no input.
    pub fn yangcbor(&self, arguments: &[&str]) -> Ended {
        run(self.with_plugin(command()).args(arguments), b"")
    }
}
