//! Dissectors: this plugin's, and the others that it calls.

use std::ffi::c_int;

use yangcbor_c::panic;

use super::buffer::Buffer;
use super::expert::Expert;
use super::packet::Packet;
use super::protocol::Protocol;
use super::refusal::required;
use super::sys::{self, Registered, c_string, permanent};
use super::tree::Tree;

#[derive(Clone, Copy, Debug)]
pub struct Dissector {
    handle: Registered<sys::dissector_handle>,
}

/// The work of a dissector, which returns whether it has claimed the packet.
type Dissect = dyn for<'p> Fn(&Packet<'p>) -> bool + Sync;

/// A dissector's work, with the expert item that a panic in it becomes.
struct Enlisted {
    dissect: Box<Dissect>,
    bug: Expert,
}

extern "C" fn dissect(call: *const sys::yc_call, which: usize) -> c_int {
    // SAFETY: the shim passes what epan has just passed to it.
    let packet = unsafe { Packet::new(*call) };
    // SAFETY: it is what `enlist` has returned, and so is never freed.
    let Enlisted { dissect, bug } = unsafe { &*std::ptr::with_exposed_provenance(which) };
    let is_claimed = panic::catch(|| dissect(&packet)).unwrap_or_else(|message| {
        packet.add_expert(
            packet.tree,
            *bug,
            packet.buffer,
            0..0,
            &format!("A bug in the yangcbor plugin: {message}"),
        );
        true
    });
    // To epan, 0 bytes means "not mine", also where the packet is empty.
    if is_claimed {
        packet.buffer.bytes().len().max(1) as c_int
    } else {
        0
    }
}

/// Keeps `work` for good, and returns the number by which the shim refers to it.
fn enlist(work: impl for<'p> Fn(&Packet<'p>) -> bool + Sync + 'static, bug: Expert) -> usize {
    let dissect = Box::new(work);
    Box::into_raw(Box::new(Enlisted { dissect, bug })).expose_provenance()
}

impl Protocol {
    /// Has `work` try each packet of `parent` that no port claims. Users switch it off by `name`.
    pub fn add_heuristic(
        self,
        parent: &str,
        title: &str,
        name: &str,
        bug: Expert,
        work: impl for<'p> Fn(&Packet<'p>) -> bool + Sync + 'static,
    ) {
        let which = enlist(work, bug);
        // SAFETY: the strings are permanent.
        required(|| unsafe {
            sys::yc_register_heuristic(
                permanent(parent),
                permanent(title),
                permanent(name),
                self.id,
                Some(dissect),
                which,
            )
        });
    }

    /// A dissector that passes each packet on to `original`. On the first pass, `look` sees the packet
    /// first, and returns whether it has asked for items.
    pub fn entrance(
        self,
        original: Dissector,
        bug: Expert,
        look: impl for<'p> Fn(&Packet<'p>) -> bool + Sync + 'static,
    ) -> Dissector {
        let which = enlist(look, bug);
        let original = original.handle.pointer;
        // SAFETY: the original is registered.
        Dissector::made(|| unsafe {
            sys::yc_create_entrance(self.id, original, Some(dissect), which)
        })
    }

    /// Runs `work` after all other dissectors, in each frame that may have something for it. Only one
    /// protocol can register such work.
    pub fn at_frame_end(
        self,
        name: &str,
        bug: Expert,
        work: impl for<'p> Fn(&Packet<'p>) -> bool + Sync + 'static,
    ) {
        let which = enlist(work, bug);
        let name = c_string(name);
        // SAFETY: the shim copies the name.
        required(|| unsafe {
            sys::yc_register_frame_end(name.as_ptr(), self.id, Some(dissect), which)
        })
    }

    /// A dissector that any packet can reach by its name, so `work` must rely on nothing but the
    /// bytes. A panic in `work` is shown as `bug`.
    pub fn dissector(
        self,
        name: &str,
        bug: Expert,
        work: impl for<'p> Fn(&Packet<'p>) -> bool + Sync + 'static,
    ) -> Dissector {
        let which = enlist(work, bug);
        let name = c_string(name);
        // SAFETY: the shim copies the name.
        Dissector::made(|| unsafe {
            sys::yc_register_dissector(name.as_ptr(), self.id, Some(dissect), which)
        })
    }

    /// A dissector that cannot be found by its name. Only code that is given its handle calls it, so
    /// `work` can rely on the data that comes with the bytes.
    pub fn inner_dissector(
        self,
        name: &str,
        bug: Expert,
        work: impl for<'p> Fn(&Packet<'p>) -> bool + Sync + 'static,
    ) -> Dissector {
        let which = enlist(work, bug);
        let name = c_string(name);
        // SAFETY: the shim copies the name.
        Dissector::made(|| unsafe {
            sys::yc_create_dissector(name.as_ptr(), self.id, Some(dissect), which)
        })
    }

    /// Prepares [`Dissector::call_aside`]. This protocol must be one that cannot be disabled.
    pub fn prepare_calls_aside(self) {
        // SAFETY: the id is a protocol's.
        required(|| unsafe { sys::yc_prepare_calls_aside(self.id) })
    }
}

