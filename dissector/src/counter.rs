//! How much a counter has grown between two reports, which it may have wrapped or been reset between.

use std::time::Duration;

use sid_db::{Base, Node};

use crate::value::Value;

/// A counter's value, if it is one.
pub fn count_in(value: &Value<'_>) -> Option<u64> {
    match value {
        Value::Integer(number) | Value::Integer64(number) => (*number).try_into().ok(),
        _ => None,
    }
}

/// Per second; `None` across a reset. `earlier_rate` is the one before, if that is known.
pub fn rate(
    node: Node<'_>,
    [previous, current]: [u64; 2],
    elapsed: Duration,
    earlier_rate: Option<f64>,
) -> Option<f64> {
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

/// Nothing but the size of the step tells a wrap from a reset, so only a likely one counts.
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

/// Which counters a change of a leaf shows to have been reset.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reset {
    /// Those in the leaf's container or entry.
    Beside,
    /// All of the device's.
    All,
}

/// By the names that the IETF's, the IEEE's and OpenConfig's models use.
pub fn reset_shown_by(node: Node<'_>) -> Option<Reset> {
    match &*node.name {
        "last-clear" => Some(Reset::Beside),
        name if name.ends_with("discontinuity-time") => Some(Reset::Beside),
        "boot-datetime" | "boot-time" => Some(Reset::All),
        _ => None,
    }
}
