//! The names of the files that describe one of NetGauze's stores.

pub const LIBRARY: &str = "yang-lib.xml";
pub const SUBSCRIPTIONS: &str = "subscriptions-info.json";

/// Whether a file says that its folder is such a store, or whose that is.
pub fn describes_store(path: &str) -> bool {
    [LIBRARY, SUBSCRIPTIONS].contains(&split_name(path).1)
}

/// The folder with its last separator, and the file's own name.
pub fn split_name(path: &str) -> (&str, &str) {
    path.split_at(path.rfind(['/', '\\']).map_or(0, |last| last + 1))
}
