//! Learns from each notification once, and describes it at any time.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::{Catalogue, Library};

use super::counters::{Counters, Readings};
use super::{feed, findings, revisions};
use crate::carrier::sequence::Gap;
use crate::devices::Moment;
use crate::document::{Document, Event, Notification, Terms, Trigger};
use crate::message::{Device, MessageFinding, Request, Sighting};
use crate::path::Path;
use crate::records::Indexes;

/// A notification, and its place in its subscription.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Push {
    /// The notification itself.
    pub notification: Notification,
    /// The frame that started or last modified its subscription, if that is an earlier one.
    pub started_in: Option<u32>,
    /// What that frame, or this one, says that the subscription is for.
    pub terms: Option<Arc<Terms>>,
    /// For an update: the time since the subscription's previous one.
    pub interval: Option<Duration>,
    /// How many periods have passed with no update.
    pub missed_periods: u32,
    /// How many sequence numbers are missing before its own.
    pub lost_messages: u32,
}

/// What [`Subscriptions::learn`] is told of a message.
pub struct Update<'u, 'a> {
    pub document: &'u Document<'a>,
    pub notification: &'u Notification,
    pub device: &'u Device,
    /// Tells the processes of one device apart.
    pub publisher: u32,
    pub sighting: &'u Sighting,
    /// Whether a later message of its publisher has come before it.
    pub is_overtaken: bool,
    pub library: &'u Library,
    /// The device's catalogue from now on, if it has one.
    pub catalogue: Option<&'u Catalogue>,
}

#[derive(Debug, Default)]
struct Subscription {
    start: Option<(u32, Arc<Terms>)>,
    /// What its updates mean, once it has had one or has started.
    request: Option<Request>,
    /// When the first update is due, until any publisher has sent one.
    first_due: Due,
    /// Several line cards may each send their own part of one subscription.
    by_publisher: FxHashMap<u32, Publisher>,
}

/// What one line card or process has last sent for one subscription.
#[derive(Debug, Default)]
struct Publisher {
    last_update: Option<Duration>,
    due: Due,
    patch_number: Option<u32>,
    /// Whether its updates name it as a line card, and not only by UDP-notif's publisher.
    is_card: bool,
    /// Set once another card's update has shown this one to be silent. It turns true when this one sends again.
    is_back: Option<Arc<AtomicBool>>,
}

/// From when a subscription's next period counts.
#[derive(Clone, Copy, Debug, Default)]
enum Due {
    /// It is suspended, or nothing has been seen of it.
    #[default]
    Never,
    /// It has started or resumed, and its first period begins at some time within one of this.
    AfterStart(Duration),
    AfterUpdate(Duration),
}

impl Subscription {
    /// Makes every publisher's next period count from `due`.
    fn set_due(&mut self, due: Due) {
        self.first_due = due;
        for publisher in self.by_publisher.values_mut() {
            publisher.due = due;
        }
    }

    fn take_update(&mut self, update: &Update<'_, '_>, record: &mut Record) {
        let now = update.sighting.time;
        let first_due = std::mem::take(&mut self.first_due);
        let id = update.notification.publisher.unwrap_or(update.publisher);
        let publisher = self.by_publisher.entry(id).or_insert(Publisher {
            due: first_due,
            ..Publisher::default()
        });
        let last_update = publisher.last_update.replace(now);
        record.interval = last_update.map(|last| now.saturating_sub(last));
        if !update.is_overtaken {
            let number = update.document.patch_number();
            let last = std::mem::replace(&mut publisher.patch_number, number);
            // Routers repeat a number, and start again from 0, so only a rise is a loss.
            record.lost_patches = last
                .zip(number)
                .filter(|(last, now)| now.saturating_sub(*last) > 1);
        }
        publisher.is_card = update.notification.publisher.is_some();
        if let Some(is_back) = publisher.is_back.take() {
            is_back.store(true, Ordering::Relaxed);
        }
        let due = std::mem::replace(&mut publisher.due, Due::AfterUpdate(now));
        record.missed_periods = self.missed_periods(due, now);
        record.silent_card = self.newly_silent_card(now);
    }

    /// A line card that has missed a period by now, and that no earlier update has reported.
    fn newly_silent_card(&mut self, now: Duration) -> Option<(u32, Arc<AtomicBool>)> {
        /// No chassis has more, and each update looks at them all.
        const MOST_CARDS: usize = 256;
        let mut cards = self.by_publisher.iter().take(MOST_CARDS);
        let (id, _) = cards.find(|(_, card)| {
            card.is_card && card.is_back.is_none() && self.missed_periods(card.due, now) > 0
        })?;
        let id = *id;
        let is_back = self
            .by_publisher
            .get_mut(&id)?
            .is_back
            .insert(Arc::default());
        Some((id, is_back.clone()))
    }

