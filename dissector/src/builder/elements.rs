//! Adds elements to the document. Each is opened once its key is read, and then gets its value.

use std::ops::Range;

use sid_db::{Node, Role};

use super::member::{Member, OpenElement};
use super::state::Builder;
use crate::document::{Element, Form};
use crate::finding::Rule;
use crate::typing::Typed;
use crate::value::Value;

/// The document has as many elements as the options allow.
pub struct Full;

impl<'a> Builder<'a> {
    #[inline(always)]
    pub fn open(
        &mut self,
        member: Member<'a>,
        value_start: usize,
        depth: usize,
    ) -> Result<OpenElement, Full> {
        Ok(OpenElement {
            index: self.add_with(member, || Value::None, value_start..value_start)?,
            depth,
            delta_base: member.delta_base,
            is_beneath_fault: member.is_beneath_fault,
        })
    }

    /// Adds an element with a value that needs no check, and gives its index.
    #[inline(always)]
    pub fn add(
        &mut self,
        member: Member<'a>,
        value: Value<'a>,
        value_bytes: Range<usize>,
    ) -> Result<usize, Full> {
        self.add_with(member, || value, value_bytes)
    }

    /// Works like [`Self::add`]. A value that is made last goes straight to its place, and not by way of the stack.
    #[inline(always)]
    pub fn add_with(
        &mut self,
        member: Member<'a>,
        value: impl FnOnce() -> Value<'a>,
        value_bytes: Range<usize>,
    ) -> Result<usize, Full> {
        let index = self.next_index();
        if index >= self.options.most_elements {
            return Err(Full);
        }
        let elements = &mut self.document.elements;
        // Once the compiler knows that there is room, it builds the element where it stays.
        while elements.len() == elements.capacity() {
            elements.reserve(1);
        }
        elements.push(Element {
            form: Form::Value,
            key: member.key,
            schema: member.schema,
            value: value(),
            position: member.position,
            is_carried: member.is_carried,
            start: member.start as u32,
            value_start: value_bytes.start as u32,
            end: value_bytes.end as u32,
            parent: member.parent,
            subtree_end: index as u32 + 1,
            locating_identifier: member.locating_identifier,
        });
        Ok(index)
    }

    /// Ends an element with a value that needs no check.
    #[inline(always)]
    pub fn close_with(&mut self, index: usize, value: Value<'a>, end: usize) {
        let element = &mut self.document.elements[index];
        element.value.set(value);
        element.end = end as u32;
    }

    /// Ends a leaf with its value, and reports what is wrong with the value.
    #[inline(always)]
    pub fn close_leaf(&mut self, index: usize, typed: Typed<'a>, end: usize) {
        if matches!(typed.value, Value::Bytes(_)) {
            self.document.binaries.push(index as u32);
        }
        self.close_with(index, typed.value, end);
        if let Some(fault) = typed.fault {
            self.report_value(index, &fault);
        }
    }

    /// Moves the start of an open element's value past the annotations that are sent before it.
    pub fn move_value_start(&mut self, index: usize, start: usize) {
        let element = &mut self.document.elements[index];
        (element.value_start, element.end) = (start as u32, start as u32);
    }

    /// Marks an element as holding other elements, which are opened next.
    #[inline(always)]
    pub fn nest(&mut self, index: usize, form: Form) {
        self.document.elements[index].form = form;
    }

    /// Ends an element once its children are closed.
    #[inline(always)]
    pub fn close_nested(&mut self, index: usize, end: usize) {
        let subtree_end = self.next_index() as u32;
        let element = &mut self.document.elements[index];
        element.end = end as u32;
        element.subtree_end = subtree_end;
    }

    /// Adds a member of an identifier sequence. Such a member has a key and no value.
    pub fn add_listed(&mut self, member: Member<'a>, end: usize) -> Result<(), Full> {
        let index = self.open(member, member.start, 0)?.index;
        self.nest(index, Form::Identifier);
        self.close_nested(index, end);
        self.check_usable(index, member.schema, None);
        Ok(())
    }

    /// After reading has stopped, removes an element if nothing of its value could be read.
    #[cold]
    pub fn drop_unread(&mut self, index: usize) {
        let elements = &mut self.document.elements;
        if elements
            .get(index)
            .is_some_and(|element| element.form == Form::Value)
        {
            elements.truncate(index);
        }
    }

    /// Reports a member that the device cannot take. `parent` is the node of its map.
    #[inline(always)]
    pub fn check_usable(&mut self, index: usize, node: Option<Node<'a>>, parent: Option<Node<'a>>) {
        if let Some(node) = node
            && (!node.supported || self.writes_state(node))
        {
            self.report_unusable(index, node, parent);
        }
    }

    #[inline(always)]
    fn writes_state(&self, node: Node<'a>) -> bool {
        self.options.is_write && node.role == Role::State
    }

    /// Only the outermost node that is removed, or read-only, is reported.
    #[cold]
    fn report_unusable(&mut self, index: usize, node: Node<'a>, parent: Option<Node<'a>>) {
        if index >= self.next_index() {
            return;
        }
        if !node.supported && parent.is_none_or(|parent| parent.supported) {
            self.report_on(Rule::NotSupported, index, |_| {
                format!("{}: the catalogue's deviations remove this node", node.name)
            });
        }
        if self.writes_state(node) && parent.is_none_or(|parent| parent.role != Role::State) {
            self.report_on(Rule::ReadOnly, index, |_| {
                format!("{}: found a write, but the node is config false", node.name)
            });
        }
    }
}
