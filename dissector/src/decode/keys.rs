//! Resolves map keys: SIDs (RFC 9254 section 3.2), names (section 3.3) and YIDs.

use sid_db::{Item, Kind, NameHash, Node, YidModule};

use super::Decoder;
use super::nodes::{Enclosing, Member};
use super::report::{unknown_module, unknown_sid};
use crate::cbor::{Atom, Stop};
use crate::document::NONE;
use crate::view::quoted;
use crate::{Class, Format, Key, KeyStyle, Rule};

const ABSOLUTE_SID: u64 = 47;

impl<'a> Decoder<'a> {
    /// The usual key, a delta to a child in the chosen catalogue, without the detours of [`Self::member_key`].
    #[inline(always)]
    pub(super) fn child_by_delta(&mut self, enclosing: &Enclosing<'a>) -> Option<Member<'a>> {
        let (start, mut reader, catalogue) = (self.reader.offset, self.reader, self.document.catalogue);
        let delta = reader.short_integer().filter(|_| self.context.format != Format::Data(KeyStyle::Name))?;
        let (number, delta) = (enclosing.reference.checked_add_signed(delta)?, Some(delta));
        let (key, node) = match self.context.format.uses_yids() {
            true => (Key::Yid { yid: number, delta }, catalogue.only_node_with_yid(number)?),
            false => (Key::Sid { sid: number, delta }, catalogue.node_by_sid(number)?),
        };
        if !node.is_child_of(enclosing.node?) || node.kind.is_transparent() {
            return None;
        }
        self.reader = reader;
        self.evidence.keys += usize::from(matches!(key, Key::Sid { .. }));
        Some(Member {
            key,
            schema: Some(node),
            reference: number,
            ..Member::unkeyed(start, enclosing.element)
        })
    }

    pub(super) fn member_key(&mut self, enclosing: &Enclosing<'a>, depth: usize) -> Result<Member<'a>, Stop> {
        let start = self.reader.offset;
        self.last_start = start;
        let mut member = Member { is_quiet: true, ..Member::unkeyed(start, enclosing.element) };
        match self.reader.atom(depth)? {
            Atom::Integer(delta) => {
                self.number_key(&mut member, enclosing, delta + i128::from(enclosing.reference), true)
            }
            Atom::Text(name) => self.name_key(&mut member, enclosing, &name, depth),
            Atom::Tagged(ABSOLUTE_SID, content) if let Atom::Integer(sid @ 0..) = Atom::of(content) => {
                self.number_key(&mut member, enclosing, sid, false);
            }
            _ => {
                member.key = Key::Invalid(self.key_bytes());
                let found = crate::view::describe_head(&self.document.payload[start..]);
                self.key_fault(Rule::WrongKey, enclosing, |_| {
                    format!("Found {found} as a key, expected a SID or a name")
                });
            }
        }
        member.is_quiet = member.schema.is_none();
        Ok(member)
    }

    fn key_bytes(&self) -> &'a [u8] {
        &self.document.payload[self.last_start..self.reader.offset]
    }

    /// Reports a fault in the key just read, whose element is about to be added.
    #[cold]
    fn key_fault(&mut self, rule: Rule, enclosing: &Enclosing<'a>, message: impl FnOnce(&Self) -> String) {
        if !enclosing.is_quiet {
            let message = if self.has_room_for(rule) { message(self) } else { String::new() };
            self.report(
                rule,
                Some(self.document.elements.len()),
                self.last_start..self.reader.offset,
                |_| message,
            );
        }
    }

    fn number_key(
        &mut self,
        member: &mut Member<'a>,
        enclosing: &Enclosing<'a>,
        number: i128,
        is_delta: bool,
    ) {
        if !(0..=i64::MAX.into()).contains(&number) {
            member.key = Key::Invalid(self.key_bytes());
            let message = |_: &_| format!("The key adds up to {number}, expected a SID from 1 to 2^63-1");
            return self.key_fault(Rule::SidRange, enclosing, message);
        }
        let delta = is_delta.then(|| (number - i128::from(enclosing.reference)) as i64);
        let number = number as u64;
        member.reference = number;
        if self.context.format.uses_yids() {
            member.key = Key::Yid { yid: number, delta };
            member.schema = self.node_for_yid(number, enclosing);
        } else {
            member.key = Key::Sid { sid: number, delta };
            member.schema = self.node_for_sid(number, enclosing);
            if self.context.format == Format::Data(KeyStyle::Name) {
                self.wrong_key_style(enclosing, member.schema, "a SID", "name");
            }
        }
    }

    /// Only the outermost of a run of such keys is reported.
    #[cold]
    fn wrong_key_style(&mut self, enclosing: &Enclosing<'a>, node: Option<Node<'a>>, found: &str, id: &str) {
        let mut above =
            std::iter::successors(self.document.elements.get(enclosing.element as usize), |element| {
                self.document.elements.get(element.parent()?)
            });
        let keyed = above.find(|element| !matches!(element.key, Key::None));
        if keyed.is_none_or(|element| matches!(element.key, Key::Name(_)) == (id == "name")) {
            let name = node.map_or("A node", |node| &node.data().name);
            self.key_fault(Rule::KeyStyle, enclosing, |_| {
                format!("{name}: found {found} as its key, but the media type says id={id}")
            });
        }
    }

    fn node_for_sid(&mut self, sid: u64, enclosing: &Enclosing<'a>) -> Option<Node<'a>> {
        self.evidence.count_key(enclosing.is_quiet);
        let item = self.context.library.item(self.document.catalogue, sid);
        match (item, enclosing.node) {
            (Some(Item::Node(node)), parent)
                if !node.kind.is_transparent() && parent.is_none_or(|p| node.parent() == Some(p)) =>
            {
                Some(node)
            }
            _ => self.unusual_sid(sid, item, enclosing),
        }
    }

    #[cold]
    fn unusual_sid(
        &mut self,
        sid: u64,
        item: Option<Item<'a>>,
        enclosing: &Enclosing<'a>,
    ) -> Option<Node<'a>> {
        let Some(item) = item else {
            self.key_fault(Rule::UnknownSid, enclosing, |_| unknown_sid(sid));
            return None;
        };
        if let (Item::Node(node), Some(parent)) = (item, enclosing.node) {
            // Some `.sid` files give one SID to an input's node and to the output's of the same name.
            let twin = parent.child(&node.module, &node.name).filter(|twin| twin.sid == Some(sid));
            // Without the module, a step between may be a choice, a case, an input or an output.
            let mut between =
                node.ancestry().skip(1).take_while(|above| *above == parent || above.kind == Kind::Unknown);
            if let Some(found) = twin.or_else(|| between.any(|above| above == parent).then_some(node)) {
                return Some(found);
            }
        }
        let expected =
            enclosing.node.map_or("a data node".into(), |parent| format!("a child of {}", parent.name));
        self.key_fault(Rule::Misplaced, enclosing, |_| {
            format!("SID {sid} is the {item}, expected {expected}")
        });
        None
    }

    pub(super) fn yid_module(&self, yid: u64) -> Option<&'a YidModule> {
        self.context
            .library
            .starting_with(self.document.catalogue)
            .find_map(|catalogue| catalogue.yid_module(yid))
    }