    fn missed_periods(&self, due: Due, now: Duration) -> u32 {
        let Some(Trigger::Periodic(period)) = self.start.as_ref().map(|(_, terms)| terms.trigger)
        else {
            return 0;
        };
        let periods_since = |time| now.saturating_sub(time).div_duration_f64(period);
        let periods = match due {
            Due::Never => 0.0,
            Due::AfterStart(time) => periods_since(time).floor(),
            // An update may be up to half a period late.
            Due::AfterUpdate(time) => periods_since(time).round(),
        };
        (periods as u32).saturating_sub(1)
    }
}

/// What only the first pass can know about a notification.
#[derive(Debug, Default)]
struct Record {
    started_in: Option<u32>,
    terms: Option<Arc<Terms>>,
    interval: Option<Duration>,
    missed_periods: u32,
    /// The last `patch-id` and this one, if numbers between them are missing.
    lost_patches: Option<(u32, u32)>,
    /// Another line card that has gone silent, and whether it has sent again since.
    silent_card: Option<(u32, Arc<AtomicBool>)>,
    /// The index of its publisher's counters, and what its number shows.
    numbered: Option<(usize, Readings)>,
    findings: Vec<MessageFinding>,
}

#[derive(Debug, Default)]
pub struct Subscriptions {
    by_id: FxHashMap<(Device, u32), Subscription>,
    counter_indexes: FxHashMap<(Device, u32), usize>,
    counters: Vec<Counters>,
    /// In the order of their moments.
    records: Vec<(Moment, Record)>,
}

impl Subscriptions {
    pub fn learn(&mut self, update: &Update<'_, '_>, at: Moment) {
        let notification = update.notification;
        let mut record = match notification.subscription {
            Some(id) => self.follow(id, update),
            None => Record::default(),
        };
        if let Some(number) = notification.sequence_number {
            let publisher = (update.device.clone(), update.publisher);
            let index = *self.counter_indexes.entry(publisher).or_insert_with(|| {
                self.counters.push(Counters::default());
                self.counters.len() - 1
            });
            let is_start = notification.event() == Event::Starts;
            let readings = self.counters[index].add(
                number,
                (notification.subscription, notification.publisher),
                is_start,
            );
            record.numbered = Some((index, readings));
        }
        self.records.push((at, record));
    }

    fn follow(&mut self, id: u32, update: &Update<'_, '_>) -> Record {
        let key = (update.device.clone(), id);
        let now = update.sighting.time;
        let subscription = self.by_id.entry(key).or_default();
        let mut record = Record::default();
        if let Some((frame, terms)) = &subscription.start {
            record.started_in = Some(*frame);
            record.terms = Some(terms.clone());
        }
        match update.notification.event() {
            Event::Updates => subscription.take_update(update, &mut record),
            event @ (Event::Starts | Event::Modifies) => {
                if event == Event::Starts {
                    record.started_in = None;
                    subscription.by_publisher.clear();
                }
                let element = update.notification.element;
                let terms = Arc::new(update.document.terms(element));
                record.terms = Some(terms.clone());
                let frame = update.sighting.frame;
                subscription.request = Some(feed::from_start(
                    (id, frame),
                    &terms,
                    update.document,
                    element,
                    update.library,
                ));
                subscription.start = Some((frame, terms));
                subscription.set_due(Due::AfterStart(now));
                let named = update.document.named_revisions(element);
                record.findings = revisions::mismatches(
                    update.document,
                    &named,
                    update.library,
                    update.catalogue,
                );
            }
            Event::Suspends => subscription.set_due(Due::Never),
            Event::Resumes => subscription.set_due(Due::AfterStart(now)),
            Event::Ends => *subscription = Subscription::default(),
            Event::Other => {}
        }
        record
    }

    /// What an update of a subscription means by now.
    pub fn request_of(&mut self, device: &Device, id: u32) -> Request {
        let subscription = self.by_id.entry((device.clone(), id)).or_default();
        let request = subscription
            .request
            .get_or_insert_with(|| feed::without_start(id));
        request.clone()
    }

    fn record(&self, at: Moment) -> Option<&Record> {
        let place = self
            .records
            .binary_search_by_key(&at, |(moment, _)| *moment);
        Some(&self.records[place.ok()?].1)
    }

    /// Whether later numbers may still open or fill a gap before the notification, or a silent line card may come back.
    pub fn is_pending(&self, at: Moment) -> bool {
        self.record(at).is_some_and(|record| {
            let has_jump = record
                .numbered
                .is_some_and(|(_, readings)| readings.has_jump());
            has_jump || record.silent_card.is_some()
        })
    }

    /// Whether a notification has a late finding, or a later one may give it one.
    pub fn may_have_late_findings(&self, at: Moment) -> bool {
        let numbered = self.record(at).and_then(|record| record.numbered);
        numbered.is_some_and(|(index, readings)| self.counters[index].may_grow(readings))
            || !self.late_findings(at).is_empty()
    }

