//! Follows one publisher's message IDs, to tell lost messages from stray, late and restarted ones.
//!
//! IDs come in runs. A device may carry a run on from another source port, keep one for each port,
//! start again from 0, or send an odd ID amid a run.

use std::collections::BTreeSet;

use crate::carrier::unfinished::list_runs;
use crate::records::Records;

/// A longer jump counts as a loss only if the IDs go on from there.
const LONGEST_PLAIN_JUMP: u32 = 1024;
/// An ID from before the first one seen counts as late only if it is this close to the newest.
const MOST_BEHIND_AT_START: u32 = 8;
/// This limit and the next bound the search that each message makes.
const MOST_RUNS: usize = 16;
const MOST_OPEN_GAPS: usize = 64;

/// The IDs that a jump has passed over.
#[derive(Debug)]
pub struct Gap {
    pub first: u32,
    pub last: u32,
    /// The port that sent the ID before the gap, if another port sent the ID after it.
    port_before: Option<u16>,
    /// The distance from `first` of each ID that has come after all.
    filled: BTreeSet<u32>,
    standing: Standing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    /// The ID after the gap has had no successor yet, so it may be a stray.
    Unconfirmed,
    Confirmed,
    /// The jump has turned out not to be a gap.
    Void,
}

impl Gap {
    fn length(&self) -> u32 {
        self.last.wrapping_sub(self.first) + 1
    }

    fn is_long(&self) -> bool {
        self.length() >= LONGEST_PLAIN_JUMP
    }

    /// Whether the gap's finding is on the next message, which has confirmed the jump.
    fn is_shown_on_next(&self) -> bool {
        self.is_long() && self.standing == Standing::Confirmed
    }

    /// How many IDs are missing so far.
    pub fn count(&self) -> u32 {
        let filled = self.filled.len() as u32;
        // If the IDs go on as if the jump had not happened, the ID that jumped was a stray.
        let has_gone_on = filled >= 2 && self.filled.last() == Some(&(filled - 1));
        match self.standing {
            Standing::Void => 0,
            Standing::Unconfirmed if has_gone_on => 0,
            _ => self.length() - filled,
        }
    }

