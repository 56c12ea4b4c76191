//! Learns from each payload, and from each accepted write.

use rustc_hash::FxHashMap;
use sid_db::{Catalogue, Library};

use super::checksum::{self, Checksum};
use super::datastores::Datastores;
use super::defects::ShownDefects;
use super::notes::Notes;
use super::snapshot::KnownState;
use super::{doubts, walk, writes};
use crate::document::Document;
use crate::finding::Rule;
use crate::format::Format;
use crate::limits;
use crate::message::{Device, Effect, Message, MessageFinding, Payload, Write};
use crate::options::{Audience, DecodeOptions, Direction};
use crate::settings::Settings;

/// A place in the order in which messages were observed. Unlike a frame's number, none comes twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment(pub u64);

impl Moment {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

#[derive(Debug, Default)]
struct Known {
    /// Each message that reported another checksum than the one before.
    checksums: Vec<(Moment, Checksum)>,
    /// Each message that named the revisions of another catalogue, with that one's index.
    adoptions: Vec<(Moment, usize)>,
    datastores: Datastores,
}

impl Known {
    fn latest_checksum(&self, counts: impl Fn(Moment) -> bool) -> Option<Checksum> {
        latest(&self.checksums, counts)
    }

    /// The one that the device itself has pointed to before `at`.
    fn catalogue<'l>(&self, library: &'l Library, at: Moment) -> Option<&'l Catalogue> {
        let is_before = |moment| moment < at;
        self.latest_checksum(is_before)
            .and_then(|checksum| library.with_checksum(&checksum))
            .or_else(|| Some(library.catalogue(latest(&self.adoptions, is_before)?)))
    }
}

fn latest<T: Copy>(all: &[(Moment, T)], counts: impl Fn(Moment) -> bool) -> Option<T> {
    let (_, last) = all[..all.partition_point(|(moment, _)| counts(*moment))].last()?;
    Some(*last)
}

#[derive(Debug, Default)]
pub struct Devices {
    known: FxHashMap<Device, Known>,
    shown_defects: ShownDefects,
    pub audience: Audience,
}

