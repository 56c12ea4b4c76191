//! The wrappers around data: a notification's envelope, YANG-Push's contents, RESTCONF's `data`.

use sid_db::{NameHash, Node, Role};

use super::layout::Layout;
use super::member::{KeySite, Member};
use super::state::Builder;
use crate::document::{
    Form, Key, RESTCONF_DATA, is_envelope_name, is_envelope_part, is_patch_node, wraps_datastore,
};

impl<'a> Builder<'a> {
    /// The member for the first name of a payload, if that is a wrapper which no catalogue need have.
    pub(super) fn outer_wrapper(&self, site: &KeySite<'_, 'a>, name: &str) -> Option<Member<'a>> {
        let is_unmodelled_envelope = || {
            let (module, local_name) = name.split_once(':').unwrap_or_default();
            is_envelope_name(name)
                && self
                    .child_named(NameHash::ROOT, module, local_name)
                    .is_none()
        };
        let is_wrapper = self.is_around_datastore(name)
            || self.is_about_server(name)
            || is_unmodelled_envelope();
        is_wrapper.then(|| site.wrapper())
    }

    /// Whether `name` wraps a whole datastore. Beneath a node, a bare `data` is the name of a child instead.
    fn is_around_datastore(&self, name: &str) -> bool {
        wraps_datastore(name) && (self.options.request_path.is_empty() || name == RESTCONF_DATA)
    }

    /// Whether an outermost name is NSO's `dry-run-result`, or the list of RPCs without its module.
    fn is_about_server(&self, name: &str) -> bool {
        name == "dry-run-result" || (name == "operations" && self.options.request_path.is_empty())
    }

    /// The member for a name in `error-info`, where a server may put anything.
    pub(super) fn error_detail(&self, site: &KeySite<'_, 'a>, name: &str) -> Option<Member<'a>> {
        let map = self
            .document
            .elements
            .get(site.map.element as usize)?
            .schema?;
        if map.role != Role::Message || &*map.name != "error-info" {
            return None;
        }
        let qualified = name.split_once(':');
        let node =
            qualified.and_then(|(module, name)| self.child_named(NameHash::ROOT, module, name));
        Some(site.member(Key::Name, node))
    }

    /// The member for a name that is a part of its envelope, though no model may say so.
    pub(super) fn envelope_part(&self, site: &KeySite<'_, 'a>, name: &str) -> Option<Member<'a>> {
        if !is_envelope_part(name) {
            return None;
        }
        let modelled = site.map.node.and_then(|envelope| {
            let (module, name) = name.split_once(':').unwrap_or((&envelope.module, name));
            self.child_named(envelope.path_hash, module, name)
        });
        Some(match modelled {
            Some(node) => site.member(Key::Name, Some(node)),
            None => site.wrapper(),
        })
    }

    /// The layout of a map that has no node.
    pub(super) fn layout_of_untyped_map(&self, index: usize) -> Layout<'a> {
        let document = &self.document;
        let is_first_name = index == 0 && document.elements[index].key == Key::Name;
        match is_first_name.then(|| document.sent_name(index)) {
            Some(name) if self.is_around_datastore(&name) => Layout::TopMembers(Form::Module),
            Some(name) if self.is_about_server(&name) => Layout::Opaque,
            _ => Layout::Members(None),
        }
    }

    pub(super) fn layout_of_anydata(&mut self, index: usize, node: Node<'a>) -> Layout<'a> {
        // A filter has the names of data, but neither its values nor all its keys.
        if node.module.starts_with("ietf-") && node.name.ends_with("-subtree-filter") {
            return Layout::Opaque;
        }
        if node.role != Role::Message {
            return Layout::Members(None);
        }
        if is_patch_node(node, "value") {
            self.begin_edit_value(index);
        } else if !is_patch_node(node, "datastore-contents") {
            return Layout::Members(None);
        }
        Layout::TopMembers(Form::Map)
    }
}
