//! Reads attributes. All become annotations, as in JSON (RFC 7952), and NETCONF's own become marks too.

use sid_db::Kind;

use super::state::{Unresolved, XmlReader};
use crate::builder::{EnclosingMap, Full, OpenElement, Usage};
use crate::document::{Form, Mark, Operation, Position};
use crate::finding::Rule;
use crate::limits;
use crate::path::push_predicate;
use crate::printable::quoted;
use crate::value::Value;
use crate::xml::{Attribute, NETCONF_NAMESPACE};

const YANG_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:1";
const DEFAULT_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:default:1.0";
const WITH_DEFAULTS: &str = "ietf-netconf-with-defaults";

impl<'a> XmlReader<'_, 'a> {
    /// The name of an attribute as an annotation.
    fn annotation_name(&mut self, attribute: &Attribute<'_>) -> String {
        let namespace = self.namespace(attribute.namespace);
        let module = match namespace.uri {
            "" => return attribute.name.into(),
            YANG_NAMESPACE => "yang",
            DEFAULT_NAMESPACE => WITH_DEFAULTS,
            _ => namespace.module.unwrap_or(attribute.prefix),
        };
        format!("{module}:{}", attribute.name)
    }

    /// Records what the attributes of a tag ask for. Its element, at `index`, is open.
    pub fn mark(&mut self, index: usize, tag: usize) {
        let mut mark = Mark {
            element: index,
            operation: None,
            needs_target: None,
            position: Position::Unchanged,
            is_default: false,
        };
        let mut unresolved = Unresolved {
            mark: self.builder.markup().marks.len(),
            needs_target: None,
            point: None,
        };
        for attribute in self.tree.attributes(tag) {
            let value = &*attribute.value;
            match (&*self.annotation_name(attribute), value) {
                (
                    "ietf-netconf:operation",
                    "merge" | "replace" | "create" | "delete" | "remove",
                ) => {
                    mark.operation = Operation::named(value);
                    unresolved.needs_target = Operation::needs_target(value);
                }
                ("ietf-netconf:operation", _) => {
                    self.refuse(
                        index,
                        attribute,
                        Rule::NoSuchEnum,
                        "merge, replace, create, delete or remove",
                    );
                }
                ("yang:insert", "first") => mark.position = Position::First,
                ("yang:insert", "last") => mark.position = Position::Last,
                ("yang:insert", "before" | "after") => {
                    mark.position = Position::Unknown;
                    unresolved.point = self.point(tag).map(|point| (value == "before", point));
                }
                ("yang:insert", _) => {
                    self.refuse(
                        index,
                        attribute,
                        Rule::NoSuchEnum,
                        "first, last, before or after",
                    );
                }
                ("ietf-netconf-with-defaults:default", _) => {
                    mark.is_default = matches!(value, "true" | "1")
                }
                // Some routers have attributes of their own that change what an edit does.
                ("delete" | "replace" | "inactive" | "rename", _) => {
                    self.builder.markup().has_unclear_mark = true;
                }
                // Some servers follow these all the same, and others ignore them.
                _ if let Some(right) = namespace_for(attribute.name) => {
                    let expected = format!("it with a prefix for {right}");
                    self.refuse(index, attribute, Rule::Qualification, &expected);
                }
                _ => {}
            }
        }
        if mark.operation.is_none() && mark.position == Position::Unchanged && !mark.is_default {
            return;
        }
        self.is_deleting |= mark.operation == Some(Operation::Delete);
        self.builder.markup().marks.push(mark);
        let is_checked =
            unresolved.needs_target.is_some() && self.unresolved.len() < limits::BREACHES;
        if is_checked || unresolved.point.is_some() {
            self.unresolved.push(unresolved);
        }
    }

    fn refuse(&mut self, index: usize, attribute: &Attribute<'_>, rule: Rule, expected: &str) {
        self.builder.markup().has_unclear_mark = true;
        self.builder
            .report(rule, Some(index), attribute.bytes.clone(), |document| {
                let (node, value) = (document.short_name(index), quoted(&attribute.value));
                format!(
                    "{node}: found {}={value}, expected {expected}",
                    attribute.name
                )
            });
    }

    /// The predicates of the entry that `insert` refers to.
    fn point(&self, tag: usize) -> Option<String> {
        if let Some(keys) = self.tree.attribute(tag, "key") {
            return Some(self.modules().path(tag, keys));
        }
        let value = self.tree.attribute(tag, "value")?;
        let identity = self.modules().identity(tag, value);
        let mut predicate = String::new();
        push_predicate(&mut predicate, ".", identity.as_deref().unwrap_or(value));
        Some(predicate)
    }

    /// Gives the marks their identifiers, once the payload is read.
    pub fn resolve_marks(&mut self) {
        // Each path repeats the keys above it, so long keys could take much more memory than the payload.
        let mut bytes_left = limits::PAYLOAD_BYTES;
        for unresolved in std::mem::take(&mut self.unresolved) {
            if bytes_left == 0 {
                return;
            }
            let mut mark = self.builder.markup().marks[unresolved.mark];
            if let Some(needs_target) = unresolved.needs_target {
                let path = self.builder.document().path(mark.element);
                bytes_left = bytes_left.saturating_sub(path.len());
                mark.needs_target = self.identifier(path).map(|target| (needs_target, target));
            }
            if let Some((is_before, predicates)) = unresolved.point {
                let document = self.builder.document();
                let path = document.path(document.key_holder(mark.element)) + &predicates;
                bytes_left = bytes_left.saturating_sub(path.len());
                let side = if is_before {
                    Position::Before
                } else {
                    Position::After
                };
                mark.position = self.identifier(path).map_or(Position::Unknown, side);
            }
            self.builder.markup().marks[unresolved.mark] = mark;
        }
    }

    fn identifier(&mut self, path: String) -> Option<u32> {
        let read = self.builder.text_identifier(path.into(), Usage::Value);
        read.fault.is_none().then_some(read.index)
    }

    /// The attributes of a tag that are annotations, which `xml:lang` is not.
    fn has_annotations(&self, tag: usize) -> bool {
        self.tree
            .attributes(tag)
            .iter()
            .any(|attribute| attribute.prefix != "xml")
    }

    /// Adds a member of `map` that has the attributes of `tag`, if there are any.
    #[inline]
    pub fn annotate(&mut self, tag: usize, name: &str, map: &EnclosingMap<'a>) -> Result<(), Full> {
        if !self.has_annotations(tag) {
            return Ok(());
        }
        let start = self.tree.tags[tag].start();
        self.builder.name_next(name);
        let object = self.builder.open(map.unresolved_member(start), start, 0)?;
        self.annotations(object, tag)
    }

    /// Adds `@name` after the element at `index`, if that is a value. A map has its annotations inside.
    #[inline]
    pub fn annotate_value(
        &mut self,
        index: usize,
        tag: usize,
        map: &EnclosingMap<'a>,
    ) -> Result<(), Full> {
        if !self.has_annotations(tag) || self.builder.document().elements[index].form != Form::Value
        {
            return Ok(());
        }
        self.annotate(tag, &self.builder.name_of_annotations(index), map)
    }

    /// Adds `@name` after the leaf-list at `index`, with an object or `null` for each entry.
    pub fn annotate_entries(
        &mut self,
        index: usize,
        entries: &[usize],
        map: &EnclosingMap<'a>,
    ) -> Result<(), Full> {
        let list = &self.builder.document().elements[index];
        if list.kind() != Kind::LeafList || !entries.iter().any(|tag| self.has_annotations(*tag)) {
            return Ok(());
        }
        let bytes = list.bytes();
        let name = self.builder.name_of_annotations(index);
        self.builder.name_next(&name);
        let array = self
            .builder
            .open(map.unresolved_member(bytes.start), bytes.start, 0)?;
        self.nested(array, Form::Array, bytes.end, |reader| {
            for (position, tag) in (1..).zip(entries) {
                let start = reader.tree.tags[*tag].start();
                let entry = reader
                    .builder
                    .open(array.entry(None, position, start), start, 0)?;
                if reader.has_annotations(*tag) {
                    reader.annotations(entry, *tag)?;
                } else {
                    reader.builder.close_with(entry.index, Value::Null, start);
                }
            }
            Ok(())
        })
    }

    fn annotations(&mut self, object: OpenElement, tag: usize) -> Result<(), Full> {
        let tree = self.tree;
        self.nested(
            object,
            Form::Map,
            tree.tags[tag].content_start(),
            |reader| {
                for attribute in tree
                    .attributes(tag)
                    .iter()
                    .filter(|one| one.prefix != "xml")
                {
                    let name = reader.annotation_name(attribute);
                    reader.builder.name_next(&name);
                    let member = object.as_map(None).unresolved_member(attribute.bytes.start);
                    if let Some(definition) = reader.builder.typing().annotation(&name)
                        && let Some(ty) = definition.ty.as_deref()
                    {
                        let typed =
                            reader.typed_or_faulty(definition, ty, attribute.value.clone(), tag);
                        let index = reader.builder.open(member, attribute.bytes.start, 0)?.index;
                        reader.builder.close_leaf(index, typed, attribute.bytes.end);
                        continue;
                    }
                    let value = match (&*name, &*attribute.value) {
                        ("ietf-netconf-with-defaults:default", text) => {
                            Value::Bool(matches!(text, "true" | "1"))
                        }
                        ("select" | "yang:key", text) => {
                            Value::Text(reader.modules().path(tag, text).into())
                        }
                        (_, text) => {
                            let identity = reader.modules().identity(tag, text);
                            Value::Text(identity.map_or(attribute.value.clone(), Into::into))
                        }
                    };
                    reader.builder.add(member, value, attribute.bytes.clone())?;
                }
                Ok(())
            },
        )
    }
}

/// The namespace that an attribute of this name needs in order to have its usual effect.
fn namespace_for(name: &str) -> Option<&'static str> {
    match name {
        "operation" => Some(NETCONF_NAMESPACE),
        "insert" => Some(YANG_NAMESPACE),
        _ => None,
    }
}
