//! The names of the files that describe one of NetGauze's stores.

pub const LIBRARY: &str = "yang-lib.xml";
pub const SUBSCRIPTIONS: &str = "subscriptions-info.json";

/// Whether a file marks its folder as a store, or names the routers of that store.
pub fn describes_store(path: &str) -> bool {
    [LIBRARY, SUBSCRIPTIONS].contains(&split_name(path).1)
}

/// Splits a path into its folder, with the last separator, and the file's own name.
pub fn split_name(path: &str) -> (&str, &str) {
    path.split_at(path.rfind(['/', '\\']).map_or(0, |last| last + 1))
}
