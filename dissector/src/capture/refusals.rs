//! Checks each request against the known values, and gives its refusal the possible causes.

use super::described::Described;
use super::pipeline::Capture;
use crate::constraints::Breach;
use crate::datastore::Datastore;
use crate::devices::{Forecast, Learnt, Moment};
use crate::message::{Answer, DatastoreName, Intent, Management, MessageFinding, Verdict};
use crate::options::Direction;

impl Capture {
    /// Takes in a request, or the `answer` or the refusal in a response.
    pub(super) fn follow_causes(
        &mut self,
        described: &Described<'_>,
        answer: Option<&Answer>,
        learnt: &mut Learnt,
        at: Moment,
    ) {
        let message = &described.message;
        if message.direction == Direction::Request && message.status.is_none() {
            let mut forecast = Forecast::default();
            if let Some(document) = described.document() {
                forecast.add_faults(document);
            }
            let notes = self.check_constraints(described, &mut forecast, at);
            if !message.is_repeat {
                learnt.findings.extend(notes);
            }
            self.forecasts.keep(described.sighting.frame, forecast);
        } else if let Some(Answer {
            verdict: Verdict::Accepted(..),
            request_frame,
            ..
        }) = answer
        {
            self.forecasts.accept(&message.device, *request_frame);
        } else if let (Some(status), Some(request)) = (&message.status, message.request)
            && let Some(refusal) = &status.refusal
            && let Some(causes) =
                self.forecasts
                    .refuse(&message.device, request.frame, described.error.as_ref())
            && refusal.is_for_content
        {
            learnt.rare.get_or_insert_default().causes = Some(causes);
        }
    }

    fn check_constraints(
        &self,
        described: &Described<'_>,
        forecast: &mut Forecast,
        at: Moment,
    ) -> Vec<MessageFinding> {
        let message = &described.message;
        let request = &message.meaning;
        if let Intent::NotUnderstood(cause) = &request.intent {
            forecast
                .verdict
                .add_undecided(|| format!("a write {cause}"));
            return Vec::new();
        }
        let effect = request.effect();
        if !effect.is_write() {
            return Vec::new();
        }
        if self.settings().ignores_history {
            forecast
                .verdict
                .add_undecided(|| "the constraints, because yangcbor.track_values is off".into());
            return Vec::new();
        }
        let library = self.settings().library();
        let (edits, running) = self.devices.candidate_layers(&message.device);
        match (&request.intent, edits) {
            (Intent::Manage(Management::Commit { .. } | Management::Validate), Some(edits)) => {
                return forecast.add_edit(edits, running, library, edits.slot_count() as usize);
            }
            (Intent::Manage(_), _) => return Vec::new(),
            _ => {}
        }
        // A candidate has to be valid only when it is committed (RFC 7950 section 8.3.3).
        if request.datastore().is_some_and(DatastoreName::is_candidate) {
            if let Some(document) = described.document().filter(|one| one.markup.is_edit) {
                let layers: Vec<_> = edits.into_iter().chain(running).collect();
                forecast.add_contradicted_edits(document, &layers, library);
            }
            return Vec::new();
        }
        let known = self.devices.datastore(&message.device, request.datastore());
        if !matches!(request.intent, Intent::Delete) {
            let notes = described
                .document()
                .map(|document| forecast.add_write(document, effect, known, library));
            return notes.unwrap_or_default();
        }
        let decoding = self.decoding(at);
        let numbered = decoding.numbered_node(message);
        let target = decoding.resolve(message, numbered.as_deref().unwrap_or_default());
        let Ok(target) = target.transpose() else {
            forecast
                .verdict
                .add_undecided(|| "a URI that names no known node".into());
            return Vec::new();
        };
        let edit = Datastore::of_deletion(target.as_ref(), library);
        forecast.add_contradictions(&edit, known, library, false);
        forecast.add_edit(&edit, known, library, 0)
    }
}

impl Described<'_> {
    /// The possible causes of a refusal, the likeliest first.
    #[doc(hidden)]
    pub fn causes(&self) -> &[Breach] {
        self.verdict().map_or(&[], |verdict| &verdict.breaches)
    }

    /// What could not be checked, for a refusal that has no possible cause.
    #[doc(hidden)]
    pub fn unchecked(&self) -> Option<String> {
        let verdict = self
            .verdict()
            .filter(|verdict| verdict.breaches.is_empty())?;
        let first = verdict.first_undecided.first()?;
        Some(match verdict.undecided - 1 {
            0 => first.clone(),
            others => format!("{first}, and {others} more"),
        })
    }

    fn verdict(&self) -> Option<&crate::constraints::Verdict> {
        self.learnt.as_ref()?.rare.as_ref()?.causes.as_ref()
    }
}
