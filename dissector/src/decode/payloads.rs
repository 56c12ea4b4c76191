//! The outermost layer of each format: one map, or a sequence.

use sid_db::Kind;

use super::Decoder;
use super::elements::{Enclosing, Member};
use super::identifiers::Usage;
use crate::carrier::voucher::Signed;
use crate::cbor::{ARRAY, Header, MAP, Reader, Stop};
use crate::document::NONE;
use crate::{Direction, Form, Format, Key, Rule};

impl<'a> Decoder<'a> {
    pub(super) fn payload(&mut self) {
        self.read_addressed();
        let result = match self.context.format {
            _ if u32::try_from(self.document.payload.len()).is_err() => Err(Stop::TooManyElements),
            Format::Identifiers => self.sequence(Self::listed_identifier),
            Format::Instances => self.instances(),
            Format::Data(_) => self.top_map(0),
            Format::Voucher => self.voucher(),
            Format::Yid | Format::YidIdentifiers | Format::YidPatch => {
                self.array_or_one(Self::top_map)
            }
        };
        match result {
            Err(stop) => self.report_stop(stop),
            Ok(()) if !self.reader.is_at_end() => {
                let rest = self.reader.offset..self.document.payload.len();
                let message = format!(
                    "Found {} more bytes after the end of the data, expected none",
                    rest.len()
                );
                self.report(Rule::TrailingBytes, None, rest, |_| message);
                self.document.is_complete = false;
            }
            Ok(()) if self.context.cut.is_some() => self.report_stop(Stop::Truncated),
            Ok(()) => {}
        }
    }

    /// Reads the request's identifiers. Their faults are reported where the request is shown.
    fn read_addressed(&mut self) {
        let mut reader = Reader::new(self.context.addressed);
        let mut addressed = Vec::new();
        while let Ok(encoded) = reader.skip(0) {
            let (index, _) = self.identifier(encoded, Usage::Key, 0);
            addressed.push(self.document.identifiers[index as usize].clone());
        }
        self.document.addressed = addressed.len() as u32;
        // Nested identifiers came between, so the sequence is put at the end in its own order.
        self.document.identifiers.extend(addressed);
        self.first_addressed = self.document.identifiers.len() as u32 - self.document.addressed;
    }

    fn sequence(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        while !self.reader.is_at_end() {
            item(self)?;
        }
        Ok(())
    }

    fn array_or_one(
        &mut self,
        mut item: impl FnMut(&mut Self, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut ahead = self.reader;
        let Header::Array(mut left) = ahead.head()? else {
            return item(self, 0);
        };
        self.reader = ahead;
        while self.reader.has_next(&mut left)? {
            item(self, 1)?;
        }
        Ok(())
    }

    fn top_map(&mut self, depth: usize) -> Result<(), Stop> {
        let mut ahead = self.reader;
        match ahead.head()? {
            Header::Map(length) => {
                self.reader = ahead;
                self.members(&Enclosing::TOP, length, depth + 1)
            }
            // The oldest drafts send the value alone, for the node that the URI names.
            _ if self.document.addressed == 1 => {
                let member = self.anchored_member(self.first_addressed, self.reader.offset);
                self.member_value(member, None, depth)
            }
            _ => self.stray_item("a map", depth),
        }
    }

    /// The map inside COSE_Sign1, or a map alone for a voucher that is not signed.
    fn voucher(&mut self) -> Result<(), Stop> {
        let payload = self.document.payload;
        let Some(signed) = Signed::find(payload) else {
            return match self.reader.peek_major()? {
                MAP => self.top_map(0),
                _ => self.stray_item("a map, alone or as the payload inside COSE_Sign1", 0),
            };
        };
        let (start, end) = (signed.content.start, signed.content.end.min(payload.len()));
        if !signed.is_byte_string {
            let message =
                "Found a map as the payload of COSE_Sign1, expected a byte string around it";
            self.report(Rule::Envelope, None, start..end, |_| message.into());
        }
        self.reader = Reader::new(&payload[..end]);
        self.reader.offset = start;
        self.top_map(0)?;
        if self
            .document
            .elements
            .first()
            .is_some_and(|top| top.schema.is_none() && matches!(top.key, Key::Name))
        {
            self.report_on(Rule::Envelope, 0, |document| {
                format!(
                    "Found {}, expected ietf-voucher:voucher or ietf-voucher-request:voucher",
                    document.short_name(0)
                )
            });
        }
        if self.reader.is_at_end() {
            self.reader = Reader::new(payload);
            self.reader.skip(0)?;
        }
        Ok(())
    }

    /// Shows an item that the format has no place for.
    fn stray_item(&mut self, expected: &str, depth: usize) -> Result<(), Stop> {
        let (index, start) = (self.document.elements.len(), self.reader.offset);
        let member = Member {
            is_quiet: true,
            ..Member::unkeyed(start, NONE)
        };
        self.element(member, depth)?;
        let found = crate::view::describe_head(&self.document.payload[start..]);
        self.report_on(Rule::WrongType, index, |_| {
            format!("The payload has {found}, expected {expected}")
        });
        Ok(())
    }

    fn listed_identifier(&mut self) -> Result<(), Stop> {
        let member = self.identified_member(0)?;
        self.push_identifier(member)
    }

    pub(super) fn push_identifier(&mut self, member: Member<'a>) -> Result<(), Stop> {
        let index = self.push(member, 0)?.index;
        let element = &mut self.document.elements[index];
        (element.form, element.value_start) = (Form::Identifier, element.start);
        self.check_member(index, member.schema, None);
        Ok(())
    }

    /// Reads an identifier that keys or lists an element.
    fn identified_member(&mut self, depth: usize) -> Result<Member<'a>, Stop> {
        let start = self.reader.offset;
        self.last_start = start;
        let (anchor, fault) = self
            .reader
            .skip(depth)
            .map(|encoded| self.identifier(encoded, Usage::Key, depth))?;
        if let Some(fault) = fault {
            let (element, bytes) = (
                Some(self.document.elements.len()),
                start..self.reader.offset,
            );
            self.report(fault.rule, element, bytes, |_| fault.to_string());
        }
        Ok(self.anchored_member(anchor, start))
    }

