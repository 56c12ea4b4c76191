//! The packet being dissected.

use std::ffi::{CStr, c_int, c_void};
use std::ops::Range;
use std::sync::LazyLock;
use std::time::Duration;

use dissector::Direction;

use super::buffer::Buffer;
use super::expert::Expert;
use super::field::Field;
use super::protocol::Protocol;
use super::sys::{self, c_string, from_c};
use super::tree::Tree;

pub struct Packet<'p> {
    pub buffer: Buffer<'p>,
    pub tree: Tree<'p>,
    pub(super) call: sys::yc_call,
}

/// What a dissector in the `media_type` table is told of a body.
pub struct MediaType {
    pub name: String,
    pub parameters: String,
    pub direction: Direction,
}

impl<'p> Packet<'p> {
    /// # Safety
    /// `call` is what epan has passed to a dissector that is still running.
    pub(super) unsafe fn new(call: sys::yc_call) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            Self {
                buffer: Buffer::new(call.tvb),
                tree: Tree::new(call.tree),
                call,
            }
        }
    }

    /// The reference must not be held over a call into epan, which changes the structure.
    pub(super) fn info(&self) -> &sys::packet_info {
        // SAFETY: it belongs to the packet.
        unsafe { &*self.call.pinfo }
    }

    pub fn frame(&self) -> u32 {
        self.info().num
    }

    /// Since 1970.
    pub fn time(&self) -> Duration {
        let time = self.info().abs_ts;
        // A damaged file may have any time.
        let seconds = time.secs.try_into().unwrap_or(0);
        let nanoseconds = time.nsecs.clamp(0, 999_999_999);
        Duration::new(seconds, nanoseconds as u32)
    }

    pub fn is_first_pass(&self) -> bool {
        // SAFETY: the pointer belongs to the packet.
        unsafe { sys::yc_is_first_pass(self.call.pinfo) }
    }

    /// Counts from 0 each time that the frame is dissected. `owner` keeps the count.
    pub fn next_place(&self, owner: Protocol) -> u32 {
        // SAFETY: the pointer belongs to the packet.
        unsafe { sys::yc_next_place(self.call.pinfo, owner.id) }
    }

    pub fn has_layer(&self, protocol: Protocol) -> bool {
        // SAFETY: the pointer belongs to the packet.
        unsafe { sys::yc_has_layer(self.call.pinfo, protocol.id) }
    }

    pub fn is_quoted_by_icmp(&self) -> bool {
        static ICMP: LazyLock<[Option<Protocol>; 2]> =
            LazyLock::new(|| ["icmp", "icmpv6"].map(Protocol::find));
        ICMP.iter().flatten().any(|icmp| self.has_layer(*icmp))
    }

    /// For a dissector in the `media_type` table only.
    pub fn media_type(&self) -> MediaType {
        let mut side = sys::YC_OTHER;
        // SAFETY: the callers of that table set `match_string`.
        let name = unsafe { from_c(self.info().match_string) };
        // SAFETY: they pass null, or what the shim reads.
        let parameters = unsafe { from_c(sys::yc_media_parameters(self.call.data, &mut side)) };
        let direction = match side {
            sys::YC_REQUEST => Direction::Request,
            sys::YC_RESPONSE => Direction::Response,
            _ => Direction::Unknown,
        };
        MediaType {
            name,
            parameters,
            direction,
        }
    }

    /// The frame, and each tab that a dissector has added.
    pub fn data_sources(&self) -> impl Iterator<Item = Buffer<'p>> {
        // SAFETY: the list, its data sources and their tvbuffs belong to the packet.
        unsafe {
            let links =
                std::iter::successors(self.info().data_src.as_ref(), |link| link.next.as_ref());
            links.map(|link| Buffer::new(sys::get_data_source_tvb(link.data.cast())))
        }
    }

    pub fn add_data_source(&self, name: &str, bytes: &[u8]) -> Buffer<'p> {
        // SAFETY: the shim copies the bytes and the name into the packet's memory.
        unsafe {
            Buffer::new(sys::yc_add_data_source(
                self.call.pinfo,
                self.call.tvb,
                bytes.as_ptr(),
                bytes.len(),
                c_string(name).as_ptr(),
            ))
        }
    }

    /// The data source and the range of each item of a field that a postdissector has asked for.
    pub fn items_of(
        &self,
        field: Field,
    ) -> impl Iterator<Item = (Buffer<'p>, Range<usize>)> + use<'p> {
        // SAFETY: the array holds `field_info`s of this packet's tree, and grows only when that
        // field is added, which this plugin never does while it reads them.
        let items: &[*mut c_void] = unsafe {
            match sys::proto_get_finfo_ptr_array(self.call.tree, field.id).as_ref() {
                Some(array) => std::slice::from_raw_parts(array.pdata, array.len as usize),
                None => &[],
            }
        };
        // SAFETY: as above.
        items
            .iter()
            .map(|item| unsafe { Self::bytes_of(&*item.cast()) })
    }

    /// # Safety
    /// `item` is of this packet's tree.
    unsafe fn bytes_of(item: &sys::field_info) -> (Buffer<'p>, Range<usize>) {
        // SAFETY: an item's data source belongs to its packet.
        let source = unsafe { Buffer::new(item.ds_tvb) };
        let start = item.start as usize;
        (source, start..start + item.length as usize)
    }

    /// The same for several fields in the order of the tree, each with the label that its field is given.
    pub fn items_in_order<T: Copy>(
        &self,
        fields: &[(Field, T)],
    ) -> Vec<(T, Buffer<'p>, Range<usize>)> {
        let mut found = Vec::new();
        let mut unvisited = vec![self.call.tree];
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
                    let (source, range) = Self::bytes_of(item);
                    found.push((*label, source, range));
                }
            }
        }
        found
    }

    /// It reaches Expert Information even where no tree is being built.
    pub fn add_expert(
        &self,
        tree: Tree<'p>,
        expert: Expert,
        buffer: Buffer<'p>,
        range: Range<usize>,
        message: &str,
    ) {
        if buffer.tvb.is_null() {
            return;
        }
        // SAFETY: all three belong to the packet, and epan copies the message.
        unsafe {
            sys::yc_add_expert(
                tree.node,
                self.call.pinfo,
                expert.field.pointer,
                buffer.tvb,
                range.start as c_int,
                range.len() as c_int,
                c_string(message).as_ptr(),
            )
        }
    }

    /// Whether anything shows the Info column.
    pub fn wants_info(&self) -> bool {
        // SAFETY: the pointer belongs to the packet.
        unsafe { sys::yc_wants_info(self.call.pinfo) }
    }

    /// Sets the Protocol column, and the Info column unless `info` is `None`.
    pub fn set_columns(&self, protocol: &'static CStr, info: Option<&str>) {
        let info = info.map(c_string);
        // SAFETY: epan copies the info, and the protocol's name is permanent.
        unsafe {
            sys::yc_set_columns(
                self.call.pinfo,
                protocol.as_ptr(),
                info.as_ref().map_or(std::ptr::null(), |info| info.as_ptr()),
            )
        }
    }

    pub fn append_info(&self, separator: &CStr, info: &str) {
        // SAFETY: epan copies both strings.
        unsafe { sys::yc_append_info(self.call.pinfo, separator.as_ptr(), c_string(info).as_ptr()) }
    }
}
