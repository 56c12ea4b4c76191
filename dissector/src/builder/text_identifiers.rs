//! Identifiers that are sent as text: instance-identifiers (RFC 9254 section 6.13.2), and the paths
//! in RESTCONF's URIs and in the targets of edits.

use std::borrow::Cow;

use sid_db::Node;

use super::identifiers::{ReadIdentifier, Usage};
use super::state::Builder;
use crate::document::{Identifier, KeySlot};
use crate::finding::Rule;
use crate::path::{self, Key, KeyFault, Missing, Path, Step, key_leaves, place_keys};
use crate::printable::quoted;
use crate::typing::{Fault, lexical_value, unknown_module};
use crate::value::Value;

/// Which keys a path must have.
#[derive(Clone, Copy)]
enum Needs {
    /// Those that an identifier needs where it is used in this way.
    AsIdentifier(Usage),
    /// Those of every list before the last step, as in a URI. The last step may name a whole list.
    AsResource,
}

impl<'a> Builder<'a> {
    /// Reads an instance-identifier. One that leads to no node is kept as it was sent.
    pub fn text_identifier(&mut self, text: Cow<'a, str>, usage: Usage) -> ReadIdentifier<'a> {
        let first_key = self.key_stack.len();
        let followed = self.follow(Path::strict(&text), Needs::AsIdentifier(usage));
        self.add_followed(followed, first_key, || text)
    }

    /// Reads a path of RESTCONF's. Routers send instance-identifiers in its place, so this takes those too.
    pub fn resource_identifier(&mut self, text: &str) -> ReadIdentifier<'a> {
        let path = Path::lenient(text);
        let needs = if path.has_predicates() {
            Needs::AsIdentifier(Usage::Value)
        } else {
            Needs::AsResource
        };
        let first_key = self.key_stack.len();
        let followed = self.follow(path, needs);
        self.add_followed(followed, first_key, || {
            path.as_identifier().into_owned().into()
        })
    }

    /// `text` gives what is shown of a path that leads to no node.
    fn add_followed(
        &mut self,
        followed: Result<(Node<'a>, Option<Fault<'a>>), Fault<'a>>,
        first_key: usize,
        text: impl FnOnce() -> Cow<'a, str>,
    ) -> ReadIdentifier<'a> {
        let mut identifier = Identifier::default();
        let fault = match followed {
            Ok((node, key_fault)) => {
                identifier.node = Some(node);
                key_fault
            }
            Err(fault) => {
                self.key_stack.truncate(first_key);
                identifier.text = Some(text());
                Some(fault)
            }
        };
        self.add_identifier(identifier, first_key, fault)
    }

    /// Finds the node, and puts the typed keys on the stack, with `Value::None` for each that is left out.
    /// With the node comes the first fault in the keys that has not kept it from being found.
    fn follow(
        &mut self,
        path: Path<'_>,
        needs: Needs,
    ) -> Result<(Node<'a>, Option<Fault<'a>>), Fault<'a>> {
        let first_key = self.key_stack.len();
        let mut reached = None;
        let mut key_fault = None;
        let mut steps = path.steps().peekable();
        while let Some(step) = steps.next() {
            let node = self.node_of_step(reached, &step, path)?;
            let needed = key_leaves(node).count();
            let lacks_keys = step.keys.is_empty() && needed > 0 && steps.peek().is_some();
            let keys = match needs {
                Needs::AsResource if lacks_keys => Err(KeyFault::Count { found: 0, needed }),
                _ => place_keys(node, &step),
            };
            let keys = keys.map_err(|fault| unfit_keys(path, node, &fault))?;
            if !step.is_whole {
                return Err(invalid(path, &format!("only valid keys of {}", node.name)));
            }
            let fault = self.push_typed_keys(node, &keys);
            key_fault = key_fault.or(fault);
            reached = Some(node);
        }
        let node = reached.ok_or_else(|| invalid(path, "/module:name/name[key='value']"))?;

        let is_given = |key: &Value<'_>| !matches!(key, Value::None);
        let keys = &self.key_stack[first_key..];
        let before_first_gap = keys.iter().take_while(|key| is_given(key)).count();
        let up_to_last = keys.iter().rposition(is_given).map_or(0, |last| last + 1);
        self.key_stack.truncate(first_key + up_to_last);
        if let Needs::AsIdentifier(usage) = needs {
            key_fault = key_fault.or_else(|| self.check_key_count(node, before_first_gap, usage));
        }
        Ok((node, key_fault))
    }

    fn node_of_step(
        &self,
        parent: Option<Node<'a>>,
        step: &Step<'_>,
        path: Path<'_>,
    ) -> Result<Node<'a>, Fault<'a>> {
        match path::child(parent, step, |module| self.typing().catalogues_with(module)) {
            Ok((node, _)) => Ok(node),
            Err(Missing::Module) => Err(invalid(path, "/module:name first")),
            Err(Missing::Node { module, .. }) if !self.typing().has_module(module) => {
                Err(Fault::message(Rule::UnknownModule, unknown_module(module)))
            }
            Err(Missing::Node { module, name }) => {
                let (name, path) = (quoted(name), quoted(path.text));
                let message = format!("{module} has no node {name} where {path} has it");
                Err(Fault::message(Rule::UnknownName, message))
            }
        }
    }

    /// Types the keys of one entry of `list`, and returns the first fault in their values.
    fn push_typed_keys(&mut self, list: Node<'a>, keys: &[Option<&Key<'_>>]) -> Option<Fault<'a>> {
        let mut leaves = key_leaves(list);
        let mut first_fault = None;
        for key in keys {
            let value = match (key, leaves.next()) {
                (Some(Key::Position(position)), _) => {
                    position.parse().map_or(Value::None, Value::Integer)
                }
                (Some(key), leaf @ Some(key_leaf)) => {
                    let typed =
                        lexical_value(self.typing(), key_leaf.data(), key.value(), &mut |path| {
                            self.text_identifier(path, Usage::Value).into()
                        });
                    first_fault =
                        first_fault.or_else(|| self.key_fault(KeySlot { list, leaf }, &typed));
                    typed.value
                }
                _ => Value::None,
            };
            self.key_stack.push(value);
        }
        first_fault
    }
}

fn invalid<'a>(path: Path<'_>, expected: &str) -> Fault<'a> {
    let message = format!("Found the path {}, expected {expected}", quoted(path.text));
    Fault::message(Rule::BadIdentifier, message)
}

fn unfit_keys<'a>(path: Path<'_>, list: Node<'_>, fault: &KeyFault<'_>) -> Fault<'a> {
    let KeyFault::Count { found, needed } = fault else {
        return invalid(path, &format!("only valid keys of {}", list.name));
    };
    let message = format!(
        "Found {found} keys for {} in {}, expected {needed}",
        list.name,
        quoted(path.text)
    );
    Fault::message(Rule::IdentifierKeys, message)
}
