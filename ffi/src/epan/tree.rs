//! The protocol tree.

use std::cell::RefCell;
use std::ffi::c_int;
use std::marker::PhantomData;
use std::ops::Range;

use dissector::view::is_plain;

use super::buffer::Buffer;
use super::field::{Field, Scalar};
use super::refusal::required;
use super::sys::{self, FALSE, c_string};

/// A kind of subtree. Wireshark remembers for each kind whether the user has expanded it.
#[derive(Clone, Copy, Debug)]
pub struct Subtree(c_int);

impl Subtree {
    pub fn register() -> Self {
        // SAFETY: it takes no arguments.
        Self(required(|| unsafe { sys::yc_register_subtree() }))
    }
}

/// A place to add items. Where no tree is being built, adding does nothing.
#[derive(Clone, Copy)]
pub struct Tree<'p> {
    pub(super) node: *mut sys::proto_tree,
    packet: PhantomData<&'p ()>,
}

/// One item, on its way into a tree.
pub struct Item<'i, 'p> {
    field: Field,
    buffer: Buffer<'p>,
    range: Range<usize>,
    value: Scalar<'i>,
    label: Option<&'i str>,
    is_hidden: bool,
    is_generated: bool,
}

impl<'i, 'p> Item<'i, 'p> {
    pub fn new(field: Field, buffer: Buffer<'p>, range: Range<usize>, value: Scalar<'i>) -> Self {
        Self {
            field,
            buffer,
            range,
            value,
            label: None,
            is_hidden: false,
            is_generated: false,
        }
    }

    /// An item that is worked out rather than read, and so has no bytes.
    pub fn generated(field: Field, buffer: Buffer<'p>, value: Scalar<'i>) -> Self {
        Self {
            is_generated: true,
            ..Self::new(field, buffer, 0..0, value)
        }
    }

    pub fn label(self, label: &'i str) -> Self {
        Self {
            label: Some(label),
            ..self
        }
    }

    /// Marks the item as worked out. An item that is not shown is there for filters only.
    pub fn detail(self, is_shown: bool) -> Self {
        Self {
            is_generated: true,
            is_hidden: !is_shown,
            ..self
        }
    }
}

thread_local! {
    /// An item's label and text with their NULs, kept so that adding one allocates nothing.
    static STRINGS: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Appends `text` and a NUL, and returns whether the text is all printable ASCII.
#[inline]
fn push_c_string(strings: &mut Vec<u8>, text: &str) -> bool {
    let is_plain = is_plain(text);
    if is_plain {
        strings.extend(text.as_bytes())
    } else {
        strings.extend(c_string(text).as_bytes())
    }
    strings.push(0);
    is_plain
}

/// `scalar` as the shim takes it. Any bytes go to the end of `strings`, and the result points there.
#[inline]
fn raw_value(scalar: Scalar<'_>, strings: &mut Vec<u8>) -> sys::yc_value {
    let start = strings.len();
    let mut value = sys::yc_value {
        number: 0,
        real: 0.0,
        seconds: 0,
        nanoseconds: 0,
        bytes: std::ptr::null(),
        length: 0,
    };
    match scalar {
        Scalar::None => {}
        Scalar::Number(number) => value.number = number as u64,
        Scalar::Double(number) => value.real = number,
        Scalar::Text(text) => _ = push_c_string(strings, text),
        Scalar::Bytes(bytes) => strings.extend(bytes),
        Scalar::Ipv4(address) => value.number = address.to_bits().into(),
        Scalar::Ipv6(address) => strings.extend(address.octets()),
        Scalar::Mac(address) => strings.extend(address),
        Scalar::Time(seconds, nanoseconds) => {
            value.seconds = seconds;
            value.nanoseconds = nanoseconds as i32;
        }
    }
    value.bytes = strings[start..].as_ptr();
    value.length = strings.len() - start;
    value
}

impl<'p> Tree<'p> {
    /// # Safety
    /// `node` is null, or belongs to the packet being dissected.
    pub(super) unsafe fn new(node: *mut sys::proto_tree) -> Self {
        Self {
            node,
            packet: PhantomData,
        }
    }

    /// A tree to which adding does nothing.
    pub fn none() -> Self {
        Self {
            node: std::ptr::null_mut(),
            packet: PhantomData,
        }
    }

    /// Whether no tree is being built.
    pub fn is_none(self) -> bool {
        self.node.is_null()
    }

    /// Whether someone will read the labels. If not, the tree only supplies values to a filter.
    pub fn is_visible(self) -> bool {
        // SAFETY: the node is null or belongs to the packet.
        unsafe { sys::yc_is_visible(self.node) }
    }

    /// Whether an item of `field` would be of use. For a protocol: an item of any of its fields.
    #[inline]
    pub fn wants(self, field: Field) -> bool {
        // SAFETY: the node is null or belongs to the packet, and the id is registered.
        unsafe { sys::proto_field_is_referenced(self.node, field.id) != FALSE }
    }

    /// How many more items Wireshark allows.
    pub fn items_left(self) -> usize {
        // SAFETY: the node is null or belongs to the packet.
        unsafe { sys::yc_items_left(self.node) }
    }

    /// The most items that Wireshark allows in any tree.
    pub fn most_items() -> usize {
        // SAFETY: null stands for an empty tree.
        unsafe { sys::yc_items_left(std::ptr::null()) }
    }

    /// Adds an item. The result takes children only after [`Tree::opened`].
    pub fn add(self, item: Item<'_, 'p>) -> Self {
        assert!(
            item.field.accepts(&item.value),
            "{:?} is no value of type {:?}",
            item.value,
            item.field.ty
        );
        if self.node.is_null() || item.buffer.tvb.is_null() {
            return self;
        }
        STRINGS.with_borrow_mut(|strings| {
            strings.clear();
            let plain_label = item.label.filter(|label| push_c_string(strings, label));
            let value = raw_value(item.value, strings);
            let raw = sys::yc_item {
                field: item.field.id,
                tvb: item.buffer.tvb,
                start: item.range.start as c_int,
                length: item.range.len() as c_int,
                value: if matches!(item.value, Scalar::None) {
                    std::ptr::null()
                } else {
                    &value
                },
                label: if item.label.is_some() {
                    strings.as_ptr().cast()
                } else {
                    std::ptr::null()
                },
                plain_length: plain_label.map_or(0, str::len),
                is_hidden: item.is_hidden,
                is_generated: item.is_generated,
            };
            // SAFETY: the value fits the field's type, and epan copies it and the label.
            unsafe { Self::new(sys::yc_add_item(self.node, &raw)) }
        })
    }

    /// Makes this item ready to take children.
    pub fn opened(self, subtree: Subtree) -> Self {
        if self.node.is_null() {
            return self;
        }
        // SAFETY: the node belongs to the packet.
        unsafe { Self::new(sys::yc_subtree(self.node, subtree.0)) }
    }
}
