//! What the reader holds, and the steps that all its parts share.

use sid_db::Node;

use crate::builder::{Builder, Full, Member, OpenElement};
use crate::cbor::{Cursor, Stop};
use crate::document::Form;
use crate::limits;

pub struct CborReader<'a> {
    pub cursor: Cursor<'a>,
    pub builder: Builder<'a>,
    /// Where the item that is being read began, for when it turns out to be cut short.
    pub item_start: usize,
    /// The innermost node whose value could not be read to its end.
    pub stopped_in: Option<Node<'a>>,
    /// The entries of leaf-lists whose annotations wait for the end of their array.
    pub annotated_entries: Vec<AnnotatedEntry<'a>>,
}

pub struct AnnotatedEntry<'a> {
    /// The index of the leaf-list's element.
    pub array: usize,
    pub position: u32,
    /// A cursor at the map of annotations.
    pub annotations: Cursor<'a>,
}

impl From<Full> for Stop {
    fn from(_: Full) -> Self {
        Self::TooManyElements
    }
}

impl<'a> CborReader<'a> {
    pub fn new(cursor: Cursor<'a>, builder: Builder<'a>) -> Self {
        Self {
            cursor,
            builder,
            item_start: 0,
            stopped_in: None,
            annotated_entries: Vec::new(),
        }
    }

    /// Opens the element whose value comes next.
    #[inline(always)]
    pub fn open(&mut self, member: Member<'a>, depth: usize) -> Result<OpenElement, Stop> {
        self.item_start = self.cursor.offset;
        Ok(self.builder.open(member, self.cursor.offset, depth)?)
    }

    /// Reads the head of a map or an array, and gives `content` its length. The element is closed
    /// even if `content` fails, so that what came before a fault is kept.
    #[inline(always)]
    pub fn nested(
        &mut self,
        element: OpenElement,
        form: Form,
        content: impl FnOnce(&mut Self, Option<usize>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if element.depth >= limits::DEPTH {
            return Err(Stop::TooDeep);
        }
        let length = self.cursor.length()?;
        self.builder.nest(element.index, form);
        let result = content(self, length);
        self.builder.close_nested(element.index, self.cursor.offset);
        result
    }

    /// Opens an element, and has `value` read its value.
    #[inline(always)]
    pub fn element_with(
        &mut self,
        member: Member<'a>,
        depth: usize,
        value: impl FnOnce(&mut Self, OpenElement) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let element = self.open(member, depth)?;
        let result = value(self, element);
        if result.is_err() {
            self.builder.drop_unread(element.index);
        }
        result
    }

    /// Opens an element for a member of the map whose node is `parent`, and has `value` read its value.
    #[inline(always)]
    pub fn member_with(
        &mut self,
        member: Member<'a>,
        parent: Option<Node<'a>>,
        depth: usize,
        value: impl FnOnce(&mut Self, OpenElement) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let index = self.builder.next_index();
        let result = self.element_with(member, depth, value);
        if result.is_err() {
            self.stopped_in = self.stopped_in.or(member.schema);
        }
        self.builder.check_usable(index, member.schema, parent);
        result
    }

    /// Reads an array, and has `value` read each entry's value.
    #[inline(always)]
    pub fn entries_with(
        &mut self,
        array: OpenElement,
        value: impl Fn(&mut Self, OpenElement) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let schema = self.builder.document().elements[array.index].schema;
        let mut count = 0;
        self.nested(array, Form::Array, |reader, mut left| {
            while reader.cursor.has_next(&mut left)? {
                count += 1;
                let entry = array.entry(schema, count, reader.cursor.offset);
                reader.element_with(entry, array.depth + 1, &value)?;
            }
            Ok(())
        })?;
        self.builder.check_array(array.index, schema, count);
        if !self.annotated_entries.is_empty() {
            self.annotate_entries(array, count)?;
        }
        Ok(())
    }
}
