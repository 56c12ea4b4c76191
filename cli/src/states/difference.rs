//! Prints differences, and finds those between two states of one datastore.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fmt;

use anyhow::Result;
use dissector::known_values;
use dissector::report::DatastoreState;
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use crate::terminal::{self, Style, safe};

#[derive(Serialize)]
struct Difference<'a> {
    path: &'a str,
    from: Option<Box<RawValue>>,
    to: Option<Box<RawValue>>,
    /// Whether `from` and `to` are two orders of a list's entries.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    order: bool,
}

/// Prints what a comparison has found.
pub fn print_found(found: &[known_values::Difference], style: Style) -> Result<()> {
    let mut differences = Vec::new();
    for one in found {
        let [from, to] = one
            .values
            .clone()
            .map(|json| json.map(RawValue::from_string).transpose());
        differences.push(Difference {
            path: &one.path,
            from: from?,
            to: to?,
            order: one.is_order,
        });
    }
    print(&differences, style)
}

pub fn print_between(
    before: Option<&DatastoreState>,
    after: Option<&DatastoreState>,
    style: Style,
) -> Result<()> {
    let mut differences = of_values(before, after);
    if let (Some(before), Some(after)) = (before, after) {
        differences.extend(of_orders(before, after)?);
    }
    differences.sort_by_key(|difference| difference.path);
    print(&differences, style)
}

fn print(differences: &[Difference<'_>], style: Style) -> Result<()> {
    if style == Style::Json {
        return terminal::print_json(&differences);
    }
    let lines: String = differences
        .iter()
        .map(|difference| safe(difference) + "\n")
        .collect();
    terminal::print(&lines)
}

fn values_by_path(state: Option<&DatastoreState>) -> BTreeMap<&str, &RawValue> {
    let values = state.into_iter().flat_map(|state| &state.values);
    values
        .map(|(path, value)| (path.as_str(), &**value))
        .collect()
}

fn of_values<'a>(
    before: Option<&'a DatastoreState>,
    after: Option<&'a DatastoreState>,
) -> Vec<Difference<'a>> {
    let before = values_by_path(before);
    let after = values_by_path(after);
    let paths: BTreeSet<_> = before.keys().chain(after.keys()).copied().collect();
    let mut differences = Vec::new();
    for path in paths {
        let from = before.get(path).copied();
        let to = after.get(path).copied();
        if from.map(RawValue::get) != to.map(RawValue::get) {
            differences.push(Difference {
                path,
                from: from.map(ToOwned::to_owned),
                to: to.map(ToOwned::to_owned),
                order: false,
            });
        }
    }
    differences
}

/// The lists that are `ordered-by user`, and whose order the other differences do not explain.
fn of_orders<'a>(
    before: &'a DatastoreState,
    after: &'a DatastoreState,
) -> Result<Vec<Difference<'a>>> {
    let earlier: BTreeMap<_, _> = before
        .orders
        .iter()
        .map(|(path, entries)| (path, entries))
        .collect();
    let mut differences = Vec::new();
    for (path, to) in &after.orders {
        if let Some(from) = earlier.get(path)
            && is_reordered(from, to)
        {
            differences.push(Difference {
                path,
                from: Some(to_raw_value(from)?),
                to: Some(to_raw_value(to)?),
                order: true,
            });
        }
    }
    Ok(differences)
}

/// Whether the order is another than a user would assume: that new entries come last, and the
/// others keep their order.
fn is_reordered(from: &[String], to: &[String]) -> bool {
    let remaining: HashSet<_> = to.iter().collect();
    let kept = from.iter().filter(|entry| remaining.contains(entry));
    kept.zip(to).any(|(expected, found)| expected != found)
}

impl fmt::Display for Difference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path;
        match (&self.from, &self.to) {
            (Some(from), Some(to)) if self.order => write!(f, "~ {path}: order {from} -> {to}"),
            (Some(from), Some(to)) => write!(f, "~ {path}: {from} -> {to}"),
            (None, Some(added)) => write!(f, "+ {path}: {added}"),
            (Some(removed), None) => write!(f, "- {path}: {removed}"),
            (None, None) => Ok(()),
        }
    }
}
