//! The places at which two datastores differ, and whether a doubt covers them.

use serde_json::Value;

use super::datastore::Datastore;
use super::schema::{Kind, Place, Step};

/// The innermost places that differ. An entry that one side lacks is one place, and so is a list whose order differs.
pub fn differences(first: &Datastore, second: &Datastore) -> Vec<Place> {
    let mut found = Vec::new();
    let sides = [&first.canonical(), &second.canonical()];
    add_beneath(&Place::default(), sides, &mut found);
    found
}

fn add_beneath(place: &Place, sides: [&Datastore; 2], found: &mut Vec<Place>) {
    for child in place.children() {
        let [first, second] = sides.map(|side| side.get(&child));
        let is_whole_list =
            child.node().kind == Kind::List && child.0.last().unwrap().key.is_none();
        let has_members = match child.node().kind {
            Kind::Container => true,
            Kind::PresenceContainer | Kind::List => first.is_some() && second.is_some(),
            _ => false,
        };
        if is_whole_list {
            if keys_in_both(first, second) != keys_in_both(second, first) && child.node().is_ordered
            {
                found.push(child);
            }
        } else if first != second && has_members {
            add_beneath(&child, sides, found);
        } else if first != second {
            found.push(child);
        }
    }
}

/// The keys that both lists have, in the order of the first.
fn keys_in_both<'v>(first: Option<&'v Value>, second: Option<&'v Value>) -> Vec<&'v Value> {
    let keys = |list: Option<&'v Value>| {
        let entries = list.and_then(Value::as_array).into_iter().flatten();
        entries.map(|entry| &entry["id"]).collect::<Vec<_>>()
    };
    let others = keys(second);
    keys(first)
        .into_iter()
        .filter(|key| others.contains(key))
        .collect()
}

/// Whether a message about `scope` can have changed `place`: that is at or beneath it, is an entry
/// that it needs, or is in another case of its choice.
pub fn covers(scope: &Place, place: &Place) -> bool {
    let agree = |(own, other): (&Step, &Step)| {
        let has_same_entry = own
            .key
            .zip(other.key)
            .is_none_or(|(own, other)| own == other);
        (std::ptr::eq(own.node, other.node) && has_same_entry) || own.node.excludes(other.node)
    };
    scope.0.iter().zip(&place.0).all(agree)
}
