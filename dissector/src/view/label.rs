//! The lines that people read: one for each element, and one for the payload.

use std::fmt::{self, Write};

use sid_db::Kind;

use super::raw::write_head;
use super::{Printable, path_tokens, printable};
use crate::cbor::{Header, Reader, push_head};
use crate::{Document, Form, Key, Value};

/// The leaves of an error response, as printable text.
#[derive(Clone, Debug)]
pub struct ErrorReport {
    pub tag: String,
    pub app_tag: Option<String>,
    pub node: Option<String>,
    pub message: Option<String>,
}

impl fmt::Display for ErrorReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.tag)?;
        self.app_tag
            .iter()
            .try_for_each(|tag| write!(f, " ({tag})"))?;
        self.node
            .iter()
            .try_for_each(|node| write!(f, " at {node}"))?;
        self.message
            .iter()
            .try_for_each(|message| write!(f, ": {message}"))
    }
}

impl<'a> Document<'a> {
    /// The line above all others, which names the catalogue.
    pub fn title(&self) -> String {
        match self.is_recognised {
            true => format!(
                "YANG-CBOR, catalogue {}",
                printable(&self.catalogue.name, 120)
            ),
            false => "YANG-CBOR, no catalogue".into(),
        }
    }

    /// Whether an element has a line of its own. A list has none: its entries stand for it.
    #[inline]
    pub fn has_row(&self, index: usize) -> bool {
        let element = &self.elements[index];
        let is_list = matches!(element.kind(), Kind::List | Kind::LeafList | Kind::Unknown);
        !(element.form == Form::Array
            && is_list
            && element.position == 0
            && element.subtree_end() > index + 1)
    }

    /// Appends an element's line, of at most `most` bytes and an ellipsis.
    pub fn push_label(&self, out: &mut String, index: usize, most: usize) {
        // An error only means that the line is full.
        let _ = self.write_label(&mut Printable::new(out, most), index);
    }

    fn write_label(&self, out: &mut Printable<'_>, index: usize) -> fmt::Result {
        let element = &self.elements[index];
        let keyed = element
            .parent()
            .filter(|_| element.position > 0)
            .unwrap_or(index);
        let is_top = self.enclosing(keyed).is_none();
        match (&self.elements[keyed].key, element.form) {
            (Key::Yid(yid), Form::Module) => {
                let module = self.catalogue.yid_module(*yid);
                return module.map_or(Ok(()), |module| {
                    write!(out, "{} (module id {})", module.name, module.id)
                });
            }
            (Key::None, _) if is_top => out.write_str("Item")?,
            (_, Form::Value) if element.position > 0 && is_top => {
                self.write_top_name(out, keyed)?
            }
            _ if is_top => self.write_top_name(out, index)?,
            _ => {
                self.write_name(out, index)?;
                if element.form != Form::Value && (element.position > 0 || element.is_list_entry())
                {
                    out.write_str(&self.entry_predicates(index))?;
                }
            }
        }
        match (&self.elements[keyed].key, self.sid(index)) {
            (Key::Yid(yid), _) => match self.catalogue.yid_module(*yid) {
                Some(module) if is_top => write!(
                    out,
                    " (module id {}, local id {:#x})",
                    module.id,
                    yid - module.base()
                )?,
                _ => {}
            },
            (Key::Name, _) => {}
            (_, Some(sid)) if is_top && element.schema.is_some() => write!(out, " (SID {sid})")?,
            _ => {}
        }
        match element.form {
            Form::Value => {
                out.write_str(": ")?;
                self.write_value(out, index)
            }
            Form::Array if element.subtree_end() == index + 1 => out.write_str(": no entries"),
            _ => Ok(()),
        }
    }

    /// A top-level node is shown by its path if an identifier places it, and else by its name.
    fn write_top_name(&self, out: &mut Printable<'_>, index: usize) -> fmt::Result {
        let element = &self.elements[index];
        let keyed = &self.elements[element
            .parent()
            .filter(|_| element.position > 0)
            .unwrap_or(index)];
        if keyed.anchor().is_some() || element.form == Form::Identifier {
            return out.write_str(&self.path(index));
        }
        self.write_name(out, index)?;
        out.write_str(&self.entry_predicates(index))
    }

    fn write_value(&self, out: &mut Printable<'_>, index: usize) -> fmt::Result {
        let element = &self.elements[index];
        self.write_shown(out, &element.value)?;
        let is_number = matches!(
            element.value,
            Value::Integer(_) | Value::Integer64(_) | Value::Decimal { .. }
        );
        match (
            &element.value,
            element.schema.and_then(|node| node.data().units.as_deref()),
        ) {
            (Value::Enum { number, .. }, _) => [" (", itoa::Buffer::new().format(*number), ")"]
                .iter()
                .try_for_each(|part| out.write_str(part)),
            (_, Some(units)) if is_number => out.write_str(" ").and_then(|()| out.write_str(units)),
            _ => Ok(()),
        }
    }