impl Devices {
    /// The catalogue that the user's table gives for `device`; or else the one whose checksum or
    /// revisions it has named before `at`; or else the one that a collector has stored for it.
    pub fn catalogue<'a>(
        &self,
        settings: &'a Settings,
        device: &Device,
        at: Moment,
    ) -> Option<&'a Catalogue> {
        let library = settings.library();
        let from_table = settings
            .catalogue_name(&device.table_key())
            .and_then(|name| library.find(name));
        from_table
            .or_else(|| self.known.get(device)?.catalogue(library, at))
            .or_else(|| library.for_router(device.endpoint.address.ip()?))
    }

    /// Takes `catalogue` for the device's after `at`, because it has the revisions that that names.
    pub fn adopt(&mut self, device: &Device, catalogue: &Catalogue, at: Moment) {
        self.known_of(device).adoptions.push((at, catalogue.index));
    }

    /// A finding if `document` is read with another archive than its device has named by `at`.
    pub fn checksum_mismatch(
        &self,
        settings: &Settings,
        device: &Device,
        document: &Document<'_>,
        at: Moment,
    ) -> Option<MessageFinding> {
        if document.catalogue.checksums.is_empty() || !document.is_recognised {
            return None;
        }
        let known = self.known.get(device)?;
        let reported = known.latest_checksum(|moment| moment <= at)?;
        let own = settings.library().with_checksum(&reported);
        // The payload that first names a loaded catalogue could not be read with that one yet.
        if own.is_some() && known.latest_checksum(|moment| moment < at) != Some(reported) {
            return None;
        }
        checksum::mismatch(reported, document.catalogue, own, self.audience)
    }

    /// Learns from a message's payload, which is `document`.
    pub fn learn(
        &mut self,
        settings: &Settings,
        message: &Message<'_>,
        document: &Document<'_>,
        frame: u32,
        at: Moment,
    ) -> Notes {
        let mut notes = Notes::default();
        let Some(payload) = &message.payload else {
            return notes;
        };
        self.shown_defects
            .add_new(&mut notes.findings, document, &message.device, settings);
        if payload.effect == Effect::Read {
            self.take_checksum(&mut notes, settings, &message.device, document, at);
            notes.findings.extend(doubts::unclear_null(document));
        }
        // Names that may be wrong would put values in the wrong places.
        if settings.ignores_history || document.has_finding(Rule::SchemaMismatch) {
            return notes;
        }
        if payload.effect == Effect::Read {
            self.take_read(
                &mut notes,
                settings.library(),
                message,
                payload,
                document,
                frame,
            );
        } else if payload.effect.is_write()
            && let Some(known) = self.known.get_mut(&message.device)
            && let Some(datastore) = known.datastores.find(message.resource.as_deref())
        {
            notes.changes = walk::compare(&mut datastore.values, document, settings.library());
            notes.take_gone(&mut datastore.values, settings.library());
        }
        notes
    }

    fn take_read(
        &mut self,
        notes: &mut Notes,
        library: &Library,
        message: &Message<'_>,
        payload: &Payload<'_>,
        document: &Document<'_>,
        frame: u32,
    ) {
        let resource = message.resource.as_deref();
        let is_stream = message.is_subscribed || doubts::is_message(document);
        let datastores = &mut self.known_of(&message.device).datastores;
        let datastore = datastores.of(resource, is_stream);
        let is_complete = doubts::shows_all(document)
            && resource.is_some_and(|resource| datastore.is_at(resource));
        let since = payload.under_way_since();
        datastore.begin_read(frame, since);
        notes.changes = walk::read(
            &mut datastore.values,
            document,
            payload,
            is_complete,
            library,
        );
        notes.take_gone(&mut datastore.values, library);
        notes.note_turnover(&datastore.values, library);
        let overlap = since
            .and_then(|since| doubts::overlap_of_read(datastore, since))
            .or_else(|| doubts::overlap_of_notification(datastore, message));
        notes.findings.extend(overlap);
        notes
            .findings
            .extend(doubts::unclear_read(datastore, document));
    }

    fn take_checksum(
        &mut self,
        notes: &mut Notes,
        settings: &Settings,
        device: &Device,
        document: &Document<'_>,
        at: Moment,
    ) {
        let Some(reported) = checksum::reported_in(document) else {
            return;
        };
        let reports = &mut self.known_of(device).checksums;
        if reports.last().is_none_or(|(_, last)| *last != reported) {
            reports.push((at, reported));
        }
        if settings.library().with_checksum(&reported).is_none() {
            notes
                .findings
                .push(checksum::unknown(reported, document, self.audience));
            notes.unknown_checksum = Some(reported);
        }
    }

    fn known_of(&mut self, device: &Device) -> &mut Known {
        self.known.entry(device.clone()).or_default()
    }

    /// Applies a write that `response`, in `frame`, accepts. `in_uri` is the identifier in its URI.
    pub fn accept(
        &mut self,
        settings: &Settings,
        response: &Message<'_>,
        write: &Write,
        in_uri: &[u8],
        frame: u32,
        at: Moment,
    ) -> Notes {
        if settings.ignores_history {
            return Notes::default();
        }
        let options = DecodeOptions {
            catalogue: self.catalogue(settings, &response.device, at),
            direction: Direction::Request,
            request_identifiers: in_uri,
            request_path: response.node_path(),
            is_beneath_target: response.creates_child(),
            encoding: write.encoding,
            check_values: false,
            most_elements: limits::ELEMENTS,
            ..DecodeOptions::new(settings.library(), Format::DATA)
        };
        let datastores = &mut self.known_of(&response.device).datastores;
        writes::apply(
            datastores,
            response.resource.as_deref(),
            write,
            options,
            frame,
        )
    }

    /// Each datastore of each device, as it is now; a device's main one first.
    pub fn states<'s>(&'s self, settings: &'s Settings) -> impl Iterator<Item = KnownState> + 's {
        let mut devices: Vec<_> = self.known.iter().collect();
        devices.sort_by_key(|(device, _)| *device);
        devices.into_iter().flat_map(move |(device, known)| {
            let all =
                std::iter::once(&known.datastores.main).chain(known.datastores.others.values());
            all.enumerate().map(move |(index, named)| KnownState {
                device: device.clone(),
                datastore: named.path.clone(),
                is_main: index == 0,
                ..KnownState::of(&named.values, settings.library())
            })
        })
    }
}
