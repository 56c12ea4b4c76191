//! Resolves keys that are names (RFC 9254 section 3.3).

use std::iter::successors;

use rustc_hash::FxHashSet;
use sid_db::{Catalogue, NameHash, Node, Role};

use super::catalogue::FirstKey;
use super::member::{EnclosingMap, KeySite, Member};
use super::state::Builder;
use crate::document::Key;
use crate::finding::{Class, Rule};
use crate::format::{Format, KeyStyle};
use crate::printable::quoted;
use crate::typing::unknown_module;

/// Tries out the value after a key: reads it into the given builder as the given member's value,
/// without moving the real reader. Returns that builder and the number of bytes read.
pub type TryValue<'t, 'a> = &'t dyn Fn(Builder<'a>, Member<'a>) -> (Builder<'a>, usize);

/// A key, split at its colon.
#[derive(Clone, Copy)]
struct SentName<'t> {
    whole: &'t str,
    module: Option<&'t str>,
    name: &'t str,
}

impl<'t> SentName<'t> {
    fn new(whole: &'t str) -> Self {
        match whole.split_once(':') {
            Some((module, name)) => Self {
                whole,
                module: Some(module),
                name,
            },
            None => Self {
                whole,
                module: None,
                name: whole,
            },
        }
    }
}

/// What a search for a name outside any known parent has found.
enum Search<'a> {
    Found(Node<'a>),
    Nothing,
    Several(Vec<Node<'a>>),
}

/// How badly a value fits one candidate node for its name. Misfits are compared by `structural` first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    structural: usize,
    other: usize,
}

