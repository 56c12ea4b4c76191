//! Rows as Parquet. Only one group of rows is held in memory.

use std::io::Write;
use std::ops::Range;

use anyhow::{Context, Result};
use chrono::DateTime;
use dissector::report::{Common, Table, TableRow};
use parquet::basic::{Compression, GzipLevel};
use parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, Int32Type, Int64Type,
};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;

use super::sink::Sink;

const SCHEMA: &str = "message row {
    optional binary file (STRING);
    optional int32 frame (INTEGER(32, false));
    optional int64 time (TIMESTAMP(MICROS, true));
    optional binary device (STRING);
    optional binary client (STRING);
    optional binary operation (STRING);
    optional binary code (STRING);
    optional binary path (STRING);
    optional int64 sid (INTEGER(64, false));
    optional binary type (STRING);
    optional binary value (STRING);
    optional binary outcome (STRING);
    optional boolean absent;
    optional double number;
}";

/// A group ends when it has this many rows, or this many bytes of text.
const GROUP_ROWS: usize = 100_000;
const GROUP_TEXT_BYTES: usize = 32 << 20;

/// Some bytes of a group's text, or `None` for null.
type Text = Option<Range<u32>>;

#[derive(Clone, Default)]
struct Message {
    file: Text,
    frame: i32,
    time: Option<i64>,
    device: Text,
    client: Text,
    operation: Text,
    code: Text,
    outcome: Text,
}

struct Row {
    /// The place of the row's message in its group.
    message: usize,
    path: Text,
    sid: Option<i64>,
    r#type: Text,
    value: Text,
    absent: Option<bool>,
    number: Option<f64>,
}

#[derive(Default)]
struct Group {
    text: Vec<u8>,
    messages: Vec<Message>,
    rows: Vec<Row>,
}

impl Group {
    fn keep(&mut self, text: Option<&str>) -> Text {
        let start = self.text.len() as u32;
        self.text.extend_from_slice(text?.as_bytes());
        Some(start..self.text.len() as u32)
    }
}

pub struct ParquetRows<W> {
    out: W,
    /// The writer needs an output that it can own, so its bytes pass through a vector.
    writer: SerializedFileWriter<Vec<u8>>,
    group: Group,
}

impl<W: Write> ParquetRows<W> {
    pub fn new(out: W) -> Result<Self> {
        let mut properties = WriterProperties::builder()
            .set_compression(Compression::GZIP(GzipLevel::try_new(2)?))
            .set_statistics_enabled(EnabledStatistics::None);
        // Queries skip groups by these, which are the only columns that come in order.
        for name in ["frame", "time"] {
            properties =
                properties.set_column_statistics_enabled(name.into(), EnabledStatistics::Chunk);
        }
        let schema = parse_message_type(SCHEMA)?;
        Ok(Self {
            out,
            writer: SerializedFileWriter::new(
                Vec::new(),
                schema.into(),
                properties.build().into(),
            )?,
            group: Group::default(),
        })
    }

    /// Writes the last rows and the file's index, without which no program can read it.
    pub fn finish(mut self) -> Result<()> {
        self.write_group()?;
        self.out.write_all(&self.writer.into_inner()?)?;
        Ok(self.out.flush()?)
    }

