//! All that is known of particular models in order to read their values. To teach a new reading, add a row.

use super::time::{NANOSECOND, SECOND};

/// What marks a node as having a meaning.
pub enum Sign {
    /// The node's `units` are one of these, in any case.
    Units(&'static [&'static str]),
    /// The node's type derives from one of these.
    Typedef(&'static [&'static str]),
    /// The node has one of these names, in a module whose name has one of these starts.
    Name {
        modules: &'static [&'static str],
        names: &'static [&'static str],
    },
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// A time in units of this many picoseconds.
    Time(i128),
    /// Nanoseconds times 2^16 (IEEE 1588, 5.3.2).
    ScaledNanoseconds,
    /// The logarithm to base 2 of a time in seconds.
    LogOfSeconds,
    /// A container with a `numerator` and a `denominator`.
    FractionOfSeconds,
    /// One bit for each traffic class (IEEE 802.1Q, 8.6.9.4).
    Gates,
}

const TSN: &[&str] = &["ieee802-dot1"];
const PTP: &[&str] = &["ieee1588-ptp", "ietf-ptp", "ieee802-dot1as"];

pub const GATE_ENTRY: &str = "gate-control-entry";
/// The leaf of a gate's entry that has its length, in nanoseconds.
pub const GATE_INTERVAL: &str = "time-interval-value";
/// Each container of gate entries, with the sibling that has its cycle time.
pub const GATE_LISTS: [(&str, &str); 2] = [
    ("admin-control-list", "admin-cycle-time"),
    ("oper-control-list", "oper-cycle-time"),
];

/// The first row that fits a node counts.
pub const TABLE: &[(Sign, Meaning)] = &[
    (
        Sign::Typedef(&[
            "ieee1588-ptp:time-interval",
            "ieee1588-ptp-tt:time-interval",
            "ieee1588-ptp-ms:time-interval",
            "ietf-ptp:time-interval-type",
        ]),
        Meaning::ScaledNanoseconds,
    ),
    (
        Sign::Typedef(&["ietf-yang-types:timeticks", "ietf-yang-push:centiseconds"]),
        Meaning::Time(SECOND / 100),
    ),
    (
        Sign::Units(&["nanoseconds", "nanosecond", "nsec", "ns"]),
        Meaning::Time(NANOSECOND),
    ),
    (
        Sign::Units(&["microseconds", "microsecond", "usec", "us"]),
        Meaning::Time(1000 * NANOSECOND),
    ),
    (
        Sign::Units(&["milliseconds", "millisecond", "msec", "ms"]),
        Meaning::Time(SECOND / 1000),
    ),
    (
        Sign::Units(&["centiseconds", "hundredths of a second"]),
        Meaning::Time(SECOND / 100),
    ),
    (
        Sign::Units(&["seconds", "second", "sec", "s"]),
        Meaning::Time(SECOND),
    ),
    (
        Sign::Units(&["minutes", "minute"]),
        Meaning::Time(60 * SECOND),
    ),
    (
        Sign::Name {
            modules: TSN,
            names: &[GATE_INTERVAL],
        },
        Meaning::Time(NANOSECOND),
    ),
    (
        Sign::Name {
            modules: TSN,
            names: &["gate-states-value", "admin-gate-states", "oper-gate-states"],
        },
        Meaning::Gates,
    ),
    (
        Sign::Name {
            modules: TSN,
            names: &["admin-cycle-time", "oper-cycle-time", "supported-cycle-max"],
        },
        Meaning::FractionOfSeconds,
    ),
    (
        Sign::Name {
            modules: PTP,
            names: &[
                "log-sync-interval",
                "log-announce-interval",
                "log-min-delay-req-interval",
                "log-min-pdelay-req-interval",
            ],
        },
        Meaning::LogOfSeconds,
    ),
];

/// The leaves whose readings need no name in the summary of their entry.
pub const SELF_EXPLAINING: &[&str] = &["gate-states-value", GATE_INTERVAL];

/// The identities that the summary of an entry leaves out, because nearly every entry has them.
pub const USUAL_IDENTITIES: &[&str] = &["set-gate-states", "set-gate-and-ipv"];
