//! Models to build payloads for.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;
use sid_db::{Bundle, Library};

/// The folder `captures`.
pub fn folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// `captures/models`, and the built-in modules.
pub fn example_library() -> Library {
    Library::load(&[folder().join("models")])
}

/// A path in `../shared`, which holds other people's models and captures.
/// Without it, says that a test is skipped.
pub fn shared(path: &str) -> Option<PathBuf> {
    let found = folder().join("../../shared").join(path).canonicalize().ok();
    if found.is_none() {
        // The test harness would swallow `eprintln!`.
        let thread = std::thread::current();
        let test = thread.name().unwrap_or_default();
        writeln!(std::io::stderr(), "skipped {test}: no ../shared/{path}")
            .expect("standard error is open");
    }
    found
}

/// A `.sid` file. An identifier that does not start with `/` is an identity.
pub fn sid_file(module: &str, items: &[(u64, &str)]) -> String {
    let item = |(sid, identifier): &(u64, &str)| {
        let namespace = if identifier.starts_with('/') {
            "data"
        } else {
            "identity"
        };
        json!({ "namespace": namespace, "identifier": identifier, "sid": sid.to_string() })
    };
    let items: Vec<_> = items.iter().map(item).collect();
    let file = json!({ "ietf-sid-file:sid-file": { "module-name": module, "item": items } });
    format!("{file:#}")
}

/// A `.sid` file that numbers a module's nodes in their order, from `first`.
pub fn numbered(module: &str, yang: &str, first: u64) -> String {
    let library = Library::from_bundles(vec![Bundle::new(module).with_file("m.yang", yang)]);
    let paths: Vec<_> = library.catalogues()[0]
        .data_nodes()
        .filter(|node| *node.module == *module)
        .map(|node| node.path())
        .collect();
    let items: Vec<_> = (first..).zip(paths.iter().map(String::as_str)).collect();
    sid_file(module, &items)
}
