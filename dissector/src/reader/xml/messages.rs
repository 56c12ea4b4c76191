//! NETCONF's wrappers around data (RFC 6241 section 4). No model has them, and they get no elements.
//!
//! The roots of an edit are the nodes in its `config`, and those of a reply the nodes in its `data`.
//! Any other request has its operation as its root.

use std::iter::once;

use sid_db::{Kind, Library, NameHash, Node};

use super::modules::Modules;
use super::state::XmlReader;
use crate::builder::{EnclosingMap, FirstKey, Full};
use crate::document::{Form, Key, RESTCONF_DATA};
use crate::path::push_predicate;
use crate::xml::{NETCONF_NAMESPACE, Tree};

const NOTIFICATION_NAMESPACE: &str = "urn:ietf:params:xml:ns:netconf:notification:1.0";
const NMDA_NAMESPACE: &str = "urn:ietf:params:xml:ns:yang:ietf-netconf-nmda";
/// The name that RFC 5277's envelope has in JSON.
const ENVELOPE: &str = "ietf-notification:notification";

/// What a payload is, each with the index of its tag.
#[derive(Clone, Copy)]
enum Content {
    /// The outermost tags are the data.
    Bare,
    /// The tags in this one are data from the root.
    Wrapped(usize),
    /// An operation that edits, and its `config`.
    Edit(usize, usize),
    Call(usize),
    Reply,
    Hello,
}

/// Clients often leave the namespace off NETCONF's own elements, and servers put up with that.
fn is_of_netconf(tree: &Tree<'_>, tag: usize) -> bool {
    let namespace = tree.namespace(tree.tags[tag].namespace);
    matches!(namespace, NETCONF_NAMESPACE | NMDA_NAMESPACE | "")
}

/// `has_target` says that the payload is the body of a node, which may be called `config` or `data`.
fn content_of(tree: &Tree<'_>, has_target: bool) -> Content {
    let Some(first) = tree.tags.first().filter(|_| is_of_netconf(tree, 0)) else {
        return Content::Bare;
    };
    let operation = match first.name {
        "hello" => return Content::Hello,
        "rpc-reply" => return Content::Reply,
        "data" | "config" if !has_target => return Content::Wrapped(0),
        "rpc" if tree.has_children(0) => 1,
        "edit-config" | "edit-data" | "copy-config" => 0,
        _ => return Content::Bare,
    };
    let inline = || tree.child_named(tree.child_named(operation, "source")?, "config");
    match tree.tags[operation].name {
        _ if !is_of_netconf(tree, operation) => Content::Call(operation),
        "edit-config" | "edit-data" if let Some(config) = tree.child_named(operation, "config") => {
            Content::Edit(operation, config)
        }
        "copy-config" | "validate" if let Some(config) = inline() => Content::Wrapped(config),
        _ => Content::Call(operation),
    }
}

/// Whether the first tag is the envelope of a notification.
pub fn is_envelope(tree: &Tree<'_>) -> bool {
    tree.tags.first().is_some_and(|first| {
        matches!(first.name, "notification" | "envelope")
            && tree
                .namespace(first.namespace)
                .starts_with("urn:ietf:params:")
    })
}

