//! Writes one report, from its excerpts and from what is known at the end.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::time::Duration;

use serde_json::value::RawValue;

use super::excerpt::{Contribution, Excerpt, OpenMessage, Unsettled, push_finding, push_item};
use super::json::write_line;
use super::lines::{Counts, DatastoreState, ExportRow, Form, Kind, Line, STREAM_VERSION, State};
use super::row_writer::RowWriter;
use super::summary::Summary;
use crate::capture::{Capture, Held};
use crate::datastore::{Detail, KnownState};
use crate::encode::Sizes;
use crate::message::Outcome;

/// How long rows wait behind an unsettled row to keep their order. This is CoAP's exchange lifetime.
const LONGEST_WAIT: Duration = Duration::from_secs(247);
/// The most memory that waiting rows may take.
const MOST_WAITING_BYTES: usize = 64 << 20;

/// How far the capture has been read when waiting rows are looked at.
#[derive(Clone, Copy)]
enum Progress {
    UpTo(Duration),
    /// More frames follow, but the capture will not learn of them.
    Interrupted,
    Ended,
}

/// One report that is being written to `W`.
#[derive(Debug)]
pub struct Report<W> {
    out: W,
    kind: Kind,
    form: Form,
    counts: Counts,
    sizes: Sizes,
    /// Rows that are not settled, and all excerpts that have come since.
    waiting: VecDeque<Excerpt>,
    waiting_bytes: usize,
    open_messages: Vec<OpenMessage>,
}

impl<W: Write> Report<W> {
    /// Starts a report.
    pub fn begin(mut out: W, kind: Kind, form: Form) -> io::Result<Self> {
        if form == Form::Stream {
            // Whatever was printed before may lack its newline.
            out.write_all(b"\n")?;
            write_line(&mut out, &Line::<(), ()>::Begin(STREAM_VERSION))?;
        }
        Ok(Self {
            out,
            kind,
            form,
            counts: Counts::default(),
            sizes: Sizes::default(),
            waiting: VecDeque::new(),
            waiting_bytes: 0,
            open_messages: Vec::new(),
        })
    }

    /// Adds an excerpt of this report's kind and form.
    pub fn add(&mut self, excerpt: &Excerpt, capture: &Capture) -> io::Result<()> {
        self.open_messages.extend(excerpt.open.clone());
        self.write_settled(capture, Progress::UpTo(excerpt.time))?;
        match &excerpt.contribution {
            Contribution::Counts(counts) => self.counts += *counts,
            Contribution::Sizes(sizes) => self.sizes.add(sizes),
            Contribution::Lines(lines) if self.waiting.is_empty() => self.out.write_all(lines)?,
            contribution => {
                self.waiting_bytes += size_of_waiting(contribution);
                self.waiting.push_back(excerpt.clone());
            }
        }
        Ok(())
    }

    /// Writes the rows that need wait no longer.
    fn write_settled(&mut self, capture: &Capture, progress: Progress) -> io::Result<()> {
        while let Some(first) = self.waiting.front() {
            match &first.contribution {
                Contribution::Unsettled(unsettled) => {
                    let without_answer = self.without_answer(first.time, progress);
                    match settle(unsettled, capture, without_answer) {
                        Some(lines) => self.out.write_all(&lines)?,
                        None => break,
                    }
                }
                Contribution::Lines(lines) => self.out.write_all(lines)?,
                Contribution::Counts(_) | Contribution::Sizes(_) => {}
            }
            self.waiting_bytes -= size_of_waiting(&first.contribution);
            self.waiting.pop_front();
        }
        Ok(())
    }

    /// The outcome of a write at `time` that has no answer, or `None` while the answer may still come.
    fn without_answer(&self, time: Duration, progress: Progress) -> Option<Outcome> {
        match progress {
            Progress::Ended => Some(Outcome::Unanswered),
            Progress::Interrupted => Some(Outcome::Unknown),
            Progress::UpTo(now) if now.abs_diff(time) > LONGEST_WAIT => Some(Outcome::Unanswered),
            Progress::UpTo(_) if self.waiting_bytes > MOST_WAITING_BYTES => Some(Outcome::Unknown),
            Progress::UpTo(_) => None,
        }
    }

    /// Adds what is still needed to `held`, for [`Capture::forget`].
    #[doc(hidden)]
    pub fn hold(&mut self, capture: &Capture, held: &mut Held) {
        OpenMessage::hold_undecided(&mut self.open_messages, capture, held);
        for excerpt in &self.waiting {
            if let Contribution::Unsettled(unsettled) = &excerpt.contribution {
                held.pending.push(unsettled.pending);
            }
        }
        held.needs_states |= matches!(self.kind, Kind::State | Kind::StateData | Kind::SavedState);
    }

