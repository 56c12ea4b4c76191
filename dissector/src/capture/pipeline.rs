//! The order of the steps.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sid_db::Catalogue;

use super::counters::Counters;
use super::decoding::Decoding;
use super::described::{Described, Pending};
use super::ledger::Ledger;
use crate::carrier::{Carriers, Unit};
use crate::datastore::{Detail, KnownState};
use crate::devices::{Devices, Forecasts, Learnt, Moment};
use crate::document::{Document, ErrorReport, NamedRevision, Notification};
use crate::endpoint::Endpoint;
use crate::message::{Answer, Device, FirstNames, MessageFinding, Outcome, Sighting};
use crate::options::Audience;
use crate::printable::printable;
use crate::push::{Subscriptions, Update, fitting_catalogue, is_other_revision, mismatches};
use crate::settings::Settings;
use crate::watch::Watch;

/// All that is learnt from one capture. It does no I/O, and knows nothing of Wireshark.
///
/// Give it each unit once, in capture order, with [`observe`](Self::observe). After that,
/// [`describe`](Self::describe) it any number of times, in any order.
#[derive(Debug)]
pub struct Capture {
    settings: Arc<Settings>,
    pub(super) carriers: Carriers,
    pub(super) devices: Devices,
    pub(super) forecasts: Forecasts,
    /// The first name that an envelope from each address has had.
    senders: FirstNames,
    pub(super) subscriptions: Subscriptions,
    pub(super) counters: Counters,
    pub(super) ledger: Ledger,
    /// What the first pass has learnt from each message that has taught anything.
    learnt: FxHashMap<Moment, Arc<Learnt>>,
    /// This is `None` unless the capture is read [in one pass](Self::in_one_pass).
    pub(super) units_until_forgetting: Option<usize>,
}

