//! Checks each request against the known values, and gives its refusal the possible causes.

use super::described::Described;
use super::pipeline::Capture;
use crate::constraints::Breach;
use crate::datastore::Datastore;
use crate::devices::{Forecast, Learnt, Moment};
use crate::format::Format;
use crate::message::{Answer, Effect, Intent, MessageFinding, Verdict};
use crate::options::{DecodeOptions, Direction};
use crate::typed_path::Target;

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
            && status.is_error()
            && let Some(causes) =
                self.forecasts
                    .refuse(&message.device, request.frame, described.error.as_ref())
            && !is_about_something_else(status.code())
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
        let effect = match request.intent {
            Intent::Write(effect, _) | Intent::DryRun(effect) => effect,
            Intent::Call => Effect::Merge,
            Intent::Delete => Effect::Replace,
            Intent::NotUnderstood(ref cause) => {
                forecast
                    .verdict
                    .add_undecided(|| format!("a write {cause}"));
                return Vec::new();
            }
            Intent::Read(_) | Intent::Update(_) | Intent::Inquiry => return Vec::new(),
        };
        if self.settings().ignores_history {
            forecast
                .verdict
                .add_undecided(|| "the constraints, because yangcbor.track_values is off".into());
            return Vec::new();
        }
        // A candidate has to be valid only when it is committed (RFC 7950 section 8.3.3).
        if request
            .datastore()
            .is_some_and(|name| name.name.ends_with("candidate"))
        {
            return Vec::new();
        }
        let library = self.settings().library();
        let known = self.devices.datastore(&message.device, request.datastore());
        if !matches!(request.intent, Intent::Delete) {
            let notes = described
                .document()
                .map(|document| forecast.add_write(document, effect, known, library));
            return notes.unwrap_or_default();
        }
        let decoding = self.decoding(at);
        let numbered = decoding.numbered_node(message);
        let mut options = DecodeOptions::new(library, Format::Instances);
        options.catalogue = decoding.catalogue(&message.device);
        request.inform(&mut options, numbered.as_deref().unwrap_or_default());
        let Ok(target) = Target::of_request(&options).transpose() else {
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

/// Whether a code refuses a request for its sender, its size or its way, and so not for its content.
fn is_about_something_else(code: &str) -> bool {
    const COAP: [&str; 9] = [
        "4.01", "4.03", "4.08", "4.13", "4.15", "4.29", "5.02", "5.03", "5.04",
    ];
    const HTTP: [&str; 10] = [
        "401", "403", "407", "408", "413", "415", "429", "502", "503", "504",
    ];
    COAP.contains(&code) || HTTP.contains(&code)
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
