//! Instance-identifiers as text (RFC 9254 section 6.13.2, RFC 7950 section 9.13).

use std::borrow::Cow;

use sid_db::{Kind, NameHash, Node};

use super::Decoder;
use super::identifiers::{Usage, fault};
use super::report::{Fault, unknown_module};
use crate::document::own_key_count;
use crate::view::quoted;
use crate::{Identifier, Rule, Value};

impl<'a> Decoder<'a> {
    /// Finds the node, and puts the keys on the key stack. A faulty path is kept as it was sent.
    pub(super) fn text_identifier(
        &mut self,
        identifier: &mut Identifier<'a>,
        text: Cow<'a, str>,
        usage: Usage,
    ) -> Option<Fault<'a>> {
        let first_key = self.key_stack.len();
        match self.follow_path(&text) {
            Ok(node) => {
                identifier.node = Some(node);
                while self.key_stack.len() > first_key
                    && matches!(self.key_stack.last(), Some(Value::None))
                {
                    self.key_stack.pop();
                }
                let given = self.key_stack[first_key..]
                    .iter()
                    .take_while(|key| !matches!(key, Value::None))
                    .count();
                self.check_key_count(node, given, usage, false)
            }
            Err((rule, message)) => {
                self.key_stack.truncate(first_key);
                identifier.text = Some(text);
                fault(rule, message)
            }
        }
    }

    fn follow_path(&mut self, path: &str) -> Result<Node<'a>, (Rule, String)> {
        let invalid = |expected: &str| {
            (
                Rule::BadIdentifier,
                format!("Found the path {}, expected {expected}", quoted(path)),
            )
        };
        let (mut rest, mut node) = (path, None::<Node<'a>>);
        while let Some(after) = rest.strip_prefix('/') {
            let (step, after) = after.split_at(after.find(['/', '[']).unwrap_or(after.len()));
            let inherited = node.map(|node| (&*node.data().module, step));
            let (module, name) = step
                .split_once(':')
                .or(inherited)
                .ok_or_else(|| invalid("/module:name first"))?;
            let child = self.child_named(
                node.map_or(NameHash::ROOT, |node| node.path_hash),
                module,
                name,
            );
            let child = child.ok_or_else(|| match self.has_module(module) {
                true => (
                    Rule::UnknownName,
                    format!(
                        "{module} has no node {} where {} has it",
                        quoted(name),
                        quoted(path)
                    ),
                ),
                false => (Rule::UnknownModule, unknown_module(module)),
            })?;
            rest = self
                .predicates(child, after)
                .ok_or_else(|| invalid(&format!("only valid keys of {name}")))?;
            node = Some(child);
        }
        node.filter(|_| rest.is_empty())
            .ok_or_else(|| invalid("/module:name/name[key='value']"))
    }

    /// Reads the predicates of one step, and returns what follows them.
    fn predicates<'t>(&mut self, node: Node<'a>, mut rest: &'t str) -> Option<&'t str> {
        let first = self.key_stack.len();
        self.key_stack
            .resize(first + own_key_count(node), Value::None);
        while let Some(inside) = rest.strip_prefix('[') {
            let (name, after) = inside.split_at(inside.find(['=', ']'])?);
            let name = name.trim();
            let (place, value, after) = match after.strip_prefix('=').map(str::trim_start) {
                Some(literal) => {
                    let quote = literal
                        .chars()
                        .next()
                        .filter(|quote| matches!(quote, '\'' | '"'))?;
                    let (text, after) = literal[1..].split_once(quote)?;
                    let place = match node.kind {
                        Kind::LeafList => (name == ".").then_some(0),
                        _ => node
                            .keys()
                            .position(|key| Some(&*key.name) == name.rsplit(':').next()),
                    };
                    (place?, Value::Text(text.to_owned().into()), after)
                }
                None if node.keys().len() == 0 => (
                    0,
                    Value::Integer(name.parse().ok().filter(|place| *place > 0)?),
                    after,
                ),
                None => return None,
            };
            *self.key_stack.get_mut(first + place)? = value;
            rest = after.trim_start().strip_prefix(']')?;
        }
        Some(rest)
    }
}
