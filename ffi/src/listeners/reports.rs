//! Starts the [reports](dissector::report) for `-z`, and gives them their output and their excerpts.
//! They need no protocol tree, which makes them quick.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, Mutex};

use dissector::report::{Excerpt, Form, Kind, Report, Summariser};
use dissector::{Audience, Described};
use yangcbor_c::panic;

use super::traffic;
use crate::epan::{self, Listener, Packet, Tap};
use crate::state;

struct Offer {
    kind: Kind,
    form: Form,
    tap: Tap<Excerpt>,
}

static OFFERS: LazyLock<Vec<Offer>> = LazyLock::new(|| {
    let mut offers = Vec::new();
    for kind in Kind::ALL.iter().copied() {
        for form in [Form::Plain, Form::Stream] {
            let name = kind.argument(form).replace(',', "_");
            offers.push(Offer {
                kind,
                form,
                tap: Tap::register(name.leak()),
            });
        }
    }
    offers
});

/// Set once any report has started, so that until then a packet costs no look at each tap.
static IS_REPORTING: AtomicBool = AtomicBool::new(false);
/// Set while a stream is being written. It sees every message, whatever the stream's filter.
static SUMMARISER: Mutex<Option<Summariser>> = Mutex::new(None);

pub fn register() {
    for &Offer {
        kind,
        form,
        ref tap,
    } in OFFERS.iter()
    {
        tap.offer_report(&kind.argument(form), move || {
            Box::new(Started {
                form,
                report: start(kind, form).ok(),
            })
        });
    }
}

pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    if !IS_REPORTING.load(Ordering::Relaxed) {
        return;
    }
    if packet.is_first_pass()
        && let Some(summariser) = &mut *panic::lock(&SUMMARISER)
    {
        summariser.add(described);
    }
    for offer in OFFERS.iter() {
        offer
            .tap
            .queue(packet, || Excerpt::of(described, offer.kind, offer.form));
    }
}

fn start(kind: Kind, form: Form) -> io::Result<Report<Box<dyn Write>>> {
    IS_REPORTING.store(true, Ordering::Relaxed);
    let out: Box<dyn Write> = match form {
        Form::Plain => Box::new(io::stdout()),
        Form::Stream => {
            state::set_audience(Audience::Command);
            *panic::lock(&SUMMARISER) = Some(Summariser::default());
            traffic::start_counting();
            Box::new(epan::take_stdout()?)
        }
    };
    Report::begin(out, kind, form)
}

struct Started {
    form: Form,
    /// `None` once it has ended or failed. A stream then lacks its last line, which its reader notices.
    report: Option<Report<Box<dyn Write>>>,
}

impl Listener<Excerpt> for Started {
    fn packet(&mut self, excerpt: &Excerpt) {
        if let Some(report) = &mut self.report
            && state::with_capture(|capture| report.add(excerpt, capture)).is_err()
        {
            self.report = None;
        }
    }

    fn finish(&mut self) {
        let Some(report) = self.report.take() else {
            return;
        };
        let summariser = match self.form {
            Form::Stream => panic::lock(&SUMMARISER).take().unwrap_or_default(),
            Form::Plain => Summariser::default(),
        };
        // There is nobody to tell that the reader has gone away.
        let _ = state::with_capture(|capture| {
            report.finish(capture, &summariser.finish(capture, traffic::counted()))
        });
    }
}
