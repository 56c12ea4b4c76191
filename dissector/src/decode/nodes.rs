//! Maps and arrays: containers, lists, leaf-lists, anydata and operations (RFC 9254 section 4).

use sid_db::{Base, Kind, Node};

use super::Decoder;
use super::checks::MapTally;
use crate::cbor::{Atom, Header, Stop};
use crate::document::{NONE, outer_key_count};
use crate::{Direction, Element, Form, Format, Key, Rule, Value, limits};

/// An element whose key is resolved and whose value is still to be read.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub key: Key<'a>,
    pub schema: Option<Node<'a>>,
    /// The SID or YID from which the deltas inside the value start.
    pub reference: u64,
    pub start: usize,
    pub parent: u32,
    pub position: u32,
    pub anchor: u32,
    /// Set beneath a fault that makes it pointless to report unknown keys as well.
    pub is_quiet: bool,
}

impl Member<'_> {
    pub fn unkeyed(start: usize, parent: u32) -> Self {
        Self {
            key: Key::None,
            schema: None,
            reference: 0,
            start,
            parent,
            position: 0,
            anchor: NONE,
            is_quiet: false,
        }
    }
}

/// The map whose keys are being resolved.
#[derive(Clone, Copy)]
pub struct Enclosing<'a> {
    pub element: u32,
    /// The node whose children the keys must be; `None` where they may be any node.
    pub node: Option<Node<'a>>,
    pub reference: u64,
    pub is_top: bool,
    pub is_quiet: bool,
}

impl Enclosing<'_> {
    pub const TOP: Self = Self { element: NONE, node: None, reference: 0, is_top: true, is_quiet: false };
}

const ARRAY: u8 = 4;
const MAP: u8 = 5;
const NULL: u8 = 0xf6;

impl<'a> Decoder<'a> {
    #[inline(always)]
    pub(super) fn push(&mut self, member: Member<'a>, form: Form, value: Value<'a>) -> Result<usize, Stop> {
        let index = self.document.elements.len();
        if index >= self.context.most_elements {
            return Err(Stop::TooManyElements);
        }
        self.document.elements.push(Element {
            form,
            key: member.key,
            schema: member.schema,
            value,
            position: member.position,
            start: member.start as u32,
            value_start: self.last_start as u32,
            end: self.reader.offset as u32,
            parent: member.parent,
            next: index as u32 + 1,
            anchor: member.anchor,
        });
        Ok(index)
    }

