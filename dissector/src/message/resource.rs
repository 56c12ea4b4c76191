//! A request's URI as it was sent. Each carrier's `uri.rs` says what a URI means.

/// The path and the query of a request.
#[derive(Debug, Default)]
pub struct Resource {
    /// The path, which is empty or starts with a slash.
    pub path: String,
    /// Each parameter, such as `c=n`.
    pub query: Vec<String>,
}

impl Resource {
    /// The value of a parameter in the query.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.query
            .iter()
            .find_map(|parameter| parameter.strip_prefix(name)?.strip_prefix('='))
    }
}
