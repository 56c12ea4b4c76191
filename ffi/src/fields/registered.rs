//! Keeps the fields that are made from schema nodes in step with the catalogues.
//!
//! Columns, colouring rules and filters keep what they have compiled when the catalogues are read
//! again. So no field is ever deregistered, and a field that one of them has named never changes
//! its type.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shared::SharedField;
use super::yang_types::Signature;
use super::yangcbor::YANGCBOR;
use crate::epan::{self, Field, FieldType, Protocol};

/// What the user is told of a field that keeps its type.
pub const OLD_TYPE: &str = "The models have changed this field's type. A filter, column or colouring rule has used \
     the field, so it keeps the old type until Wireshark is restarted.";

/// The fields that epan has been given, by their names in filters.
pub struct Registered {
    pub parent: Protocol,
    fields: FxHashMap<String, Entry>,
}

#[derive(Clone, Copy)]
pub struct ModelField {
    pub field: Field,
    /// Whether the catalogues now ask for a type that the field cannot take on.
    pub has_old_type: bool,
}

struct Entry {
    current: ModelField,
    /// The names of the field's values. If two names have one number, epan shows the first.
    names: Vec<(i32, String)>,
}

impl Registered {
    /// Makes the registry for the fields that have `protocol`'s name as their prefix.
    pub fn new(protocol: Protocol) -> Self {
        // An item's menu has the preferences of its field's parent. But `-T ek` prints that parent.
        let parent = if epan::is_in_window() {
            YANGCBOR.protocol
        } else {
            protocol
        };
        Self {
            parent,
            fields: FxHashMap::default(),
        }
    }

    pub fn find(&self, filter_name: &str) -> Option<ModelField> {
        self.fields.get(filter_name).map(|entry| entry.current)
    }

    /// Returns the field of this name, after registering it or bringing it up to date.
    /// If epan refuses the name, the user is told, and the nodes have no field.
    pub fn field_for(
        &mut self,
        filter_name: &str,
        title: &str,
        description: &str,
        shared: &SharedField<'_>,
    ) -> Option<ModelField> {
        let signature = &shared.signature;
        if let Some(entry) = self.fields.get_mut(filter_name)
            && (entry.current.field.ty == signature.ty || entry.current.field.was_ever_named())
        {
            entry.update(signature, description);
            return Some(entry.current);
        }
        let names = names_of(signature);
        let added = self.parent.add_field_of_model(
            filter_name,
            title,
            signature.ty,
            description,
            &borrowed(&names),
        );
        let refuse = |reason| epan::complain(&format!("A YANG node gets no field: {reason}"));
        let current = ModelField {
            field: added.map_err(refuse).ok()?,
            has_old_type: false,
        };
        self.fields
            .insert(filter_name.into(), Entry { current, names });
        Some(current)
    }

    /// Makes each name for which `is_kept` is false unknown to new filters. A name that has been
    /// used stays, because the window aborts if its display filter no longer compiles.
    pub fn retain(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.fields.retain(|name, entry| {
            let field = entry.current.field;
            if is_kept(name) {
                true
            } else if field.was_ever_named() {
                field.set_description("This field is gone, and matches no packet");
                true
            } else {
                self.parent.withdraw_name(name);
                false
            }
        });
    }
}

impl Entry {
    fn update(&mut self, signature: &Signature, description: &str) {
        // epan takes names only for a field of up to 32 bits.
        let can_take_names =
            signature.names.is_empty() || self.current.field.ty != FieldType::Signed(64);
        let fitting = self
            .current
            .field
            .widened_to(signature.ty)
            .filter(|_| can_take_names);
        let field = fitting.unwrap_or(self.current.field);
        self.current = ModelField {
            field,
            has_old_type: fitting.is_none(),
        };
        if self.current.has_old_type {
            return field.set_description(OLD_TYPE);
        }
        field.set_description(description);
        let mut names = names_of(signature);
        if names != self.names && field.was_ever_named() {
            // The window compiles its display filter again, and the filter may name a value that is gone.
            let current: FxHashSet<_> = signature.names.values().collect();
            let gone = self
                .names
                .iter()
                .filter(|(_, name)| !current.contains(name));
            names.extend(gone.cloned());
        }
        if names != self.names {
            field.set_names(&borrowed(&names));
            self.names = names;
        }
    }
}

fn names_of(signature: &Signature) -> Vec<(i32, String)> {
    signature.names.clone().into_iter().collect()
}

fn borrowed(names: &[(i32, String)]) -> Vec<(i32, &str)> {
    let each = names.iter();
    each.map(|(number, name)| (*number, &**name)).collect()
}