    /// Adds a map or an array, whose head is next, and ends it after `content` even if that fails.
    #[inline(always)]
    fn nest(
        &mut self,
        member: Member<'a>,
        form: Form,
        depth: usize,
        content: impl FnOnce(&mut Self, usize, Option<usize>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if depth >= limits::DEPTH {
            return Err(Stop::TooDeep);
        }
        let (Header::Map(length) | Header::Array(length)) = self.reader.head()? else { return Ok(()) };
        let index = self.push(member, form, Value::None)?;
        let result = content(self, index, length);
        self.close(index);
        result
    }

    fn close(&mut self, index: usize) {
        let next = self.document.elements.len() as u32;
        let element = &mut self.document.elements[index];
        (element.end, element.next) = (self.reader.offset as u32, next);
    }

    pub(super) fn members(
        &mut self,
        enclosing: Enclosing<'a>,
        mut left: Option<usize>,
        depth: usize,
    ) -> Result<(), Stop> {
        let mut tally = MapTally::new(self.document.elements.len());
        while self.reader.has_next(&mut left)? {
            if let Some(member) = self.child_by_delta(&enclosing) {
                tally.count(&member);
                self.member_value(member, enclosing.node, depth)?;
                continue;
            }
            let member = self.member_key(&enclosing, depth)?;
            tally.count(&member);
            if enclosing.is_top {
                self.top_member(&enclosing, member, depth)?;
            } else {
                self.member_value(member, enclosing.node, depth)?;
            }
        }
        self.check_map(&enclosing, &tally);
        Ok(())
    }

    #[inline(never)]
    fn top_member(
        &mut self,
        enclosing: &Enclosing<'a>,
        mut member: Member<'a>,
        depth: usize,
    ) -> Result<(), Stop> {
        if let (Key::Yid { yid, .. }, NONE) = (&member.key, enclosing.element) {
            let is_module = self.yid_module(*yid).is_some_and(|module| module.base() == *yid);
            if is_module || self.context.format == Format::YidIdentifiers {
                return self.yid_module_member(member, depth);
            }
        }
        member.anchor = self.addressed_anchor(&member);
        self.member_value(member, None, depth)
    }

    /// `{module: {nodes}}`, or in a FETCH request `{module: local id}` (YID draft, sections 4 and 6.3).
    fn yid_module_member(&mut self, member: Member<'a>, depth: usize) -> Result<(), Stop> {
        self.last_start = self.reader.offset;
        let (reference, member) = (member.reference, Member { schema: None, ..member });
        match self.reader.peek_byte()? >> 5 {
            MAP => self.nest(member, Form::Module, depth, |decoder, index, length| {
                decoder.members(
                    Enclosing { element: index as u32, reference, ..Enclosing::TOP },
                    length,
                    depth + 1,
                )
            }),
            ARRAY => self.nest(member, Form::Module, depth, |decoder, index, mut left| {
                while decoder.reader.has_next(&mut left)? {
                    decoder.yid_identifier(index, reference, depth + 1)?;
                }
                Ok(())
            }),
            _ => {
                let index = self.push(member, Form::Module, Value::None)?;
                let result = self.yid_identifier(index, reference, depth);
                self.close(index);
                result
            }
        }
    }

    fn yid_identifier(&mut self, module: usize, reference: u64, depth: usize) -> Result<(), Stop> {
        let member =
            self.member_key(&Enclosing { element: module as u32, reference, ..Enclosing::TOP }, depth)?;
        self.push_identifier(member)
    }

    /// Reads the value of a keyed member. `parent` is the node of the map that it is in.
    #[inline(always)]
    pub(super) fn member_value(
        &mut self,
        member: Member<'a>,
        parent: Option<Node<'a>>,
        depth: usize,
    ) -> Result<(), Stop> {
        let (index, schema) = (self.document.elements.len(), member.schema);
        let result = match self.valid_number(schema, Kind::Leaf) {
            Some(value) => self.push(member, Form::Value, value).map(drop),
            None => self.node(member, depth),
        };
        if index < self.document.elements.len() {
            self.check_member(index, parent);
        }
        if result.is_err() && self.stopped_in.is_none() {
            self.stopped_in = schema.map(|node| node.name.to_string());
        }
        result
    }

    #[inline]
    pub(super) fn node(&mut self, member: Member<'a>, depth: usize) -> Result<(), Stop> {
        self.last_start = self.reader.offset;
        let first = self.reader.peek_byte()?;
        if first == NULL && self.null_means_absent(&member) {
            self.reader.offset += 1;
            return self.push(member, Form::Value, Value::Null).map(drop);
        }
        match member.schema {
            Some(node) if node.kind == Kind::Leaf && !matches!(first >> 5, ARRAY | MAP) => {
                self.leaf(member, depth)
            }
            Some(node) => self.known_node(member, node, first >> 5, depth),
            None => self.untyped(member, depth),
        }
    }

    fn null_means_absent(&self, member: &Member<'a>) -> bool {
        let is_operation = member.schema.is_some_and(|node| node.kind.is_operation());
        match self.context.format {
            Format::Instances => member.parent == NONE,
            Format::YidPatch => member.position == 0,
            _ => is_operation,
        }
    }

    fn known_node(
        &mut self,
        member: Member<'a>,
        node: Node<'a>,
        major: u8,
        depth: usize,
    ) -> Result<(), Stop> {
        // An entry of an array, or one that its identifier picks out.
        let is_entry = member.position > 0 || self.has_own_keys(&member);
        match (node.kind, major) {
            (Kind::Anyxml, _) => {
                let encoded = self.reader.skip(depth)?;
                self.push(member, Form::Value, Value::plain(Atom::of(encoded), encoded)).map(drop)
            }
            (Kind::Rpc | Kind::Action, MAP) => self.operation(member, node, depth),
            (Kind::Anydata, MAP) => self.map(member, None, depth),
            (Kind::List, MAP) => {
                let is_bare =
                    !is_entry && member.anchor == NONE && matches!(self.context.format, Format::Data(_));
                if is_bare {
                    let message =
                        |_: &_| format!("{}: found a map, expected an array even for one entry", node.name);
                    self.report(
                        Rule::BareEntry,
                        Some(self.document.elements.len()),
                        member.start..self.last_start + 1,
                        message,
                    );
                }
                self.map(member, Some(node), depth)
            }
            (Kind::Container | Kind::Notification | Kind::Input | Kind::Output | Kind::Unknown, MAP) => {
                self.map(member, Some(node), depth)
            }
            (Kind::List, ARRAY) if member.position == 0 => self.array(member, depth),
            (Kind::LeafList, ARRAY) if member.position == 0 && !(is_entry && takes_array(node)) => {
                self.array(member, depth)
            }
            (Kind::Unknown, ARRAY) if !takes_array(node) => self.array(member, depth),
            (Kind::Leaf | Kind::LeafList, ARRAY) if takes_array(node) => self.leaf(member, depth),
            (Kind::Leaf | Kind::LeafList, ARRAY | MAP) => self.wrong_shape(member, node, depth),
            (Kind::LeafList, _) if is_entry || member.anchor != NONE => self.leaf(member, depth),
            (Kind::Leaf | Kind::Unknown, _) => self.leaf(member, depth),
            _ => self.wrong_shape(member, node, depth),
        }
    }

    fn has_own_keys(&self, member: &Member<'a>) -> bool {
        let identifier = (member.anchor != NONE).then(|| self.document.identifier(member.anchor));
        identifier.zip(member.schema).is_some_and(|(found, node)| found.keys.len() > outer_key_count(node))
    }

    fn map(&mut self, member: Member<'a>, node: Option<Node<'a>>, depth: usize) -> Result<(), Stop> {
        let Member { reference, is_quiet, .. } = member;
        self.nest(member, Form::Map, depth, |decoder, index, length| {
            decoder.members(
                Enclosing { element: index as u32, node, reference, is_top: false, is_quiet },
                length,
                depth + 1,
            )
        })
    }

    fn array(&mut self, member: Member<'a>, depth: usize) -> Result<(), Stop> {
        let Member { schema, reference, is_quiet, .. } = member;
        self.nest(member, Form::Array, depth, |decoder, index, mut left| {
            let mut position = 0;
            while decoder.reader.has_next(&mut left)? {
                position += 1;
                let entry = Member::unkeyed(decoder.reader.offset, index as u32);
                let entry = Member { schema, reference, position, is_quiet, ..entry };
                match decoder.valid_number(schema, Kind::LeafList) {
                    Some(value) => _ = decoder.push(entry, Form::Value, value)?,
                    None => decoder.node(entry, depth + 1)?,
                }
            }
            decoder.close(index);
            decoder.check_array(index, position);
            Ok(())
        })
    }

    /// The map holds the input or the output directly, with deltas from the operation (section 4.2.1).
    #[inline(never)]
    fn operation(&mut self, member: Member<'a>, node: Node<'a>, depth: usize) -> Result<(), Stop> {
        let reference = member.reference;
        self.nest(member, Form::Map, depth, |decoder, index, length| {
            let mut enclosing = Enclosing {
                element: index as u32,
                node: Some(node),
                reference,
                is_top: false,
                is_quiet: false,
            };
            let first = decoder.peek_parameter(&enclosing).filter(|_| length != Some(0));
            let sent_side = first.and_then(|first| first.parent()).map(|parent| parent.kind);
            let side = match (decoder.context.direction, sent_side) {
                // The sender has named the input or the output itself.
                (_, Some(Kind::Rpc | Kind::Action)) => return decoder.members(enclosing, length, depth + 1),
                (Direction::Response, _) | (Direction::Unknown, Some(Kind::Output)) => Kind::Output,
                _ => Kind::Input,
            };
            let implied = Member::unkeyed(decoder.last_start, index as u32);
            enclosing.node = node.parameters(side);
            enclosing.element =
                decoder.push(Member { schema: enclosing.node, ..implied }, Form::Map, Value::None)? as u32;
            let result = decoder.members(enclosing, length, depth + 1);
            decoder.close(enclosing.element as usize);
            result
        })
    }

    fn untyped(&mut self, member: Member<'a>, depth: usize) -> Result<(), Stop> {
        match self.reader.peek_byte()? >> 5 {
            MAP => self.map(member, None, depth),
            ARRAY => self.array(member, depth),
            _ => self.leaf(member, depth),
        }
    }

    /// Reports a map, an array or a value where the node has another shape, and shows it untyped.
    #[cold]
    fn wrong_shape(&mut self, member: Member<'a>, node: Node<'a>, depth: usize) -> Result<(), Stop> {
        let (index, start) = (self.document.elements.len(), self.reader.offset);
        let expected = match node.kind {
            Kind::List | Kind::LeafList if member.position == 0 => "an array",
            Kind::Leaf | Kind::LeafList => node.ty.as_ref().map_or("a value", |ty| ty.base_name()),
            _ => "a map",
        };
        // A leaf-list's one value without its array can still be read by its type.
        let is_lone_value =
            node.kind == Kind::LeafList && !matches!(self.reader.peek_byte()? >> 5, ARRAY | MAP);
        let result =
            self.untyped(Member { schema: is_lone_value.then_some(node), is_quiet: true, ..member }, depth);
        if let Some(element) = self.document.elements.get_mut(index) {
            element.schema = Some(node);
            let found = crate::view::describe_head(&self.document.payload[start..]);
            let message = |_: &_| {
                format!("{}: found {found}, expected {expected} for this {}", node.name, node.kind.keyword())
            };
            self.report_on(Rule::WrongShape, index, message);
        }
        result
    }
}

/// Whether one value of the node's type may be an array.
fn takes_array(node: Node<'_>) -> bool {
    let is_array = |base: &Base| matches!(base, Base::Bits(_) | Base::InstanceIdentifier);
    node.ty.as_ref().is_some_and(|ty| match &ty.base {
        Base::Union(members) => members.iter().any(|member| is_array(&member.base)),
        Base::Unknown => node.kind != Kind::Unknown,
        base => is_array(base),
    })
}
