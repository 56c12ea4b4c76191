//! What the reader holds, and the steps that all its parts share.

use sid_db::{NameHash, Node};

use crate::builder::{Builder, Full, Member, OpenElement};
use crate::document::Form;
use crate::json::{Cursor, Stop};
use crate::limits;

pub struct JsonReader<'a> {
    pub cursor: Cursor<'a>,
    pub builder: Builder<'a>,
    /// The innermost node whose value could not be read to its end.
    pub stopped_in: Option<Node<'a>>,
    /// A cache of recently found children, each with its parent's path. A list's entries mostly
    /// have their members in one order.
    pub recent_children: [Option<(NameHash, Node<'a>)>; 64],
}

impl From<Full> for Stop {
    fn from(_: Full) -> Self {
        Self::TooManyElements
    }
}

impl<'a> JsonReader<'a> {
    pub fn new(cursor: Cursor<'a>, builder: Builder<'a>) -> Self {
        Self {
            cursor,
            builder,
            stopped_in: None,
            recent_children: [None; _],
        }
    }

    /// Opens an element, and has `value` read its value.
    #[inline]
    pub fn element_with(
        &mut self,
        member: Member<'a>,
        depth: usize,
        value: impl FnOnce(&mut Self, OpenElement) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.cursor.skip_white_space();
        let element = self.builder.open(member, self.cursor.offset(), depth)?;
        let result = value(self, element);
        if result.is_err() {
            self.builder.drop_unread(element.index);
            self.stopped_in = self.stopped_in.or(member.schema);
        }
        result
    }

    /// Has `content` read an object or an array. The element is closed even if `content` fails, so
    /// that what came before a fault is kept.
    #[inline]
    pub fn nested(
        &mut self,
        element: OpenElement,
        form: Form,
        content: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if element.depth >= limits::DEPTH {
            return Err(Stop::TooDeep);
        }
        self.builder.nest(element.index, form);
        let result = content(self);
        self.builder
            .close_nested(element.index, self.cursor.offset());
        result
    }

    /// Reads an array, has `value` read each entry's value, and returns the number of entries.
    pub fn entries_with(
        &mut self,
        array: OpenElement,
        value: impl Fn(&mut Self, OpenElement) -> Result<(), Stop>,
    ) -> Result<u32, Stop> {
        let schema = self.builder.document().elements[array.index].schema;
        let mut count = 0;
        self.nested(array, Form::Array, |reader| {
            while reader.cursor.has_entry(count == 0)? {
                count += 1;
                let entry = array.entry(schema, count, reader.cursor.offset());
                reader.element_with(entry, array.depth + 1, &value)?;
            }
            Ok(())
        })?;
        Ok(count)
    }
}
