//! The full description of one unit.

use std::sync::{Arc, RwLock};
use std::time::Duration;

use super::decoded::Decoded;
use crate::carrier::{Details, Receipt};
use crate::counter::ReadTime;
use crate::datastore::{Change, Changes};
use crate::devices::{BackToDefault, Learnt, Moment, ReadTimes, Turnover};
use crate::document::{Document, ErrorReport};
use crate::message::{Effect, Message, MessageFinding, Outcome, Sighting, Site};
use crate::options::Direction;
use crate::push::Push;

/// A handle to a unit about which later frames may still decide something: whether its transfer
/// ends, whether a gap is filled, whether its write is accepted.
///
/// A program that makes one pass asks [`Capture::late_findings`](crate::Capture::late_findings) at
/// the end, and uses the result in place of the unit's provisional findings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pending {
    pub(super) receipt: Receipt,
    pub(super) moment: Moment,
}

/// The full description of one unit. The tree, the statistics, the exports and the reports all read it.
#[non_exhaustive]
pub struct Described<'a> {
    /// Where and when the unit was seen.
    pub sighting: Sighting,
    /// The message that the carrier has made of the unit.
    pub message: Message<'a>,
    /// The details that are particular to the unit's carrier.
    pub details: Details,
    /// The message's payload, if it has one, and then the payloads nested in it.
    pub payloads: Vec<Decoded<'a>>,
    /// How many payloads came before this one in its frame. With the frame, this identifies the payload.
    pub payloads_before: u32,
    /// The path of the node that the message's URI names.
    pub target: Option<String>,
    /// The [steps](sid_db::Node::telling_steps) that a short form of `target` must keep.
    pub(crate) telling_steps_of_target: u32,
    /// The contents of the payload, if it is an error report.
    pub error: Option<ErrorReport>,
    /// The contents of the payload, if it is a YANG-Push notification or a notification in an envelope.
    pub push: Option<Push>,
    /// All findings: first each payload's, in the order of their elements, and then the carrier's.
    pub findings: Vec<MessageFinding>,
    /// A handle for asking what later frames decide. Only
    /// [`Capture::observe`](crate::Capture::observe) sets it.
    pub pending: Option<Pending>,
    pub(super) learnt: Option<Arc<Learnt>>,
    pub(super) read_times: Option<Arc<RwLock<ReadTimes>>>,
}

