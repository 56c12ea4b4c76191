//! Where the programs under test are.

use std::env;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use crate::process::succeed;
use crate::repository::root;

/// The plugin's library: `YANGCBOR_PLUGIN`, or else a debug build.
pub fn plugin() -> PathBuf {
    built("YANGCBOR_PLUGIN", "libyangcbor.so")
}

/// The C library: `YANGCBOR_C_LIBRARY`, or else a debug build.
pub fn c_library() -> PathBuf {
    built("YANGCBOR_C_LIBRARY", "libyangcbor_c.so")
}

/// The `yangcbor` command: `YANGCBOR_COMMAND`, or else a debug build.
pub fn command() -> PathBuf {
    built("YANGCBOR_COMMAND", "yangcbor")
}

/// `YANGCBOR_TSHARK`, or else the `tshark` on `PATH`.
pub fn tshark() -> PathBuf {
    env::var_os("YANGCBOR_TSHARK").map_or("tshark".into(), PathBuf::from)
}

fn built(variable: &str, name: &str) -> PathBuf {
    static DEBUG_BUILD: LazyLock<PathBuf> = LazyLock::new(|| {
        let mut cargo = Command::new(env!("CARGO"));
        succeed(cargo.args(["build", "--workspace"]).current_dir(root()));
        let target = env::var_os("CARGO_TARGET_DIR").map_or(root().join("target"), PathBuf::from);
        target.join("debug")
    });
    match env::var_os(variable) {
        Some(path) => path.into(),
        None => DEBUG_BUILD.join(name),
    }
}
