//! Lets the plugin see a packet before another dissector does, and read that dissector's items
//! afterwards.

use std::ffi::{c_int, c_void};
use std::ops::Range;

use super::buffer::Buffer;
use super::field::Field;
use super::packet::Packet;
use super::protocol::Protocol;
use super::sys;
use super::tree::Tree;

/// The marks that the entrances have left in a frame, for the end of that frame.
#[derive(Clone, Copy)]
pub struct Marks<'a, 'p> {
    packet: &'a Packet<'p>,
    raw: sys::yc_marks,
}

/// A packet that an entrance has marked.
pub struct Marked<'p> {
    /// The data source that holds the packet.
    pub source: Buffer<'p>,
    pub bytes: &'p [u8],
    info: *const sys::packet_info,
    layer: u32,
}

impl Marked<'_> {
    /// The protocol to which the dissector behind the entrance has passed its payload.
    pub fn carried(&self) -> Option<Protocol> {
        // SAFETY: the pointer belongs to the packet.
        Protocol::with_id(unsafe { sys::yc_layer_at(self.info, self.layer + 1) })
    }
}

/// The items that other dissectors have added, of the fields that were asked for.
#[derive(Clone, Copy)]
pub struct Items<'p>(Tree<'p>);

/// Lets the entrances look at packets. With `in_every_frame`, epan also builds a tree for the first
/// pass over every frame, with the items of those fields.
pub fn open_entrances(in_every_frame: Option<&Wanted>) {
    let ids = in_every_frame.map_or(&[][..], |Wanted(ids)| ids);
    // SAFETY: the shim copies the ids.
    unsafe { sys::yc_open_entrances(true, ids.as_ptr(), ids.len() as u32) }
}

/// Makes the entrances pass each packet on unseen, and the end of a frame do nothing.
pub fn close_entrances() {
    // SAFETY: no id is read.
    unsafe { sys::yc_open_entrances(false, std::ptr::null(), 0) }
}

/// Fields whose items are to be read.
pub struct Wanted(pub(super) Vec<c_int>);

impl FromIterator<Field> for Wanted {
    fn from_iter<T: IntoIterator<Item = Field>>(fields: T) -> Self {
        Self(fields.into_iter().map(|field| field.id).collect())
    }
}

impl<'p> Packet<'p> {
    /// Asks for the items of the `wanted` fields. Dissectors add them if they are given
    /// [`Self::tree_with_items`].
    pub fn ask_for_items(&self, wanted: &Wanted) {
        let Wanted(ids) = wanted;
        // SAFETY: the pointers belong to the packet, and the ids are registered.
        unsafe {
            sys::yc_ask_for_items(
                self.call.pinfo,
                self.call.tree,
                ids.as_ptr(),
                ids.len() as u32,
            )
        }
    }

    /// The packet's tree. If epan builds none but items were asked for, this is a lent tree that only
    /// the plugin sees.
    pub fn tree_with_items(&self) -> Tree<'p> {
        // SAFETY: both trees belong to the packet.
        unsafe { Tree::new(sys::yc_tree_with_items(self.call.pinfo, self.call.tree)) }
    }

    pub fn items(&self) -> Items<'p> {
        Items(self.tree_with_items())
    }

    /// Marks this packet, so that it can be read at the end of the frame.
    pub fn mark(&self) {
        // SAFETY: the call is that of the packet being dissected.
        unsafe { sys::yc_mark_datagram(&self.call) }
    }

    /// The place of the frame's next unit. Places count from 0 each time that the frame is dissected.
    pub fn next_place(&self) -> u32 {
        // SAFETY: the pointer belongs to the packet, and nothing else holds the marks.
        let marks = unsafe { &mut *sys::yc_marks_of(self.call.pinfo) };
        marks.place_count += 1;
        marks.place_count - 1
    }

    pub fn marks(&self) -> Marks<'_, 'p> {
        Marks {
            packet: self,
            // SAFETY: the pointer belongs to the packet.
            raw: unsafe { *sys::yc_marks_of(self.call.pinfo) },
        }
    }

    /// Whether a dissector has added a tab with plaintext.
    #[inline]
    pub fn has_decrypted(&self) -> bool {
        // SAFETY: the list belongs to the packet, and the frame is its first member.
        unsafe {
            let frame = self.info().data_src.as_ref();
            frame.is_some_and(|frame| !frame.next.is_null())
                && sys::yc_has_decrypted(self.call.pinfo)
        }
    }
}

impl<'a, 'p> Marks<'a, 'p> {
    pub fn has_asked_for_items(self) -> bool {
        self.raw.has_asked_for_items
    }

    pub fn has_packets(self) -> bool {
        !self.raw.first.is_null()
    }

    /// Whether an entrance has passed on a packet that an error report quotes.
    pub fn has_quoted_packet(self) -> bool {
        self.raw.has_quoted_packet
    }

    pub fn packets(self) -> impl Iterator<Item = Marked<'p>> + use<'a, 'p> {
        let packet = self.packet;
        // SAFETY: the list, and all that it points to, belong to the packet.
        unsafe {
            let all = std::iter::successors(self.raw.first.as_ref(), |one| one.next.as_ref());
            all.map(move |one| Marked {
                source: if one.source == packet.buffer.tvb {
                    packet.buffer
                } else {
                    Buffer::new(one.source)
                },
                bytes: std::slice::from_raw_parts(one.bytes, one.length),
                info: packet.call.pinfo,
                layer: one.layer,
            })
        }
    }
}

impl<'p> Items<'p> {
    /// The data source and the range of each item of a field.
    pub fn of(self, field: Field) -> impl Iterator<Item = (Buffer<'p>, Range<usize>)> + use<'p> {
        // SAFETY: the array holds `field_info`s of this packet's tree, and grows only when that
        // field is added, which this plugin never does while it reads them.
        let items: &[*mut c_void] = unsafe {
            match sys::proto_get_finfo_ptr_array(self.0.node, field.id).as_ref() {
                Some(array) => std::slice::from_raw_parts(array.pdata, array.len as usize),
                None => &[],
            }
        };
        // SAFETY: as above.
        items.iter().map(|item| unsafe { bytes_of(&*item.cast()) })
    }

    pub fn has(self, field: Field) -> bool {
        self.of(field).next().is_some()
    }

    /// The items of several fields, in the order of the tree. Each comes as its field's label from
    /// `fields`, its data source and its range.
    pub fn in_order<T: Copy>(self, fields: &[(Field, T)]) -> Vec<(T, Buffer<'p>, Range<usize>)> {
        let mut found = Vec::new();
        let mut unvisited = vec![self.0.node];
        while let Some(node) = unvisited.pop() {
            // SAFETY: each is null, or a node of this packet's tree.
            let Some(node) = (unsafe { node.as_ref() }) else {
                continue;
            };
            unvisited.extend([node.next, node.first_child]);
            // SAFETY: a node's item belongs to the same tree, and its field is registered.
            unsafe {
                if let Some(item) = node.finfo.as_ref()
                    && let Some((_, label)) = fields
                        .iter()
                        .find(|(field, _)| field.id == (*item.hfinfo).id)
                {
                    let (source, range) = bytes_of(item);
                    found.push((*label, source, range));
                }
            }
        }
        found
    }
}

/// # Safety
/// `item` is of the tree of the packet being dissected.
unsafe fn bytes_of<'p>(item: &sys::field_info) -> (Buffer<'p>, Range<usize>) {
    // SAFETY: an item's data source belongs to its packet.
    let source = unsafe { Buffer::new(item.ds_tvb) };
    let start = item.start as usize;
    (source, start..start + item.length as usize)
}
