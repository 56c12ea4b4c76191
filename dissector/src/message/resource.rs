//! A request's URI as it was sent. What it means is for its carrier to say, in its `uri.rs`.

/// The path and the query of a request.
#[derive(Debug, Default)]
pub struct Resource {
    /// Empty, or with a leading slash.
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
