//! The order of the steps.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::counters::Counters;
use super::decoded::{Decoded, Source};
use super::described::{Described, Pending};
use super::ledger::{Entry, Ledger};
use crate::carrier::{Carriers, Details, Unit};
use crate::devices::{Devices, KnownState, Moment, Notes};
use crate::document::{Document, ErrorReport, Notification};
use crate::format::Format;
use crate::limits;
use crate::message::{Bytes, Message, MessageFinding, Outcome, Resource, Sighting};
use crate::options::{Audience, DecodeOptions};
use crate::printable::printable;
use crate::push::{Subscriptions, Update, fitting_catalogue};
use crate::settings::Settings;
use crate::watch::Watch;

/// All that is learnt from one capture. It does no I/O, and knows nothing of Wireshark.
///
/// Give it each unit once, in capture order, with [`observe`](Self::observe). After that,
/// [`describe`](Self::describe) it any number of times, in any order.
#[derive(Debug)]
pub struct Capture {
    settings: Arc<Settings>,
    carriers: Carriers,
    devices: Devices,
    subscriptions: Subscriptions,
    counters: Counters,
    ledger: Ledger,
    /// Only of the messages that have any.
    notes: FxHashMap<Moment, Arc<Notes>>,
}

impl Capture {
    /// A capture of which nothing has been seen.
    pub fn new(settings: Arc<Settings>) -> Self {
        Self {
            settings,
            carriers: Carriers::default(),
            devices: Devices::default(),
            subscriptions: Subscriptions::default(),
            counters: Counters::default(),
            ledger: Ledger::default(),
            notes: FxHashMap::default(),
        }
    }

    /// Makes the capture word its advice for another audience than Wireshark's users.
    pub fn for_audience(mut self, audience: Audience) -> Self {
        self.devices.audience = audience;
        self
    }

    /// Makes the capture work out a rate for each counter beneath these watches.
    pub fn with_watches(mut self, watches: Arc<[Watch]>) -> Self {
        self.counters.watches = watches;
        self
    }