    /// A value as Wireshark's users expect it, which for bytes is hex.
    fn write_shown(&self, out: &mut Printable<'_>, value: &Value<'a>) -> fmt::Result {
        match value {
            Value::Empty => out.write_str("[null]"),
            Value::Bytes(bytes) if bytes.is_empty() => out.write_str("(no bytes)"),
            Value::Bytes(bytes) => {
                bytes
                    .iter()
                    .take(36)
                    .try_for_each(|byte| write!(out, "{byte:02x}"))?;
                if bytes.len() > 36 {
                    write!(out, "… ({} bytes)", bytes.len())
                } else {
                    Ok(())
                }
            }
            other => self.write_text(out, other),
        }
    }

    /// The name of an element's type, or of its kind of node.
    pub fn type_name(&self, index: usize) -> Option<&'a str> {
        let node = self.elements[index].schema?.data();
        let kind = (node.kind != Kind::Unknown).then(|| node.kind.keyword());
        node.ty.as_deref().map(|ty| ty.name()).or(kind)
    }

    /// Appends the CBOR head of an element's value, such as `text(5)`, and returns its length.
    pub fn push_head(&self, out: &mut String, index: usize) -> usize {
        write_head(out, &self.payload[self.elements[index].value_bytes()])
    }

    /// A stand-in's tag, and how many bytes shorter it is than the text that it stands for.
    pub fn standin_saving(&self, index: usize) -> Option<(u64, i64)> {
        let element = &self.elements[index];
        let Value::StandIn { .. } = element.value else {
            return None;
        };
        let Ok(Header::Tag(tag)) = Reader::new(&self.payload[element.value_bytes()]).head() else {
            return None;
        };
        let (length, mut head) = (self.text(&element.value).len(), Vec::new());
        push_head(&mut head, Header::Text(Some(length)));
        Some((
            tag,
            (head.len() + length) as i64 - element.value_bytes().len() as i64,
        ))
    }

    /// The tag, node and message of an `ietf-coreconf:error`.
    pub fn error(&self) -> Option<ErrorReport> {
        let is_error = |index: &usize| {
            self.elements[*index]
                .schema
                .is_some_and(|n| (&*n.module, &*n.name) == ("ietf-coreconf", "error"))
        };
        let root = self.roots().next().filter(is_error)?;
        let leaf = |name: &str| {
            let element = self.child_for(
                root,
                self.elements[root].schema?.child("ietf-coreconf", name)?,
            )?;
            Some(printable(
                self.text(&element.value)
                    .trim_start_matches("ietf-coreconf:"),
                120,
            ))
        };
        let [tag, app_tag, node, message] = [
            "error-tag",
            "error-app-tag",
            "error-data-node",
            "error-message",
        ]
        .map(leaf);
        Some(ErrorReport {
            tag: tag.unwrap_or_else(|| "no error-tag".into()),
            app_tag,
            node,
            message,
        })
    }

    /// What the payload is about, such as `…/interface[name='2']/enabled = true (+2 more)`.
    pub fn summary(&self) -> String {
        let Some(mut index) = self.roots().next() else {
            return String::new();
        };
        // Where a node holds only one thing besides its keys, that thing is the news.
        while self.elements[index].kind() != Kind::Notification
            && !self.elements[index].kind().is_operation()
        {
            let mut children = self
                .children(Some(index))
                .filter(|child| self.elements[*child].schema.is_none_or(|n| !n.is_key));
            match (children.next(), children.next()) {
                (Some(only), None) => index = only,
                _ => break,
            }
        }
        let element = &self.elements[index];
        let index = element
            .parent()
            .filter(|_| element.position > 0 && element.form == Form::Value)
            .unwrap_or(index);
        let (path, mut line) = (self.path(index), String::with_capacity(200));
        let shown = last_two_steps(&path);
        line.push_str(if shown.len() < path.len() { "…" } else { "" });
        let _ = Printable::new(&mut line, 120).write_str(shown);
        if element.form == Form::Value {
            line.push_str(" = ");
            let _ = self.write_shown(&mut Printable::new(&mut line, 60), &element.value);
        }
        match self.roots().count() - 1 {
            0 => line,
            more => format!("{line} (+{more} more)"),
        }
    }
}

fn last_two_steps(path: &str) -> &str {
    let (mut starts, mut at) = ([0; 2], 0);
    for token in path_tokens(path) {
        if token.starts_with('/') {
            starts = [starts[1], at];
        }
        at += token.len();
    }
    &path[starts[0]..]
}
