//! Resolves map keys that are names (RFC 9254 section 3.3).

use sid_db::{NameHash, Node};

use super::Decoder;
use super::elements::{Enclosing, Member};
use super::keys::ambiguous;
use super::report::unknown_module;
use crate::document::NONE;
use crate::view::quoted;
use crate::{Class, Format, Key, KeyStyle, Rule};

impl<'a> Decoder<'a> {
    pub(super) fn name_key(
        &mut self,
        member: &mut Member<'a>,
        enclosing: &Enclosing<'a>,
        text: &str,
        depth: usize,
    ) {
        let (stated, name) = text
            .split_once(':')
            .map_or((None, text), |(module, name)| (Some(module), name));
        let inherited = self
            .document
            .elements
            .get(enclosing.element as usize)
            .and_then(|element| element.schema);
        let module = stated.or(inherited.map(|node| &*node.data().module));
        member.schema = match (enclosing.node, module) {
            (Some(parent), Some(module)) => self.child_named(parent.path_hash, module, name),
            (None, Some(module)) if stated.is_some() || !enclosing.is_quiet => {
                self.node_named(module, name, enclosing, depth)
            }
            _ => None,
        };
        let is_reported = self
            .document
            .findings
            .last()
            .is_some_and(|last| last.element == Some(self.document.elements.len()));
        if member.schema.is_none() && stated.is_none() && !enclosing.is_quiet {
            member.schema = self.child_in_any_module(enclosing, name);
        }
        match member.schema {
            _ if is_reported => {}
            Some(node)
                if stated.is_some()
                    != inherited.is_none_or(|parent| parent.module != node.module) =>
            {
                let expected = if stated.is_some() {
                    name.into()
                } else {
                    format!("{}:{name}", node.module)
                };
                let message = |_: &_| {
                    format!(
                        "{name}: found the key {}, expected \"{expected}\"",
                        quoted(text)
                    )
                };
                if enclosing.node.is_some() || stated.is_none() {
                    self.key_fault(Rule::Qualification, enclosing, message);
                }
            }
            Some(_) => {}
            None => self.report_unknown_name(enclosing, module, name),
        }
        if self.context.format == Format::Data(KeyStyle::Sid) {
            self.wrong_key_style(enclosing, member.schema, "a name", "sid");
        }
        member.key = Key::Name;
    }

    fn report_unknown_name(&mut self, enclosing: &Enclosing<'a>, module: Option<&str>, name: &str) {
        let name = quoted(name);
        match (module, enclosing.node) {
            (None, _) => self.key_fault(Rule::Qualification, enclosing, |_| {
                format!("Found the key {name}, expected module:name")
            }),
            (Some(module), _) if !self.has_module(module) => {
                self.key_fault(Rule::UnknownModule, enclosing, |_| unknown_module(module))
            }
            (Some(module), Some(parent)) => {
                self.key_fault(Rule::UnknownName, enclosing, |_| {
                    format!("{} has no child {name} in {module}", parent.name)
                });
            }
            (Some(module), None) => self.key_fault(Rule::UnknownName, enclosing, |_| {
                format!("{module} has no node {name}")
            }),
        }
    }

    pub(super) fn has_module(&self, module: &str) -> bool {
        self.context
            .library
            .catalogues()
            .iter()
            .any(|catalogue| catalogue.module(module).is_some())
    }

    pub(super) fn child_named(
        &self,
        parent: NameHash,
        module: &str,
        name: &str,
    ) -> Option<Node<'a>> {
        self.context
            .library
            .starting_with(self.document.catalogue)
            .find_map(|c| c.child_at(parent, module, name))
    }

    /// For a sender that leaves out a module's name where it is needed.
    fn child_in_any_module(&mut self, enclosing: &Enclosing<'a>, name: &str) -> Option<Node<'a>> {
        let modules = self
            .context
            .library
            .starting_with(self.document.catalogue)
            .flat_map(|c| &c.modules);
        self.search_budget = self
            .search_budget
            .checked_sub(modules.size_hint().0.max(64) * name.len().max(8))?;
        let parent = enclosing
            .node
            .map_or(NameHash::ROOT, |parent| parent.path_hash);
        modules
            .into_iter()
            .find_map(|module| self.child_named(parent, &module.name, name))
    }

    /// A name outside any known parent may be that of a node at any depth (section 4.1.2).
    fn node_named(
        &mut self,
        module: &str,
        name: &str,
        enclosing: &Enclosing<'a>,
        depth: usize,
    ) -> Option<Node<'a>> {
        let named = |catalogue: &'a sid_db::Catalogue| {
            catalogue
                .nodes_named(module, name)
                .filter(|node| *node.name == *name)
        };
        let root = self.child_named(NameHash::ROOT, module, name);
        let mut catalogues = self.context.library.starting_with(self.document.catalogue);
        let catalogue = catalogues
            .find(|catalogue| named(catalogue).next().is_some())
            .filter(|_| root.is_none());
        let Some(catalogue) = catalogue else {
            return root;
        };
        if named(catalogue).nth(1).is_none() || self.is_trial {
            return named(catalogue).next();
        }
        let key_start = self.last_start;
        let scores: Option<Vec<_>> = named(catalogue)
            .map(|node| Some((self.misfit_of(node, depth)?, node)))
            .collect();
        self.last_start = key_start;
        let scores = scores.unwrap_or_else(|| {
            named(catalogue)
                .take(8)
                .map(|node| ([0; 2], node))
                .collect()
        });
        let least = scores.iter().map(|score| score.0).min();
        let best = scores
            .iter()
            .filter(|score| Some(score.0) == least)
            .map(|score| score.1);
        if best.clone().count() == 1 {
            return best.into_iter().next();
        }
        self.key_fault(Rule::Ambiguous, enclosing, |_| {
            ambiguous(&format!("{module}:{name}"), best)
        });
        None
    }

    /// Decodes the coming value as `node` aside, and counts its misfits and then all its faults.
    fn misfit_of(&mut self, node: Node<'a>, depth: usize) -> Option<[usize; 2]> {
        self.search_budget = self.search_budget.checked_sub(64)?;
        let mut trial = Decoder::new(&[], &self.context, self.document.catalogue);
        (trial.document.payload, trial.reader, trial.is_trial) =
            (self.document.payload, self.reader, true);
        // A value that breaks off is judged by what came before the break.
        let _ = trial.element(
            Member {
                schema: Some(node),
                ..Member::unkeyed(self.reader.offset, NONE)
            },
            depth,
        );
        self.search_budget = self
            .search_budget
            .saturating_sub(trial.reader.offset - self.reader.offset);
        let count = |classes: &[Class]| {
            classes
                .iter()
                .map(|class| trial.reported[*class as usize])
                .sum()
        };
        let misfits = [Class::UnknownName, Class::UnknownSid, Class::TypeMismatch];
        Some([
            count(&misfits),
            count(&[
                Class::InvalidValue,
                Class::Nonconforming,
                Class::NotSupported,
            ]),
        ])
    }
}
