//! Fills in the defaults that are known to be in use.

use sid_db::{Base, Node, Type};

use super::KnownValues;
use crate::constraints::defaults_in_use;
use crate::datastore::{ROOT, Step};
use crate::document::{Leg, push_json_string};

impl KnownValues<'_> {
    /// Sets each leaf that is known to have its default. Returns false, and sets none, if the
    /// expressions that decide this take too many steps.
    pub fn add_defaults(&mut self) -> bool {
        let library = self.library;
        let Some(places) = defaults_in_use(&self.datastore, library) else {
            return false;
        };
        let mut defaults = Vec::new();
        for place in places {
            let way = place.ancestry().filter(|above| above.parent().is_some());
            let mut legs: Vec<_> = way
                .map(|above| Leg {
                    // A node of the library outlives the datastore's borrow.
                    node: library
                        .catalogue(above.node().catalogue().index)
                        .node(above.node().id()),
                    entry: above.entry_hash(),
                })
                .collect();
            legs.reverse();
            defaults.push((legs, place.value().unwrap_or_default()));
        }
        for (legs, text) in defaults {
            self.set(&legs, text);
        }
        true
    }

    fn set(&mut self, legs: &[Leg<'_>], text: String) {
        let datastore = &mut self.datastore;
        let mut slot = ROOT;
        for leg in legs {
            for hash in [Some(leg.node.path_hash.0), leg.entry]
                .into_iter()
                .flatten()
            {
                let step = Step { parent: slot, hash };
                slot = datastore.find(step).unwrap_or_else(|| {
                    // The only entry that can be new is that of a leaf-list's default.
                    let predicates = (Some(hash) == leg.entry).then(|| format!("[.='{text}']"));
                    datastore.add(step, leg.node, predicates.unwrap_or_default())
                });
                datastore.mention(slot);
            }
        }
        let is_string = legs.last().is_some_and(|leg| is_quoted(leg.node, &text));
        datastore.set_text(slot, text, is_string);
    }
}

/// The JSON of a default of `leaf`.
pub fn json_of_default(leaf: Node<'_>, text: &str) -> String {
    if !is_quoted(leaf, text) {
        return text.into();
    }
    let mut json = String::new();
    push_json_string(&mut json, text);
    json
}

/// Whether RFC 7951 has a default of `leaf` in quotes. In a union, the first member that takes it decides.
fn is_quoted(leaf: Node<'_>, text: &str) -> bool {
    fn by_type(ty: &Type, text: &str) -> Option<bool> {
        match &ty.base {
            Base::Union(members) => members.iter().find_map(|member| by_type(member, text)),
            Base::Boolean => matches!(text, "true" | "false").then_some(false),
            Base::Integer { kind, ranges } => ranges
                .contains(text.parse().ok()?)
                .then_some(kind.bits == 64),
            Base::String { patterns, .. } => {
                patterns.iter().all(|one| one.allows(text)).then_some(true)
            }
            Base::Enumeration(symbols) => symbols.number(text).map(|_| true),
            _ => None,
        }
    }
    leaf.ty
        .as_ref()
        .and_then(|ty| by_type(ty, text))
        .unwrap_or(true)
}
