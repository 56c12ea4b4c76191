//! From XML's namespaces and prefixes to the names of modules, which JSON has in their place.

use sid_db::Library;

use crate::builder::SentNamespace;
use crate::xml::{NamespaceId, Tree};

/// The IETF's modules are named after this, so their names are known even where they are not loaded.
const IETF_PREFIX: &str = "urn:ietf:params:xml:ns:yang:";

/// A longer namespace is no module's. Each element and each prefix would pay for its length.
const LONGEST_NAMESPACE: usize = 1024;

#[derive(Clone, Copy)]
pub struct Modules<'t, 'a> {
    pub tree: &'t Tree<'a>,
    pub library: &'t Library,
}

impl<'t> Modules<'t, '_> {
    pub fn namespace(self, id: NamespaceId) -> SentNamespace<'t> {
        let uri = self.tree.namespace(id);
        if uri.len() > LONGEST_NAMESPACE {
            return SentNamespace { uri, module: None };
        }
        let by_convention = || {
            uri.strip_prefix(IETF_PREFIX)
                .filter(|name| name.contains('-') && sid_db::is_identifier(name))
        };
        SentNamespace {
            uri,
            module: self.library.module_of_namespace(uri).or_else(by_convention),
        }
    }

    /// The module of a tag's own namespace.
    pub fn of_tag(self, tag: usize) -> Option<&'t str> {
        self.namespace(self.tree.tags[tag].namespace).module
    }

    fn of_prefix(self, tag: usize, prefix: &str) -> Option<&'t str> {
        self.namespace(self.tree.namespace_of_prefix(tag, prefix)?)
            .module
    }

    /// `module:name` for a text in `tag` that is the name of a known identity, with a prefix.
    pub fn identity(self, tag: usize, text: &str) -> Option<String> {
        let (prefix, name) = text.split_once(':')?;
        let module = self.of_prefix(tag, prefix)?;
        let mut catalogues = self.library.with_module(module);
        catalogues
            .any(|catalogue| catalogue.identity(module, name).is_some())
            .then(|| format!("{module}:{name}"))
    }

    /// A path or an expression in `tag`, with modules in place of its prefixes. As in JSON, a name
    /// has no module if the step before it has the same. A prefix that names no module stays.
    pub fn path(self, tag: usize, text: &str) -> String {
        let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-' | '.');
        let mut out = String::with_capacity(text.len());
        // The module of the last step, outside each open predicate and inside the innermost.
        let (mut outer, mut current) = (Vec::new(), None);
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '\'' | '"' => rest[1..].find(first).map_or(rest.len(), |end| end + 2),
                _ if is_in_name(first) => rest.find(|c| !is_in_name(c)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            let token;
            (token, rest) = rest.split_at(length);
            let literal = token
                .strip_prefix(['\'', '"'])
                .and_then(|inside| inside.strip_suffix(first));
            if let Some(identity) = literal.and_then(|literal| self.identity(tag, literal)) {
                out.extend([&token[..1], &identity, &token[..1]]);
                continue;
            }
            if let Some(name) = rest.strip_prefix(':').filter(|name| !name.starts_with(':'))
                && let Some(module) = self.of_prefix(tag, token)
            {
                if current.replace(module) != Some(module) {
                    out.extend([module, ":"]);
                }
                rest = name;
                continue;
            }
            match first {
                '[' => outer.push(current),
                ']' => current = outer.pop().flatten(),
                '|' | '=' | '(' | ',' => current = None,
                _ => {}
            }
            out.push_str(token);
        }
        out
    }
}
