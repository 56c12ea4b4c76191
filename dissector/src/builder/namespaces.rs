//! What the builder does for XML alone: it finds the node that a name with a wrong namespace was meant for.

use sid_db::{NameHash, Node, Role};

use super::dialects::{children_named, only_child_named};
use super::member::{KeySite, Member};
use super::state::Builder;
use crate::document::{Key, Markup};
use crate::finding::Rule;
use crate::printable::{printable, quoted};
use crate::typing::unknown_module;

/// The namespace of a name in XML.
#[derive(Clone, Copy)]
pub struct SentNamespace<'t> {
    /// The URI, which is empty if the name has no namespace.
    pub uri: &'t str,
    /// The module that has the namespace, if that is known.
    pub module: Option<&'t str>,
}

impl<'a> Builder<'a> {
    pub fn markup(&mut self) -> &mut Markup {
        &mut self.document.markup
    }

    /// Names the element that is opened next, which has neither a node nor a name in the payload.
    pub fn name_next(&mut self, name: &str) {
        let index = self.next_index() as u32;
        self.markup().names.push((index, name.into()));
    }

    /// The name of the member that has the annotations of the value at `index`, as JSON has it.
    pub fn name_of_annotations(&self, index: usize) -> String {
        let mut name = String::from("@");
        // Writing to a string cannot fail.
        let _ = self.document.write_name(&mut name, index);
        name
    }

    /// The node that the request's path names.
    pub fn requested_node(&self) -> Option<Node<'a>> {
        let mut requested = self.requested.clone();
        self.document.identifier(requested.next()?).node
    }

    /// Resolves a name whose namespace is missing, unknown or wrong. The result is `None` if the
    /// namespace is not at fault, and [`Self::name_key`] is to resolve the name.
    pub fn key_with_bad_namespace(
        &mut self,
        site: &KeySite<'_, 'a>,
        sent: SentNamespace<'_>,
        name: &str,
    ) -> Option<Member<'a>> {
        let unresolved = site.member(Key::Name, None);
        let map = site.map;
        let holder = self.document.elements.get(map.element as usize);
        let is_error_detail = holder
            .and_then(|holder| holder.schema)
            .is_some_and(|node| node.role == Role::Message && &*node.name == "error-info");
        if is_error_detail || map.is_beneath_fault {
            return sent.module.is_none().then_some(unresolved);
        }
        if sent
            .module
            .is_some_and(|module| self.has_node_for(site, module, name))
        {
            return None;
        }
        let meant = self.only_namesake(site, name);
        let is_loaded = sent
            .module
            .is_some_and(|module| self.typing().has_module(module));
        let advice = |node: Node<'_>| match node.catalogue().namespace_of(&node.module) {
            Some(uri) => format!("xmlns=\"{}\" for {}", printable(uri, 100), node.module),
            None => format!("the namespace of {}", node.module),
        };
        let found = match sent.uri {
            "" => "no namespace".into(),
            uri => format!("the namespace {}", printable(uri, 80)),
        };
        match meant {
            Some(node) if is_loaded || sent.uri.is_empty() => {
                self.report_key(Rule::UnknownName, site, || {
                    format!("{name}: found {found}, expected {}", advice(node))
                });
                return Some(site.member(Key::Name, Some(node)));
            }
            None if sent.module.is_some() => return None,
            None if sent.uri.is_empty() => self.report_key(Rule::UnknownName, site, || {
                format!("Found the element {} with no namespace", quoted(name))
            }),
            // A module that is not loaded may well have a node of the same name.
            _ if self.reported_modules.iter().any(|known| known == sent.uri) => {}
            _ => {
                if self.has_room_for(Rule::UnknownModule) {
                    self.reported_modules.push(sent.uri.into());
                }
                self.report_key(Rule::UnknownModule, site, || {
                    let unknown = unknown_module(sent.module.unwrap_or(sent.uri));
                    match meant {
                        Some(node) => format!("{unknown}; or {name} needs {}", advice(node)),
                        None => unknown,
                    }
                });
            }
        }
        Some(unresolved)
    }

    fn has_node_for(&self, site: &KeySite<'_, 'a>, module: &str, name: &str) -> bool {
        match site.map.node {
            Some(parent) => {
                self.child_named(parent.path_hash, module, name).is_some()
                    || (parent.is_mount_point()
                        && self.child_named(NameHash::ROOT, module, name).is_some())
                    || (site.map.element == 0 && self.document.has_envelope())
            }
            None => {
                let mut catalogues = self.typing().catalogues_with(module);
                catalogues.any(|catalogue| catalogue.nodes_named(module, name).next().is_some())
            }
        }
    }

    /// The one node, in any module, that has this name and may stand in this map.
    fn only_namesake(&mut self, site: &KeySite<'_, 'a>, name: &str) -> Option<Node<'a>> {
        const COST_OF_A_SEARCH: usize = 1024;
        self.search_budget = self.search_budget.checked_sub(COST_OF_A_SEARCH)?;
        let target = self
            .resource_of(site.map)
            .and_then(|resource| resource.node);
        if let Some(target) =
            target.filter(|target| *target.name == *name && !self.options.is_beneath_target)
        {
            return Some(target);
        }
        let Some(parent) = site.map.node.or(target) else {
            return only_child_named(None, name, self.typing()).filter(|_| site.map.is_top);
        };
        // A module that augments the parent may be in another catalogue than the parent.
        let twins = self
            .catalogues()
            .filter_map(|catalogue| catalogue.twin(parent));
        let mut namesakes = twins.map(|twin| children_named(twin, name));
        match namesakes.find(|found| !found.is_empty())?[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}
