//! All that a capture has shown of its devices up to some frame, and why that may not be what they hold.

use std::num::NonZeroU32;

use anyhow::{Context, Result, ensure};
use dissector::known_values::KnownValues;
use dissector::report::{Caveat, DatastoreState, Kind, Summary};
use sid_db::Library;

use super::choice::Choice;
use crate::caveats;
use crate::input::{self, Input};
use crate::outcome::Outcome;
use crate::terminal::{self, counted};
use crate::tshark::Tshark;

/// All that is known after some frame, or at the end.
pub struct Snapshot {
    name: String,
    pub last_frame: Option<NonZeroU32>,
    pub states: Vec<DatastoreState>,
    /// The report's summary, or `None` if the capture is damaged.
    pub summary: Option<Summary>,
    /// Whether the input is a file of messages, and no capture.
    pub is_of_messages: bool,
}

pub fn refuse_misleading_options(tshark: &Tshark<'_>, names_frames: bool) -> Result<()> {
    ensure!(
        !tshark.user_options.has_filter(),
        "a state is learnt from every frame, so it takes no -Y or -R; \
         use --device or --frame, or first save the frames with tshark -Y FILTER -w FILE"
    );
    ensure!(
        !(names_frames && tshark.user_options.limits_frames()),
        "tshark's limit on frames would take the place of --frame or --diff; leave it out"
    );
    Ok(())
}

/// The values of a state from a report of the kind [`Kind::SavedState`].
pub fn restore<'l>(state: &mut DatastoreState, library: &'l Library) -> Result<KnownValues<'l>> {
    let values = state
        .saved
        .take()
        .and_then(|saved| KnownValues::restore(saved, library));
    values.context("tshark has used other models than the command; give them with --schema")
}

impl Snapshot {
    /// Reads the states up to `last_frame`, with a report of the given kind.
    pub fn take(
        tshark: &Tshark<'_>,
        report: Kind,
        input: Input,
        last_frame: Option<NonZeroU32>,
    ) -> Result<Self> {
        let (name, kind) = (input.path.display().to_string(), input.kind());
        let mut states = Vec::new();
        let result = tshark.report_on(report, input, kind, last_frame, |json| {
            states.push(serde_json::from_str(json)?);
            Ok(())
        });
        let summary = match result {
            Ok(summary) => Some(summary),
            Err(error) if states.is_empty() => return Err(error),
            // A capture that is cut short has still shown what came before.
            Err(error) => {
                terminal::complain(&error.context(name.clone()));
                None
            }
        };
        Ok(Self {
            name,
            last_frame,
            states,
            summary,
            is_of_messages: matches!(kind, input::Kind::Messages(_)),
        })
    }

    /// Takes the chosen datastore out of the snapshot.
    pub fn take_state(&mut self, choice: &Choice) -> Option<DatastoreState> {
        let place = self.states.iter().position(|state| choice.fits(state))?;
        Some(self.states.remove(place))
    }

    /// The findings that cast doubt on the chosen device's values.
    pub fn caveats(&self, choice: Option<&Choice>) -> impl Iterator<Item = &Caveat> {
        let all = self.summary.iter().flat_map(|summary| &summary.caveats);
        all.filter(move |caveat| choice.is_none_or(|choice| choice.may_concern(&caveat.first)))
    }

    /// Says why the values may not be the device's.
    pub fn explain(&self, tshark: &Tshark<'_>, choice: Option<&Choice>) -> Outcome {
        let Some(summary) = &self.summary else {
            return Outcome::Failure;
        };
        let frames = summary.traffic.frames;
        let mut scope = self.name.clone();
        match self.last_frame {
            Some(last) if u64::from(last.get()) <= frames => {
                scope += &format!(" up to frame {last}")
            }
            Some(_) => caveats::note(
                &scope,
                format_args!("it has only {}", counted(frames, "frame")),
            ),
            None => {}
        }
        caveats::explain_counts(&scope, summary, tshark);
        match choice {
            Some(choice) => choice.say_alternatives(),
            None if summary.counts.payloads > 0 => {
                caveats::note(&scope, "no payload shows what a datastore holds")
            }
            None => {}
        }
        let unexplained = self
            .caveats(choice)
            .filter(|caveat| !caveats::is_explained(caveat, summary));
        let outcome = caveats::list(&scope, &Vec::from_iter(unexplained));
        // The values from before a reset of the session (`tshark -M`) are missing,
        // so a script must not take the state for complete.
        outcome.max(Outcome::findings_if(summary.session_resets > 0))
    }
}