    fn anchored_member(&mut self, anchor: u32, start: usize) -> Member<'a> {
        let identifier = self.document.identifier(anchor);
        let (schema, reference) = (identifier.node, identifier.number.unwrap_or(0));
        self.evidence.keys += usize::from(identifier.number.is_some());
        Member {
            key: Key::Identifier,
            schema,
            reference,
            anchor,
            is_quiet: schema.is_none(),
            ..Member::unkeyed(start, NONE)
        }
    }

    fn instances(&mut self) -> Result<(), Stop> {
        let mut unanswered = 0;
        self.sequence(|decoder| {
            let start = decoder.reader.offset;
            if decoder.reader.peek_major()? == ARRAY {
                let message =
                    "Found an array around the instances, expected a CBOR sequence of maps";
                decoder.report(Rule::Envelope, None, start..start + 1, |_| message.into());
            }
            decoder.array_or_one(|decoder, depth| decoder.instance(&mut unanswered, depth))
        })?;
        self.check_answers();
        Ok(())
    }

    /// A response has one answer for each identifier of its request, in their order.
    fn check_answers(&mut self) {
        let document = &self.document;
        let asked =
            &document.identifiers[self.first_addressed as usize..][..document.addressed as usize];
        let is_filter = asked.iter().any(|identifier| {
            identifier
                .node
                .is_none_or(|node| node.kind == Kind::Notification)
        });
        if asked.is_empty()
            || is_filter
            || self.context.direction != Direction::Response
            || self.context.cut.is_some()
        {
            return;
        }
        let answers = || document.roots().map(|root| document.elements[root].schema);
        let message = match answers()
            .zip(asked)
            .position(|(answer, asked)| answer.is_some() && answer != asked.node)
        {
            Some(place) => {
                format!(
                    "Answer {} is for another node than the request's identifier {0}",
                    place + 1
                )
            }
            None if answers().count() == asked.len() => return,
            None => format!(
                "Found {} answers, expected {} as in the request; list keys may be wrong",
                answers().count(),
                asked.len()
            ),
        };
        self.report(
            Rule::AnswerMismatch,
            None,
            0..self.document.payload.len(),
            |_| message,
        );
    }

    /// `unanswered` is the place in the request of the identifier that is due next.
    fn instance(&mut self, unanswered: &mut u32, depth: usize) -> Result<(), Stop> {
        let (start, mut ahead) = (self.reader.offset, self.reader);
        match ahead.head()? {
            Header::Map(mut left) => {
                self.reader = ahead;
                while self.reader.has_next(&mut left)? {
                    let mut member = self.identified_member(depth + 1)?;
                    member.anchor = self
                        .answered(member.anchor, unanswered)
                        .unwrap_or(member.anchor);
                    let index = self.document.elements.len();
                    self.member_value(member, None, depth + 1)?;
                    self.check_anchor_keys(index);
                }
                Ok(())
            }
            Header::Simple(22) => {
                let mut member = Member::unkeyed(start, NONE);
                if *unanswered < self.document.addressed {
                    member = self.anchored_member(self.first_addressed + *unanswered, start);
                    *unanswered += 1;
                }
                self.element(member, depth)
            }
            _ => self.stray_item("a map from an instance-identifier to a value", depth),
        }
    }

    /// The request's identifier, with its keys, that a response's identifier without them repeats.
    fn answered(&mut self, sent: u32, unanswered: &mut u32) -> Option<u32> {
        /// How far to look ahead for a device that skips what it does not have.
        const LOOK_AHEAD: usize = 64;
        let sent = self.document.identifier(sent);
        let repeats = |place: &u32| {
            let asked = self.document.identifier(self.first_addressed + place);
            if sent.node.is_some() {
                asked.node == sent.node
            } else {
                asked.number == sent.number
            }
        };
        let place = (*unanswered..self.document.addressed)
            .take(LOOK_AHEAD)
            .find(repeats)?;
        let asked = self.document.identifier(self.first_addressed + place);
        // A notification filter is answered any number of times.
        *unanswered = place
            + u32::from(
                asked
                    .node
                    .is_none_or(|node| node.kind != Kind::Notification),
            );
        sent.keys.is_empty().then_some(self.first_addressed + place)
    }

    /// The identifier in the URI, if it gives keys for `member` or for a list above it.
    pub(super) fn addressed_anchor(&self, member: &Member<'a>) -> u32 {
        let target = (self.document.addressed == 1)
            .then(|| self.document.identifier(self.first_addressed).node);
        match (target.flatten(), member.schema) {
            (Some(target), Some(node)) if node.ancestry().any(|above| above == target) => {
                self.first_addressed
            }
            _ => NONE,
        }
    }
}
