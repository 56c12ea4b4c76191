//! Notes a gate list whose intervals do not add up to its cycle. No model forbids that, but the
//! device then stretches the last gate or never reaches it, which is seldom meant.

use super::findings::SCHEDULE;
use crate::datastore::Place;
use crate::document::{Document, Form};
use crate::message::{MessageFinding, Subject};
use crate::readings::{GATE_ENTRY, GATE_INTERVAL, GATE_LISTS, NANOSECOND, SECOND, Time};

/// The notes on the lists that a read shows whole, together with their cycles.
pub fn in_read(document: &Document<'_>) -> impl Iterator<Item = MessageFinding> {
    let arrays = document.elements.iter();
    let lists = arrays.filter(|element| {
        element.form == Form::Array && element.schema.is_some_and(|node| *node.name == *GATE_ENTRY)
    });
    lists.filter_map(|entries| {
        let list = entries.parent()?;
        let name = &document.elements[list].schema?.data().name;
        let (_, cycle) = GATE_LISTS.iter().find(|(own, _)| **own == **name)?;
        let cycle = document.child_called(document.elements[list].parent()?, cycle)?;
        let entries = document.children(Some(document.child_called(list, GATE_ENTRY)?));
        let intervals = entries.map(|entry| document.integer_named(entry, GATE_INTERVAL));
        let message = mismatch(name, intervals, document.fraction_of_seconds(cycle)?)?;
        Some(MessageFinding::on_element(
            &SCHEDULE, document, list, message,
        ))
    })
}

/// The notes on the lists whose entries or cycle an edit writes. `root` has the edit laid over the known values.
pub fn in_edit(root: &Place<'_>) -> Vec<MessageFinding> {
    let mut checked = rustc_hash::FxHashSet::default();
    let note = |place: Place<'_>| {
        let own = &*place.node().data().name;
        let mut pairs = GATE_LISTS.into_iter();
        let (list, cycle) = pairs.find(|(list, cycle)| own == *list || own == *cycle)?;
        let table = place.parent()?;
        let list = child(table, list).filter(|list| checked.insert(list.id()))?;
        let (entries, cycle) = (child(&list, GATE_ENTRY)?, child(table, cycle)?);
        let (numerator, denominator) =
            (number(&cycle, "numerator")?, number(&cycle, "denominator")?);
        let existing = entries
            .entries()
            .filter(|entry| entry.exists() == Some(true));
        let intervals = existing.map(|entry| number(&entry, GATE_INTERVAL));
        let cycle =
            Time::new(numerator, SECOND, denominator).filter(|_| entries.has_all_entries())?;
        let message = mismatch(&list.node().name, intervals, cycle)?;
        Some(MessageFinding {
            subject: Some(Box::new(Subject {
                rule: "schedule",
                node: list.node().path(),
                path: list.path(),
            })),
            ..MessageFinding::in_carrier(&SCHEDULE, 0..0, message)
        })
    };
    root.edited().0.into_iter().filter_map(note).collect()
}

fn child<'d>(parent: &Place<'d>, name: &str) -> Option<Place<'d>> {
    let node = parent.node();
    Some(parent.child(node.child(&node.module, name)?))
}

fn number(parent: &Place<'_>, name: &str) -> Option<i128> {
    child(parent, name)?.value()?.parse().ok()
}

/// The note's text. There is none if an interval is unknown, or if the list or the cycle is not in use.
fn mismatch(
    list: &str,
    mut intervals: impl Iterator<Item = Option<i128>>,
    cycle: Time,
) -> Option<String> {
    let nanoseconds = intervals.try_fold(0_i128, |sum, interval| sum.checked_add(interval?))?;
    let sum = Time::new(nanoseconds, NANOSECOND, 1)?;
    // An interval is a whole number of nanoseconds, and a cycle need not be.
    let fits = (sum.picoseconds - cycle.picoseconds).abs() < NANOSECOND;
    if fits || nanoseconds == 0 || cycle.picoseconds == 0 {
        return None;
    }
    let (sum, cycle) = (sum.text(), cycle.text());
    Some(format!(
        "{list}: its intervals add up to {sum}, but its cycle is {cycle}"
    ))
}
