//! The members of a map, and the module maps of a YID payload.

use sid_db::Node;

use super::Decoder;
use super::checks::MapTally;
use super::elements::{Enclosing, Member};
use crate::cbor::{ARRAY, MAP, Stop};
use crate::document::NONE;
use crate::{Form, Format, Key, KeyStyle};

impl<'a> Decoder<'a> {
    /// Reads the members of a map whose head has been read. They lie `depth` deep.
    #[inline(never)]
    pub(super) fn members(
        &mut self,
        enclosing: &Enclosing<'a>,
        mut left: Option<usize>,
        depth: usize,
    ) -> Result<(), Stop> {
        let takes_numbers = self.context.format != Format::Data(KeyStyle::Name);
        let parent = enclosing
            .node
            .filter(|node| std::ptr::eq(node.catalogue(), self.document.catalogue));
        let parent = parent.filter(|_| takes_numbers).map(Node::id);
        let uses_yids = self.context.format.uses_yids();
        let mut tally = MapTally::new(self.document.elements.len());
        while self.reader.has_next(&mut left)? {
            // Nearly every key is a short delta to a child in the chosen catalogue.
            let mut ahead = self.reader;
            if let Some(parent) = parent
                && let Some(delta) = ahead.short_integer()
                && let Some(number) = enclosing.reference.checked_add_signed(delta)
                && let Some(node) = self.numbering.child(parent, number)
            {
                let member = Member {
                    key: if uses_yids {
                        Key::Yid(number)
                    } else {
                        Key::Sid(number)
                    },
                    schema: Some(node),
                    reference: number,
                    ..Member::unkeyed(self.reader.offset, enclosing.element)
                };
                self.reader.offset = ahead.offset;
                self.evidence.keys += usize::from(!uses_yids);
                tally.count(Some(node));
                self.member_value(member, enclosing.node, depth)?;
            } else {
                tally.count(self.any_member(enclosing, depth)?);
            }
        }
        self.check_map(enclosing, &tally);
        Ok(())
    }

    /// Reads a member with any kind of key, and gives its node.
    #[inline(never)]
    fn any_member(
        &mut self,
        enclosing: &Enclosing<'a>,
        depth: usize,
    ) -> Result<Option<Node<'a>>, Stop> {
        let mut member = self.member_key(enclosing, depth)?;
        if let (Key::Yid(yid), NONE) = (member.key, enclosing.element) {
            let is_module = self
                .yid_module(yid)
                .is_some_and(|module| module.base() == yid);
            if is_module || self.context.format == Format::YidIdentifiers {
                return self
                    .yid_module_member(member, depth)
                    .map(|()| member.schema);
            }
        }
        if enclosing.is_top {
            member.anchor = self.addressed_anchor(&member);
        }
        self.member_value(member, enclosing.node, depth)
            .map(|()| member.schema)
    }

    /// Adds a keyed member and reads its value. `parent` is the node of the map that it is in.
    #[inline(always)]
    pub(super) fn member_value(
        &mut self,
        member: Member<'a>,
        parent: Option<Node<'a>>,
        depth: usize,
    ) -> Result<(), Stop> {
        let (index, schema) = (self.document.elements.len(), member.schema);
        if let Err(stop) = self.element(member, depth) {
            self.stopped_in = self.stopped_in.or(schema);
            self.check_member(
                index,
                schema.filter(|_| index < self.document.elements.len()),
                parent,
            );
            return Err(stop);
        }
        self.check_member(index, schema, parent);
        Ok(())
    }

    /// `{module: {nodes}}`, or in a FETCH request `{module: local id}` (YID draft, sections 4 and 6.3).
    fn yid_module_member(&mut self, member: Member<'a>, depth: usize) -> Result<(), Stop> {
        let place = self.push(
            Member {
                schema: None,
                ..member
            },
            depth,
        )?;
        let inside = Enclosing {
            element: place.index as u32,
            reference: place.reference,
            ..Enclosing::TOP
        };
        let result = self.reader.peek_major().and_then(|major| match major {
            MAP => self.nest(place, Form::Module, |decoder, length| {
                decoder.members(&inside, length, depth + 1)
            }),
            ARRAY => self.nest(place, Form::Module, |decoder, mut left| {
                while decoder.reader.has_next(&mut left)? {
                    decoder.yid_identifier(&inside, depth + 1)?;
                }
                Ok(())
            }),
            _ => {
                self.document.elements[place.index].form = Form::Module;
                let result = self.yid_identifier(&inside, depth);
                self.close(place.index);
                result
            }
        });
        result.inspect_err(|_| self.drop_unread(place.index))
    }

    fn yid_identifier(&mut self, module: &Enclosing<'a>, depth: usize) -> Result<(), Stop> {
        let member = self.member_key(module, depth)?;
        self.push_identifier(member)
    }
}
