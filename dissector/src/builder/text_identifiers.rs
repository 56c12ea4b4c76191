//! Identifiers that are sent as text: instance-identifiers (RFC 9254 section 6.13.2), and the paths
//! in RESTCONF's URIs and in the targets of edits.

use std::borrow::Cow;

use sid_db::{Kind, Node};

use super::dialects::{only_child_named, with_keys_after_equals};
use super::identifiers::{ReadIdentifier, Usage};
use super::state::Builder;
use crate::document::{Identifier, KeySlot};
use crate::finding::Rule;
use crate::path::{self, Key, KeyFault, Missing, Path, Step, key_leaves, place_keys};
use crate::printable::quoted;
use crate::typing::{Fault, lexical_value, unknown_module};
use crate::value::Value;

/// A mounted model may have mount points of its own, but no device nests them this deep.
const MOST_MOUNTS: usize = 8;

/// Which keys a path must have.
#[derive(Clone, Copy)]
enum Needs {
    /// The keys that an instance-identifier needs in this usage.
    AsIdentifier(Usage),
    /// The keys of every list before the last step, as in a URI. The last step may name a whole list.
    AsResource,
}

/// The node that a path has led to. The path's keys are on the builder's stack.
struct Followed<'a> {
    node: Node<'a>,
    /// The index of the identifier of the last mount point on the way.
    mount: Option<u32>,
    /// The first fault in the keys that has not kept the node from being found.
    key_fault: Option<Fault<'a>>,
}

impl<'a> Builder<'a> {
    /// Reads an instance-identifier. An identifier that leads to no node is kept as it was sent.
    pub fn text_identifier(&mut self, text: Cow<'a, str>, usage: Usage) -> ReadIdentifier<'a> {
        let first_key = self.key_stack.len();
        let followed = self.follow(Path::strict(&text), Needs::AsIdentifier(usage));
        let is_in_input = followed.is_err() && self.starts_at_parameters(Path::strict(&text));
        let mut read = self.add_followed(followed, first_key, || text);
        read.fault.take_if(|_| is_in_input);
        read
    }

    /// An error's path may start at the input or the output of the operation in the URI (RFC 8040
    /// section 3.6.3). Such a path is kept as it was sent.
    fn starts_at_parameters(&self, path: Path<'_>) -> bool {
        let first = path.steps().next();
        let name = first.as_ref().and_then(|step| step.name.split_once(':'));
        let is_error = self.document.elements.first().is_some_and(|first| {
            first
                .schema
                .is_some_and(|node| &*node.name == "errors" && node.kind == Kind::Container)
        });
        is_error && matches!(name, Some((_, "input" | "output")))
    }

    /// Reads a RESTCONF path. Routers send instance-identifiers in its place, so those are accepted too.
    pub fn resource_identifier(&mut self, text: &str) -> ReadIdentifier<'a> {
        let joined = self
            .options
            .has_keys_as_steps
            .then(|| with_keys_after_equals(text, self.typing()));
        let path = Path::lenient(joined.as_deref().unwrap_or(text));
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

    /// Adds the identifier of a followed path. `text` gives what is shown if the path leads to no node.
    fn add_followed(
        &mut self,
        followed: Result<Followed<'a>, Fault<'a>>,
        first_key: usize,
        text: impl FnOnce() -> Cow<'a, str>,
    ) -> ReadIdentifier<'a> {
        let mut identifier = Identifier::default();
        let fault = match followed {
            Ok(followed) => {
                identifier.node = Some(followed.node);
                identifier.mount = followed.mount;
                followed.key_fault
            }
            Err(fault) => {
                self.key_stack.truncate(first_key);
                identifier.text = Some(text());
                Some(fault)
            }
        };
        self.add_identifier(identifier, first_key, fault)
    }

    /// Finds the node, and puts the typed keys on the stack, with `Value::None` for each key that is left out.
    fn follow(&mut self, path: Path<'_>, needs: Needs) -> Result<Followed<'a>, Fault<'a>> {
        let first_key = self.key_stack.len();
        let mut reached = None;
        let (mut mount, mut mounts) = (None, 0);
        let mut key_fault = None;
        let mut steps = path.steps().peekable();
        while let Some(step) = steps.next() {
            let node = self.node_of_step(reached, &step, path, needs)?;
            if reached.is_some() && node.parent().is_none() {
                // The steps beneath a mount point start at the root again, and so do their keys.
                mounts += 1;
                if mounts > MOST_MOUNTS {
                    return Err(invalid(path, "fewer mount points"));
                }
                let identifier = Identifier {
                    node: reached,
                    mount,
                    ..Identifier::default()
                };
                mount = Some(self.add_identifier(identifier, first_key, None).index);
            }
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
        Ok(Followed {
            node,
            mount,
            key_fault,
        })
    }

    fn node_of_step(
        &self,
        parent: Option<Node<'a>>,
        step: &Step<'_>,
        path: Path<'_>,
        needs: Needs,
    ) -> Result<Node<'a>, Fault<'a>> {
        let typing = self.typing();
        let child_of = |parent| path::child(parent, step, |module| typing.catalogues_with(module));
        let is_mounted = parent.is_some_and(|parent| parent.is_mount_point());
        match child_of(parent) {
            Ok((node, _)) => Ok(node),
            Err(_) if is_mounted && let Ok((top, _)) = child_of(None) => Ok(top),
            Err(_)
                if matches!(needs, Needs::AsResource)
                    && let Some(node) = only_child_named(parent, &step.name, typing) =>
            {
                Ok(node)
            }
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
