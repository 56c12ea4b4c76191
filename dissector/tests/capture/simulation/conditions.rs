//! How the device, the client, the network and the capture point behave in one run.
//!
//! Each trouble is in only some runs. Together they would nearly always cause a doubt, and any
//! doubt excuses a wrong state.

use fastrand::Rng;

/// How the device makes known what it changes by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reporting {
    Polled,
    Observed,
    UdpNotif,
}

#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub reporting: Reporting,
    /// With tokens, ETags and Request-Tags. Without, one operation must follow another.
    pub has_marks: bool,
    pub overlaps_operations: bool,
    pub has_separate_responses: bool,
    /// Whether all the blocks of an operation have one token.
    pub keeps_token: bool,
    /// Whether a copy of a read is answered anew, as RFC 7252 section 4.5 allows.
    pub repeats_reads: bool,
    /// Of blocks and of segments.
    pub block_size: usize,
    pub first_message_id: u32,
    /// These are chances for each datagram, on each side of the capture point.
    pub loss: f64,
    pub duplication: f64,
    pub long_delay: f64,
    /// The chance that the capture lacks a datagram that has passed it.
    pub miss: f64,
    pub snapshot_length: usize,
}

impl Conditions {
    pub fn random(rng: &mut Rng) -> Self {
        let reporting =
            [Reporting::Polled, Reporting::Observed, Reporting::UdpNotif][rng.usize(..3)];
        let has_marks = reporting == Reporting::Observed || rng.bool();
        let has_separate_responses = has_marks && rng.u8(..4) == 0;
        Self {
            reporting,
            has_marks,
            overlaps_operations: has_marks && rng.bool(),
            has_separate_responses,
            // Only its token tells which request a separate response is for.
            keeps_token: !has_separate_responses && rng.bool(),
            repeats_reads: has_marks && rng.u8(..4) == 0,
            block_size: [16, 32, 64, 1024][rng.usize(..4)],
            first_message_id: [0, 1, 700, u32::MAX - 2][rng.usize(..4)],
            loss: [0.0, 0.0, 0.03, 0.1][rng.usize(..4)],
            duplication: [0.0, 0.15][rng.usize(..2)],
            long_delay: [0.0, 0.15][rng.usize(..2)],
            miss: [0.0, 0.0, 0.0, 0.03, 0.15][rng.usize(..5)],
            // The shortest still has room for every header.
            snapshot_length: if rng.u8(..8) == 0 {
                rng.usize(36..120)
            } else {
                usize::MAX
            },
        }
    }
}
