//! What an error response says.

use std::fmt;

use super::nodes::Document;
use crate::printable::printable;

const MODULE: &str = "ietf-coreconf";

/// The leaves of an error response, as printable text.
#[derive(Clone, Debug)]
pub struct ErrorReport {
    /// `error-tag`, without its module.
    pub tag: String,
    /// `error-app-tag`, without its module.
    pub app_tag: Option<String>,
    /// The path in `error-data-node`.
    pub node: Option<String>,
    /// `error-message`.
    pub message: Option<String>,
}

impl fmt::Display for ErrorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.tag)?;
        if let Some(app_tag) = &self.app_tag {
            write!(f, " ({app_tag})")?;
        }
        if let Some(node) = &self.node {
            write!(f, " at {node}")?;
        }
        if let Some(message) = &self.message {
            write!(f, ": {message}")?;
        }
        Ok(())
    }
}

impl Document<'_> {
    /// The tag, node and message of an `ietf-coreconf:error`.
    pub fn error(&self) -> Option<ErrorReport> {
        let root = self.roots().next()?;
        let container = self.elements[root].schema?;
        if &*container.name != "error" || &*container.module != MODULE {
            return None;
        }
        let leaf = |name: &str| {
            let element = self.child_for(root, container.child(MODULE, name)?)?;
            let text = self.text(&element.value);
            Some(printable(text.trim_start_matches("ietf-coreconf:"), 120))
        };
        Some(ErrorReport {
            tag: leaf("error-tag").unwrap_or_else(|| "no error-tag".into()),
            app_tag: leaf("error-app-tag"),
            node: leaf("error-data-node"),
            message: leaf("error-message"),
        })
    }
}
