//! The outermost layer of each format: one map, or a sequence.

use sid_db::{Kind, Node};

use super::first_key::first_key;
use super::state::CborReader;
use super::values::identifier;
use super::wrapped::start_of_wrapped;
use crate::builder::{Builder, EnclosingMap, FirstKey, Interruption, Member, Usage};
use crate::cbor::{Cursor, Header, Stop, major, simple};
use crate::cose::Signed;
use crate::document::Key;
use crate::finding::Rule;
use crate::format::Format;
use crate::options::DecodeOptions;

/// Reads the builder's payload into the builder.
pub fn read(builder: Builder<'_>) -> Builder<'_> {
    let mut reader = CborReader::new(Cursor::new(builder.document().payload), builder);
    reader.payload();
    reader.builder
}

/// The first key of the data, or else the first identifier of its request.
pub fn first_data_key<'a>(payload: &'a [u8], options: &DecodeOptions<'a>) -> Option<FirstKey<'a>> {
    first_key(data_part(payload, options)).or_else(|| first_key(options.request_identifiers))
}

/// The payload from where its data starts, which may be inside an envelope.
fn data_part<'p>(payload: &'p [u8], options: &DecodeOptions<'_>) -> &'p [u8] {
    if options.format == Format::Voucher
        && let Some(signed) = Signed::find(payload)
    {
        return &payload[signed.content.start..];
    }
    &payload[wrapping_length(payload, options).unwrap_or(0)..]
}

/// The length of the head of a byte string that is around the data by mistake.
fn wrapping_length(payload: &[u8], options: &DecodeOptions<'_>) -> Option<usize> {
    // A value that is sent alone, for the node in the URI, may well be a byte string.
    let may_be_value =
        matches!(options.format, Format::Data(_)) && !options.request_identifiers.is_empty();
    if may_be_value || !matches!(major::of(payload), Some(major::BYTES | major::TAG)) {
        return None;
    }
    start_of_wrapped(payload)
}

impl<'a> CborReader<'a> {
    fn payload(&mut self) {
        self.request();
        let cause = match self.data() {
            Ok(()) => return self.builder.end_data(self.cursor.offset),
            Err(Stop::Truncated) => Interruption::Truncated {
                item_start: self.item_start,
            },
            Err(Stop::IllFormed(flaw)) => {
                Interruption::IllFormed(format!("is not CBOR: found {flaw}"))
            }
            Err(Stop::TooDeep) => Interruption::TooDeep,
            Err(Stop::TooManyElements) => Interruption::TooManyElements,
        };
        self.builder
            .interrupt(cause, self.cursor.offset, self.stopped_in);
    }

    /// Reads the request's identifiers. Their faults are reported where the request is shown.
    fn request(&mut self) {
        let mut cursor = Cursor::new(self.builder.options().request_identifiers);
        let mut indexes = Vec::new();
        while let Ok(encoded) = cursor.skip(0) {
            indexes.push(identifier(&mut self.builder, encoded, Usage::Key, 0).index);
        }
        self.builder.set_request(&indexes);
    }

    fn data(&mut self) -> Result<(), Stop> {
        // Elements keep their offsets in 32 bits.
        if u32::try_from(self.builder.document().payload.len()).is_err() {
            return Err(Stop::TooManyElements);
        }
        if let Some(length) =
            wrapping_length(self.builder.document().payload, self.builder.options())
        {
            self.cursor.offset = length;
            self.builder.report(Rule::Envelope, None, 0..length, |_| {
                "Found CBOR inside a byte string, expected it without one; the sender has encoded it twice".into()
            });
        }
        match self.builder.options().format {
            Format::Data(_) => self.top_map(0),
            Format::Identifiers => self.identifiers(),
            Format::Instances => self.instances(),
            Format::Voucher => self.voucher(),
            Format::Yid | Format::YidIdentifiers | Format::YidPatch => {
                self.array_or_one(Self::top_map)
            }
        }
    }

    /// Calls `item` for each entry if an array comes next, and otherwise once. `item` is given the depth.
    fn array_or_one(&mut self, item: fn(&mut Self, usize) -> Result<(), Stop>) -> Result<(), Stop> {
        if self.cursor.peek_major()? != major::ARRAY {
            return item(self, 0);
        }
        let mut left = self.cursor.length()?;
        while self.cursor.has_next(&mut left)? {
            item(self, 1)?;
        }
        Ok(())
    }

    fn top_map(&mut self, depth: usize) -> Result<(), Stop> {
        if let Header::Map(_) = self.cursor.peek_head()? {
            let length = self.cursor.length()?;
            return self.members(&EnclosingMap::TOP, length, depth + 1);
        }
        match self.builder.member_in_uri(self.cursor.offset) {
            Some(member) => self.member_with(member, None, depth, Self::value),
            None => self.stray_item("a map", depth),
        }
    }

    /// Reads the map inside COSE_Sign1, or a map alone for a voucher that is not signed.
    fn voucher(&mut self) -> Result<(), Stop> {
        let payload = self.builder.document().payload;
        let Some(signed) = Signed::find(payload) else {
            return match self.cursor.peek_major()? {
                major::MAP => self.top_map(0),
                _ => self.stray_item("a map, alone or as the payload inside COSE_Sign1", 0),
            };
        };
        let content = signed.content.start..signed.content.end.min(payload.len());
        if !signed.is_byte_string {
            self.builder
                .report(Rule::Envelope, None, content.clone(), |_| {
                    "Found a map as the payload of COSE_Sign1, expected a byte string around it"
                        .into()
                });
        }
        self.cursor = Cursor::at(&payload[..content.end], content.start);
        self.top_map(0)?;
        let top = self.builder.document().elements.first();
        if top.is_some_and(|top| top.schema.is_none() && top.key == Key::Name) {
            self.builder.report_on(Rule::Envelope, 0, |document| {
                let name = document.short_name(0);
                format!(
                    "Found {name}, expected ietf-voucher:voucher or ietf-voucher-request:voucher"
                )
            });
        }
        if self.cursor.is_at_end() {
            // The envelope may be cut short, or be followed by more.
            self.cursor = Cursor::new(payload);
            self.cursor.skip(0)?;
        }
        Ok(())
    }

    /// Shows an item that the format has no place for.
    fn stray_item(&mut self, expected: &str, depth: usize) -> Result<(), Stop> {
        let index = self.builder.next_index();
        let start = self.cursor.offset;
        let member = Member {
            is_beneath_fault: true,
            ..Member::unkeyed(start)
        };
        self.element_with(member, depth, Self::value)?;
        self.builder.report_on(Rule::WrongType, index, |document| {
            format!(
                "The payload has {}, expected {expected}",
                document.describe_item_at(start)
            )
        });
        Ok(())
    }

    fn identifiers(&mut self) -> Result<(), Stop> {
        while !self.cursor.is_at_end() {
            let head = self.cursor.offset..self.cursor.offset + 1;
            if !self.is_at_array_of_identifiers() {
                self.listed_identifier(0)?;
                continue;
            }
            self.builder.report(Rule::Envelope, None, head, |_| {
                "Found an array around the identifiers, expected a CBOR sequence of them; leave out the outer brackets".into()
            });
            self.array_or_one(Self::listed_identifier)?;
        }
        Ok(())
    }

    fn listed_identifier(&mut self, depth: usize) -> Result<(), Stop> {
        let member = self.identifier_key(depth)?;
        self.builder.add_listed(member, self.cursor.offset)?;
        Ok(())
    }

    /// Whether an array comes next that is not one identifier. That would be a SID and then its keys.
    fn is_at_array_of_identifiers(&self) -> bool {
        let mut cursor = Cursor::at(self.builder.document().payload, self.cursor.offset);
        let Ok(Header::Array(length)) = cursor.head() else {
            return false;
        };
        match cursor.head() {
            _ if length == Some(0) => false,
            Ok(Header::Array(_) | Header::Text(_)) => true,
            Ok(Header::Positive(sid)) if length != Some(1) => {
                let node = self.builder.document().catalogue.node_by_sid(sid);
                let takes_no_keys = |node: Node<'_>| {
                    let is_keyless = |up: Node<'_>| matches!(up.kind, Kind::Container | Kind::Leaf);
                    node.ancestry().all(is_keyless)
                };
                let is_identifier = |head| match head {
                    Header::Positive(next) => self
                        .builder
                        .document()
                        .catalogue
                        .node_by_sid(next)
                        .is_some(),
                    head => matches!(head, Header::Array(_)),
                };
                node.is_some_and(takes_no_keys) && cursor.head().is_ok_and(is_identifier)
            }
            _ => false,
        }
    }

    fn instances(&mut self) -> Result<(), Stop> {
        while !self.cursor.is_at_end() {
            if self.cursor.peek_major()? == major::ARRAY {
                let head = self.cursor.offset..self.cursor.offset + 1;
                self.builder.report(Rule::Envelope, None, head, |_| {
                    "Found an array around the instances, expected a CBOR sequence of maps".into()
                });
            }
            self.array_or_one(Self::instance)?;
        }
        self.builder.check_answers();
        Ok(())
    }

    fn instance(&mut self, depth: usize) -> Result<(), Stop> {
        match self.cursor.peek_head()? {
            Header::Map(_) => {
                let mut left = self.cursor.length()?;
                while self.cursor.has_next(&mut left)? {
                    let mut member = self.identifier_key(depth + 1)?;
                    self.builder.locate_by_request(&mut member);
                    let index = self.builder.next_index();
                    self.member_with(member, None, depth + 1, Self::value)?;
                    self.builder.check_keys_match_identifier(index);
                }
                Ok(())
            }
            Header::Simple(simple::NULL | simple::UNDEFINED) => {
                let member = self.builder.member_due_next(self.cursor.offset);
                self.element_with(member, depth, Self::value)
            }
            _ => self.stray_item("a map from an instance-identifier to a value", depth),
        }
    }
}
