//! What an error response says.

use std::fmt;

use super::nodes::Document;
use crate::format::Encoding;
use crate::printable::printable;

/// The leaves of an error response, as printable text.
#[derive(Clone, Debug)]
pub struct ErrorReport {
    /// The value of `error-tag`, without its module.
    pub tag: String,
    /// The value of `error-app-tag`, without its module.
    pub app_tag: Option<String>,
    /// The path in `error-data-node`, or in `error-path`.
    pub node: Option<String>,
    /// The value of `error-message`.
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
    /// The index of the element that has the leaves of the payload's first error.
    fn first_error(&self) -> Option<usize> {
        let root = self.roots().next()?;
        if self.encoding == Encoding::Xml
            && let Some(error) = self.first_rpc_error()
        {
            return Some(error);
        }
        let node = self.elements[root].schema?;
        match (&*node.module, &*node.name) {
            ("ietf-coreconf", "error") => Some(root),
            ("ietf-restconf", "errors") | ("ietf-yang-patch", "yang-patch-status") => {
                let mut beneath = root + 1..self.elements[root].subtree_end();
                let tag = beneath.find(|index| self.local_name(*index) == "error-tag")?;
                self.elements[tag].parent()
            }
            _ => None,
        }
    }

    /// NETCONF's first `rpc-error` that is more than a warning.
    fn first_rpc_error(&self) -> Option<usize> {
        let mut unmodelled = self
            .roots()
            .filter(|root| self.elements[*root].schema.is_none());
        let errors = unmodelled.find(|root| self.local_name(*root) == "rpc-error")?;
        let is_error = |entry: &usize| {
            let severity = self.text_named(*entry, &["error-severity"]);
            severity.is_none_or(|severity| severity.trim() != "warning")
        };
        self.children(Some(errors)).find(is_error)
    }

    /// The tag, node and message of CORECONF's error, or of the first error of RESTCONF or NETCONF.
    pub fn error(&self) -> Option<ErrorReport> {
        let error = self.first_error()?;
        let leaf = |names: &[&str]| {
            let text = self.text_named(error, names)?;
            Some(printable(text.trim_start_matches("ietf-coreconf:"), 120))
        };
        Some(ErrorReport {
            tag: leaf(&["error-tag"]).unwrap_or_else(|| "no error-tag".into()),
            app_tag: leaf(&["error-app-tag"]),
            node: leaf(&["error-data-node", "error-path"]).filter(|node| node != "0"),
            message: leaf(&["error-message"]),
        })
    }
}
