//! Reads a value by its kind of node: containers, lists, anydata and operations (RFC 9254 section 4).

use sid_db::{Base, Kind, Node};

use super::Decoder;
use super::elements::{Enclosing, Member, Place};
use crate::cbor::{ARRAY, Atom, MAP, Stop};
use crate::document::{NONE, outer_key_count};
use crate::{Direction, Element, Form, Format, Rule, Value};

const NULL: u8 = 0xf6;

impl<'a> Decoder<'a> {
    /// Adds an element and reads its value. The shapes that nearly all nodes have are tried first.
    #[inline(always)]
    pub(super) fn element(&mut self, member: Member<'a>, depth: usize) -> Result<(), Stop> {
        let (place, is_entry) = (self.push(member, depth)?, member.position > 0);
        let result = match member.schema {
            Some(node) if node.kind == if is_entry { Kind::LeafList } else { Kind::Leaf } => {
                match self.usual_leaf(place.index, node) {
                    Some(()) => return Ok(()),
                    None if matches!(self.reader.peek_byte(), Ok(..0x80 | 0xc0..0xe0)) => {
                        self.leaf(place)
                    }
                    None => self.any_node(place),
                }
            }
            Some(node) => match (node.kind, is_entry, self.reader.peek_major()) {
                (Kind::Container, _, Ok(MAP)) | (Kind::List, true, Ok(MAP)) => {
                    self.map(place, Some(node))
                }
                (Kind::List, false, Ok(ARRAY)) => self.array(place),
                _ => self.any_node(place),
            },
            None => self.any_node(place),
        };
        result.inspect_err(|_| self.drop_unread(place.index))
    }

    #[inline(never)]
    fn any_node(&mut self, place: Place) -> Result<(), Stop> {
        let (first, element) = (
            self.reader.peek_byte()?,
            &self.document.elements[place.index],
        );
        if first == NULL && self.null_means_absent(element) {
            self.reader.offset += 1;
            self.end_value(place.index, Value::Null);
            return Ok(());
        }
        match element.schema {
            Some(node) => self.known_node(place, node, first >> 5),
            None => self.untyped(place),
        }
    }

    fn null_means_absent(&self, element: &Element<'a>) -> bool {
        match self.context.format {
            Format::Instances => element.parent == NONE,
            Format::YidPatch => element.position == 0,
            _ => element.kind().is_operation(),
        }
    }

    fn known_node(&mut self, place: Place, node: Node<'a>, major: u8) -> Result<(), Stop> {
        let Element {
            position,
            anchor,
            start,
            ..
        } = self.document.elements[place.index];
        // An entry of an array, or one that its identifier picks out.
        let is_entry = position > 0
            || (anchor != NONE
                && self.document.identifier(anchor).keys.len() > outer_key_count(node));
        match (node.kind, major) {
            (Kind::Anyxml, _) => {
                let encoded = self.reader.skip(place.depth)?;
                self.end_value(place.index, Value::plain(Atom::of(encoded), encoded));
                Ok(())
            }
            (Kind::Rpc | Kind::Action, MAP) => self.operation(place, node),
            (Kind::Anydata, MAP) => self.map(place, None),
            (
                Kind::List
                | Kind::Container
                | Kind::Notification
                | Kind::Input
                | Kind::Output
                | Kind::Unknown,
                MAP,
            ) => {
                let needs_array = anchor == NONE && matches!(self.context.format, Format::Data(_));
                if node.kind == Kind::List && !is_entry && needs_array {
                    self.report(
                        Rule::BareEntry,
                        Some(place.index),
                        start as usize..self.last_start + 1,
                        |_| {
                            format!(
                                "{}: found a map, expected an array even for one entry",
                                node.name
                            )
                        },
                    );
                }
                self.map(place, Some(node))
            }
            (Kind::List, ARRAY) if position == 0 => self.array(place),
            (Kind::LeafList, ARRAY) if position == 0 && !(is_entry && takes_array(node)) => {
                self.array(place)
            }
            (Kind::Unknown, ARRAY) if !takes_array(node) => self.array(place),
            (Kind::Leaf | Kind::LeafList, ARRAY) if takes_array(node) => self.leaf(place),
            (Kind::Leaf | Kind::LeafList, ARRAY | MAP) => self.wrong_shape(place, node),
            (Kind::LeafList, _) if is_entry || anchor != NONE => self.leaf(place),
            (Kind::Leaf | Kind::Unknown, _) => self.leaf(place),
            _ => self.wrong_shape(place, node),
        }
    }

