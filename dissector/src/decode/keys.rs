//! Resolves map keys: SIDs (RFC 9254 section 3.2) and YIDs here, and names in [`super::names`].

use sid_db::{Item, Kind, Node, YidModule};

use super::Decoder;
use super::elements::{Enclosing, Member};
use super::report::unknown_sid;
use crate::cbor::{Atom, Stop};
use crate::document::NONE;
use crate::{Format, Key, KeyStyle, Rule};

const ABSOLUTE_SID: u64 = 47;

impl<'a> Decoder<'a> {
    #[inline(never)]
    pub(super) fn member_key(
        &mut self,
        enclosing: &Enclosing<'a>,
        depth: usize,
    ) -> Result<Member<'a>, Stop> {
        let start = self.reader.offset;
        self.last_start = start;
        let mut member = Member {
            is_quiet: true,
            ..Member::unkeyed(start, enclosing.element)
        };
        match self.reader.atom(depth)? {
            Atom::Integer(delta) => self.number_key(
                &mut member,
                enclosing,
                delta + i128::from(enclosing.reference),
            ),
            Atom::Text(name) => self.name_key(&mut member, enclosing, &name, depth),
            Atom::Tagged(ABSOLUTE_SID, content)
                if let Atom::Integer(sid @ 0..) = Atom::of(content) =>
            {
                self.number_key(&mut member, enclosing, sid);
            }
            _ => {
                member.key = Key::Invalid;
                let found = crate::view::describe_head(&self.document.payload[start..]);
                self.key_fault(Rule::WrongKey, enclosing, |_| {
                    format!("Found {found} as a key, expected a SID or a name")
                });
            }
        }
        member.is_quiet = member.schema.is_none();
        Ok(member)
    }

    /// Reports a fault in the key just read, whose element is about to be added.
    #[cold]
    pub(super) fn key_fault(
        &mut self,
        rule: Rule,
        enclosing: &Enclosing<'a>,
        message: impl FnOnce(&Self) -> String,
    ) {
        if !enclosing.is_quiet {
            let message = if self.has_room_for(rule) {
                message(self)
            } else {
                String::new()
            };
            self.report(
                rule,
                Some(self.document.elements.len()),
                self.last_start..self.reader.offset,
                |_| message,
            );
        }
    }

    fn number_key(&mut self, member: &mut Member<'a>, enclosing: &Enclosing<'a>, number: i128) {
        if !(0..=i64::MAX.into()).contains(&number) {
            member.key = Key::Invalid;
            let message =
                |_: &_| format!("The key adds up to {number}, expected a SID from 1 to 2^63-1");
            return self.key_fault(Rule::SidRange, enclosing, message);
        }

        let number = number as u64;
        member.reference = number;
        if self.context.format.uses_yids() {
            member.key = Key::Yid(number);
            member.schema = self.node_for_yid(number, enclosing);
        } else {
            member.key = Key::Sid(number);
            member.schema = self.node_for_sid(number, enclosing);
            if self.context.format == Format::Data(KeyStyle::Name) {
                self.wrong_key_style(enclosing, member.schema, "a SID", "name");
            }
        }
    }

    /// Only the outermost of a run of such keys is reported.
    #[cold]
    pub(super) fn wrong_key_style(
        &mut self,
        enclosing: &Enclosing<'a>,
        node: Option<Node<'a>>,
        found: &str,
        id: &str,
    ) {
        let mut above = std::iter::successors(
            self.document.elements.get(enclosing.element as usize),
            |element| self.document.elements.get(element.parent()?),
        );
        let keyed = above.find(|element| !matches!(element.key, Key::None));
        if keyed.is_none_or(|element| matches!(element.key, Key::Name) == (id == "name")) {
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
                if !node.kind.is_transparent()
                    && parent.is_none_or(|p| node.parent() == Some(p)) =>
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
        if let (Item::Node(node), Some(parent)) = (item, enclosing.node)
            && !node.kind.is_transparent()
        {
            // Some `.sid` files give one SID to an input's node and to the output's of the same name.
            let twin = parent
                .child(&node.module, &node.name)
                .filter(|twin| twin.sid == Some(sid));
            // Without the module, a step between may be a choice, a case, an input or an output.
            let mut between = node
                .ancestry()
                .skip(1)
                .take_while(|above| *above == parent || above.kind == Kind::Unknown);
            if let Some(found) =
                twin.or_else(|| between.any(|above| above == parent).then_some(node))
            {
                return Some(found);
            }
        }
        let expected = enclosing.node.map_or("a data node".into(), |parent| {
            format!("a child of {}", parent.name)
        });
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
        let catalogue = self
            .context
            .library
            .starting_with(self.document.catalogue)
            .find(|c| c.yid_module(yid).is_some());
        let all = catalogue.iter().flat_map(|c| {
            c.yid_candidates(yid)
                .iter()
                .map(|found| (c.node(found.node), found.assigned))
        });
        let placed = all.clone().filter(|(node, _)| {
            enclosing
                .node
                .is_none_or(|parent| node.parent() == Some(parent))
        });
        let has_assigned = placed.clone().any(|(_, assigned)| assigned);
        let fitting = placed
            .filter(|(_, assigned)| *assigned == has_assigned)
            .map(|(node, _)| node);
        let mut found = fitting.clone();
        match (found.next(), found.next(), all.clone().next()) {
            (Some(only), None, _) => return Some(only),
            (Some(_), Some(_), _) => self.key_fault(Rule::Ambiguous, enclosing, |_| {
                ambiguous(&format!("YID {yid:#x}"), fitting)
            }),
            (None, _, Some((other, _))) => {
                let parent = enclosing.node.map_or("", |parent| &parent.data().name);
                let message = |_: &_| {
                    format!(
                        "YID {yid:#x} is {}, expected a child of {parent}",
                        other.path()
                    )
                };
                self.key_fault(Rule::Misplaced, enclosing, message);
            }
            (None, _, None) => self.key_fault(Rule::UnknownYid, enclosing, |_| match module {
                Some(module) => format!(
                    "YID {yid:#x}: {} has no node with local id {:#x}",
                    module.name,
                    yid - module.base()
                ),
                None => format!(
                    "YID {yid:#x} is in no registry; put a .yid file on yangcbor.schema_path"
                ),
            }),
        }
        None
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
            Atom::Integer(number) if self.context.format.uses_yids() => Some(
                catalogue.node(
                    catalogue
                        .yid_candidates(number.try_into().ok()?)
                        .first()?
                        .node,
                ),
            ),
            Atom::Integer(sid) => {
                match self.context.library.item(catalogue, sid.try_into().ok()?)? {
                    Item::Node(node) => Some(node),
                    _ => None,
                }
            }
            Atom::Text(text) => {
                let (module, name) = text.split_once(':').unwrap_or((&operation.module, &text));
                operation
                    .schema_children()
                    .chain([operation])
                    .find_map(|parent| parent.child(module, name))
            }
            _ => None,
        }
    }
}

pub fn ambiguous<'a>(key: &str, candidates: impl Iterator<Item = Node<'a>>) -> String {
    let paths: Vec<_> = candidates.take(8).map(Node::path).collect();
    format!("{key} fits several nodes: {}", paths.join(", "))
}