    /// Writes all that still waits for `capture`, which is about to be replaced by a new one while
    /// the report goes on. tshark's `-M` does that.
    #[doc(hidden)]
    pub fn leave_capture(&mut self, capture: &Capture) -> io::Result<()> {
        self.write_settled(capture, Progress::Interrupted)?;
        self.write_late_findings(capture)?;
        // The command expects each datastore once, and is told of the restart instead.
        if (self.kind, self.form) == (Kind::State, Form::Plain) {
            self.write_states(capture, Detail::Values)?;
        }
        Ok(())
    }

    fn write_late_findings(&mut self, capture: &Capture) -> io::Result<()> {
        let mut lines = Vec::new();
        for open in self.open_messages.drain(..) {
            for finding in capture.late_findings(open.pending) {
                push_finding(&mut lines, &open.place.line(&finding), self.form);
            }
        }
        self.out.write_all(&lines)
    }

    /// Writes what only the end of the capture shows. A stream ends with `summary`.
    pub fn finish(mut self, capture: &Capture, summary: &Summary) -> io::Result<()> {
        self.write_settled(capture, Progress::Ended)?;
        self.write_late_findings(capture)?;
        match self.kind {
            Kind::State => self.write_states(capture, Detail::Values)?,
            Kind::StateData => self.write_states(capture, Detail::Json)?,
            Kind::SavedState => self.write_states(capture, Detail::Saved)?,
            Kind::Counts if self.form == Form::Plain => write_line(&mut self.out, &self.counts)?,
            Kind::Sizes if self.form == Form::Plain => write_line(&mut self.out, &self.sizes)?,
            Kind::Sizes if self.sizes.payloads + self.sizes.incomplete > 0 => {
                write_line(&mut self.out, &Line::<_, ()>::Item(&self.sizes))?;
            }
            _ => {}
        }
        if self.form == Form::Stream {
            write_line(&mut self.out, &Line::<(), _>::End(summary))?;
        }
        self.out.flush()
    }

    fn write_states(&mut self, capture: &Capture, detail: Detail) -> io::Result<()> {
        for known in capture.states_in(detail) {
            let is_empty = known.json == "{}";
            // An empty datastore that a request has named is known to be empty.
            let is_of_interest = match self.form {
                Form::Plain => known.is_main && !is_empty,
                Form::Stream => known.datastore.is_some() || !is_empty,
            };
            if !is_of_interest {
                continue;
            }
            let state = DatastoreState::of(known)?;
            let mut line = Vec::new();
            match self.form {
                Form::Stream => push_item(&mut line, &state),
                Form::Plain => {
                    let DatastoreState {
                        device,
                        data,
                        values,
                        ..
                    } = state;
                    write_line(
                        &mut line,
                        &State {
                            device,
                            data,
                            values,
                        },
                    )?;
                }
            }
            self.out.write_all(&line)?;
        }
        Ok(())
    }
}

fn size_of_waiting(contribution: &Contribution) -> usize {
    const BYTES_A_ROW: usize = 512;
    match contribution {
        Contribution::Lines(lines) => size_of::<Excerpt>() + lines.len(),
        Contribution::Unsettled(unsettled) => unsettled.rows.len() * BYTES_A_ROW,
        Contribution::Counts(_) | Contribution::Sizes(_) => 0,
    }
}

/// The lines for unsettled rows, or `None` if the rows must wait longer.
fn settle(
    unsettled: &Unsettled,
    capture: &Capture,
    without_answer: Option<Outcome>,
) -> Option<Vec<u8>> {
    if capture.is_superseded(unsettled.pending) {
        return Some(Vec::new());
    }
    let outcome = capture.outcome(unsettled.pending).or(without_answer)?;
    let outcome = unsettled.is_write.then_some(outcome);
    let mut writer = RowWriter::new(unsettled.layout);
    for row in &unsettled.rows {
        writer.push(&ExportRow {
            outcome,
            ..row.clone()
        });
    }
    Some(writer.finish())
}

impl DatastoreState {
    /// The line for a known state.
    #[doc(hidden)]
    pub fn of(known: KnownState) -> serde_json::Result<Self> {
        let values = known
            .values
            .into_iter()
            .map(|(path, json)| Ok((path, RawValue::from_string(json)?)));
        Ok(Self {
            device: known.device.to_string(),
            endpoint: known.device.endpoint.to_string(),
            host: known.device.host.as_deref().map(Into::into),
            names: known.names,
            datastore: known.datastore,
            is_main: known.is_main,
            saved: known.saved,
            data: RawValue::from_string(known.json)?,
            values: values.collect::<serde_json::Result<_>>()?,
            orders: known.orders,
        })
    }
}