impl Capture {
    /// A capture of which nothing has been seen.
    pub fn new(settings: Arc<Settings>) -> Self {
        Self {
            settings,
            carriers: Carriers::default(),
            devices: Devices::default(),
            forecasts: Forecasts::default(),
            senders: FirstNames::default(),
            subscriptions: Subscriptions::default(),
            counters: Counters::default(),
            ledger: Ledger::default(),
            learnt: FxHashMap::default(),
            units_until_forgetting: None,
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
        let (receipt, answer) = self.carriers.learn(unit, sighting, &self.settings);
        let found = self
            .carriers
            .describe(unit, receipt, sighting, &self.settings);
        let has_payload = found
            .as_ref()
            .is_some_and(|(message, _)| message.payload.is_some());
        let entry = self.ledger.add(sighting, receipt, has_payload);
        let (message, details) = found?;
        let moment = entry.moment();

        let mut described =
            self.decoding(moment)
                .describe(sighting, message, details, entry.payloads_before);
        if let Some(name) = sender_of(&described) {
            self.senders.learn(described.message.device.endpoint, &name);
            self.attribute(&mut described, name, moment);
        }
        let mut is_pending = self.carriers.is_pending(receipt);
        if let Some(notification) = notification_in(&described) {
            self.follow_subscription(&described, &notification, moment);
            if let Some(id) = notification.subscription {
                let message = &mut described.message;
                message.meaning = self.subscriptions.request_of(&message.device, id);
            }
            self.add_push(&mut described, notification, moment, false);
            is_pending |= self.subscriptions.is_pending(moment);
        }
        self.update_values(&mut described, answer.as_ref(), moment);
        described.pending = is_pending.then_some(Pending { receipt, moment });
        self.list_findings(&mut described, moment);
        Some(described)
    }

    /// Learns from a request that was passed over in its own frame, so that its response can be paired with it.
    #[doc(hidden)]
    pub fn recall(&mut self, sighting: &Sighting, request: &Unit<'_>) {
        self.carriers.learn(request, sighting, &self.settings);
    }

    fn update_values(
        &mut self,
        described: &mut Described<'_>,
        answer: Option<&Answer>,
        at: Moment,
    ) {
        let (message, frame) = (&described.message, described.sighting.frame);
        let mut learnt = Learnt::default();
        // The answer comes first, because what the response to a write shows is newer than the write.
        if let Some(answer) = answer {
            let numbered = self.decoding(at).numbered_node(message);
            learnt = self.devices.settle(
                &self.settings,
                &message.device,
                (answer, described.error.as_ref()),
                numbered.as_deref().unwrap_or_default(),
                frame,
                at,
            );
        }
        if let Some(document) = described.document() {
            self.devices
                .learn(&self.settings, &mut learnt, (message, document), frame, at);
            if document.markup.is_hello {
                learnt
                    .findings
                    .extend(self.follow_hello(&message.device, document, at));
            } else if described.is_read() {
                let named = document.revisions_in_library(self.settings.library());
                if !named.is_empty() {
                    learnt.findings.extend(self.other_revisions(
                        &message.device,
                        document,
                        named,
                        at,
                    ));
                }
            }
        }
        self.follow_causes(described, answer, &mut learnt, at);
        self.counters.follow(described, &mut learnt);
        if !learnt.is_empty() {
            let learnt = Arc::new(learnt);
            if self.units_until_forgetting.is_none() {
                self.learnt.insert(at, learnt.clone());
            }
            described.learnt = Some(learnt);
            self.counters.add_times(described);
        }
    }

    /// Chooses the catalogue that has the revisions which a device lists, and says where it has others.
    fn follow_hello(
        &mut self,
        device: &Device,
        hello: &Document<'_>,
        at: Moment,
    ) -> Vec<MessageFinding> {
        let library = self.settings.library();
        let named = hello.revisions_in_hello();
        let current = self.devices.catalogue(&self.settings, device, at);
        if let Some(better) = fitting_catalogue(library, &named, current) {
            self.devices.adopt(device, better, at);
        }
        self.other_revisions(device, hello, named, at)
    }

    /// A finding for each module that a device lists in another revision than the user's catalogue has.
    fn other_revisions(
        &self,
        device: &Device,
        list: &Document<'_>,
        mut named: Vec<NamedRevision>,
        at: Moment,
    ) -> Vec<MessageFinding> {
        let library = self.settings.library();
        // A device lists all its modules, and nearly every device has other revisions than the built-in ones.
        let catalogue = self.devices.catalogue(&self.settings, device, at.next());
        let is_users = |catalogue: &Catalogue| catalogue.index != library.built_in().index;
        named.retain(|one| {
            is_other_revision(one, library, catalogue)
                && library.with_module(&one.module).any(|catalogue| {
                    is_users(catalogue)
                        && catalogue
                            .module(&one.module)
                            .is_some_and(|module| module.borrowed_from.is_none())
                })
        });
        mismatches(list, &named, library, catalogue)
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
        let decoding = self.decoding(entry.moment());
        let mut described = decoding.describe(sighting, message, details, entry.payloads_before);
        if let Some(name) = sender_of(&described) {
            self.attribute(&mut described, name, entry.moment());
        }
        described.learnt = self.learnt.get(&entry.moment()).cloned();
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
        self.states_in(Detail::Values)
    }

    pub(crate) fn states_in(&self, detail: Detail) -> impl Iterator<Item = KnownState> {
        self.devices.states(&self.settings, detail)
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
        // The start of a message before a gap may come again, with its rest.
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
            is_overtaken: !payload.newer_frames.is_empty(),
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

    pub(super) fn decoding(&self, at: Moment) -> Decoding<'_> {
        Decoding {
            settings: &self.settings,
            devices: &self.devices,
            at,
        }
    }

    /// Assigns a notification to the device that its envelope names, and decodes it again if that
    /// device has another catalogue.
    fn attribute(&self, described: &mut Described<'_>, name: Arc<str>, at: Moment) {
        let decoding = self.decoding(at);
        let device = self.senders.device(described.message.device.endpoint, name);
        let relay = std::mem::replace(&mut described.message.device, device);
        let index_for = |device| decoding.catalogue(device).map(|one| one.index);
        let device = &described.message.device;
        if device.is_behind_proxy && index_for(device) != index_for(&relay) {
            described.payloads = decoding.payloads(&described.message, None);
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
        if let Some(learnt) = &described.learnt {
            all.extend_from_slice(&learnt.findings);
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

/// The name in a notification's envelope, where the carrier knows no more of its device than the address.
fn sender_of(described: &Described<'_>) -> Option<Arc<str>> {
    let device = &described.message.device;
    if device.host.is_some() || device.endpoint == Endpoint::default() {
        return None;
    }
    let name = described.document()?.sender()?;
    let is_address = name
        .parse()
        .is_ok_and(|literal: Endpoint| literal.covers(&device.endpoint));
    (!name.is_empty() && !is_address).then(|| printable(&name, 80).into())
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