impl Dissector {
    /// The dissector that `make` creates, which is a refusable call into the shim.
    fn made(make: impl FnOnce() -> sys::dissector_handle_t) -> Self {
        Self {
            handle: Registered::new(required(make)),
        }
    }

    pub(super) fn found(handle: sys::dissector_handle_t) -> Option<Self> {
        if handle.is_null() {
            return None;
        }
        let handle = Registered::new(handle);
        Some(Self { handle })
    }

    pub fn find(name: &str) -> Option<Self> {
        // SAFETY: a lookup by a C string.
        Self::found(unsafe { sys::find_dissector(c_string(name).as_ptr()) })
    }

    pub fn protocol(self) -> Option<Protocol> {
        // SAFETY: the handle is registered.
        Protocol::with_id(unsafe { sys::dissector_handle_get_protocol_index(self.handle.pointer) })
    }

    /// The entry for `key` in a table of strings.
    pub fn find_in(table: &str, key: &str) -> Option<Self> {
        // SAFETY: a lookup by a C string.
        let table = unsafe { sys::find_dissector_table(c_string(table).as_ptr()) };
        if table.is_null() {
            return None;
        }
        // SAFETY: a lookup by a C string, in a table that exists.
        Self::found(unsafe { sys::dissector_get_string_handle(table, c_string(key).as_ptr()) })
    }

    pub fn claim_media_type(self, media_type: &str) {
        // SAFETY: the handle is registered, and epan copies the key.
        required(|| unsafe {
            sys::yc_add_media_type(c_string(media_type).as_ptr(), self.handle.pointer)
        })
    }

    pub fn offer_for_decode_as(self, table: &str) {
        // SAFETY: the handle is registered.
        required(|| unsafe {
            sys::yc_add_for_decode_as(permanent(table), self.handle.pointer, false)
        })
    }

    /// Offers the dissector for Decode As, and adds a preference for its port.
    pub fn offer_with_preference(self, table: &str) {
        // SAFETY: the handle is registered.
        required(|| unsafe {
            sys::yc_add_for_decode_as(permanent(table), self.handle.pointer, true)
        })
    }

    /// Gives this dissector the rest of the packet's conversation.
    pub fn claim_conversation(self, packet: &Packet<'_>) {
        // SAFETY: the handle is registered, and the pointer belongs to the packet.
        unsafe { sys::yc_claim_conversation(self.handle.pointer, packet.call.pinfo) }
    }

    /// Takes the place of `original` in a table of numbers.
    pub fn take_entries_of(self, original: Self, table: &str) {
        // SAFETY: both handles are registered.
        required(|| unsafe {
            sys::yc_take_entries(
                permanent(table),
                original.handle.pointer,
                self.handle.pointer,
            )
        })
    }

    /// Gives this dissector the packet unchanged, and returns whether the dissector has claimed it.
    pub fn pass_on(self, packet: &Packet<'_>) -> bool {
        // SAFETY: the call is that of the packet being dissected.
        unsafe { sys::yc_pass_on(self.handle.pointer, &packet.call) != 0 }
    }

    /// Calls this dissector on `buffer`, and keeps it from changing the columns.
    pub fn call<'p>(self, packet: &Packet<'p>, buffer: Buffer<'p>, tree: Tree<'p>) {
        if let Some(call) = call_with(packet, buffer, tree) {
            // SAFETY: all three belong to the packet being dissected.
            unsafe { sys::yc_call_dissector(self.handle.pointer, &call) }
        }
    }

    /// Calls a dissector that runs only in the passes that want its items. It leaves no layer,
    /// because Wireshark's reassembly needs a frame to have the same layers in every pass.
    pub fn call_aside<'p>(self, packet: &Packet<'p>, buffer: Buffer<'p>, tree: Tree<'p>) {
        if let Some(call) = call_with(packet, buffer, tree) {
            // SAFETY: all three belong to the packet being dissected.
            unsafe { sys::yc_call_aside(self.handle.pointer, &call) }
        }
    }

    /// Calls the dissector as if `buffer` were a UDP datagram. Each end is a name and a port.
    pub fn call_as_datagram<'p>(
        self,
        packet: &Packet<'p>,
        buffer: Buffer<'p>,
        tree: Tree<'p>,
        source: (&str, u16),
        destination: (&str, u16),
    ) {
        let Some(call) = call_with(packet, buffer, tree) else {
            return;
        };
        let source_name = c_string(source.0);
        let destination_name = c_string(destination.0);
        let source = sys::yc_end {
            name: source_name.as_ptr(),
            port: source.1,
        };
        let destination = sys::yc_end {
            name: destination_name.as_ptr(),
            port: destination.1,
        };
        // SAFETY: the call is of the packet being dissected, and the shim copies the names.
        unsafe { sys::yc_call_as_datagram(self.handle.pointer, &call, source, destination) }
    }
}

/// The shim's arguments for a call on `buffer`. `None` if an exception has kept `buffer` from being
/// made.
fn call_with<'p>(packet: &Packet<'p>, buffer: Buffer<'p>, tree: Tree<'p>) -> Option<sys::yc_call> {
    let call = sys::yc_call {
        tvb: buffer.tvb,
        tree: tree.node,
        data: std::ptr::null_mut(),
        ..packet.call
    };
    (!buffer.tvb.is_null()).then_some(call)
}