    /// Drops the records of all notifications but the `held` ones, and returns how much stays.
    pub fn forget(&mut self, held: &FxHashSet<Moment>) -> usize {
        self.records.retain(|(moment, _)| held.contains(moment));
        let mut gaps = vec![Indexes::default(); self.counters.len()];
        for (index, readings) in self
            .records
            .iter()
            .filter_map(|(_, record)| record.numbered)
        {
            gaps[index].extend(readings.gaps());
        }
        let of_counters = self
            .counters
            .iter_mut()
            .zip(gaps)
            .map(|(counters, held)| counters.forget(held));
        of_counters.sum::<usize>() + self.records.len()
    }

    fn gaps(&self, at: Moment, is_settled: bool) -> Vec<&Gap> {
        let Some((index, readings)) = self.record(at).and_then(|record| record.numbered) else {
            return Vec::new();
        };
        let counters = &self.counters[index];
        let jumps = counters.jumps(readings);
        if is_settled {
            jumps.settled(&counters.gaps).collect()
        } else {
            jumps.on_arrival(&counters.gaps).collect()
        }
    }

    /// The findings that hold if no more frames come.
    pub fn late_findings(&self, at: Moment) -> Vec<MessageFinding> {
        let gaps = self.gaps(at, true);
        let silent = self.record(at).and_then(silent_card);
        gaps.into_iter()
            .filter_map(gap_finding)
            .chain(silent)
            .collect()
    }

    /// Adds the notification's findings to `all`. Unless `is_settled`, those of gaps are provisional.
    pub fn describe(
        &self,
        document: &Document<'_>,
        notification: Notification,
        at: Moment,
        is_settled: bool,
        all: &mut Vec<MessageFinding>,
    ) -> Push {
        let unknown = Record::default();
        let record = self.record(at).unwrap_or(&unknown);
        let gaps = self.gaps(at, is_settled);
        for finding in gaps.iter().copied().filter_map(gap_finding) {
            all.push(MessageFinding {
                is_provisional: !is_settled,
                ..finding
            });
        }
        all.extend_from_slice(&record.findings);
        all.extend(silent_card(record).filter(|_| is_settled));
        all.extend(lost_patches(record, &notification));
        all.extend(late(record, &notification));
        all.extend(incomplete_update(document, &notification));
        all.extend(target_syntax(document));
        Push {
            notification,
            started_in: record.started_in,
            terms: record.terms.clone(),
            interval: record.interval,
            missed_periods: record.missed_periods,
            lost_messages: gaps.iter().map(|gap| gap.count()).sum(),
        }
    }
}

fn gap_finding(gap: &Gap) -> Option<MessageFinding> {
    let message = format!("Sequence {} missing{}", gap.missing("number")?, gap.doubt());
    Some(MessageFinding::on_payload(&findings::SEQUENCE_GAP, message))
}

/// A card that comes back has the finding on its own update, so this is only for one that never does.
fn silent_card(record: &Record) -> Option<MessageFinding> {
    let (card, is_back) = record.silent_card.as_ref()?;
    let message = format!(
        "Publisher {card} has missed a period of this subscription, and sends no more of it in the capture"
    );
    (!is_back.load(Ordering::Relaxed)).then(|| MessageFinding::on_payload(&findings::LATE, message))
}

fn lost_patches(record: &Record, notification: &Notification) -> Option<MessageFinding> {
    let (last, own) = record.lost_patches?;
    let message = format!(
        "Found patch-id {own} after {last}, so changes of subscription {} are missing",
        notification.subscription?
    );
    Some(MessageFinding::on_payload(&findings::SEQUENCE_GAP, message))
}

fn late(record: &Record, notification: &Notification) -> Option<MessageFinding> {
    let periods = match record.missed_periods {
        0 => return None,
        1 => "a period".into(),
        count => format!("{count} periods"),
    };
    let message = format!(
        "Subscription {} is due {}, but the capture has no update for {periods} before this one",
        notification.subscription?,
        record.terms.as_ref()?.trigger
    );
    Some(MessageFinding::on_payload(&findings::LATE, message))
}

fn incomplete_update(
    document: &Document<'_>,
    notification: &Notification,
) -> Option<MessageFinding> {
    let index = document.member_named(notification.element, &["incomplete-update"])?;
    let message = format!(
        "The publisher says that this update lacks data of subscription {}",
        notification.subscription?
    );
    Some(MessageFinding::on_element(
        &findings::INCOMPLETE_UPDATE,
        document,
        index,
        message,
    ))
}

/// Only for the first such edit, because a router that does it does it always.
fn target_syntax(document: &Document<'_>) -> Option<MessageFinding> {
    let mut targets = document.edits.iter().map(|edit| edit.target_leaf);
    let index = targets.find(|leaf| {
        Path::lenient(&document.text(&document.elements[*leaf].value)).has_predicates()
    })?;
    let message = "target: found list[key=…], expected list=… as in a RESTCONF URI";
    Some(MessageFinding::on_element(
        &findings::TARGET_SYNTAX,
        document,
        index,
        message.into(),
    ))
}
