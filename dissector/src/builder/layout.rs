//! How to read a value, by its kind of node and the shape that was sent (RFC 9254 section 4).

use sid_db::{Base, Kind, Node, Role};

use super::elements::Full;
use super::member::{EnclosingMap, Member, OpenElement};
use super::state::Builder;
use crate::document::{Element, Form, outer_key_count};
use crate::finding::Rule;
use crate::format::{Encoding, Format};
use crate::options::Direction;

/// What a reader finds where a value starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Map,
    Array,
    Null,
    /// CBOR's `undefined`. It means an absent node where `null` does, and is a scalar elsewhere.
    Undefined,
    Scalar,
}

/// How the reader is to read a value.
#[derive(Clone, Copy)]
pub enum Layout<'a> {
    /// Treat the item as an absent or deleted node.
    Absent,
    /// Keep the item whole, with no types.
    Opaque,
    /// Read one value, by the type of the element's node.
    Leaf,
    /// Read members, which are children of this node if there is one.
    Members(Option<Node<'a>>),
    /// Read members that are outermost nodes, into an element of this form.
    TopMembers(Form),
    /// Read entries of the element's node.
    Entries,
    /// Read the input or the output of this operation: see [`Builder::open_parameters`].
    Parameters(Node<'a>),
    /// The node has another shape: see [`Builder::begin_misshapen`].
    Misshapen(Node<'a>),
}

impl Layout<'_> {
    fn untyped(shape: Shape) -> Self {
        match shape {
            Shape::Map => Self::Members(None),
            Shape::Array => Self::Entries,
            Shape::Null | Shape::Undefined | Shape::Scalar => Self::Leaf,
        }
    }
}

impl<'a> Builder<'a> {
    pub fn layout(&mut self, index: usize, shape: Shape) -> Layout<'a> {
        let element = &self.document.elements[index];
        if matches!(shape, Shape::Null | Shape::Undefined) && self.null_means_absent(element) {
            return Layout::Absent;
        }
        let Some(node) = element.schema else {
            return match shape {
                Shape::Map => self.layout_of_untyped_map(index),
                _ => Layout::untyped(shape),
            };
        };
        match (node.kind, shape) {
            (Kind::Anyxml, _) => Layout::Opaque,
            (_, Shape::Map) => self.layout_of_map(index, node),
            (_, Shape::Array) => self.layout_of_array(index, node),
            (Kind::Leaf | Kind::Unknown, _) => Layout::Leaf,
            (Kind::LeafList, _) if may_be_lone_entry(element) => Layout::Leaf,
            _ => Layout::Misshapen(node),
        }
    }

    fn null_means_absent(&self, element: &Element<'a>) -> bool {
        match self.options.format {
            Format::Instances => element.parent().is_none(),
            Format::YidPatch => !element.is_in_array(),
            _ => element.kind().is_operation(),
        }
    }

    fn layout_of_map(&mut self, index: usize, node: Node<'a>) -> Layout<'a> {
        match node.kind {
            Kind::Rpc | Kind::Action => Layout::Parameters(node),
            Kind::Anydata => self.layout_of_anydata(index, node),
            Kind::List => {
                self.check_entry_has_array(index, node);
                Layout::Members(Some(node))
            }
            Kind::Container if lists_operations(node) => Layout::Opaque,
            Kind::Container | Kind::Notification | Kind::Input | Kind::Output | Kind::Unknown => {
                Layout::Members(Some(node))
            }
            _ => Layout::Misshapen(node),
        }
    }

    fn check_entry_has_array(&mut self, index: usize, list: Node<'a>) {
        let element = &self.document.elements[index];
        // A list that `depth` cuts off may be an empty object (RFC 8040 appendix B.3.2).
        if may_be_lone_entry(element)
            || self.options.may_lack_keys
            || !matches!(self.options.format, Format::Data(_))
        {
            return;
        }
        let key_and_head = element.bytes().start..element.value_bytes().start + 1;
        self.report(Rule::BareEntry, Some(index), key_and_head, |document| {
            format!(
                "{}: found {}, expected an array even for one entry",
                list.name,
                document.encoding.a_map()
            )
        });
    }

    fn layout_of_array(&self, index: usize, node: Node<'a>) -> Layout<'a> {
        let is_in_array = self.document.elements[index].is_in_array();
        let takes_array = |node| self.options.encoding == Encoding::Cbor && takes_array(node);
        let is_picked = || self.document.located_keys(index).len() > outer_key_count(node);
        match node.kind {
            Kind::List if !is_in_array => Layout::Entries,
            Kind::LeafList if !(is_in_array || (takes_array(node) && is_picked())) => {
                Layout::Entries
            }
            Kind::Unknown if !takes_array(node) => Layout::Entries,
            Kind::Leaf | Kind::LeafList if takes_array(node) => Layout::Leaf,
            _ => Layout::Misshapen(node),
        }
    }

    /// Makes a misshapen element untyped while its value is read, and says how to read the value.
    #[cold]
    pub fn begin_misshapen(&mut self, index: usize, node: Node<'a>, shape: Shape) -> Layout<'a> {
        // A leaf-list's one value without its array can still be read by its type.
        let is_lone_value =
            node.kind == Kind::LeafList && !matches!(shape, Shape::Map | Shape::Array);
        if !is_lone_value {
            self.document.elements[index].schema = None;
        }
        Layout::untyped(shape)
    }

    /// Gives the element its node back and reports it, unless nothing of its value could be read.
    #[cold]
    pub fn end_misshapen(&mut self, index: usize, node: Node<'a>, is_whole: bool) {
        let element = &mut self.document.elements[index];
        if !is_whole && element.form == Form::Value {
            return;
        }
        element.schema = Some(node);
        let expected = match node.kind {
            Kind::List | Kind::LeafList if !element.is_in_array() => "an array",
            Kind::Leaf | Kind::LeafList => node.ty.as_ref().map_or("a value", |ty| ty.base_name()),
            _ => self.options.encoding.a_map(),
        };
        let value_start = element.value_bytes().start;
        self.report_on(Rule::WrongShape, index, |document| {
            let found = document.describe_item_at(value_start);
            let kind = node.kind.keyword();
            format!(
                "{}: found {found}, expected {expected} for this {kind}",
                node.name
            )
        });
    }

    /// An operation's map holds its input or its output directly, with deltas from the operation
    /// (section 4.2.1). This function opens an element for the input or output, and returns the map
    /// that the keys are in.
    ///
    /// `first` is the node of the first key. The result is `None` if that node is the input or the
    /// output itself, so that there is nothing to imply.
    pub fn open_parameters(
        &mut self,
        operation: &EnclosingMap<'a>,
        first: Option<Node<'a>>,
        start: usize,
    ) -> Result<Option<EnclosingMap<'a>>, Full> {
        let above_first = first.and_then(Node::parent).map(|parent| parent.kind);
        let side = match (self.options.direction, above_first) {
            (_, Some(Kind::Rpc | Kind::Action)) => return Ok(None),
            (Direction::Response, _) | (Direction::Unknown, Some(Kind::Output)) => Kind::Output,
            _ => Kind::Input,
        };
        let schema = operation.node.and_then(|node| node.parameters(side));
        let member = Member {
            schema,
            parent: operation.element,
            ..Member::unkeyed(start)
        };
        let OpenElement { index, .. } = self.open(member, start, 0)?;
        self.nest(index, Form::Map);
        Ok(Some(EnclosingMap {
            element: index as u32,
            node: schema,
            ..*operation
        }))
    }
}

/// RESTCONF's list of RPCs has their names as empty leaves (RFC 8040 section 3.3.2).
fn lists_operations(node: Node<'_>) -> bool {
    node.role == Role::Message && &*node.name == "operations" && &*node.module == "ietf-restconf"
}

/// An entry needs no array of its own if it is already in an array, or if an identifier leads to it.
fn may_be_lone_entry(element: &Element<'_>) -> bool {
    element.is_in_array() || element.locating_identifier().is_some()
}

/// Whether one value of the node's type may be an array in CBOR.
fn takes_array(node: Node<'_>) -> bool {
    let is_array = |base: &Base| matches!(base, Base::Bits(_) | Base::InstanceIdentifier);
    node.ty.as_ref().is_some_and(|ty| match &ty.base {
        Base::Union(members) => members.iter().any(|member| is_array(&member.base)),
        Base::Unknown => node.kind != Kind::Unknown,
        base => is_array(base),
    })
}