    /// Where hashes clash the enclosing node decides, and then an id that the registry assigns.
    fn node_for_yid(&mut self, yid: u64, enclosing: &Enclosing<'a>) -> Option<Node<'a>> {
        let module = self.yid_module(yid);
        if enclosing.element == NONE && module.is_some_and(|module| module.base() == yid) {
            return None;
        }
        let catalogue =
            self.context.library.starting_with(self.document.catalogue).find(|c| c.yid_module(yid).is_some());
        let all = catalogue
            .iter()
            .flat_map(|c| c.yid_candidates(yid).iter().map(|found| (c.node(found.node), found.assigned)));
        let placed =
            all.clone().filter(|(node, _)| enclosing.node.is_none_or(|parent| node.parent() == Some(parent)));
        let has_assigned = placed.clone().any(|(_, assigned)| assigned);
        let fitting = placed.filter(|(_, assigned)| *assigned == has_assigned).map(|(node, _)| node);
        let mut found = fitting.clone();
        match (found.next(), found.next(), all.clone().next()) {
            (Some(only), None, _) => return Some(only),
            (Some(_), Some(_), _) => {
                self.key_fault(Rule::Ambiguous, enclosing, |_| ambiguous(&format!("YID {yid:#x}"), fitting))
            }
            (None, _, Some((other, _))) => {
                let parent = enclosing.node.map_or("", |parent| &parent.data().name);
                let message =
                    |_: &_| format!("YID {yid:#x} is {}, expected a child of {parent}", other.path());
                self.key_fault(Rule::Misplaced, enclosing, message);
            }
            (None, _, None) => self.key_fault(Rule::UnknownYid, enclosing, |_| match module {
                Some(module) => format!(
                    "YID {yid:#x}: {} has no node with local id {:#x}",
                    module.name,
                    yid - module.base()
                ),
                None => format!("YID {yid:#x} is in no registry; put a .yid file on yangcbor.schema_path"),
            }),
        }
        None
    }

    fn name_key(&mut self, member: &mut Member<'a>, enclosing: &Enclosing<'a>, text: &str, depth: usize) {
        let (stated, name) = text.split_once(':').map_or((None, text), |(module, name)| (Some(module), name));
        let inherited =
            self.document.elements.get(enclosing.element as usize).and_then(|element| element.schema);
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
            Some(node) if stated.is_some() != inherited.is_none_or(|parent| parent.module != node.module) => {
                let expected = if stated.is_some() { name.into() } else { format!("{}:{name}", node.module) };
                let message =
                    |_: &_| format!("{name}: found the key {}, expected \"{expected}\"", quoted(text));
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
        member.key = Key::Name(self.key_bytes());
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
            (Some(module), None) => {
                self.key_fault(Rule::UnknownName, enclosing, |_| format!("{module} has no node {name}"))
            }
        }
    }

    pub(super) fn has_module(&self, module: &str) -> bool {
        self.context.library.catalogues().iter().any(|catalogue| catalogue.module(module).is_some())
    }

    pub(super) fn child_named(&self, parent: NameHash, module: &str, name: &str) -> Option<Node<'a>> {
        self.context
            .library
            .starting_with(self.document.catalogue)
            .find_map(|c| c.child_at(parent, module, name))
    }

