//! Released items that have been renamed, moved or retired. Each keeps working under its old path.
#![allow(deprecated)]
#![expect(
    missing_docs,
    reason = "the item that each one points to is documented"
)]

use std::iter::once;
use std::time::Duration;

use sid_db::{Catalogue, Defect, Library};

use crate::carrier::lookout::Lookout;
use crate::carrier::udpnotif::{Arrival, Header, Publishers};
use crate::document::{Document, Element};
use crate::endpoint::{Address, Endpoint};
use crate::format::Format;
use crate::options::{Cut, DecodeOptions, Direction};

/// How to decode one payload.
#[deprecated = "use `DecodeOptions`"]
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    pub library: &'a Library,
    pub format: Format,
    pub catalogue: Option<&'a Catalogue>,
    pub direction: Direction,
    pub is_write: bool,
    /// The former name of [`DecodeOptions::request_identifiers`].
    pub addressed: &'a [u8],
    pub cut: Option<Cut>,
    pub check_values: bool,
    pub most_elements: usize,
}

impl<'a> Context<'a> {
    /// Makes a context with the defaults of [`DecodeOptions::new`].
    pub fn new(library: &'a Library, format: Format) -> Self {
        Self {
            library,
            format,
            catalogue: None,
            direction: Direction::Unknown,
            is_write: false,
            addressed: &[],
            cut: None,
            check_values: true,
            most_elements: usize::MAX,
        }
    }
}

/// Decodes a payload.
#[deprecated = "use `Document::decode`"]
pub fn decode<'a>(payload: &'a [u8], context: &Context<'a>) -> Document<'a> {
    let options = DecodeOptions {
        catalogue: context.catalogue,
        direction: context.direction,
        is_write: context.is_write,
        request_identifiers: context.addressed,
        cut: context.cut,
        check_values: context.check_values,
        most_elements: context.most_elements,
        ..DecodeOptions::new(context.library, context.format)
    };
    Document::decode(payload, &options)
}

impl Element<'_> {
    /// The identifier that says where a top-level element is.
    #[deprecated = "use `locating_identifier`"]
    pub fn anchor(&self) -> Option<u32> {
        self.locating_identifier()
    }
}

impl Lookout {
    /// Records the ports of a datagram that has turned out to be CORECONF. `datagram` starts at its UDP header.
    #[deprecated = "treat every `Sign::PlainCoap` as a candidate for CORECONF"]
    pub fn confirm_coreconf(&mut self, datagram: &[u8]) {
        self.coreconf_ports.extend(datagram.first_chunk::<4>());
    }
}

impl Publishers {
    #[deprecated = "give `Capture` a `Unit::UdpNotif`"]
    pub fn receive(
        &mut self,
        source: Address,
        header: &Header,
        payload: Option<&[u8]>,
        (frame, time): (u32, Duration),
    ) -> Arrival {
        let source = Endpoint {
            address: source,
            port: 0,
        };
        self.take_in(source, header, payload, frame, time).0
    }
}

#[deprecated = "give `Capture` a `Unit::Coap`"]
pub mod exchange {
    use std::sync::Arc;
    use std::time::Duration;

    use super::session::Effect;
    use crate::carrier::coap::{Code, Exchanges, Framing, Message};
    use crate::endpoint::Endpoint;
    use crate::finding::Class;
    use crate::format::Format;
    use crate::message::{self, Addressed, Bytes, Intent, Verdict, Written};
    use crate::options::{Cut, Direction};
    use crate::settings::Settings;

    pub use crate::message::Resource;

    #[derive(Clone, Copy, Debug)]
    pub struct Sighting {
        pub frame: u32,
        pub time: Duration,
        pub source: Endpoint,
        pub destination: Endpoint,
        pub framing: Framing,
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct MessageId(u32);

    #[derive(Clone, Debug)]
    pub struct AcceptedWrite {
        pub request_frame: u32,
        pub effect: Effect,
        pub body: Option<(Format, Arc<[u8]>)>,
    }

    #[derive(Clone, Debug)]
    pub struct Body {
        pub format: Format,
        pub reassembled: Option<Arc<[u8]>>,
        pub cut: Option<Cut>,
        pub asked: Option<Arc<[u8]>>,
    }

