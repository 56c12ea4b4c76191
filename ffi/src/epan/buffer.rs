//! Bytes of the packet being dissected.

use std::ffi::c_int;
use std::ops::Range;

use super::sys;

/// One of epan's tvbuffs. The buffer is empty if an exception kept the tvbuff from being made.
#[derive(Clone, Copy)]
pub struct Buffer<'p> {
    pub(super) tvb: *mut sys::tvbuff_t,
    bytes: &'p [u8],
}

impl<'p> Buffer<'p> {
    /// # Safety
    /// `tvb` is null, or belongs to the packet being dissected.
    pub(super) unsafe fn new(tvb: *mut sys::tvbuff_t) -> Self {
        let empty = Self { tvb, bytes: &[] };
        if tvb.is_null() {
            return empty;
        }
        // SAFETY: the caller's promise.
        let start = unsafe { sys::yc_captured_bytes(tvb) };
        if start.is_null() {
            return empty;
        }
        // SAFETY: epan keeps a tvbuff's captured bytes in place.
        let bytes =
            unsafe { std::slice::from_raw_parts(start, sys::tvb_captured_length(tvb) as usize) };
        Self { tvb, bytes }
    }

    /// # Safety
    /// `call` is what the shim has passed to a dissector that is still running.
    pub(super) unsafe fn of_call(call: &sys::yc_call) -> Self {
        let mut bytes: &[u8] = &[];
        if !call.bytes.is_null() {
            // SAFETY: the caller's promise.
            bytes = unsafe { std::slice::from_raw_parts(call.bytes, call.length) };
        }
        Self {
            tvb: call.tvb,
            bytes,
        }
    }

    /// The bytes that were captured.
    pub fn bytes(self) -> &'p [u8] {
        self.bytes
    }

    /// How many bytes were on the wire but not captured.
    pub fn missing(self) -> usize {
        if self.tvb.is_null() {
            return 0;
        }
        // SAFETY: the tvbuff belongs to the packet.
        let reported = unsafe { sys::tvb_reported_length(self.tvb) };
        (reported as usize).saturating_sub(self.bytes.len())
    }

    /// The part of the buffer in `range`, which may reach into the bytes that were not captured.
    pub fn slice(self, range: Range<usize>) -> Self {
        if self.tvb.is_null() {
            return self;
        }
        // SAFETY: the tvbuff belongs to the packet, and so does its subset. The shim checks the range.
        unsafe {
            Self::new(sys::yc_subset(
                self.tvb,
                range.start as c_int,
                range.len() as c_int,
            ))
        }
    }

    /// Where `part`, a slice of this buffer's bytes, lies.
    pub fn range_of(self, part: &[u8]) -> Range<usize> {
        let offset = part
            .as_ptr()
            .addr()
            .wrapping_sub(self.bytes.as_ptr().addr());
        // An empty `part` may point anywhere.
        let start = offset.min(self.bytes.len());
        start..start + part.len()
    }

    /// A buffer of `part`, which is a slice of this buffer's bytes, and of the `missing` bytes after it
    /// that were not captured.
    pub fn part(self, part: &[u8], missing: usize) -> Self {
        let range = self.range_of(part);
        self.slice(range.start..range.end + missing)
    }

    /// Whether both are the same tvbuff, and not only equal bytes.
    pub fn is(self, other: Self) -> bool {
        self.tvb == other.tvb
    }
}
