//! Compiles the C shim and generates the bindings, both from the installed Wireshark's headers.

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};

/// A folder from `scripts/fetch-wireshark` or `scripts/windows/make-sdk`, in place of the installed Wireshark.
const OTHER_ROOT: &str = "YANGCBOR_WIRESHARK_ROOT";

const SOURCES: [&str; 10] = [
    "shim/calls.c",
    "shim/demand.c",
    "shim/entrances.c",
    "shim/exceptions.c",
    "shim/fields.c",
    "shim/handles.c",
    "shim/listeners.c",
    "shim/registration.c",
    "shim/versions.c",
    "shim/window.c",
];

/// With this variable set, as `scripts/test` does, a warning about the shim fails the build.
const DENY_WARNINGS: &str = "YANGCBOR_DENY_C_WARNINGS";

/// Only functions that cannot throw when they are given ids and buffers that epan has made.
/// All others are reached through the shim.
const FUNCTIONS: &str = "yc_.*|proto_register_(plugin|prefix)|\
    proto_(set_cant_toggle|deregister_field|get_finfo_ptr_array|field_is_referenced|is_protocol_enabled)|\
    find_protocol_by_id|find_dissector(_table)?|dissector_handle_get_protocol_index|dissector_get_string_handle|\
    register_(init_routine|cleanup_routine|tap)|expert_register_protocol|have_tap_listener|\
    tap_queue_packet|wmem_register_callback|tvb_(captured|reported)_length|get_data_source_tvb|\
    g_(free|strdup)";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=shim");
    println!("cargo::rerun-if-env-changed={OTHER_ROOT}");
    println!("cargo::rerun-if-env-changed={DENY_WARNINGS}");
    let system = env::var("CARGO_CFG_TARGET_OS")?;
    let other_root = env::var_os(OTHER_ROOT).map(PathBuf::from);
    let includes = match &other_root {
        Some(root) => includes_beneath(root)?,
        None => installed_wireshark(system != "macos")?,
    };
    let mut shim = cc::Build::new();
    if other_root.is_some() {
        // The user's GLib may be older than those headers, whose macros would call its newest functions.
        shim.define("GLIB_VERSION_MIN_REQUIRED", "GLIB_VERSION_2_68");
        shim.define("GLIB_VERSION_MAX_ALLOWED", "GLIB_VERSION_2_68");
    }
    // As system headers, those of Wireshark and GLib raise no warnings of their own.
    for folder in &includes {
        shim.flag("-isystem").flag(folder);
    }
    shim.files(SOURCES)
        .warnings(true)
        .extra_warnings(true)
        .warnings_into_errors(env::var_os(DENY_WARNINGS).is_some())
        .compile("shim");
    match (system.as_str(), &other_root) {
        ("windows", Some(root)) => link_import_libraries(root),
        // Wireshark.app has its own libraries, beside which no second epan must be loaded.
        ("macos", _) => println!("cargo::rustc-cdylib-link-arg=-Wl,-undefined,dynamic_lookup"),
        _ => {}
    }
    bindgen::Builder::default()
        .header("shim/shim.h")
        .clang_args(
            includes
                .iter()
                .map(|folder| format!("-I{}", folder.display())),
        )
        .allowlist_function(FUNCTIONS)
        .allowlist_type("yc_.*|field_display_e|ftenum|ft_framenum_type")
        .allowlist_var("WIRESHARK_VERSION_M..OR|PI_.*|ENC_NA|P2P_DIR_.*|YC_.*")
        .prepend_enum_name(false)
        .layout_tests(false)
        .generate_comments(false)
        .generate()?
        .write_to_file(Path::new(&env::var("OUT_DIR")?).join("epan.rs"))?;
    Ok(())
}

fn installed_wireshark(is_linked: bool) -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let hint =
        |error| format!("Wireshark's headers are missing (on Debian: libwireshark-dev): {error}");
    let wireshark = pkg_config::Config::new()
        .atleast_version("4.0")
        .cargo_metadata(is_linked)
        .probe("wireshark")
        .map_err(hint)?;
    let glib = pkg_config::Config::new()
        .cargo_metadata(is_linked)
        .probe("glib-2.0")?;
    Ok([wireshark.include_paths, glib.include_paths].concat())
}

/// A DLL must name the DLL of each symbol that it uses.
fn link_import_libraries(root: &Path) {
    let folder = root.join("usr/lib/x86_64-w64-mingw32");
    println!("cargo::rustc-link-search=native={}", folder.display());
    for library in ["wireshark", "wsutil", "glib-2.0"] {
        println!("cargo::rustc-link-lib={library}");
    }
}

/// On Linux nothing is linked: those libraries need a newer C library, and their tshark has them loaded.
fn includes_beneath(root: &Path) -> Result<Vec<PathBuf>, Box<dyn Error>> {
    let mut includes: Vec<_> = ["wireshark", "glib-2.0"]
        .map(|name| root.join("usr/include").join(name))
        .into();
    let per_architecture = root.join("usr/lib").read_dir()?.flatten();
    includes.extend(
        per_architecture
            .map(|entry| entry.path().join("glib-2.0/include"))
            .filter(|path| path.is_dir()),
    );
    Ok(includes)
}
