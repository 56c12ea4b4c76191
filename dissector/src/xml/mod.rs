//! XML's syntax, with namespaces. This knows nothing of YANG.
//!
//! A document type is refused, and so no entity but XML's own five is ever expanded.

mod parse;
mod text;
mod tree;

pub use tree::{Attribute, Flaw, NamespaceId, Tree};

/// The namespace of NETCONF's own elements, and of the attribute `operation`.
pub const NETCONF_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:base:1.0";
