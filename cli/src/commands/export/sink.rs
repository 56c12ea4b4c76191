//! What every format of rows is given.

use anyhow::Result;
use dissector::report::{Table, TableRow};

/// Writes rows in one format.
pub trait Sink {
    /// Starts on the rows of one message of the capture `file`.
    fn begin_message(&mut self, file: &str, table: &Table<'_>) -> Result<()>;

    fn add(&mut self, row: &TableRow<'_>) -> Result<()>;
}
