//! Adds items that are worked out, and so have no bytes of their own.

use std::time::Duration;

use crate::epan::{Buffer, Field, Item, Scalar, Tree};

/// The number of tree items that a list of generated items leaves free for findings.
pub const RESERVED_ITEMS: usize = 1000;

#[derive(Clone, Copy)]
pub struct Generated<'p> {
    pub tree: Tree<'p>,
    pub bytes: Buffer<'p>,
}

impl Generated<'_> {
    fn add(self, field: Field, value: Scalar<'_>) {
        self.tree.add(Item::generated(field, self.bytes, value));
    }

    pub fn add_text(self, field: Field, text: &str) {
        self.add(field, Scalar::Text(text));
    }

    /// Adds a hidden item, which only filters read.
    pub fn add_hidden(self, field: Field, text: &str) {
        self.tree
            .add(Item::generated(field, self.bytes, Scalar::Text(text)).detail(false));
    }

    /// Adds a number or a frame, if there is one.
    pub fn add_number(self, field: Field, number: Option<u32>) {
        if let Some(number) = number {
            self.add(field, Scalar::Number(number.into()));
        }
    }

    pub fn add_duration(self, field: Field, time: Duration) {
        self.add(
            field,
            Scalar::Time(time.as_secs() as i64, time.subsec_nanos()),
        );
    }
}