    #[derive(Clone, Debug)]
    pub struct Report {
        pub code: Code,
        pub direction: Direction,
        pub method: Option<Code>,
        pub client: Endpoint,
        pub device: Endpoint,
        pub resource: Option<Arc<Resource>>,
        pub request_in: Option<(u32, Duration)>,
        pub response_in: Option<u32>,
        pub retransmission_of: Option<u32>,
        pub is_notification: bool,
        pub is_overtaken: bool,
        pub begins_operation: bool,
        pub body: Option<Body>,
        pub block: Option<u32>,
        pub reassembled_in: Option<u32>,
        pub block_frames: Vec<u32>,
        pub missing_blocks: Option<String>,
        pub limit: Option<String>,
    }

    impl Report {
        pub fn effect(&self) -> Effect {
            match (self.direction, self.method, &self.body) {
                (Direction::Request, Some(method), Some(body)) if method.is_write() => {
                    let replaces = matches!(method, Code::PUT | Code::DELETE)
                        || body.format == Format::Instances;
                    if replaces {
                        Effect::Replace
                    } else {
                        Effect::Merge
                    }
                }
                (Direction::Response, ..) if self.code.is_success() && !self.is_overtaken => {
                    Effect::Read
                }
                _ => Effect::None,
            }
        }
    }

    #[derive(Debug, Default)]
    pub struct Tracker(Exchanges);

    impl Tracker {
        pub fn observe(
            &mut self,
            message: &Message<'_>,
            sighting: &Sighting,
            settings: &Settings,
        ) -> Option<(MessageId, Option<AcceptedWrite>)> {
            let Sighting {
                frame,
                time,
                source,
                destination,
                framing,
            } = *sighting;
            let sighting = message::Sighting::new(frame, time, source, destination);
            let (index, answer) = self.0.learn(message, framing, &sighting, settings)?;
            let accepted = answer.and_then(|answer| {
                let Verdict::Accepted(written, _) = answer.verdict else {
                    return None;
                };
                let body = match written {
                    Written::Nothing if matches!(answer.request.intent, Intent::Delete) => None,
                    Written::Whole(format, bytes) => Some((format, bytes)),
                    Written::Nothing | Written::Start { .. } | Written::Unreadable => return None,
                };
                let is_whole = matches!(answer.request.addressed(), Addressed::Root);
                let effect = match body {
                    None if is_whole => Effect::ReplaceAll,
                    _ => answer.request.effect().into(),
                };
                Some(AcceptedWrite {
                    request_frame: answer.request_frame,
                    effect,
                    body,
                })
            });
            Some((MessageId(index), accepted))
        }

        pub fn report(&self, id: MessageId) -> Option<Report> {
            let (message, details) = self.0.describe(id.0, &Message::default())?;
            let limit = message
                .findings
                .iter()
                .find(|finding| finding.kind == Class::Limit.kind());
            Some(Report {
                code: details.code,
                direction: message.direction,
                method: details.method,
                client: message.client,
                device: message.device.endpoint,
                resource: message.resource,
                request_in: message
                    .request
                    .map(|request| (request.frame, request.elapsed)),
                response_in: details.response_in,
                retransmission_of: details.retransmission_of,
                is_notification: message.is_notification,
                is_overtaken: details.is_overtaken,
                begins_operation: message.begins_operation,
                body: message.payload.map(|payload| Body {
                    format: payload.format,
                    reassembled: match payload.bytes {
                        Bytes::Joined(bytes) => Some(bytes),
                        Bytes::InFrame(_) => None,
                    },
                    cut: payload.cut,
                    asked: payload.request_identifiers,
                }),
                block: details.block,
                reassembled_in: details.reassembled_in,
                block_frames: details.block_frames,
                missing_blocks: details.missing_blocks,
                limit: limit.map(|limit| limit.message.clone()),
            })
        }
    }
}

#[deprecated = "use `Capture`; the other types are now at the crate's root"]
pub mod session {
    use std::sync::Arc;

    use rustc_hash::FxHashMap;
    use sid_db::Catalogue;