    /// For a sender that leaves out a module's name where it is needed.
    fn child_in_any_module(&mut self, enclosing: &Enclosing<'a>, name: &str) -> Option<Node<'a>> {
        let modules = self.context.library.starting_with(self.document.catalogue).flat_map(|c| &c.modules);
        self.search_budget =
            self.search_budget.checked_sub(modules.size_hint().0.max(64) * name.len().max(8))?;
        let parent = enclosing.node.map_or(NameHash::ROOT, |parent| parent.path_hash);
        modules.into_iter().find_map(|module| self.child_named(parent, &module.name, name))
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
            catalogue.nodes_named(module, name).filter(|node| *node.name == *name)
        };
        let root = self.child_named(NameHash::ROOT, module, name);
        let mut catalogues = self.context.library.starting_with(self.document.catalogue);
        let catalogue =
            catalogues.find(|catalogue| named(catalogue).next().is_some()).filter(|_| root.is_none());
        let Some(catalogue) = catalogue else { return root };
        if named(catalogue).nth(1).is_none() || self.is_trial {
            return named(catalogue).next();
        }
        let key_start = self.last_start;
        let scores: Option<Vec<_>> =
            named(catalogue).map(|node| Some((self.misfit_of(node, depth)?, node))).collect();
        self.last_start = key_start;
        let scores = scores.unwrap_or_else(|| named(catalogue).take(8).map(|node| ([0; 2], node)).collect());
        let least = scores.iter().map(|score| score.0).min();
        let best = scores.iter().filter(|score| Some(score.0) == least).map(|score| score.1);
        if best.clone().count() == 1 {
            return best.into_iter().next();
        }
        self.key_fault(Rule::Ambiguous, enclosing, |_| ambiguous(&format!("{module}:{name}"), best));
        None
    }

    /// Decodes the coming value as `node` aside, and counts its misfits and then all its faults.
    fn misfit_of(&mut self, node: Node<'a>, depth: usize) -> Option<[usize; 2]> {
        self.search_budget = self.search_budget.checked_sub(64)?;
        let mut trial = Decoder::new(&[], &self.context, self.document.catalogue);
        (trial.document.payload, trial.reader, trial.is_trial) = (self.document.payload, self.reader, true);
        // A value that breaks off is judged by what came before the break.
        let _ = trial.node(Member { schema: Some(node), ..Member::unkeyed(self.reader.offset, NONE) }, depth);
        self.search_budget = self.search_budget.saturating_sub(trial.reader.offset - self.reader.offset);
        let count = |classes: &[Class]| classes.iter().map(|class| trial.reported[*class as usize]).sum();
        let misfits = [Class::UnknownName, Class::UnknownSid, Class::TypeMismatch];
        Some([count(&misfits), count(&[Class::InvalidValue, Class::Nonconforming, Class::NotSupported])])
    }

    /// The node of the first key in an operation's map, whether under its input or its output.
    pub(super) fn peek_parameter(&self, enclosing: &Enclosing<'a>) -> Option<Node<'a>> {
        let (operation, catalogue) = (enclosing.node?, self.document.catalogue);
        let number = match { self.reader }.atom(0).ok()? {
            Atom::Integer(delta) => Atom::Integer(delta + i128::from(enclosing.reference)),
            Atom::Tagged(ABSOLUTE_SID, content) => Atom::of(content),
            other => other,
        };
        match number {
            Atom::Integer(number) if self.context.format.uses_yids() => {
                Some(catalogue.node(catalogue.yid_candidates(number.try_into().ok()?).first()?.node))
            }
            Atom::Integer(sid) => match self.context.library.item(catalogue, sid.try_into().ok()?)? {
                Item::Node(node) => Some(node),
                _ => None,
            },
            Atom::Text(text) => {
                let (module, name) = text.split_once(':').unwrap_or((&operation.module, &text));
                operation.schema_children().chain([operation]).find_map(|parent| parent.child(module, name))
            }
            _ => None,
        }
    }
}

fn ambiguous<'a>(key: &str, candidates: impl Iterator<Item = Node<'a>>) -> String {
    let paths: Vec<_> = candidates.take(8).map(Node::path).collect();
    format!("{key} fits several nodes: {}", paths.join(", "))
}
