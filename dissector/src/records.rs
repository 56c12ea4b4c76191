//! A list whose items keep their indexes when others are dropped.

use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

pub type Indexes = FxHashSet<usize>;

/// Until [`keep_only`](Self::keep_only) is called, this is a plain vector.
#[derive(Debug)]
pub struct Records<T> {
    /// The items that have come since the last call, and the index of the first of them.
    recent: Vec<T>,
    first_recent: usize,
    /// The older items that are kept.
    kept: FxHashMap<usize, T>,
}

impl<T> Default for Records<T> {
    fn default() -> Self {
        Self {
            recent: Vec::new(),
            first_recent: 0,
            kept: FxHashMap::default(),
        }
    }
}

impl<T> Records<T> {
    /// The index that the next item gets.
    #[inline]
    pub fn next_index(&self) -> usize {
        self.first_recent + self.recent.len()
    }

    /// Adds an item, and returns its index.
    #[inline]
    pub fn push(&mut self, item: T) -> usize {
        self.recent.push(item);
        self.next_index() - 1
    }

    /// The items that are not dropped, in no particular order.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.kept.values().chain(&self.recent)
    }

    /// Drops every item whose index is not among `indexes`, and returns how many stay.
    pub fn keep_only(&mut self, indexes: &Indexes) -> usize {
        let next_index = self.next_index();
        self.kept.retain(|index, _| indexes.contains(index));
        let recent = (self.first_recent..).zip(self.recent.drain(..));
        self.kept
            .extend(recent.filter(|(index, _)| indexes.contains(index)));
        self.first_recent = next_index;
        self.kept.len()
    }
}

impl<T> Index<usize> for Records<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        let recent = self.recent.get(index.wrapping_sub(self.first_recent));
        recent.unwrap_or_else(|| &self.kept[&index])
    }
}

impl<T> IndexMut<usize> for Records<T> {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut T {
        let recent = self.recent.get_mut(index.wrapping_sub(self.first_recent));
        recent.unwrap_or_else(|| self.kept.get_mut(&index).expect("the item is kept"))
    }
}
