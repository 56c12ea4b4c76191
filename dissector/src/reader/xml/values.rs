//! Reads the text of a leaf. That is its lexical form, but with XML's prefixes in identities and paths.

use std::borrow::Cow;

use sid_db::{Base, Kind, NodeData, Type, is_identifier};

use super::state::XmlReader;
use crate::builder::{OpenElement, Usage};
use crate::finding::Rule;
use crate::printable::printable;
use crate::typing::{self, Expected, Typed, unknown_module};
use crate::value::Value;

impl<'a> XmlReader<'_, 'a> {
    #[inline]
    pub fn leaf(&mut self, element: OpenElement, tag: usize) {
        let node = self.builder.document().elements[element.index].schema;
        let text = self.tree.text(tag);
        let typed = match node.map(|node| (node.data(), node.data().ty.as_deref())) {
            // A leaf that is to be deleted needs no value, and any that it has is ignored.
            Some((leaf, _)) if self.is_deleting && leaf.kind == Kind::Leaf && !leaf.is_key => {
                Typed::valid(Value::Null)
            }
            Some((leaf, Some(ty))) => self.typed_or_faulty(leaf, ty, text, tag),
            _ => Typed::valid(Value::Text(self.untyped(text, tag))),
        };
        self.builder
            .close_leaf(element.index, typed, self.tree.tags[tag].end());
    }

    #[inline]
    pub fn typed_or_faulty(
        &mut self,
        leaf: &'a NodeData,
        ty: &'a Type,
        text: Cow<'a, str>,
        tag: usize,
    ) -> Typed<'a> {
        self.typed(leaf, ty, &text, tag).unwrap_or_else(|| {
            let expected = Expected::OwnWords(format!("a value of type {}", ty.name()));
            Typed::faulty(Value::Text(text), Rule::WrongType, expected)
        })
    }

    /// The leaves of an `rpc-error` have no model, but its path should read as all other paths do.
    fn untyped(&self, text: Cow<'a, str>, tag: usize) -> Cow<'a, str> {
        const BEFORE_DATA: [&str; 2] = [
            "/ietf-netconf:rpc/edit-config/config/",
            "/ietf-netconf:rpc/ietf-netconf-nmda:edit-data/config/",
        ];
        match self.tree.tags[tag].name {
            "error-path" => {
                let path = self.modules().path(tag, text.trim_ascii());
                let in_data = BEFORE_DATA
                    .iter()
                    .find_map(|start| path.strip_prefix(start));
                in_data
                    .map(|rest| format!("/{rest}"))
                    .unwrap_or(path)
                    .into()
            }
            "error-tag" | "error-app-tag" | "error-message" | "capability" | "eventTime" => {
                trimmed(&text)
            }
            _ => text,
        }
    }

    /// Reads a text as `ty`. The result is `None` if it does not have the form of `ty`.
    fn typed(
        &mut self,
        leaf: &'a NodeData,
        ty: &'a Type,
        text: &Cow<'a, str>,
        tag: usize,
    ) -> Option<Typed<'a>> {
        let typing = self.builder.typing();
        let no_path = &mut |path| Typed::valid(Value::Text(path));
        Some(match &ty.base {
            Base::String { .. } if ty.name() == "ietf-yang-types:xpath1.0" => typing::string(
                typing,
                ty,
                self.modules().path(tag, text.trim_ascii()).into(),
            ),
            Base::String { .. } => typing::string(typing, ty, text.clone()),
            Base::LeafRef(_) | Base::Unknown => Typed::valid(Value::Text(text.clone())),
            Base::Enumeration(symbols) => typing::enum_by_name(symbols, trimmed(text)),
            Base::IdentityRef(bases) => match self.identity_name(text.trim_ascii(), tag) {
                Ok(name) => typing::identity_by_name(typing, bases, &leaf.module, name.into()),
                Err((rule, expected)) => Typed::faulty(Value::Text(trimmed(text)), rule, expected),
            },
            Base::InstanceIdentifier => {
                let path = self.modules().path(tag, text.trim_ascii());
                self.builder
                    .text_identifier(path.into(), Usage::Value)
                    .into()
            }
            Base::Binary { .. } => {
                let joined: String = text.split_ascii_whitespace().collect();
                typing::lexical_as(typing, leaf, ty, &joined, no_path)?
            }
            Base::Union(members) => {
                typing::union(members, |member| self.typed(leaf, member, text, tag))?
            }
            _ => typing::lexical_as(typing, leaf, ty, text.trim_ascii(), no_path)?,
        })
    }

    /// An identity as `module:name`. Without a prefix it is in the default namespace (section 9.10.3).
    fn identity_name(&mut self, text: &str, tag: usize) -> Result<String, (Rule, Expected<'a>)> {
        let (prefix, name) = text.split_once(':').unwrap_or(("", text));
        if !is_identifier(name) {
            return Err((Rule::Identity, Expected::Words("the name of an identity")));
        }
        let id = self.tree.namespace_of_prefix(tag, prefix);
        let namespace = id
            .map(|id| self.namespace(id))
            .filter(|one| !one.uri.is_empty());
        match namespace.map(|namespace| (namespace.module, namespace.uri)) {
            Some((Some(module), _)) => Ok(format!("{module}:{name}")),
            Some((None, uri)) => Err((Rule::UnknownModule, Expected::Message(unknown_module(uri)))),
            None => {
                let catalogue = self.builder.document().catalogue;
                let meant = catalogue.identities_named(name).next();
                let uri = meant.and_then(|meant| catalogue.namespace_of(&meant.module));
                let colon = if prefix.is_empty() { "" } else { ":" };
                let (prefix, uri) = (printable(prefix, 40), printable(uri.unwrap_or("…"), 100));
                let expected =
                    format!("its namespace to be declared: xmlns{colon}{prefix}=\"{uri}\"");
                Err((Rule::Identity, Expected::OwnWords(expected)))
            }
        }
    }
}

fn trimmed<'a>(text: &Cow<'a, str>) -> Cow<'a, str> {
    match text {
        Cow::Borrowed(text) => text.trim_ascii().into(),
        Cow::Owned(text) => text.trim_ascii().to_owned().into(),
    }
}