    fn write_group(&mut self) -> Result<()> {
        let Group {
            text,
            messages,
            rows,
        } = std::mem::take(&mut self.group);
        if rows.is_empty() {
            return Ok(());
        }
        let text = ByteArray::from(text);
        let cut = |part: &Text| {
            part.as_ref()
                .map(|part| text.slice(part.start as usize, part.len()))
        };
        let of_rows = || rows.iter();
        let of_messages = || rows.iter().map(|row| &messages[row.message]);
        let mut columns = Columns(self.writer.next_row_group()?);
        columns.write::<ByteArrayType>(of_messages().map(|message| cut(&message.file)))?;
        columns.write::<Int32Type>(of_messages().map(|message| Some(message.frame)))?;
        columns.write::<Int64Type>(of_messages().map(|message| message.time))?;
        columns.write::<ByteArrayType>(of_messages().map(|message| cut(&message.device)))?;
        columns.write::<ByteArrayType>(of_messages().map(|message| cut(&message.client)))?;
        columns.write::<ByteArrayType>(of_messages().map(|message| cut(&message.operation)))?;
        columns.write::<ByteArrayType>(of_messages().map(|message| cut(&message.code)))?;
        columns.write::<ByteArrayType>(of_rows().map(|row| cut(&row.path)))?;
        columns.write::<Int64Type>(of_rows().map(|row| row.sid))?;
        columns.write::<ByteArrayType>(of_rows().map(|row| cut(&row.r#type)))?;
        columns.write::<ByteArrayType>(of_rows().map(|row| cut(&row.value)))?;
        columns.write::<ByteArrayType>(of_messages().map(|message| cut(&message.outcome)))?;
        columns.write::<BoolType>(of_rows().map(|row| row.absent))?;
        columns.write::<DoubleType>(of_rows().map(|row| row.number))?;
        columns.close()?;
        Ok(self
            .out
            .write_all(&std::mem::take(self.writer.inner_mut()))?)
    }
}

/// Writes a group's columns in the order of the schema.
struct Columns<'w>(SerializedRowGroupWriter<'w, Vec<u8>>);

impl Columns<'_> {
    fn close(self) -> Result<()> {
        self.0.close()?;
        Ok(())
    }

    fn write<T: DataType>(&mut self, cells: impl Iterator<Item = Option<T::T>>) -> Result<()> {
        /// A batch of this many cells stays in the processor's cache.
        const BATCH: usize = 1024;
        let mut column = self.0.next_column()?.context("the schema lacks a column")?;
        let (mut values, mut levels) = (Vec::new(), Vec::new());
        let mut cells = cells.peekable();
        while cells.peek().is_some() {
            for cell in cells.by_ref().take(BATCH) {
                levels.push(i16::from(cell.is_some()));
                values.extend(cell);
            }
            column
                .typed::<T>()
                .write_batch(&values, Some(&levels), None)?;
            values.clear();
            levels.clear();
        }
        Ok(column.close()?)
    }
}

impl<W: Write> Sink for ParquetRows<W> {
    fn begin_message(&mut self, file: &str, table: &Table<'_>) -> Result<()> {
        if self.group.rows.len() >= GROUP_ROWS || self.group.text.len() >= GROUP_TEXT_BYTES {
            self.write_group()?;
        }
        let common: Common = serde_json::from_str(table.common)?;
        let group = &mut self.group;
        let message = Message {
            file: group.keep(Some(file)),
            frame: common.frame.cast_signed(),
            time: DateTime::parse_from_rfc3339(&common.time)
                .ok()
                .map(|time| time.timestamp_micros()),
            device: group.keep(Some(&common.device)),
            client: group.keep(Some(&common.client)),
            operation: group.keep(common.operation.as_deref()),
            code: group.keep(common.code.as_deref()),
            outcome: group.keep(table.outcome.text().as_deref()),
        };
        group.messages.push(message);
        Ok(())
    }

    fn add(&mut self, row: &TableRow<'_>) -> Result<()> {
        let group = &mut self.group;
        let value = row.value.text();
        let own = Row {
            message: group.messages.len() - 1,
            path: group.keep(row.path.text().as_deref()),
            sid: row.sid.0.parse().ok().map(u64::cast_signed),
            r#type: group.keep(row.r#type.text().as_deref()),
            value: group.keep(value.as_deref()),
            absent: row.absent.0.parse().ok(),
            number: value
                .filter(|_| row.is_number)
                .and_then(|text| text.parse().ok()),
        };
        group.rows.push(own);
        anyhow::ensure!(
            u32::try_from(group.text.len()).is_ok(),
            "the rows of one message pass 4 GiB"
        );
        Ok(())
    }
}
