//! Starts the [reports](dissector::report) for `-z`, and gives them their output and their excerpts.
//! They need no protocol tree, which makes them quick.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};

use dissector::Held;
use dissector::report::{Counts, Excerpt, Form, Kind, Report, Summariser, WANTED_NAMES};
use dissector::{Audience, Capture, Described};
use yangcbor_c::panic;

use super::traffic;
use crate::epan::{self, Listener, ListenerQueue, Packet};
use crate::state;

type Output = Box<dyn Write + Send>;

struct Offer {
    kind: Kind,
    form: Form,
    listeners: ListenerQueue<Contribution>,
}

/// What a report gets of one message, if its filter selects the frame.
struct Contribution {
    excerpt: Excerpt,
    has_payload: bool,
}

static OFFERS: LazyLock<Vec<Offer>> = LazyLock::new(|| {
    let for_all = Kind::ALL
        .iter()
        .flat_map(|kind| [(*kind, Form::Plain), (*kind, Form::Stream)]);
    let for_command = Kind::OF_COMMAND.iter().map(|kind| (*kind, Form::Stream));
    let offer = |(kind, form): (Kind, Form)| Offer {
        kind,
        form,
        listeners: ListenerQueue::register(kind.argument(form).replace(',', "_").leak()),
    };
    for_all.chain(for_command).map(offer).collect()
});

static WANTED: LazyLock<Vec<String>> = LazyLock::new(|| {
    let names = std::env::var(WANTED_NAMES).unwrap_or_default();
    names.split_whitespace().map(Into::into).collect()
});

/// Whether any report has started. Until then, a packet need not check each report for listeners.
static IS_REPORTING: AtomicBool = AtomicBool::new(false);
/// The summariser of the stream that is being written, if any. It sees every message, whatever the
/// stream's filter.
static SUMMARISER: Mutex<Option<Summariser>> = Mutex::new(None);

/// The reports that `-z` has started, in that order.
static STARTED: Mutex<Vec<Started>> = Mutex::new(Vec::new());

pub fn register() {
    for offer in OFFERS.iter() {
        let argument = offer.kind.argument(offer.form);
        offer.listeners.offer_report(&argument, || {
            let started = Started {
                form: offer.form,
                report: start(offer.kind, offer.form).ok(),
                has_had_payload: false,
            };
            let mut all = panic::lock(&STARTED);
            all.push(started);
            Box::new(IndexOfStarted(all.len() - 1))
        });
    }
}

pub fn has_started() -> bool {
    IS_REPORTING.load(Ordering::Relaxed)
}

pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    if !has_started() {
        return;
    }
    if packet.is_first_pass()
        && let Some(summariser) = &mut *panic::lock(&SUMMARISER)
    {
        summariser.add(described);
    }
    for offer in OFFERS.iter() {
        offer.listeners.queue(packet, || {
            Some(Contribution {
                excerpt: Excerpt::with_wanted_names(described, offer.kind, offer.form, &WANTED),
                has_payload: described.document().is_some(),
            })
        });
    }
}

/// Gives a report of models the packet's bytes, which are a module.
pub fn feed_module(packet: &Packet<'_>) {
    let Some(offer) = OFFERS.iter().find(|offer| offer.kind == Kind::Models) else {
        return;
    };
    offer.listeners.queue(packet, || {
        let text = String::from_utf8_lossy(packet.buffer.bytes()).into_owned();
        let text = (packet.buffer.missing() == 0).then_some(text);
        Some(Contribution {
            excerpt: Excerpt::of_module(packet.frame(), packet.time(), text),
            has_payload: false,
        })
    });
}

/// Makes the reports write what they have held back, because it refers to `capture` and would mean
/// nothing in the next one.
pub fn leave_capture(capture: &Capture) {
    if let Some(summariser) = &mut *panic::lock(&SUMMARISER) {
        summariser.leave_capture(capture);
    }
    for started in panic::lock(&STARTED).iter_mut() {
        started.write(|report| report.leave_capture(capture));
    }
}

/// What the reports still need, for [`Capture::forget`].
pub fn held(capture: &Capture) -> Held {
    let mut held = Held::default();
    if let Some(summariser) = &mut *panic::lock(&SUMMARISER) {
        summariser.hold(capture, &mut held);
    }
    for report in panic::lock(&STARTED)
        .iter_mut()
        .filter_map(|started| started.report.as_mut())
    {
        report.hold(capture, &mut held);
    }
    held
}

fn start(kind: Kind, form: Form) -> io::Result<Report<Output>> {
    IS_REPORTING.store(true, Ordering::Relaxed);
    let out: Output = match form {
        Form::Plain => Box::new(io::stdout()),
        Form::Stream => {
            state::set_audience(Audience::Command);
            *panic::lock(&SUMMARISER) = Some(Summariser::default());
            traffic::start_counting();
            // One write for each message would cost more than a short table does.
            let capacity = if kind == Kind::Tables { 64 << 10 } else { 0 };
            Box::new(io::BufWriter::with_capacity(capacity, epan::take_stdout()?))
        }
    };
    Report::begin(out, kind, form)
}

struct Started {
    form: Form,
    /// The report; `None` once it has ended or failed. A failed stream lacks its last line, which the
    /// command notices.
    report: Option<Report<Output>>,
    has_had_payload: bool,
}

/// What epan's listener holds of a report.
struct IndexOfStarted(usize);

impl Listener<Contribution> for IndexOfStarted {
    fn packet(&mut self, contribution: &Contribution) {
        panic::lock(&STARTED)[self.0].add(contribution);
    }

    fn finish(&mut self) {
        panic::lock(&STARTED)[self.0].finish();
    }
}

impl Started {
    fn write(&mut self, write: impl FnOnce(&mut Report<Output>) -> io::Result<()>) {
        if self
            .report
            .as_mut()
            .is_some_and(|report| write(report).is_err())
        {
            self.report = None;
        }
    }

    fn add(&mut self, contribution: &Contribution) {
        self.has_had_payload |= contribution.has_payload;
        let excerpt = &contribution.excerpt;
        self.write(|report| state::with_capture(|capture| report.add(excerpt, capture)));
    }

    fn finish(&mut self) {
        let Some(report) = self.report.take() else {
            return;
        };
        let summariser = match self.form {
            Form::Stream => panic::lock(&SUMMARISER).take().unwrap_or_default(),
            Form::Plain => Summariser::default(),
        };
        state::with_capture(|capture| {
            let mut summary = summariser.finish(capture, traffic::counted());
            // A filter that selects no payload must not pass for a clean capture.
            if !self.has_had_payload {
                summary.counts = Counts::default();
            }
            // If the output is closed, there is nobody left to tell about the error.
            let _ = report.finish(capture, &summary);
        });
    }
}
