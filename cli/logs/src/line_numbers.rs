//! Some lines of a log, which may be too many to list.

/// How many lines there are of one sort, and which come first.
#[derive(Clone, Debug, Default)]
pub struct LineNumbers {
    /// How many lines there are in all.
    pub count: usize,
    /// The lowest hundred numbers, counted from 1 and in order.
    pub first: Vec<usize>,
}

impl LineNumbers {
    pub(crate) fn add(&mut self, number: usize) {
        const MOST: usize = 100;
        // A line that is read in parts gives its number more than once.
        if let Err(place) = self.first.binary_search(&number) {
            self.count += 1;
            self.first.insert(place, number);
            self.first.truncate(MOST);
        }
    }
}
