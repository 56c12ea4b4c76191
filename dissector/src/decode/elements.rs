//! Adds elements to the document. Each is added once its key is read, and then gets its value.

use sid_db::Node;

use super::Decoder;
use crate::cbor::Stop;
use crate::document::NONE;
use crate::{Element, Form, Key, Value, limits};

/// An element whose key is resolved, and which is still to be added.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    pub key: Key,
    pub schema: Option<Node<'a>>,
    /// The SID or YID from which the deltas inside the value start.
    pub reference: u64,
    pub start: usize,
    pub parent: u32,
    pub position: u32,
    pub anchor: u32,
    /// Set beneath a fault that makes it pointless to report unknown keys as well.
    pub is_quiet: bool,
}

impl Member<'_> {
    pub fn unkeyed(start: usize, parent: u32) -> Self {
        Self {
            key: Key::None,
            schema: None,
            reference: 0,
            start,
            parent,
            position: 0,
            anchor: NONE,
            is_quiet: false,
        }
    }
}

/// An added element whose value comes next, with what its [`Member`] said about that value.
#[derive(Clone, Copy)]
pub struct Place {
    pub index: usize,
    /// How many maps and arrays it lies in.
    pub depth: usize,
    pub reference: u64,
    pub is_quiet: bool,
}

/// The map whose keys are being resolved.
#[derive(Clone, Copy)]
pub struct Enclosing<'a> {
    pub element: u32,
    /// The node whose children the keys must be; `None` where they may be any node.
    pub node: Option<Node<'a>>,
    pub reference: u64,
    pub is_top: bool,
    pub is_quiet: bool,
}

impl<'a> Enclosing<'a> {
    pub const TOP: Self = Self {
        element: NONE,
        node: None,
        reference: 0,
        is_top: true,
        is_quiet: false,
    };

    pub fn of(
        Place {
            index,
            reference,
            is_quiet,
            ..
        }: Place,
        node: Option<Node<'a>>,
    ) -> Self {
        Self {
            element: index as u32,
            node,
            reference,
            is_top: false,
            is_quiet,
        }
    }
}

impl<'a> Decoder<'a> {
    #[inline(always)]
    pub(super) fn push(&mut self, member: Member<'a>, depth: usize) -> Result<Place, Stop> {
        let (index, offset) = (self.document.elements.len(), self.reader.offset);
        if index >= self.context.most_elements {
            return Err(Stop::TooManyElements);
        }
        self.last_start = offset;
        // Unlike `push`, this builds the element where it stays.
        self.document
            .elements
            .extend(std::iter::once_with(|| Element {
                form: Form::Value,
                key: member.key,
                schema: member.schema,
                value: Value::None,
                position: member.position,
                start: member.start as u32,
                value_start: offset as u32,
                end: offset as u32,
                parent: member.parent,
                next: index as u32 + 1,
                anchor: member.anchor,
            }));
        Ok(Place {
            index,
            depth,
            reference: member.reference,
            is_quiet: member.is_quiet,
        })
    }

    /// Gives an element the value that has just been read.
    #[inline(always)]
    pub(super) fn end_value(&mut self, index: usize, value: Value<'a>) {
        let element = &mut self.document.elements[index];
        element.value.set(value);
        element.end = self.reader.offset as u32;
    }

    /// Reads the head of a map or an array, and ends the element after `content` even if that fails.
    #[inline(always)]
    pub(super) fn nest(
        &mut self,
        place: Place,
        form: Form,
        content: impl FnOnce(&mut Self, Option<usize>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        if place.depth >= limits::DEPTH {
            return Err(Stop::TooDeep);
        }
        let length = self.reader.length()?;
        self.document.elements[place.index].form = form;
        let result = content(self, length);
        self.close(place.index);
        result
    }

    #[inline(always)]
    pub(super) fn close(&mut self, index: usize) {
        let next = self.document.elements.len() as u32;
        let element = &mut self.document.elements[index];
        (element.end, element.next) = (self.reader.offset as u32, next);
    }

    /// After a stop, removes the element at `index` if nothing of its value could be read.
    #[cold]
    pub(super) fn drop_unread(&mut self, index: usize) {
        if self
            .document
            .elements
            .get(index)
            .is_some_and(|element| element.form == Form::Value)
        {
            self.document.elements.truncate(index);
        }
    }
}