    #[inline(always)]
    fn map(&mut self, place: Place, node: Option<Node<'a>>) -> Result<(), Stop> {
        let enclosing = Enclosing::of(place, node);
        self.nest(place, Form::Map, |decoder, length| {
            decoder.members(&enclosing, length, place.depth + 1)
        })
    }

    #[inline(never)]
    fn array(&mut self, place: Place) -> Result<(), Stop> {
        let Place {
            index,
            depth,
            reference,
            is_quiet,
        } = place;
        let (schema, mut position) = (self.document.elements[index].schema, 0);
        self.nest(place, Form::Array, |decoder, mut left| {
            while decoder.reader.has_next(&mut left)? {
                position += 1;
                let entry = Member::unkeyed(decoder.reader.offset, index as u32);
                decoder.element(
                    Member {
                        schema,
                        reference,
                        position,
                        is_quiet,
                        ..entry
                    },
                    depth + 1,
                )?;
            }
            Ok(())
        })?;
        self.check_array(index, schema, position);
        Ok(())
    }

    /// The map holds the input or the output directly, with deltas from the operation (section 4.2.1).
    #[inline(never)]
    fn operation(&mut self, place: Place, node: Node<'a>) -> Result<(), Stop> {
        let (start, depth) = (self.reader.offset, place.depth + 1);
        let enclosing = Enclosing {
            is_quiet: false,
            ..Enclosing::of(place, Some(node))
        };
        self.nest(place, Form::Map, |decoder, length| {
            let first = decoder
                .peek_parameter(&enclosing)
                .filter(|_| length != Some(0));
            let sent_side = first
                .and_then(|first| first.parent())
                .map(|parent| parent.kind);
            let schema = node.parameters(match (decoder.context.direction, sent_side) {
                // The sender has named the input or the output itself.
                (_, Some(Kind::Rpc | Kind::Action)) => {
                    return decoder.members(&enclosing, length, depth);
                }
                (Direction::Response, _) | (Direction::Unknown, Some(Kind::Output)) => Kind::Output,
                _ => Kind::Input,
            });
            let index = decoder
                .push(
                    Member {
                        schema,
                        ..Member::unkeyed(start, enclosing.element)
                    },
                    depth,
                )?
                .index;
            let implied = &mut decoder.document.elements[index];
            (implied.form, implied.value_start) = (Form::Map, implied.start);
            let result = decoder.members(
                &Enclosing {
                    element: index as u32,
                    node: schema,
                    ..enclosing
                },
                length,
                depth,
            );
            decoder.close(index);
            result
        })
    }

    fn untyped(&mut self, place: Place) -> Result<(), Stop> {
        match self.reader.peek_major()? {
            MAP => self.map(place, None),
            ARRAY => self.array(place),
            _ => self.leaf(place),
        }
    }

    /// Reports a map, an array or a value where the node has another shape, and shows it untyped.
    #[cold]
    fn wrong_shape(&mut self, place: Place, node: Node<'a>) -> Result<(), Stop> {
        let (start, element) = (self.reader.offset, &mut self.document.elements[place.index]);
        let expected = match node.kind {
            Kind::List | Kind::LeafList if element.position == 0 => "an array",
            Kind::Leaf | Kind::LeafList => node.ty.as_ref().map_or("a value", |ty| ty.base_name()),
            _ => "a map",
        };
        // A leaf-list's one value without its array can still be read by its type.
        let is_lone_value =
            node.kind == Kind::LeafList && !matches!(self.reader.peek_major()?, ARRAY | MAP);
        element.schema = is_lone_value.then_some(node);
        let result = self.untyped(Place {
            is_quiet: true,
            ..place
        });
        let element = &mut self.document.elements[place.index];
        if result.is_ok() || element.form != Form::Value {
            element.schema = Some(node);
            let found = crate::view::describe_head(&self.document.payload[start..]);
            self.report_on(Rule::WrongShape, place.index, |_| {
                format!(
                    "{}: found {found}, expected {expected} for this {}",
                    node.name,
                    node.kind.keyword()
                )
            });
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
