//! How much a counter has grown between two reports, allowing for a wrap or a reset in between.

use std::time::Duration;

use sid_db::{Base, Node};

use crate::document::Document;
use crate::value::{Value, instant};

/// When the values in a read were reported. Both fields are times since 1970.
#[derive(Clone, Copy, Debug)]
pub struct ReadTime {
    /// When the read was captured, or zero if that is not known.
    pub captured: Duration,
    /// When the device has taken the sample, by its own clock.
    pub observed: Option<Duration>,
}

impl ReadTime {
    /// The time since an earlier read. An update may be sent long after its sample is taken, so the
    /// device's clock is used if both reads have it.
    pub fn since(self, earlier: Self) -> Option<Duration> {
        match self.observed.zip(earlier.observed) {
            Some((now, then)) => now.checked_sub(then),
            None if earlier.captured.is_zero() => None,
            None => self.captured.checked_sub(earlier.captured),
        }
    }
}

/// Whether two texts are equal, or are one time with two offsets.
pub fn is_same_instant(first: &str, second: &str) -> bool {
    first == second || instant(first).is_some_and(|time| instant(second) == Some(time))
}

/// A value as a count, if it is an integer that is not negative.
pub fn count_in(value: &Value<'_>) -> Option<u64> {
    match value {
        Value::Integer(number) | Value::Integer64(number) => (*number).try_into().ok(),
        _ => None,
    }
}

/// The growth per second, or `None` across a reset. `earlier_rate` is the previous rate, if known.
pub fn rate(
    node: Node<'_>,
    [previous, current]: [u64; 2],
    elapsed: Duration,
    earlier_rate: Option<f64>,
) -> Option<f64> {
    if !fits(node, previous.max(current)) {
        return None;
    }
    let seconds = elapsed.as_secs_f64();
    let growth = match current.checked_sub(previous) {
        Some(growth) => growth as f64,
        None => growth_by_wrap(
            node,
            [previous, current],
            earlier_rate.map(|rate| rate * seconds),
        )?,
    };
    (seconds > 0.0).then(|| growth / seconds)
}

/// Whether `count` fits the leaf's integer type. A larger number is not a count.
fn fits(node: Node<'_>, count: u64) -> bool {
    match node.ty.as_ref().map(|ty| &ty.base) {
        Some(Base::Integer { kind, .. }) => u128::from(count) < 1 << kind.bits,
        _ => true,
    }
}

/// The growth if the counter has wrapped. Only the size of the step tells a wrap from a reset, so a
/// large step gives `None`.
fn growth_by_wrap(
    node: Node<'_>,
    [previous, current]: [u64; 2],
    expected: Option<f64>,
) -> Option<f64> {
    let Base::Integer { kind, .. } = node.ty.as_ref().filter(|_| node.is_counter)?.base else {
        return None;
    };
    let span = 1_u128 << kind.bits;
    let growth = (span + u128::from(current)).checked_sub(previous.into())? as f64;
    let most = match expected {
        Some(expected) => (expected * 16.0).max(span as f64 / 256.0),
        None => span as f64 / 8.0,
    };
    (growth <= most).then_some(growth)
}

/// The path prefix of the counters that are reset, if a change of the element at `index` shows a
/// reset. An empty prefix means all of the device's counters.
///
/// Resets are recognised by the names that the IETF's, the IEEE's and OpenConfig's models use.
pub fn reset_scope(document: &Document<'_>, index: usize) -> Option<String> {
    let node = document.elements[index].schema?.data();
    let name = &*node.name;
    if matches!(name, "boot-datetime" | "boot-time") {
        return Some(String::new());
    }
    if name != "last-clear" && !name.ends_with("discontinuity-time") {
        return None;
    }
    let mut path = document.path(index);
    path.truncate(path.rfind('/').map_or(0, |last| last + 1));
    // This leaf is in `statistics`, but applies to all counters of its interface (RFC 8343).
    if &*node.module == "ietf-interfaces" && path.ends_with("/statistics/") {
        path.truncate(path.len() - "statistics/".len());
    }
    Some(path)
}