impl<'a> Described<'a> {
    /// The message's own payload.
    pub fn document(&self) -> Option<&Document<'_>> {
        self.payloads.first().map(Decoded::document)
    }

    /// Whether the payload reports what a device has.
    pub(crate) fn is_read(&self) -> bool {
        let payload = self.message.payload.as_ref();
        payload.is_some_and(|payload| payload.effect == Effect::Read)
    }

    /// The frame of the request that began the exchange. All blocks, repeats and responses share it.
    pub fn exchange_start(&self) -> Option<u32> {
        let message = &self.message;
        let own_request = match message.direction {
            Direction::Request => Some(self.sighting.frame),
            _ => message.request.map(|request| request.frame),
        };
        message.began_in.or(own_request)
    }

    /// The index of the payload that is nested in `element` of `payload`, if there is one.
    pub fn nested_in(&self, payload: usize, element: usize) -> Option<usize> {
        let nested = self.payloads.get(1..)?;
        let index = nested.binary_search_by_key(&Some((payload, element)), |nested| nested.outer);
        Some(index.ok()? + 1)
    }

    /// The values in the message's own payload that differ from the last known ones.
    pub fn changes(&self) -> impl Iterator<Item = Change<'_>> {
        self.learnt.iter().flat_map(|learnt| learnt.changes.iter())
    }

    pub(crate) fn all_changes(&self) -> Option<&Changes> {
        self.learnt.as_ref().map(|learnt| &learnt.changes)
    }

    /// The paths of the known values that this message removes.
    ///
    /// A write lists the values that its nulls would remove. The response that accepts it lists any others.
    pub fn gone(&self) -> impl Iterator<Item = &str> {
        self.learnt.iter().flat_map(|learnt| learnt.gone())
    }

    /// The elements in which a write sets a leaf whose value was not known, or that was absent.
    pub(crate) fn additions(&self) -> &[usize] {
        let rare = self.learnt.as_ref().and_then(|learnt| learnt.rare.as_ref());
        rare.map_or(&[], |rare| &rare.additions)
    }

    /// What has become of a write or a call, by all frames so far. It is `None` for any other message.
    #[doc(hidden)]
    pub fn outcome(&self) -> Option<Outcome> {
        let message = &self.message;
        let is_write =
            message.direction == Direction::Request && message.meaning.effect().is_write();
        is_write.then(|| message.outcome.unwrap_or(Outcome::Unanswered))
    }

    pub(crate) fn turnover(&self) -> Option<&Turnover> {
        self.learnt.as_ref()?.turnover()
    }

    /// The rate of a watched counter in a read: `Some(None)` if it has no rate, and `None` for any
    /// other element.
    pub fn watched_rate(&self, element: usize) -> Option<Option<f64>> {
        let rates = &self.learnt.as_ref()?.rare.as_ref()?.rates;
        let place = rates.binary_search_by_key(&element, |(index, _)| *index);
        Some(rates[place.ok()?].1)
    }

    /// Whether the previous value of a changed element was a default that no message had shown.
    #[doc(hidden)]
    pub fn was_default(&self, element: usize) -> bool {
        let rare = self.learnt.as_ref().and_then(|learnt| learnt.rare.as_ref());
        rare.is_some_and(|rare| rare.left_defaults.binary_search(&element).is_ok())
    }

    /// The [gone](Self::gone) values whose leaves have their defaults now.
    pub(crate) fn back_to_defaults(&self) -> &[BackToDefault] {
        let rare = self.learnt.as_ref().and_then(|learnt| learnt.rare.as_ref());
        rare.map_or(&[], |rare| &rare.back_to_defaults)
    }

    pub(crate) fn read_time(&self) -> ReadTime {
        let update = self.document().zip(self.push.as_ref());
        ReadTime {
            captured: self.sighting.time,
            observed: update
                .and_then(|(document, push)| document.observation_time(&push.notification)),
        }
    }

    /// The time from the read in `frame` to this read, whose time is `own`.
    pub(crate) fn time_since(&self, frame: u32, own: ReadTime) -> Option<Duration> {
        own.since(self.read_times.as_ref()?.read().ok()?.of(frame))
    }

    /// The findings in one of the payloads, in the order of their elements.
    pub fn findings_in(&self, payload: usize) -> &[MessageFinding] {
        let index_of = |finding: &MessageFinding| finding.site.order().0;
        let start = self
            .findings
            .partition_point(|finding| index_of(finding) < payload);
        let end = self
            .findings
            .partition_point(|finding| index_of(finding) <= payload);
        &self.findings[start..end]
    }

    /// The findings that are about no payload.
    pub fn carrier_findings(&self) -> impl Iterator<Item = &MessageFinding> {
        self.findings
            .iter()
            .filter(|finding| finding.site == Site::Carrier)
    }

    /// Why an error response refuses its request: its error report, or else the response's text.
    pub fn reason(&self) -> Option<String> {
        let refusal = self.message.status.as_ref()?.refusal.as_ref()?;
        match &self.error {
            Some(error) => Some(error.to_string()),
            None => refusal.diagnostic.clone(),
        }
    }

    /// Keeps only the carrier's part of the description, for a user who has turned the payloads off.
    #[doc(hidden)]
    pub fn hide_payloads(&mut self) {
        self.payloads.clear();
        self.findings
            .retain(|finding| finding.site == Site::Carrier);
        self.learnt = None;
        self.push = None;
    }
}