    /// What it is read with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Learns from a unit, and describes it by what is known so far. `None` if it is not about
    /// YANG data, though a later frame may still show that it is.
    pub fn observe<'a>(&mut self, sighting: &Sighting, unit: &Unit<'a>) -> Option<Described<'a>> {
        let settings = &*self.settings;
        let (receipt, accepted) = self.carriers.learn(unit, sighting, settings);
        let found = self.carriers.describe(unit, receipt, sighting, settings);
        let has_payload = found
            .as_ref()
            .is_some_and(|(message, _)| message.payload.is_some());
        let entry = self.ledger.add(sighting, receipt, has_payload);
        let (message, details) = found?;
        let moment = entry.moment();

        let in_uri = self.identifier_in_uri(&message, moment);
        let mut described = self.decode(sighting, message, details, entry, in_uri.clone());
        // What the response to a write shows is newer than the write.
        let of_write = accepted.map(|write| {
            let in_uri = in_uri.as_deref().unwrap_or_default();
            self.devices.accept(
                settings,
                &described.message,
                &write,
                in_uri,
                sighting.frame,
                moment,
            )
        });
        let mut notes = match described.document() {
            Some(document) => self.devices.learn(
                settings,
                &described.message,
                document,
                sighting.frame,
                moment,
            ),
            None => Notes::default(),
        };
        if let Some(of_write) = of_write {
            notes.add(of_write);
        }
        self.counters.follow(&described, &mut notes);
        if !notes.is_empty() {
            let notes = Arc::new(notes);
            self.notes.insert(moment, notes.clone());
            described.notes = Some(notes);
            self.counters.add_times(&mut described);
        }
        let mut is_pending = self.carriers.is_pending(receipt);
        if let Some(notification) = notification_in(&described) {
            self.follow_subscription(&described, &notification, moment);
            self.add_push(&mut described, notification, moment, false);
            is_pending |= self.subscriptions.is_pending(moment);
        }
        described.pending = is_pending.then_some(Pending { receipt, moment });
        self.list_findings(&mut described, moment);
        Some(described)
    }

    /// Describes a unit by all that is known now, and learns nothing.
    pub fn describe<'a>(&self, sighting: &Sighting, unit: &Unit<'a>) -> Option<Described<'a>> {
        let entry = self.ledger.find(sighting);
        let (mut message, details) =
            self.carriers
                .describe(unit, entry.receipt, sighting, &self.settings)?;
        message.findings.retain(|finding| !finding.is_provisional);
        message
            .findings
            .extend(self.carriers.late_findings(entry.receipt));
        let in_uri = self.identifier_in_uri(&message, entry.moment());
        let mut described = self.decode(sighting, message, details, entry, in_uri);
        described.notes = self.notes.get(&entry.moment()).cloned();
        self.counters.add_times(&mut described);
        if let Some(notification) = notification_in(&described) {
            self.add_push(&mut described, notification, entry.moment(), true);
        }
        self.list_findings(&mut described, entry.moment());
        Some(described)
    }

    /// The findings that a unit has if no more frames come, besides those that it was observed with.
    pub fn late_findings(&self, pending: Pending) -> Vec<MessageFinding> {
        let mut all = self.carriers.late_findings(pending.receipt);
        all.extend(self.subscriptions.late_findings(pending.moment));
        all
    }

    /// What became of the write in a unit; `None` while it is not answered.
    pub fn outcome(&self, pending: Pending) -> Option<Outcome> {
        self.carriers.outcome(pending.receipt)
    }

    /// Whether a later unit has all of the payload that this one has the start of.
    pub fn is_superseded(&self, pending: Pending) -> bool {
        self.carriers.is_superseded(pending.receipt)
    }

    /// Each datastore of each device, as it is known now.
    pub fn states(&self) -> impl Iterator<Item = KnownState> {
        self.devices.states(&self.settings)
    }

    fn follow_subscription(
        &mut self,
        described: &Described<'_>,
        notification: &Notification,
        at: Moment,
    ) {
        let message = &described.message;
        let (Some(payload), Some(document)) = (&message.payload, described.document()) else {
            return;
        };
        // Such a start may come again, with its rest.
        if payload.has_gap() || message.is_repeat {
            return;
        }
        let library = self.settings.library();
        let device = &message.device;
        let named = document.named_revisions(notification.element);
        let current = self.devices.catalogue(&self.settings, device, at);
        if let Some(better) = fitting_catalogue(library, &named, current) {
            self.devices.adopt(device, better, at);
        }
        let update = Update {
            document,
            notification,
            device,
            publisher: message.publisher,
            sighting: &described.sighting,
            library,
            catalogue: self.devices.catalogue(&self.settings, device, at.next()),
        };
        self.subscriptions.learn(&update, at);
    }

    fn add_push(
        &self,
        described: &mut Described<'_>,
        notification: Notification,
        at: Moment,
        is_settled: bool,
    ) {
        let document = described.payloads[0].document();
        let findings = &mut described.message.findings;
        described.push =
            Some(
                self.subscriptions
                    .describe(document, notification, at, is_settled, findings),
            );
    }

    /// The node that a request's URI names, encoded as an identifier.
    fn identifier_in_uri(&self, message: &Message<'_>, at: Moment) -> Option<Arc<[u8]>> {
        let resource = message
            .resource
            .as_ref()
            .filter(|resource| resource.names_a_node())?;
        let catalogue = self.devices.catalogue(&self.settings, &message.device, at);
        Some(
            resource
                .identifier(self.settings.library(), catalogue)
                .into(),
        )
    }

    /// Everything but the notes and the list of findings.
    fn decode<'a>(
        &self,
        sighting: &Sighting,
        message: Message<'a>,
        details: Details,
        entry: Entry,
        in_uri: Option<Arc<[u8]>>,
    ) -> Described<'a> {
        let target = self.target(in_uri.as_deref(), &message, entry.moment());
        let mut payloads = Vec::from_iter(self.decode_payload(&message, entry.moment(), in_uri));
        self.decode_nested(&mut payloads);
        Described {
            sighting: *sighting,
            error: payloads.first().and_then(|own| own.document().error()),
            message,
            details,
            payloads,
            payloads_before: entry.payloads_before.into(),
            target,
            push: None,
            findings: Vec::new(),
            pending: None,
            notes: None,
            read_times: None,
        }
    }

    fn options<'s>(&self, settings: &'s Settings, format: Format) -> DecodeOptions<'s> {
        DecodeOptions {
            most_elements: limits::ELEMENTS,
            audience: self.devices.audience,
            ..DecodeOptions::new(settings.library(), format)
        }
    }

    /// The path of the node that a request's URI names.
    fn target(&self, in_uri: Option<&[u8]>, message: &Message<'_>, at: Moment) -> Option<String> {
        let request_path = message.resource.as_ref()?.node_path();
        if in_uri.is_none() && request_path.is_none() {
            return None;
        }
        let options = DecodeOptions {
            catalogue: self.devices.catalogue(&self.settings, &message.device, at),
            request_identifiers: in_uri.unwrap_or_default(),
            request_path: request_path.unwrap_or_default(),
            ..self.options(&self.settings, Format::Instances)
        };
        Some(printable(
            &Document::of_absent_target(&options)?.path(0),
            200,
        ))
    }

    fn decode_payload<'a>(
        &self,
        message: &Message<'a>,
        at: Moment,
        in_uri: Option<Arc<[u8]>>,
    ) -> Option<Decoded<'a>> {
        let payload = message.payload.as_ref()?;
        let source = Source {
            settings: self.settings.clone(),
            bytes: payload.bytes.clone(),
            request_identifiers: payload.request_identifiers.clone().or(in_uri),
            resource: message.resource.clone(),
        };
        Some(Decoded::new(source, |source| {
            let options = DecodeOptions {
                catalogue: self
                    .devices
                    .catalogue(&source.settings, &message.device, at),
                direction: message.direction,
                is_write: payload.effect.is_write(),
                request_identifiers: source.request_identifiers.as_deref().unwrap_or_default(),
                request_path: source
                    .resource
                    .as_deref()
                    .and_then(Resource::node_path)
                    .unwrap_or_default(),
                is_beneath_target: message.creates_child(),
                encoding: payload.encoding,
                cut: payload.cut,
                ..self.options(&source.settings, payload.format)
            };
            Document::decode(&source.bytes, &options)
        }))
    }

    /// Adds the signed requests inside a voucher, and those inside them.
    fn decode_nested(&self, payloads: &mut Vec<Decoded<'_>>) {
        /// A registrar's request holds a pledge's, and no protocol nests further.
        const DEEPEST: usize = 2;
        let mut level = 0..payloads.len();
        for _ in 0..DEEPEST {
            for outer in level.clone() {
                for (element, bytes) in payloads[outer].signed_requests() {
                    let source = Source {
                        settings: self.settings.clone(),
                        bytes: Bytes::Joined(bytes),
                        request_identifiers: None,
                        resource: None,
                    };
                    let mut nested = Decoded::new(source, |source| {
                        Document::decode(
                            &source.bytes,
                            &self.options(&source.settings, Format::Voucher),
                        )
                    });
                    nested.outer = Some((outer, element));
                    payloads.push(nested);
                }
            }
            level = level.end..payloads.len();
        }
    }

    /// Gathers the findings of every part into the one list.
    fn list_findings(&self, described: &mut Described<'_>, at: Moment) {
        let mut all = Vec::new();
        for (index, payload) in described.payloads.iter().enumerate() {
            let of_decoder = payload.document().findings.iter();
            all.extend(of_decoder.map(|finding| MessageFinding::of_decoder(finding, index)));
        }
        all.extend(refusal(described));
        all.append(&mut described.message.findings);
        if let Some(notes) = &described.notes {
            all.extend_from_slice(&notes.findings);
        }
        if let Some(document) = described.document() {
            all.extend(self.devices.checksum_mismatch(
                &self.settings,
                &described.message.device,
                document,
                at,
            ));
        }
        all.sort_by_key(|finding| finding.site.order());
        described.findings = all;
    }
}

fn notification_in(described: &Described<'_>) -> Option<Notification> {
    // CORECONF's event streams are no subscriptions in this sense.
    let is_expected = described.message.is_notification && !described.message.is_subscribed;
    described.document()?.notification(is_expected)
}

/// The finding for an error response, which needs both its carrier's code and its payload's report.
fn refusal(described: &Described<'_>) -> Option<MessageFinding> {
    let status = described.message.status.as_ref()?;
    let refusal = status.refusal.as_ref()?;
    if described.message.is_repeat {
        return None;
    }
    let with = |reason: Option<String>| match reason {
        Some(reason) => printable(&format!("{status}: {reason}"), 230),
        None => status.to_string(),
    };
    // Errors of one cause differ in their node, and in a message about that node.
    let cause = match &described.error {
        Some(error) if error.node.is_some() => Some(
            ErrorReport {
                node: None,
                message: None,
                ..error.clone()
            }
            .to_string(),
        ),
        _ => described.reason(),
    };
    Some(MessageFinding {
        detail: Some(with(cause)),
        ..MessageFinding::in_carrier(refusal.kind, 0..refusal.length, with(described.reason()))
    })
}
