//! Finds the value that each member `@` or `@name` annotates (RFC 7952 section 5.2).

use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::{Document, Form, Key};
use crate::value::Value;

/// Which of a document's members `@` and `@name` belong to which values.
#[derive(Default)]
pub struct Annotations {
    /// The map of annotations of each element that has one.
    maps: FxHashMap<usize, usize>,
    /// The members that are written around their values. Any other `@name` is a fault.
    placed: FxHashSet<usize>,
}

impl Annotations {
    pub fn of(document: &Document<'_>) -> Self {
        let is_holder = |index: &usize| {
            let element = &document.elements[*index];
            element.schema.is_none()
                && element.key == Key::Name
                && document.sent_name(*index).starts_with('@')
        };
        let mut annotations = Self::default();
        let mut members_of = FxHashMap::default();
        for holder in (0..document.elements.len()).filter(is_holder) {
            let parent = document.elements[holder].parent();
            let owner = match &document.sent_name(holder)[1..] {
                "" => parent,
                name => {
                    let members = members_of
                        .entry(parent)
                        .or_insert_with(|| members_by_name(document, parent));
                    members.get(name).copied()
                }
            };
            if let Some(owner) = owner
                && let Some(pairs) = pair(document, owner, holder)
                && pairs
                    .iter()
                    .all(|(value, _)| !annotations.maps.contains_key(value))
            {
                annotations.maps.extend(pairs);
                annotations.placed.insert(holder);
            }
        }
        annotations
    }

    #[inline]
    pub fn map_of(&self, index: usize) -> Option<usize> {
        if self.maps.is_empty() {
            return None;
        }
        self.maps.get(&index).copied()
    }

    #[inline]
    pub fn is_placed(&self, index: usize) -> bool {
        !self.placed.is_empty() && self.placed.contains(&index)
    }
}

fn members_by_name(document: &Document<'_>, parent: Option<usize>) -> FxHashMap<String, usize> {
    let named = |index| {
        let mut name = String::new();
        // Writing to a string cannot fail.
        let _ = document.write_name(&mut name, index);
        (name, index)
    };
    document.children(parent).map(named).collect()
}

/// Each annotated value with its map, or `None` if the shape of `holder` does not fit `owner`.
fn pair(document: &Document<'_>, owner: usize, holder: usize) -> Option<Vec<(usize, usize)>> {
    let form = |index: usize| document.elements[index].form;
    match (form(owner), form(holder)) {
        (Form::Value | Form::Map, Form::Map) => Some(vec![(owner, holder)]),
        (Form::Array, Form::Array) => {
            let mut entries = document.children(Some(owner));
            let mut pairs = Vec::new();
            for map in document.children(Some(holder)) {
                let entry = entries.next()?;
                match (form(map), &document.elements[map].value) {
                    (Form::Map, _) => pairs.push((entry, map)),
                    (Form::Value, Value::Null) => {}
                    _ => return None,
                }
            }
            Some(pairs)
        }
        _ => None,
    }
}