    use super::exchange::{AcceptedWrite, Report};
    use crate::devices::{Devices, Learnt, Moment};
    use crate::document::Document;
    use crate::endpoint::Endpoint;
    use crate::finding::{Finding, Rule};
    use crate::format::Format;
    use crate::message::{
        self, Answer, Bytes, Intent, Message, Placement, Request, Verdict, Written,
    };
    use crate::options::{Cut, DecodeOptions, Direction};

    pub use crate::datastore::{Change, Changes, Previous};
    pub use crate::settings::Settings;

    /// What a payload does. Programs match on these five variants, so this cannot be
    /// [`crate::Effect`], which has a sixth.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Effect {
        None,
        Read,
        Merge,
        Replace,
        ReplaceAll,
    }

    impl Effect {
        /// One release had `Create` as a variant. Nothing in this module has ever returned it.
        #[expect(non_upper_case_globals)]
        pub const Create: Self = Self::Merge;

        pub fn is_write(self) -> bool {
            message::Effect::from(self).is_write()
        }
    }

    impl From<Effect> for message::Effect {
        fn from(effect: Effect) -> Self {
            match effect {
                Effect::None => Self::None,
                Effect::Read => Self::Read,
                Effect::Merge => Self::Merge,
                Effect::Replace => Self::Replace,
                Effect::ReplaceAll => Self::ReplaceAll,
            }
        }
    }

    impl From<message::Effect> for Effect {
        fn from(effect: message::Effect) -> Self {
            match effect {
                message::Effect::None => Self::None,
                message::Effect::Read => Self::Read,
                message::Effect::Merge | message::Effect::Create => Self::Merge,
                message::Effect::Replace => Self::Replace,
                message::Effect::ReplaceAll => Self::ReplaceAll,
            }
        }
    }

    pub type PayloadId = (u32, u32);

    fn moment((frame, place): PayloadId) -> Moment {
        Moment(u64::from(frame) << 32 | u64::from(place))
    }

    #[derive(Clone, Copy, Debug)]
    pub struct Payload<'a> {
        pub id: PayloadId,
        pub bytes: &'a [u8],
        pub format: Format,
        pub device: Endpoint,
        pub direction: Direction,
        pub effect: Effect,
        pub addressed: &'a [u8],
        pub cut: Option<Cut>,
        pub most_elements: usize,
    }

    #[derive(Debug, Default)]
    pub struct Notes {
        pub changes: Changes,
        pub unknown_checksum: Option<String>,
        schema_errors: Vec<Finding>,
    }

    #[derive(Debug, Default)]
    pub struct Snapshot {
        pub json: String,
        pub values: Vec<(String, String)>,
    }

    #[derive(Debug, Default)]
    pub struct Session {
        devices: Devices,
        notes: FxHashMap<PayloadId, Arc<Notes>>,
    }

    impl Session {
        pub fn catalogue<'a>(
            &self,
            settings: &'a Settings,
            device: &Endpoint,
            at: PayloadId,
        ) -> Option<&'a Catalogue> {
            self.devices
                .catalogue(settings, &(*device).into(), moment(at))
        }

        pub fn decode<'a>(
            &mut self,
            settings: &'a Settings,
            payload: &Payload<'a>,
            is_first_pass: bool,
        ) -> (Document<'a>, Option<Arc<Notes>>) {
            let options = DecodeOptions {
                catalogue: self.catalogue(settings, &payload.device, payload.id),
                direction: payload.direction,
                is_write: payload.effect.is_write(),
                request_identifiers: payload.addressed,
                cut: payload.cut,
                most_elements: payload.most_elements,
                ..DecodeOptions::new(settings.library(), payload.format)
            };
            let mut document = Document::decode(payload.bytes, &options);
            if is_first_pass {
                self.learn(settings, payload, &document);
            }
            let notes = self.notes.get(&payload.id).cloned();
            if let Some(notes) = &notes {
                document.findings.extend_from_slice(&notes.schema_errors);
            }
            (document, notes)
        }

        fn learn(&mut self, settings: &Settings, payload: &Payload<'_>, document: &Document<'_>) {
            let mut message = Message::new(
                payload.device.into(),
                Endpoint::default(),
                payload.direction,
            );
            let bytes = Bytes::InFrame(payload.bytes);
            message.payload = Some(message::Payload::new(
                bytes,
                0,
                payload.format,
                payload.effect.into(),
            ));
            let mut notes = Learnt::default();
            self.devices.learn(
                settings,
                &mut notes,
                (&message, document),
                payload.id.0,
                moment(payload.id),
            );
            if notes.is_empty() {
                return;
            }
            let errors = notes
                .findings
                .into_iter()
                .filter(|finding| finding.rule == Some(Rule::SchemaError));
            let errors = errors.map(|error| Finding {
                rule: Rule::SchemaError,
                element: None,
                bytes: 0..0,
                message: error.message,
            });
            let notes = Notes {
                changes: notes.changes,
                unknown_checksum: notes.unknown_checksum.map(hex::encode),
                schema_errors: errors.collect(),
            };
            self.notes.insert(payload.id, Arc::new(notes));
        }

        pub fn identifier_in_uri(
            &self,
            settings: &Settings,
            report: &Report,
            at: PayloadId,
        ) -> Vec<u8> {
            match &report.resource {
                Some(resource) if resource.names_a_node() => resource.identifier(
                    settings.library(),
                    self.catalogue(settings, &report.device, at),
                ),
                _ => Vec::new(),
            }
        }

        pub fn accept(
            &mut self,
            settings: &Settings,
            device: Endpoint,
            write: &AcceptedWrite,
            addressed: &[u8],
        ) {
            let frame = write.request_frame;
            let (intent, written) = match write.body.clone() {
                Some((format, bytes)) => (
                    Intent::Write(write.effect.into(), Placement::Usual),
                    Written::Whole(format, bytes),
                ),
                None => (Intent::Delete, Written::Nothing),
            };
            let answer = Answer {
                request: Request::new(intent),
                request_frame: frame,
                verdict: Verdict::Accepted(written, crate::format::Encoding::Cbor),
            };
            let at = moment((frame, 0));
            self.devices.settle(
                settings,
                &device.into(),
                (&answer, None),
                addressed,
                frame,
                at,
            );
        }

        pub fn snapshots<'s>(
            &'s self,
            settings: &'s Settings,
        ) -> impl Iterator<Item = (Endpoint, Snapshot)> + 's {
            self.devices
                .states(settings, crate::datastore::Detail::Values)
                .map(|known| {
                    (
                        known.device.endpoint,
                        Snapshot {
                            json: known.json,
                            values: known.values,
                        },
                    )
                })
        }
    }
}

