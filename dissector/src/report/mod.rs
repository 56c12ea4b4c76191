//! Reports: lines of JSON about a capture, which the plugin writes and the command reads.
//!
//! Both use the types here, so neither parses the other's prose. A report has one of two forms:
//!
//! - [`Form::Plain`] is for users: `-z yangcbor,rows` prints one [`Row`] a line, amid tshark's output.
//! - [`Form::Stream`] is for the command. It has the output to itself, and each line is a [`Line`],
//!   from a marker at the start to a [`Summary`] at the end. A stream with no summary was cut short.

mod excerpt;
mod json;
mod lines;
mod models;
mod row_writer;
mod rows;
mod summary;
mod table;
mod writer;

#[doc(hidden)]
pub use excerpt::Excerpt;
#[doc(hidden)]
pub use json::write_line;
pub use lines::{
    Counts, DatastoreState, ExportRow, Finding, FindingWithDetail, Form, Kind, Line, Row,
    STREAM_VERSION, State,
};
#[doc(hidden)]
pub use models::Model;
#[doc(hidden)]
pub use summary::Summariser;
pub use summary::{Caveat, Summary, Traffic};
#[doc(hidden)]
pub use table::{Cell, Common, Table, TableRow, WANTED_NAMES};
#[doc(hidden)]
pub use writer::Report;
