//! All rows of one message on one line, which the command can take apart without parsing JSON.
//!
//! The line's item is an array: the members that the rows share, their outcome, and then six cells
//! for each row. A tab follows each comma between those, and JSON has no other raw tab.

use std::borrow::Cow;

use serde::Deserialize;

use super::json::{push_member, push_value};
use super::lines::{ExportRow, Row};

/// The variable that names the nodes whose rows the command wants, with a space between two names.
/// The plugin may then leave out a row that is beneath none of them.
pub const WANTED_NAMES: &str = "YANGCBOR_WANTED_NAMES";

const SEPARATOR: &str = ",\t";

/// Appends one row. `is_first` says that it starts its line.
pub fn push_row(out: &mut Vec<u8>, export: &ExportRow<'_>, is_first: bool) {
    let row = &export.row;
    if is_first {
        out.extend_from_slice(br#"{"item":["#);
        push_common(out, row);
        out.push(b'}');
        out.extend_from_slice(SEPARATOR.as_bytes());
        push_value(out, &export.outcome);
    }
    push_member(out, SEPARATOR, Some(&row.path));
    out.extend_from_slice(SEPARATOR.as_bytes());
    push_value(out, &row.sid);
    push_member(out, SEPARATOR, row.r#type.as_deref());
    push_member(out, SEPARATOR, row.value.as_deref());
    out.extend_from_slice(SEPARATOR.as_bytes());
    push_value(out, &export.absent);
    out.extend_from_slice(if export.is_number { b",\t1" } else { b",\t0" });
}

/// Appends the members that all rows of a message share, as an object that is not closed.
pub fn push_common(out: &mut Vec<u8>, row: &Row<'_>) {
    out.extend_from_slice(br#"{"frame":"#);
    push_value(out, &row.frame);
    push_member(out, r#","time":"#, Some(&row.time));
    push_member(out, r#","device":"#, Some(&row.device));
    push_member(out, r#","client":"#, Some(&row.client));
    push_member(out, r#","operation":"#, row.operation.as_deref());
    push_member(out, r#","code":"#, row.code.as_deref());
}

pub fn end_line(out: &mut Vec<u8>) {
    out.extend_from_slice(b"]}\n");
}

/// One value as JSON has it.
#[derive(Clone, Copy)]
pub struct Cell<'t>(pub &'t str);

impl<'t> Cell<'t> {
    /// The cell without its quotes and escapes, or `None` for `null`.
    #[inline]
    pub fn text(self) -> Option<Cow<'t, str>> {
        match self
            .0
            .strip_prefix('"')
            .and_then(|rest| rest.strip_suffix('"'))
        {
            None => (self.0 != "null").then_some(self.0.into()),
            Some(plain) if memchr::memchr(b'\\', plain.as_bytes()).is_none() => Some(plain.into()),
            Some(_) => serde_json::from_str::<String>(self.0).ok().map(Cow::Owned),
        }
    }
}

/// The members of a [`Row`] that all rows of a message share.
#[derive(Deserialize)]
#[non_exhaustive]
#[expect(missing_docs)]
pub struct Common {
    pub frame: u32,
    pub time: String,
    pub device: String,
    pub client: String,
    pub operation: Option<String>,
    pub code: Option<String>,
}

/// The members of an [`ExportRow`] that are each row's own.
#[non_exhaustive]
#[expect(missing_docs)]
pub struct TableRow<'t> {
    pub path: Cell<'t>,
    pub sid: Cell<'t>,
    pub r#type: Cell<'t>,
    pub value: Cell<'t>,
    pub absent: Cell<'t>,
    pub is_number: bool,
}

/// The rows of one message. It yields each of them once.
pub struct Table<'t> {
    /// The JSON object of the rows' [`Common`] members.
    pub common: &'t str,
    /// What became of the message, if it writes or calls.
    pub outcome: Cell<'t>,
    rest: &'t str,
}

impl<'t> Table<'t> {
    /// Reads the item of a line. The result is `None` if it is no table.
    pub fn of(item: &'t str) -> Option<Self> {
        let mut rest = item.strip_prefix('[')?.strip_suffix(']')?;
        Some(Self {
            common: take_cell(&mut rest)?.0,
            outcome: take_cell(&mut rest)?,
            rest,
        })
    }
}

#[inline]
fn take_cell<'t>(rest: &mut &'t str) -> Option<Cell<'t>> {
    let Some(tab) = memchr::memchr(b'\t', rest.as_bytes()) else {
        return (!rest.is_empty()).then(|| Cell(std::mem::take(rest)));
    };
    let cell = rest[..tab].strip_suffix(',')?;
    *rest = &rest[tab + 1..];
    Some(Cell(cell))
}

impl<'t> Iterator for Table<'t> {
    type Item = TableRow<'t>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let mut cell = || take_cell(&mut self.rest);
        Some(TableRow {
            path: cell()?,
            sid: cell()?,
            r#type: cell()?,
            value: cell()?,
            absent: cell()?,
            is_number: cell()?.0 == "1",
        })
    }
}