/// The former types of MUP1, which cannot express DTLS or CRC-32. `carrier::mup1` exports them.
pub mod mup1 {
    use std::hash::Hash;
    use std::ops::Range;
    use std::sync::Arc;

    use crate::carrier::mup1::{Check, Deframers, Stretch, WholeFrame};

    #[deprecated = "use `FRAME_TYPES`"]
    pub const TYPES: [(u8, &str); 10] = [
        (b'A', "Announcement"),
        (b'C', "CoAP"),
        (b'P', "Ping"),
        (b'S', "System"),
        (b'T', "Trace"),
        (b'a', "Announcement"),
        (b'c', "CoAP"),
        (b'p', "Ping"),
        (b's', "System"),
        (b't', "Trace"),
    ];

    /// A whole frame. Its two checksums are equal unless it is damaged.
    #[deprecated = "use `WholeFrame`"]
    #[derive(Clone, Debug, PartialEq, Eq)]
    pub struct Frame {
        pub letter: u8,
        pub data: Arc<[u8]>,
        pub checksum: u16,
        pub expected_checksum: u16,
        pub began_in: u32,
    }

    #[deprecated = "use `Stretch`"]
    #[derive(Clone, Debug, PartialEq, Eq)]
    pub enum Event {
        Console,
        Frame(Frame),
        Partial,
        BadEscape(u8),
        Broken(&'static str),
        Limit(String),
    }

    #[deprecated = "use `Deframer`"]
    #[derive(Debug)]
    pub struct Streams<K>(Deframers<K>);

    impl<K> Default for Streams<K> {
        fn default() -> Self {
            Self(Deframers::default())
        }
    }

    impl<K: Copy + Eq + Hash> Streams<K> {
        pub fn feed(&mut self, stream: K, bytes: &[u8], frame: u32) -> Vec<(Range<usize>, Event)> {
            let stretches = self.0.feed(stream, bytes, frame).into_iter();
            stretches
                .map(|(range, stretch)| (range, event(stretch)))
                .collect()
        }
    }

