//! The wrappers around data: a notification's envelope, YANG-Push's contents, RESTCONF's `data`.

use sid_db::{NameHash, Node, Role};

use super::layout::Layout;
use super::member::{KeySite, Member};
use super::state::Builder;
use crate::document::{
    Form, Key, RESTCONF_DATA, is_envelope_name, is_envelope_part, is_patch_node,
};

impl<'a> Builder<'a> {
    /// For the first name of a payload, if it is that of a wrapper that no catalogue need have.
    pub(super) fn outer_wrapper(&self, site: &KeySite<'_, 'a>, name: &str) -> Option<Member<'a>> {
        let (module, local_name) = name.split_once(':')?;
        let is_modelled = || {
            self.child_named(NameHash::ROOT, module, local_name)
                .is_some()
        };
        let is_wrapper = name == RESTCONF_DATA || (is_envelope_name(name) && !is_modelled());
        is_wrapper.then(|| site.wrapper())
    }

    /// For a member of an envelope that is a part of that, though no model may say so.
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

    /// For a map that has no node.
    pub(super) fn layout_of_untyped_map(&self, index: usize) -> Layout<'a> {
        let document = &self.document;
        let is_first_name = index == 0 && document.elements[index].key == Key::Name;
        if is_first_name && document.sent_name(index) == RESTCONF_DATA {
            return Layout::TopMembers(Form::Module);
        }
        Layout::Members(None)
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