    /// The words that a finding adds for a long gap, which may be a restart instead.
    pub fn doubt(&self) -> &'static str {
        if self.is_long() {
            ", unless it has started again"
        } else {
            ""
        }
    }

    /// The missing IDs in words, such as `ID 2 is` or `IDs 2 to 3 are` if `noun` is `ID`. `None` if
    /// none are missing.
    pub fn missing(&self, noun: &str) -> Option<String> {
        if self.count() == 0 {
            return None;
        }
        let id = |distance: u32| self.first.wrapping_add(distance);
        let mut runs = Vec::new();
        let mut start = 0;
        for end in self.filled.iter().copied().chain([self.length()]) {
            if start < end {
                runs.push((id(start), id(end - 1)));
            }
            start = end + 1;
        }
        match runs[..] {
            [] => None,
            [(first, last)] if first == last => Some(format!("{noun} {first} is")),
            [(first, last)] => Some(format!("{noun}s {first} to {last} are")),
            _ => {
                let ranges = runs
                    .iter()
                    .map(|(first, last)| *first as usize..*last as usize + 1);
                Some(format!("{noun}s {} are", list_runs(ranges)))
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Run {
    port: u16,
    first: u32,
    newest: u32,
    /// Whether the run has more than one message, and so is no stray.
    is_established: bool,
    /// Whether the run's one message is a late copy from another run.
    is_echo: bool,
    /// The gap before the run's newest message.
    gap: Option<usize>,
}

impl Run {
    fn distance_to(&self, id: u32) -> u32 {
        id.wrapping_sub(self.newest)
    }

    fn covers(&self, id: u32) -> bool {
        id.wrapping_sub(self.first) <= self.newest.wrapping_sub(self.first)
    }
}

/// The gaps that one message shows, as indexes into the list of all gaps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Jumps {
    /// The gap that the message has jumped over.
    pub opened: Option<usize>,
    /// The long gap before the previous message, which this message confirms.
    pub confirmed: Option<usize>,
}

impl Jumps {
    pub fn is_any(self) -> bool {
        self.opened.is_some() || self.confirmed.is_some()
    }

    pub fn indexes(self) -> impl Iterator<Item = usize> {
        self.opened.into_iter().chain(self.confirmed)
    }

    /// Whether a later message may make a gap count that does not count now.
    pub fn may_grow(self, gaps: &Records<Gap>) -> bool {
        self.indexes()
            .any(|index| gaps[index].standing == Standing::Unconfirmed)
    }

    /// The gaps to show when the message comes. A long jump may be a stray, so it is shown only
    /// once the next message confirms it.
    pub fn on_arrival(self, gaps: &Records<Gap>) -> impl Iterator<Item = &Gap> {
        let opened = self.opened.map(|index| &gaps[index]);
        let confirmed = self.confirmed.map(|index| &gaps[index]);
        confirmed
            .into_iter()
            .chain(opened.filter(|gap| !gap.is_long()))
    }

    /// The gaps to show on the message if no more messages come.
    pub fn settled(self, gaps: &Records<Gap>) -> impl Iterator<Item = &Gap> {
        let opened = self.opened.map(|index| &gaps[index]);
        let confirmed = self.confirmed.map(|index| &gaps[index]);
        confirmed
            .into_iter()
            .chain(opened.filter(|gap| !gap.is_shown_on_next()))
    }
}

#[derive(Debug, Default)]
pub struct Sequence {
    /// The runs, with the most recently continued one last.
    runs: Vec<Run>,
    open_gaps: Vec<usize>,
}

impl Sequence {
    /// The indexes of the gaps that a later message can change.
    pub fn gaps_in_use(&self) -> impl Iterator<Item = usize> {
        let of_runs = self.runs.iter().filter_map(|run| run.gap);
        of_runs.chain(self.open_gaps.iter().copied())
    }

    pub fn add(&mut self, id: u32, port: u16, gaps: &mut Records<Gap>) -> Jumps {
        if self
            .runs
            .iter()
            .any(|run| run.port == port && run.newest == id)
        {
            return Jumps::default();
        }
        if let Some(run) = self.followed_by(id, port) {
            return self.advance(run, id, port, gaps);
        }
        if self.fill(id, port, gaps) {
            return Jumps::default();
        }
        if self.is_before_start(id, port) {
            return self.start_earlier(id, gaps);
        }
        match self.jumped_from(id, port) {
            Some(run) if self.runs[run].distance_to(id) <= LONGEST_PLAIN_JUMP => {
                self.advance(run, id, port, gaps)
            }
            before => {
                let opened = before.map(|run| self.open_gap(self.runs[run], id, port, gaps));
                self.begin_run(id, port, opened);
                Jumps {
                    opened,
                    confirmed: None,
                }
            }
        }
    }

    /// Whether `id` belongs to a message that was overtaken by the publisher's first message in the capture.
    fn is_before_start(&self, id: u32, port: u16) -> bool {
        let [run] = self.runs[..] else {
            return false;
        };
        // Counts begin at 0 or 1, so such an ID is late only in a count that has just begun.
        let may_be_restart = id <= 1 && run.first > 3;
        run.port == port
            && !run.covers(id)
            && run.newest.wrapping_sub(id) <= MOST_BEHIND_AT_START
            && !may_be_restart
    }

    /// Makes `id` the first of the only run. The IDs between it and the former first are missing.
    fn start_earlier(&mut self, id: u32, gaps: &mut Records<Gap>) -> Jumps {
        let run = self.runs[0];
        self.runs[0].first = id;
        let mut jumps = Jumps::default();
        if run.first.wrapping_sub(id) > 1 {
            let gap = self.open_gap(Run { newest: id, ..run }, run.first, run.port, gaps);
            gaps[gap].standing = Standing::Confirmed;
            jumps.opened = Some(gap);
        }
        jumps
    }

    /// The run whose next ID is `id`. A run from the same port is preferred.
    fn followed_by(&self, id: u32, port: u16) -> Option<usize> {
        let is_next = |run: &Run| run.distance_to(id) == 1;
        let own = self
            .runs
            .iter()
            .rposition(|run| is_next(run) && run.port == port);
        own.or_else(|| self.runs.iter().rposition(is_next))
    }

    /// The run that `id` is least ahead of. A new port may carry on the run of another port.
    fn jumped_from(&self, id: u32, port: u16) -> Option<usize> {
        let latest_own = self.runs.iter().rposition(|run| run.port == port);
        let latest = latest_own.or(self.runs.len().checked_sub(1));
        let candidates = self.runs.iter().enumerate().filter(|(index, run)| {
            let is_live = run.is_established || (Some(*index) == latest && !run.is_echo);
            let reach = if run.port == port {
                i32::MAX.cast_unsigned()
            } else {
                LONGEST_PLAIN_JUMP
            };
            is_live
                && (run.port == port || latest_own.is_none())
                && (2..=reach).contains(&run.distance_to(id))
        });
        let (index, _) = candidates.min_by_key(|(_, run)| run.distance_to(id))?;
        Some(index)
    }

    fn advance(&mut self, index: usize, id: u32, port: u16, gaps: &mut Records<Gap>) -> Jumps {
        let run = self.runs.remove(index);
        let mut jumps = Jumps::default();
        if let Some(gap) = run.gap
            && gaps[gap].standing == Standing::Unconfirmed
        {
            gaps[gap].standing = Standing::Confirmed;
            jumps.confirmed = gaps[gap].is_long().then_some(gap);
        }
        // This run goes on, so a lone ID far ahead of it was a stray.
        for stray in self
            .runs
            .iter()
            .filter(|other| other.port == port && !other.is_established)
        {
            if let Some(gap) = stray.gap {
                gaps[gap].standing = Standing::Void;
            }
        }
        // A third message in a row shows that the port has left its other runs for this run.
        if run.is_established {
            self.runs.retain(|other| other.port != port);
        }
        if run.distance_to(id) > 1 {
            jumps.opened = Some(self.open_gap(run, id, port, gaps));
        }
        self.runs.push(Run {
            port,
            newest: id,
            is_established: true,
            gap: jumps.opened,
            ..run
        });
        jumps
    }

    fn open_gap(&mut self, before: Run, id: u32, port: u16, gaps: &mut Records<Gap>) -> usize {
        let index = gaps.push(Gap {
            first: before.newest.wrapping_add(1),
            last: id.wrapping_sub(1),
            port_before: (before.port != port).then_some(before.port),
            filled: BTreeSet::new(),
            standing: Standing::Unconfirmed,
        });
        if !gaps[index].is_long() {
            if self.open_gaps.len() == MOST_OPEN_GAPS {
                self.open_gaps.remove(0);
            }
            self.open_gaps.push(index);
        }
        index
    }

    /// Treats `id` as a late message if a gap lacks it, and returns whether one did.
    fn fill(&mut self, id: u32, port: u16, gaps: &mut Records<Gap>) -> bool {
        let lacks = |gap: &Gap| {
            let distance = id.wrapping_sub(gap.first);
            gap.standing != Standing::Void
                && distance < gap.length()
                && !gap.filled.contains(&distance)
        };
        let Some(index) = self
            .open_gaps
            .iter()
            .copied()
            .rfind(|index| lacks(&gaps[*index]))
        else {
            return false;
        };
        let gap = &mut gaps[index];
        if gap.port_before == Some(port) {
            // The earlier port is still sending, so the two count apart.
            gap.standing = Standing::Void;
            self.begin_run(id, port, None);
        } else {
            gap.filled.insert(id.wrapping_sub(gap.first));
        }
        true
    }

    fn begin_run(&mut self, id: u32, port: u16, gap: Option<usize>) {
        let is_restart = id <= 1;
        let is_echo = !is_restart
            && self
                .runs
                .iter()
                .any(|run| run.port == port && run.covers(id));
        if self.runs.len() == MOST_RUNS {
            self.runs.remove(0);
        }
        // A publisher's first message is no stray, whatever comes next.
        let is_established = self.runs.is_empty();
        self.runs.push(Run {
            port,
            first: id,
            newest: id,
            is_established,
            is_echo,
            gap,
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The IDs that are missing after these messages, each of which is a port and an ID.
    fn missing(messages: impl IntoIterator<Item = (u16, u32)>) -> Vec<String> {
        let mut sequence = Sequence::default();
        let mut gaps = Records::default();
        for (port, id) in messages {
            sequence.add(id, port, &mut gaps);
        }
        gaps.iter().filter_map(|gap| gap.missing("ID")).collect()
    }

    fn from_one_port(ids: &[u32]) -> Vec<String> {
        missing(ids.iter().map(|id| (1, *id)))
    }

    #[test]
    fn strays_repeats_reordering_restarts_and_wraps_are_no_loss() {
        for ids in [
            &[40, 41, 0, 42, 43, 1, 44][..],
            &[40, 41, 0, 42, 7, 43],
            &[40, 41, 90_000, 42],
            &[40, 41, 50, 42, 43],
            &[1, 2, 3, 4, 5, 6, 2, 4, 7],
            &[1, 3, 2, 6, 5, 4, 7],
            &[43, 40, 41, 42, 44],
            &[5, 6, 0, 7],
            &[500, 501, 502, 0, 1, 2, 3],
            &[u32::MAX - 1, u32::MAX, 0, 1],
        ] {
            assert_eq!(from_one_port(ids), [""; 0], "{ids:?}");
        }
    }

    #[test]
    fn none_of_those_hides_a_loss() {
        for (ids, lost) in [
            (&[1, 4][..], "IDs 2 to 3 are"),
            (&[40, 41, 0, 43], "ID 42 is"),
            (&[42, 40], "ID 41 is"),
            (&[2, 3, 0], "ID 1 is"),
            (&[40, 41, 90_000, 43], "ID 42 is"),
            (&[1, 2, 7, 4, 8], "IDs 3, 5-6 are"),
            (&[500, 501, 0, 2], "ID 1 is"),
            (&[20, 21, 22, 5, 6, 8], "ID 7 is"),
            (&[20, 21, 0, 1, 2, 23], "IDs 3 to 22 are"),
            (&[1, 2, 5000, 5001], "IDs 3 to 4999 are"),
            (&[u32::MAX - 1, 1], "IDs 4294967295 to 0 are"),
        ] {
            assert_eq!(from_one_port(ids), [lost], "{ids:?}");
        }
    }

    #[test]
    fn ports_may_share_a_count_or_have_their_own() {
        assert_eq!(missing([(1, 1), (2, 2), (1, 3), (2, 4)]), [""; 0]);
        assert_eq!(missing([(1, 5), (2, 5), (1, 6), (2, 6)]), [""; 0]);
        assert_eq!(
            missing([(1, 100), (2, 105), (1, 101), (2, 106), (1, 102)]),
            [""; 0]
        );
        assert_eq!(missing([(1, 8), (1, 9), (2, 11)]), ["ID 10 is"]);
        assert_eq!(
            missing([(1, 5), (2, 5), (1, 6), (2, 8)]),
            ["IDs 6 to 7 are"]
        );
    }
}