    fn event(stretch: Stretch) -> Event {
        match stretch {
            Stretch::Console => Event::Console,
            Stretch::Frame(whole) => Event::Frame(frame(whole)),
            Stretch::Partial => Event::Partial,
            Stretch::BadEscape(byte) => Event::BadEscape(byte),
            Stretch::Broken(how) => Event::Broken(how),
            Stretch::Limit(limit) => Event::Limit(limit),
        }
    }

    fn frame(whole: WholeFrame) -> Frame {
        let (checksum, expected_checksum) = match whole.check {
            Check::Sum { sent, expected } => (sent, expected),
            other => (0, other.has_failed().into()),
        };
        Frame {
            letter: whole.letter,
            data: whole.data,
            checksum,
            expected_checksum,
            began_in: whole.began_in,
        }
    }
}

/// The former items of `typed_path`, which exports them.
pub mod typed_path {
    /// The text in one pair of brackets in a path. Spelling does not affect equality.
    #[deprecated = "the crate reads paths itself, as in `Watch::new`"]
    #[derive(PartialEq)]
    pub struct Predicate<'a> {
        /// The key's name, which is `.` in a leaf-list. It is `None` for a position, and for a key
        /// that no model names.
        pub key: Option<&'a str>,
        /// The key's value, without its quotes.
        pub value: &'a str,
    }

    impl<'a> Predicate<'a> {
        /// Reads `token`, if it is in brackets. Quotes are optional, because a shell takes them away.
        pub fn parse(token: &'a str) -> Option<Self> {
            let inside = token.strip_prefix('[')?.strip_suffix(']')?.trim();
            Some(match inside.split_once('=') {
                Some((key, value)) if !inside.starts_with(QUOTES) => Self {
                    key: Some(key.trim()),
                    value: unquoted(value.trim()),
                },
                _ => Self {
                    key: None,
                    value: unquoted(inside),
                },
            })
        }
    }

    const QUOTES: [char; 2] = ['\'', '"'];

    fn unquoted(value: &str) -> &str {
        let within = |quote: char| value.strip_prefix(quote)?.strip_suffix(quote);
        QUOTES.into_iter().find_map(within).unwrap_or(value)
    }
}

impl Document<'_> {
    /// The defects of the schema path, and those of each catalogue concerned, with its index.
    #[deprecated = "use `Library::defects` and `Catalogue::defects`"]
    pub fn concerned_defects<'l>(
        &self,
        library: &'l Library,
    ) -> impl Iterator<Item = (Option<usize>, &'l [Defect])> {
        let of_catalogues = self
            .concerned_catalogues(library)
            .into_iter()
            .map(|catalogue| (Some(catalogue.index), &catalogue.defects[..]));
        once((None, library.defects())).chain(of_catalogues)
    }
}

#[cfg(test)]
mod tests {
    use crate::carrier::lookout::{Lookout, Sign, Transport};

    fn udp(lookout: &mut Lookout, port: u16, payload: &[u8]) -> Sign {
        let length = (8 + payload.len()) as u16;
        let header = [port, 50_000, length, 0].map(u16::to_be_bytes).concat();
        lookout.inspect(Transport::Udp, &[&header, payload].concat())
    }

    #[test]
    fn coreconf_is_foreseen_only_between_ports_that_have_had_it() {
        let mut lookout = Lookout::new();
        let yang = b"\x60\x45\x00\x01\xc1\x8c\xff\xa0";
        assert_eq!(udp(&mut lookout, 7, yang), Sign::PlainCoap);
        lookout.confirm_coreconf(&[7, 50_000].map(u16::to_be_bytes).concat());
        assert_eq!(udp(&mut lookout, 7, yang), Sign::Coreconf);
        assert_eq!(udp(&mut lookout, 8, yang), Sign::PlainCoap);
        let text = b"\x60\x45\x00\x01\xc0\xffhot";
        let signal = b"\x60\xe1\x00\x01\xc1\x8c";
        for other in [&text[..], signal] {
            assert_eq!(udp(&mut lookout, 7, other), Sign::PlainCoap);
        }
    }
}
