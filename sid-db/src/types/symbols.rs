//! The names and numbers of enumerations and bits.

use std::sync::Arc;

use rustc_hash::FxHashMap;

/// The names of an enumeration with their values, or of bits with their positions.
#[derive(Debug, Default)]
pub struct Symbols {
    by_number: Vec<(i64, Arc<str>)>,
    by_name: FxHashMap<Arc<str>, i64>,
}

impl Symbols {
    pub(crate) fn new(mut by_number: Vec<(i64, Arc<str>)>) -> Self {
        by_number.sort_by_key(|(number, _)| *number);
        let by_name = by_number
            .iter()
            .map(|(number, name)| (name.clone(), *number))
            .collect();
        Self { by_number, by_name }
    }

    /// The name that has this value or position.
    #[inline]
    pub fn name(&self, number: i64) -> Option<&str> {
        let index = self
            .by_number
            .binary_search_by_key(&number, |(number, _)| *number)
            .ok()?;
        let (_, name) = &self.by_number[index];
        Some(name)
    }

    /// The value or position of `name`.
    pub fn number(&self, name: &str) -> Option<i64> {
        self.by_name.get(name).copied()
    }

    /// Each value or position with its name, in ascending order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (i64, &str)> {
        self.by_number
            .iter()
            .map(|(number, name)| (*number, &**name))
    }
}