/// The name that chooses the catalogue.
pub fn first_key(tree: &Tree<'_>, library: &Library) -> Option<FirstKey<'static>> {
    let first_in = |holder| tree.children(holder).next();
    let first = match content_of(tree, false) {
        Content::Bare if tree.tags.first()?.name == "data" => first_in(Some(0)),
        Content::Bare if is_envelope(tree) && tree.tags[0].name == "notification" => {
            tree.children(Some(0)).last()
        }
        Content::Bare => first_in(None),
        Content::Wrapped(holder) | Content::Edit(_, holder) => first_in(Some(holder)),
        Content::Call(operation) => Some(operation),
        Content::Reply => tree
            .child_named(0, "data")
            .and_then(|data| first_in(Some(data))),
        Content::Hello => None,
    };
    let module = match first {
        Some(tag) if !is_of_protocol(tree, tag) && !is_of_netconf(tree, tag) => {
            Modules { tree, library }.of_tag(tag)?
        }
        _ => "ietf-netconf",
    };
    Some(FirstKey::Name(format!("{module}:").into()))
}

/// Whether a tag is of RFC 5277 or of another of NETCONF's extensions that are older than YANG.
fn is_of_protocol(tree: &Tree<'_>, tag: usize) -> bool {
    let namespace = tree.namespace(tree.tags[tag].namespace);
    let starts = [
        "urn:ietf:params:xml:ns:netconf:",
        "urn:ietf:params:xml:ns:netmod:notification",
    ];
    namespace != NETCONF_NAMESPACE && starts.iter().any(|start| namespace.starts_with(start))
}

/// The tag and the path of the RPC that `tag` is, or of the action inside it (RFC 7950 section
/// 7.15.2). The result is `None` if no catalogue has that operation.
pub fn operation_in(modules: Modules<'_, '_>, mut tag: usize) -> Option<(usize, String)> {
    let tree = modules.tree;
    if tree.tags[tag].name == "action" && modules.of_tag(tag).is_none() {
        tag = tree.children(Some(tag)).next()?;
    }
    let (mut path, mut parent) = (String::new(), NameHash::ROOT);
    loop {
        let (module, name) = (modules.of_tag(tag)?, tree.tags[tag].name);
        let mut catalogues = modules.library.with_module(module);
        let node = catalogues.find_map(|catalogue| catalogue.child_at(parent, module, name))?;
        path.push_str(&format!("/{node}"));
        if node.kind.is_operation() {
            return Some((tag, path));
        }
        for key in node.keys() {
            let leaf = tree.child_named(tag, &key.name)?;
            let text = tree.text(leaf);
            push_predicate(
                &mut path,
                &key.name,
                modules.identity(leaf, &text).as_deref().unwrap_or(&text),
            );
        }
        let is_key = |child: &usize| node.keys().any(|key| *key.name == *tree.tags[*child].name);
        tag = tree.children(Some(tag)).find(|child| !is_key(child))?;
        parent = node.path_hash;
    }
}

impl<'a> XmlReader<'_, 'a> {
    /// Reads the whole payload, and returns the offset at which its data ends.
    pub fn message(&mut self) -> Result<usize, Full> {
        let tree = self.tree;
        let whole = self.builder.document().payload.len();
        match content_of(tree, !self.builder.options().request_path.is_empty()) {
            Content::Bare => {
                self.members(tree.children(None), &EnclosingMap::TOP, None, None)?;
                return Ok(whole);
            }
            Content::Wrapped(holder) => {
                self.data_in(holder)?;
                let markup = self.builder.markup();
                markup.is_edit = markup.marks.iter().any(|mark| mark.operation.is_some());
            }
            Content::Edit(operation, config) => {
                let default_operation = tree.text_named(operation, "default-operation");
                let markup = self.builder.markup();
                markup.is_edit = true;
                markup.needs_operations = default_operation.as_deref() == Some("none");
                markup.has_unclear_mark = tree.attribute(config, "operation").is_some();
                self.data_in(config)?;
            }
            Content::Call(operation) => self.call(operation)?,
            Content::Reply => self.reply()?,
            Content::Hello => {
                self.builder.markup().is_hello = true;
                self.unmodelled("ietf-netconf:hello", 0)?;
            }
        }
        Ok(tree
            .children(None)
            .nth(1)
            .map_or(whole, |second| tree.tags[second].start()))
    }

    fn data_in(&mut self, holder: usize) -> Result<(), Full> {
        self.members(
            self.tree.children(Some(holder)),
            &EnclosingMap::TOP,
            None,
            Some(holder),
        )
    }

    /// Reads an outermost tag that needs no model.
    fn unmodelled(&mut self, name: &str, tag: usize) -> Result<(), Full> {
        self.builder.name_next(name);
        self.element(
            EnclosingMap::TOP.unresolved_member(self.tree.tags[tag].start()),
            tag,
        )
    }

    fn call(&mut self, tag: usize) -> Result<(), Full> {
        let (tree, modules) = (self.tree, self.modules());
        let has_target = self.builder.requested_node().is_some();
        let top = match operation_in(modules, tag) {
            Some((operation, _)) if has_target => operation,
            None if is_of_protocol(tree, tag) => return self.unmodelled(tree.tags[tag].name, tag),
            _ if tree.tags[tag].name == "action" && tree.has_children(tag) => tag + 1,
            _ => tag,
        };
        self.members(once(top), &EnclosingMap::TOP, None, None)
    }

    fn reply(&mut self) -> Result<(), Full> {
        let tree = self.tree;
        let is_named =
            |tag: &usize, name| tree.tags[*tag].name == name && is_of_netconf(tree, *tag);
        let all = tree.children(Some(0));
        let rest = all
            .clone()
            .filter(|tag| !is_named(tag, "ok") && !is_named(tag, "rpc-error"));
        let output = self
            .builder
            .requested_node()
            .and_then(|operation| operation.parameters(Kind::Output));
        match (rest.clone().next(), output) {
            (None, _) => {}
            (Some(first), Some(output)) => self.output(output, first, rest)?,
            (Some(data), None) if is_named(&data, "data") && rest.clone().count() == 1 => {
                self.data_in(data)?
            }
            (Some(_), None) => self.members(rest, &EnclosingMap::TOP, None, Some(0))?,
        }
        let errors: Vec<_> = all.filter(|tag| is_named(tag, "rpc-error")).collect();
        if let Some(first) = errors.first() {
            self.builder.name_next("ietf-netconf:rpc-error");
            self.array(
                EnclosingMap::TOP.unresolved_member(tree.tags[*first].start()),
                &errors,
            )?;
        }
        Ok(())
    }

    /// Reads the tags of a reply as the members of an operation's output, which has no tag of its own.
    fn output(
        &mut self,
        output: Node<'a>,
        first: usize,
        tags: impl Iterator<Item = usize> + Clone,
    ) -> Result<(), Full> {
        let tree = self.tree;
        let mut member =
            EnclosingMap::TOP.member(Key::Name, Some(output), tree.tags[first].start());
        self.builder
            .locate_top_member(&EnclosingMap::TOP, &mut member);
        let element = self.builder.open(member, member.start, 0)?;
        self.nested(element, Form::Map, tree.tags[0].end(), |reader| {
            reader.members(tags, &element.as_map(Some(output)), None, Some(0))
        })
    }

    /// The name that JSON has for a tag which is a wrapper, or a part of one.
    pub fn wrapper_name(&self, tag: usize, map: &EnclosingMap<'a>) -> Option<String> {
        let own = &self.tree.tags[tag];
        let namespace = self.tree.namespace(own.namespace);
        let is_in_envelope = map.element == 0 && self.builder.document().has_envelope();
        match own.name {
            "notification" if tag == 0 && namespace == NOTIFICATION_NAMESPACE => {
                Some(ENVELOPE.into())
            }
            "data" if tag == 0 && self.modules().of_tag(tag) == Some("ietf-restconf") => {
                Some(RESTCONF_DATA.into())
            }
            name if is_in_envelope && is_of_protocol(self.tree, tag) => Some(name.into()),
            _ => None,
        }
    }
}