impl<'a> Builder<'a> {
    #[inline]
    pub fn name_key(
        &mut self,
        site: &KeySite<'_, 'a>,
        text: &str,
        try_value: TryValue<'_, 'a>,
    ) -> Member<'a> {
        if let Some(extension) = self.extension_by_name(site, text) {
            return extension;
        }
        let member = if site.map.element == 0 && self.document.has_envelope() {
            self.envelope_member(site, text, try_value)
        } else if self.next_index() == 0
            && let Some(wrapper) = self.outer_wrapper(site, text)
        {
            wrapper
        } else if site.map.node.is_none()
            && let Some(detail) = self.error_detail(site, text)
        {
            detail
        } else {
            let node = self.resolve_name(site, SentName::new(text), try_value);
            site.member(Key::Name, node)
        };
        if self.options.format == Format::Data(KeyStyle::Sid) {
            self.report_key_style(site, member.schema, KeyStyle::Sid);
        }
        member
    }

    /// The node of `map`, if a quick path may look up its children by name and skip
    /// [`Self::name_key`]. That holds only for children in the parent's module and in the chosen
    /// catalogue.
    #[inline(always)]
    pub fn named_parent(&self, map: &EnclosingMap<'a>) -> Option<Node<'a>> {
        let is_plain = self.options.takes_quick_paths
            && self.options.format != Format::Data(KeyStyle::Sid)
            && !map.is_top
            && !(map.element == 0 && self.document.has_envelope());
        map.node.filter(|_| is_plain)
    }

    /// Resolves a key in an envelope. In the older envelopes, the notification stands beside the header.
    #[cold]
    fn envelope_member(
        &mut self,
        site: &KeySite<'_, 'a>,
        text: &str,
        try_value: TryValue<'_, 'a>,
    ) -> Member<'a> {
        if let Some(part) = self.envelope_part(site, text) {
            return part;
        }
        let sent = SentName::new(text);
        let child = site
            .map
            .node
            .zip(sent.module)
            .and_then(|(envelope, module)| self.child_named(envelope.path_hash, module, sent.name));
        let open_map = EnclosingMap {
            node: None,
            ..*site.map
        };
        let open_site = KeySite {
            map: &open_map,
            bytes: site.bytes.clone(),
        };
        let node = child.or_else(|| self.resolve_name(&open_site, sent, try_value));
        site.member(Key::Name, node)
    }

    /// The body of a resource is the node that its path names, or a child of that node.
    fn node_at_target(&self, target: Node<'a>, sent: SentName<'_>) -> Option<Node<'a>> {
        let module = sent.module.unwrap_or(&target.module);
        let is_named = *target.name == *sent.name && *target.module == *module;
        if is_named && !self.options.is_beneath_target {
            return Some(target);
        }
        self.child_or_mounted(target, module, sent.name)
    }

    /// Beneath a mount point (RFC 8528), names start at the root again.
    fn child_or_mounted(&self, parent: Node<'a>, module: &str, name: &str) -> Option<Node<'a>> {
        let mounted = || {
            parent
                .is_mount_point()
                .then(|| self.child_named(NameHash::ROOT, module, name))?
        };
        self.child_named(parent.path_hash, module, name)
            .or_else(mounted)
    }

    fn resolve_name(
        &mut self,
        site: &KeySite<'_, 'a>,
        sent: SentName<'_>,
        try_value: TryValue<'_, 'a>,
    ) -> Option<Node<'a>> {
        let map = site.map;
        if map.node.is_none() {
            self.choose_by_key(site, &FirstKey::Name(sent.whole.into()));
        }
        match self.resource_of(map).map(|resource| resource.node) {
            Some(Some(target)) if let Some(node) = self.node_at_target(target, sent) => {
                self.check_qualification(site, sent, node, None);
                return Some(node);
            }
            // The path already has a finding, and any node of this name would be a guess.
            Some(None) => {
                let top = self.child_named(NameHash::ROOT, sent.module?, sent.name)?;
                return (top.role == Role::Message).then_some(top);
            }
            _ => {}
        }
        // Inside anydata, this is the module of the anydata node, although the keys need not be its children.
        let module_above = self.document.module_within(map.element as usize);
        let module = sent.module.or(module_above);
        let mut node = match (map.node, module) {
            (Some(parent), Some(module)) => self.child_or_mounted(parent, module, sent.name),
            (None, Some(module)) if sent.module.is_some() || !map.is_beneath_fault => {
                match self.search_at_any_depth(module, sent.name, site.bytes.end, try_value) {
                    Search::Found(node) => Some(node),
                    Search::Nothing => None,
                    Search::Several(nodes) => {
                        self.report_key(Rule::Ambiguous, site, || {
                            ambiguous(&format!("{module}:{}", sent.name), nodes.into_iter())
                        });
                        return self.child_without_module(site, sent);
                    }
                }
            }
            _ => None,
        };
        if node.is_none() {
            node = self.child_without_module(site, sent);
        }
        match node {
            Some(node) => self.check_qualification(site, sent, node, module_above),
            None => self.report_unknown_name(site, module, sent.name),
        }
        node
    }

    /// Checks that a name has a module prefix where the module changes, and nowhere else.
    fn check_qualification(
        &mut self,
        site: &KeySite<'_, 'a>,
        sent: SentName<'_>,
        node: Node<'a>,
        module_above: Option<&str>,
    ) {
        let name = sent.name;
        let is_mounted = site.map.node.is_some() && node.parent().is_none();
        let needs_module = is_mounted || module_above != Some(&node.module);
        let expected = match sent.module {
            None if needs_module => format!("{}:{name}", node.module),
            Some(_) if !needs_module && site.map.node.is_some() => name.into(),
            _ => return,
        };
        self.report_key(Rule::Qualification, site, || {
            format!(
                "{name}: found the key {}, expected \"{expected}\"",
                quoted(sent.whole)
            )
        });
    }

    fn report_unknown_name(&mut self, site: &KeySite<'_, 'a>, module: Option<&str>, name: &str) {
        let Some(module) = module else {
            return self.report_key(Rule::Qualification, site, || {
                format!("Found the key {}, expected module:name", quoted(name))
            });
        };
        if !self.typing().has_module(module) {
            return self.report_unknown_module(site, module);
        }
        self.report_key(Rule::UnknownName, site, || match site.map.node {
            Some(parent) => format!("{} has no child {} in {module}", parent.name, quoted(name)),
            None => format!("{module} has no node {}", quoted(name)),
        });
    }

    /// Reports a missing module once per payload, and not for each entry of a list that it augments.
    fn report_unknown_module(&mut self, site: &KeySite<'_, 'a>, module: &str) {
        if site.map.is_beneath_fault || self.reported_modules.iter().any(|known| known == module) {
            return;
        }
        if self.has_room_for(Rule::UnknownModule) {
            self.reported_modules.push(module.into());
        }
        self.report_key(Rule::UnknownModule, site, || unknown_module(module));
    }

    /// Reports a key whose style differs from the media type's. Of nested keys, only the outermost is reported.
    #[cold]
    pub(super) fn report_key_style(
        &mut self,
        site: &KeySite<'_, 'a>,
        node: Option<Node<'a>>,
        announced: KeyStyle,
    ) {
        let elements = &self.document.elements;
        let mut above = successors(elements.get(site.map.element as usize), |element| {
            elements.get(element.parent()?)
        });
        let wants_names = announced == KeyStyle::Name;
        let keyed_above = above.find(|element| element.key != Key::None);
        if keyed_above.is_some_and(|element| (element.key == Key::Name) != wants_names) {
            return;
        }
        let name = node.map_or("A node", |node| &node.data().name);
        self.report_key(Rule::KeyStyle, site, || {
            if wants_names {
                format!("{name}: found a SID as its key, but the media type says id=name")
            } else {
                format!("{name}: found a name as its key, but the media type says id=sid")
            }
        });
    }

    /// The parameter of `operation` that a key names, whether under its input or its output.
    pub fn parameter_named(&self, operation: Node<'a>, text: &str) -> Option<Node<'a>> {
        let sent = SentName::new(text);
        let module = sent.module.unwrap_or(&operation.module);
        let mut parents = operation.schema_children().chain([operation]);
        parents.find_map(|parent| parent.child(module, sent.name))
    }

    /// Tries every module, for a sender that leaves one out where it is needed.
    fn child_without_module(
        &mut self,
        site: &KeySite<'_, 'a>,
        sent: SentName<'_>,
    ) -> Option<Node<'a>> {
        const MODULES_ASSUMED: usize = 64;
        if sent.module.is_some() || site.map.is_beneath_fault {
            return None;
        }
        let cost = MODULES_ASSUMED * sent.name.len().max(8);
        self.search_budget = self.search_budget.checked_sub(cost)?;
        let parent = site
            .map
            .node
            .map_or(NameHash::ROOT, |parent| parent.path_hash);
        let mut modules = self
            .catalogues()
            .flat_map(|catalogue| modules_beneath(site.map.node, catalogue));
        modules.find_map(|module| self.child_named(parent, module, sent.name))
    }

    /// Searches for a name that has no known parent, and so may be at any depth (section 4.1.2). If
    /// several nodes have the name, the value decides.
    fn search_at_any_depth(
        &mut self,
        module: &str,
        name: &str,
        value_start: usize,
        try_value: TryValue<'_, 'a>,
    ) -> Search<'a> {
        if let Some(top) = self.child_named(NameHash::ROOT, module, name) {
            return Search::Found(top);
        }
        let named_in = |catalogue: &'a Catalogue| {
            catalogue
                .nodes_named(module, name)
                .filter(|node| *node.name == *name)
        };
        let first = self
            .typing()
            .catalogues_with(module)
            .find_map(|catalogue| named_in(catalogue).next());
        let Some(first) = first else {
            return Search::Nothing;
        };
        let candidates = || named_in(first.catalogue());
        if self.is_trial || candidates().nth(1).is_none() {
            return Search::Found(first);
        }
        let mut scored = Vec::new();
        for node in candidates() {
            let Some(misfit) = self.misfit_of(node, value_start, try_value) else {
                return Search::Several(candidates().take(MOST_LISTED).collect());
            };
            scored.push((misfit, node));
        }
        let least = scored.iter().map(|(misfit, _)| *misfit).min();
        scored.retain(|(misfit, _)| Some(*misfit) == least);
        match scored[..] {
            [(_, best)] => Search::Found(best),
            _ => Search::Several(scored.into_iter().map(|(_, node)| node).collect()),
        }
    }

    /// Tries the coming value as a value of `node`, and scores it. Returns `None` once the budget is spent.
    fn misfit_of(
        &mut self,
        node: Node<'a>,
        value_start: usize,
        try_value: TryValue<'_, 'a>,
    ) -> Option<Misfit> {
        const COST_OF_A_TRIAL: usize = 64;
        self.search_budget = self.search_budget.checked_sub(COST_OF_A_TRIAL)?;
        let member = Member {
            schema: Some(node),
            ..Member::unkeyed(value_start)
        };
        let (trial, bytes_read) = try_value(self.trial(), member);
        self.search_budget = self.search_budget.saturating_sub(bytes_read);
        let count = |classes: [Class; 3]| {
            classes
                .iter()
                .map(|class| trial.finding_counts[*class as usize])
                .sum()
        };
        Some(Misfit {
            structural: count([Class::UnknownName, Class::UnknownSid, Class::TypeMismatch]),
            other: count([
                Class::InvalidValue,
                Class::Nonconforming,
                Class::NotSupported,
            ]),
        })
    }
}

const MOST_LISTED: usize = 8;

pub fn ambiguous<'a>(key: &str, candidates: impl Iterator<Item = Node<'a>>) -> String {
    let paths: Vec<_> = candidates.take(MOST_LISTED).map(Node::path).collect();
    format!("{key} fits several nodes: {}", paths.join(", "))
}

/// The modules of `catalogue` that may have a child of `parent`, in the catalogue's order.
fn modules_beneath<'c>(
    parent: Option<Node<'_>>,
    catalogue: &'c Catalogue,
) -> impl Iterator<Item = &'c str> + use<'c> {
    // Asking each module of a very large catalogue would resolve them all.
    let children = parent
        .filter(|parent| parent.path_hash != NameHash::ROOT && catalogue.resolves_on_demand())
        .map(|parent| {
            catalogue
                .twin(parent)
                .map_or_else(Vec::new, Node::data_children)
        });
    let present: Option<FxHashSet<&str>> =
        children.map(|children| children.iter().map(|child| &*child.data().module).collect());
    let names = catalogue.modules.iter().map(|module| &*module.name);
    names.filter(move |name| {
        present
            .as_ref()
            .is_none_or(|present| present.contains(name))
    })
}
