//! The packet being dissected.

use std::ffi::{CStr, c_int};
use std::ops::Range;
use std::sync::LazyLock;
use std::time::Duration;

use dissector::Direction;

use super::buffer::Buffer;
use super::expert::Expert;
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
                buffer: Buffer::of_call(&call),
                tree: Tree::new(call.tree),
                call,
            }
        }
    }

    /// epan's facts about the packet. The reference must not be held over a call into epan, which
    /// changes them.
    pub(super) fn info(&self) -> &sys::packet_info {
        // SAFETY: it belongs to the packet.
        unsafe { &*self.call.pinfo }
    }

    pub fn frame(&self) -> u32 {
        self.info().num
    }

    /// The frame's time since 1970.
    pub fn time(&self) -> Duration {
        let time = self.info().abs_ts;
        // A damaged file may have any time.
        let seconds = time.secs.try_into().unwrap_or(0);
        let nanoseconds = time.nsecs.clamp(0, 999_999_999);
        Duration::new(seconds, nanoseconds as u32)
    }

    pub fn is_first_pass(&self) -> bool {
        self.call.is_first_pass
    }

    pub fn has_layer(&self, protocol: Protocol) -> bool {
        // SAFETY: the pointer belongs to the packet.
        unsafe { sys::yc_has_layer(self.call.pinfo, protocol.id) }
    }

    /// Whether the frame has a copy of some other packet, as an ICMP error, a sample of sFlow's or
    /// OpenFlow's packet-in has. Such a copy is no message between the frame's own addresses.
    pub fn is_quoted(&self) -> bool {
        static ICMP: LazyLock<[Option<Protocol>; 2]> =
            LazyLock::new(|| ["icmp", "icmpv6"].map(Protocol::find));
        self.call.is_in_error_report
            || self.marks().has_quoted_packet()
            || self.is_sampled()
            || ICMP.iter().flatten().any(|icmp| self.has_layer(*icmp))
    }

    /// Whether this is a packet that sFlow has sampled. The plugin leaves such packets alone.
    pub fn is_sampled(&self) -> bool {
        static SFLOW: LazyLock<Option<Protocol>> = LazyLock::new(|| Protocol::find("sflow"));
        SFLOW.is_some_and(|sflow| self.has_layer(sflow))
    }

    /// The body's media type. Only a dissector in the `media_type` table may ask for it.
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

    /// Adds an expert item, which reaches Expert Information even if no tree is being built.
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
    pub fn set_columns(&self, protocol: &'static CStr, info: Option<String>) {
        // The string usually has spare capacity, so adding the NUL allocates nothing.
        let info = info.map(|mut text| {
            if text.as_bytes().contains(&0) {
                text = text.replace('\0', "\u{fffd}");
            }
            text + "\0"
        });
        let info = info.as_ref().map_or(std::ptr::null(), |text| text.as_ptr());
        // SAFETY: epan copies the info, which ends with its only NUL. The protocol's name is permanent.
        unsafe { sys::yc_set_columns(self.call.pinfo, protocol.as_ptr(), info.cast()) }
    }

    /// Lets the next Info replace also the text that an earlier dissector has protected.
    pub fn clear_info_fence(&self) {
        // SAFETY: the pointer belongs to the packet.
        unsafe { sys::yc_clear_info_fence(self.call.pinfo) }
    }

    pub fn append_info(&self, separator: &CStr, info: &str) {
        // SAFETY: epan copies both strings.
        unsafe { sys::yc_append_info(self.call.pinfo, separator.as_ptr(), c_string(info).as_ptr()) }
    }
}
