//! Learns from each payload, and from each accepted write.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::{Catalogue, Library};

use super::answers::Settling;
use super::checksum::{self, Checksum};
use super::datastores::Datastores;
use super::defects::ShownDefects;
use super::learnt::Learnt;
use super::{doubts, findings, reads, schedule};
use crate::datastore::{Datastore, Detail, KnownState};
use crate::document::{Document, ErrorReport};
use crate::endpoint::Endpoint;
use crate::finding::Rule;
use crate::format::Format;
use crate::limits;
use crate::message::{Answer, DatastoreName, Device, Effect, Message, MessageFinding, Rank};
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
    /// The names that messages call the device by.
    names: Vec<Arc<str>>,
    /// Whether a finding has said that its names rest on SIDs from a draft.
    has_draft_sids: bool,
}

impl Known {
    fn latest_checksum(&self, counts: impl Fn(Moment) -> bool) -> Option<Checksum> {
        latest(&self.checksums, counts)
    }

    /// The catalogue that the device itself has pointed to before `at`.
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
    /// For each controller's address, the devices whose configurations it holds and has shown since its last write.
    managed: FxHashMap<Endpoint, FxHashSet<Device>>,
    shown_defects: ShownDefects,
    /// Whether any device has pointed to a catalogue. Until then, no message has to look its device up for that.
    has_pointers: bool,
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
        let from_table = device
            .catalogue_name(settings)
            .and_then(|name| library.find(name));
        from_table
            .or_else(|| self.with_pointers(device)?.catalogue(library, at))
            .or_else(|| library.for_router(device.endpoint.address.ip()?))
    }

    #[inline]
    fn with_pointers(&self, device: &Device) -> Option<&Known> {
        self.has_pointers.then(|| self.known.get(device))?
    }

    /// Uses `catalogue` for the device's messages after `at`, because it has the revisions that the device has named.
    pub fn adopt(&mut self, device: &Device, catalogue: &Catalogue, at: Moment) {
        self.has_pointers = true;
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
        let known = self.with_pointers(device)?;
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
        learnt: &mut Learnt,
        (message, document): (&Message<'_>, &Document<'_>),
        frame: u32,
        at: Moment,
    ) {
        let Some(payload) = &message.payload else {
            return;
        };
        let (device, library) = (&message.device, settings.library());
        self.shown_defects
            .add_new(&mut learnt.findings, document, device, settings);
        if document.named_by_draft.is_some()
            && !std::mem::replace(&mut self.known_of(device).has_draft_sids, true)
        {
            learnt
                .findings
                .extend(doubts::draft_sids(document, self.audience));
        }
        if payload.effect == Effect::Read {
            self.take_checksum(learnt, settings, device, document, at);
            learnt.findings.extend(doubts::unclear_null(document));
            if message.meaning.extent().is_binding() && document.is_complete {
                learnt.findings.extend(schedule::in_read(document));
            }
        }
        // Names that may be wrong would put values in the wrong places.
        if settings.ignores_history || document.has_finding(Rule::SchemaMismatch) {
            return;
        }
        if message.meaning.is_managed() {
            self.managed
                .entry(device.endpoint)
                .or_default()
                .insert(device.clone());
        }
        if payload.effect == Effect::Read {
            let datastores = &mut self.known_of(device).datastores;
            reads::take(
                datastores,
                learnt,
                (message, payload, document),
                frame,
                library,
            );
        } else if payload.effect.is_write()
            && let Some(known) = self.known.get_mut(device)
            && let Some(index) = known.datastores.compared_with(message.meaning.datastore())
        {
            let values = &mut known.datastores.all_mut()[index].values;
            learnt.take_changes(&mut values.compare(document, library));
            learnt.take_gone(values, library);
        }
    }

    fn take_checksum(
        &mut self,
        learnt: &mut Learnt,
        settings: &Settings,
        device: &Device,
        document: &Document<'_>,
        at: Moment,
    ) {
        let Some(reported) = checksum::reported_in(document) else {
            return;
        };
        self.has_pointers = true;
        let reports = &mut self.known_of(device).checksums;
        if reports.last().is_none_or(|(_, last)| *last != reported) {
            reports.push((at, reported));
        }
        if settings.library().with_checksum(&reported).is_none() {
            learnt
                .findings
                .push(checksum::unknown(reported, document, self.audience));
            learnt.unknown_checksum = Some(reported);
        }
    }

    fn known_of(&mut self, device: &Device) -> &mut Known {
        let known = self.known.entry(device.clone()).or_default();
        if let Some(name) = &device.host
            && !known.names.contains(name)
        {
            known.names.push(name.clone());
        }
        known
    }

    /// Takes in the answer that a response in `frame` gives, with its error report. `numbered` is as
    /// for [`Request::inform`](crate::message::Request::inform).
    pub fn settle(
        &mut self,
        settings: &Settings,
        device: &Device,
        (answer, error): (&Answer, Option<&ErrorReport>),
        numbered: &[u8],
        frame: u32,
        at: Moment,
    ) -> Learnt {
        let mut options = DecodeOptions {
            catalogue: self.catalogue(settings, device, at),
            direction: Direction::Request,
            check_values: false,
            most_elements: limits::ELEMENTS,
            ..DecodeOptions::new(settings.library(), Format::DATA)
        };
        answer.request.inform(&mut options, numbered);
        // Where no values are kept, a write that is not understood must still get its finding.
        let mut unkept = None;
        let datastores = if settings.ignores_history {
            unkept.insert(Datastores::default())
        } else {
            &mut self.known_of(device).datastores
        };
        let mut learnt = Learnt::default();
        let settling = Settling {
            datastores,
            learnt: &mut learnt,
            answer,
            options,
            frame,
        };
        settling.settle(error);
        if answer.request.is_edit() && !answer.request.is_managed() {
            learnt
                .findings
                .extend(self.forget_managed(device.endpoint, settings.library()));
        }
        learnt
    }

    /// A write to a controller such as NSO may change any of its devices, also by way of a service.
    fn forget_managed(
        &mut self,
        controller: Endpoint,
        library: &Library,
    ) -> Option<MessageFinding> {
        for device in self.managed.remove(&controller)? {
            for datastore in self.known_of(&device).datastores.all_mut() {
                datastore.forget_configuration(library);
            }
        }
        let message = "A write to the controller may change its devices, so their configurations are no longer known";
        Some(MessageFinding::in_carrier(
            &findings::UNKNOWN_WRITE,
            0..0,
            message.into(),
        ))
    }

    /// The values of one datastore of a device, if any are known. With no name it is the main one.
    pub fn datastore(&self, device: &Device, name: Option<&DatastoreName>) -> Option<&Datastore> {
        let datastores = &self.known.get(device)?.datastores;
        Some(&datastores.all()[datastores.find(name)?].values)
    }

    /// Every datastore of every device, in no particular order.
    pub fn all_datastores(&mut self) -> impl Iterator<Item = &mut Datastore> {
        let named = self
            .known
            .values_mut()
            .flat_map(|known| known.datastores.all_mut());
        named.map(|named| &mut named.values)
    }

    /// See [`Datastores::candidate_layers`].
    pub fn candidate_layers(&self, device: &Device) -> (Option<&Datastore>, Option<&Datastore>) {
        let known = self.known.get(device);
        known.map_or((None, None), |known| known.datastores.candidate_layers())
    }

    /// Each datastore of each device, as it is now. A device's main one comes first.
    pub fn states<'s>(
        &'s self,
        settings: &'s Settings,
        detail: Detail,
    ) -> impl Iterator<Item = KnownState> + 's {
        let mut devices: Vec<_> = self.known.iter().collect();
        devices.sort_by_key(|(device, _)| *device);
        devices.into_iter().flat_map(move |(device, known)| {
            let listed = known.datastores.listed().into_iter().enumerate();
            listed.map(move |(index, (name, datastore))| {
                let is_config_only =
                    index > 0 && name.is_some_and(|name| name.rank == Rank::Running);
                let candidate = datastore
                    .has_rank(Rank::Candidate)
                    .then(|| known.datastores.whole_candidate(settings.library()));
                KnownState {
                    device: device.clone(),
                    names: known.names.iter().map(ToString::to_string).collect(),
                    datastore: name.map(|name| name.name.to_string()),
                    is_main: index == 0,
                    ..KnownState::of(
                        candidate.as_ref().unwrap_or(&datastore.values),
                        settings.library(),
                        is_config_only,
                        detail,
                    )
                }
            })
        })
    }
}
