//! Reads YANG data in JSON (RFC 7951), with its annotations (RFC 7952).

mod annotations;
mod nodes;
mod quick;
mod sequences;
mod state;
mod values;

use state::JsonReader;

use crate::builder::{Builder, EnclosingMap, Interruption, Member};
use crate::finding::Rule;
use crate::format::Format;
use crate::json::{Cursor, Start, Stop};

/// Reads the builder's payload into the builder.
pub fn read(builder: Builder<'_>) -> Builder<'_> {
    let mut reader = JsonReader::new(Cursor::new(builder.document().payload), builder);
    let result = reader.data();
    reader.end(result);
    reader.builder
}

impl JsonReader<'_> {
    fn data(&mut self) -> Result<(), Stop> {
        // Elements keep their offsets in 32 bits.
        if u32::try_from(self.builder.document().payload.len()).is_err() {
            return Err(Stop::TooManyElements);
        }
        match self.builder.options().format {
            Format::Identifiers | Format::YidIdentifiers => self.sequence(Self::identifier),
            Format::Instances => self.sequence(Self::instance),
            _ if self.cursor.peek()? == Start::Object => self.members(&EnclosingMap::TOP, 1),
            _ => self.stray_item("an object"),
        }
    }

    fn stray_item(&mut self, expected: &str) -> Result<(), Stop> {
        let index = self.builder.next_index();
        let start = self.cursor.offset();
        let stray = Member {
            is_beneath_fault: true,
            ..Member::unkeyed(start)
        };
        self.element_with(stray, 0, Self::value)?;
        self.builder.report_on(Rule::WrongType, index, |document| {
            let found = document.describe_item_at(start);
            format!("The payload has {found}, expected {expected}")
        });
        Ok(())
    }

    fn end(&mut self, result: Result<(), Stop>) {
        let mut offset = self.cursor.offset();
        let cause = match result {
            Ok(()) => {
                self.cursor.skip_white_space();
                return self.builder.end_data(self.cursor.offset());
            }
            Err(Stop::Truncated) => Interruption::Truncated { item_start: offset },
            Err(Stop::IllFormed { flaw, offset: at }) => {
                offset = at;
                Interruption::IllFormed(format!("is not JSON: found {flaw}"))
            }
            Err(Stop::TooDeep) => Interruption::TooDeep,
            Err(Stop::TooManyElements) => Interruption::TooManyElements,
        };
        self.builder.interrupt(cause, offset, self.stopped_in);
    }
}
