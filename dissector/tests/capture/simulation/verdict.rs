//! Compares what is made of a run's capture with what has happened in it.

use super::datastore::Datastore;
use super::differences::{covers, differences};
use super::run::Run;
use super::schema::Place;
use crate::driver::Reading;

/// Each way in which a run may end that is no failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// The state is the device's, and nothing casts doubt on it.
    Certain,
    RightButDoubted,
    WrongAndDoubted,
    WrongWithNoTrace,
    /// Blocks of two transfers are joined, where the capture lacks what would tell them apart.
    SplicedAndDoubted,
}

/// An error says what is wrong.
pub fn judge(run: &Run) -> Result<Verdict, String> {
    let reading = run.capture().read();
    let is_doubted = !reading.doubts.is_empty();
    if let Some(frame) = spliced_frame(run, &reading) {
        return if is_doubted && run.may_confuse_transfers() {
            Ok(Verdict::SplicedAndDoubted)
        } else {
            Err(format!("nobody has sent the payload of frame {frame}"))
        };
    }
    let known = known_datastore(&reading).canonical();
    let actual = run.datastore().canonical();
    let is_covered = |place: &Place| {
        let mut scopes = reading
            .doubted_frames
            .iter()
            .flat_map(|frame| run.scope_of(*frame));
        // A write that could not be read says that it leaves all the configuration unknown.
        let forgets_all = reading
            .messages()
            .concat()
            .contains("its configuration is no longer known");
        forgets_all || scopes.any(|scope| covers(scope, place))
    };
    let mut uncovered = differences(&known, &actual);
    uncovered.retain(|place| !is_covered(place));
    match (known == actual, uncovered.is_empty()) {
        (true, _) if is_doubted => Ok(Verdict::RightButDoubted),
        (true, _) => Ok(Verdict::Certain),
        (false, true) => Ok(Verdict::WrongAndDoubted),
        (false, false) if !run.has_enough_traces() => Ok(Verdict::WrongWithNoTrace),
        (false, false) => Err(format!(
            "no doubt covers {uncovered:?}\n{:?}\nknown:  {}\nactual: {}",
            reading.findings(),
            known.0,
            actual.0
        )),
    }
}

fn known_datastore(reading: &Reading) -> Datastore {
    if reading.capture.states().next().is_none() {
        return Datastore::empty();
    }
    Datastore(serde_json::from_str(&reading.state().json).unwrap())
}

/// A frame whose payload is not the start of one that was sent.
fn spliced_frame(run: &Run, reading: &Reading) -> Option<u32> {
    let sent = run.payloads();
    let mut spliced = None;
    for (number, frame) in (1..).zip(&run.capture().frames) {
        frame.describe(number, &reading.capture, |described| {
            if let Some(payload) = &described.message.payload
                && !sent.iter().any(|whole| whole.starts_with(&payload.bytes))
            {
                spliced = Some(number);
            }
        });
    }
    spliced
}
