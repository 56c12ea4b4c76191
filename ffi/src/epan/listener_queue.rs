//! The way from a dissector to epan's listeners, and epan's own listener for Export Objects.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;

use dissector::view::Object;
use yangcbor_c::panic;

use super::packet::Packet;
use super::protocol::Protocol;
use super::refusal::required;
use super::sys::{self, FALSE, c_string, permanent};

/// Carries a `T` from a dissector to the listeners, which run once the packet is dissected.
pub struct ListenerQueue<T> {
    id: c_int,
    pub(super) name: &'static str,
    carried: PhantomData<fn(T)>,
}

impl<T> ListenerQueue<T> {
    pub fn register(name: &'static str) -> Self {
        // SAFETY: the name is permanent.
        let id = unsafe { sys::register_tap(permanent(name)) };
        Self {
            id,
            name,
            carried: PhantomData,
        }
    }

    pub fn has_listener(&self) -> bool {
        // SAFETY: epan has registered the id.
        unsafe { sys::have_tap_listener(self.id) != FALSE }
    }

    /// Queues what `make` returns, and calls it only if someone listens. With `None`, the listeners do
    /// not see the packet.
    #[inline]
    pub fn queue(&self, packet: &Packet<'_>, make: impl FnOnce() -> Option<T>) {
        extern "C" fn free<T>(
            _: *mut sys::wmem_allocator_t,
            _: sys::wmem_cb_event_t,
            data: *mut c_void,
        ) -> sys::yc_wsutil_bool {
            // SAFETY: it is the box from below, and returning false makes this the only call.
            panic::or_default(|| drop(unsafe { Box::from_raw(data.cast::<T>()) }));
            Default::default()
        }
        if !self.has_listener() {
            return;
        }
        let Some(data) = make() else {
            return;
        };
        let data = Box::into_raw(Box::new(data)).cast();
        // SAFETY: the packet's pool, and with it the data, is freed after the listeners have run.
        unsafe {
            sys::wmem_register_callback((*packet.call.pinfo).pool, Some(free::<T>), data);
            sys::tap_queue_packet(self.id, packet.call.pinfo, data);
        }
    }
}

impl ListenerQueue<Vec<Object>> {
    /// Adds the protocol to Export Objects.
    pub fn register_export(protocol: Protocol) -> Self {
        extern "C" fn packet(
            list: *mut c_void,
            info: *mut sys::packet_info,
            _: *mut sys::epan_dissect_t,
            data: *const c_void,
            _: sys::tap_flags_t,
        ) -> sys::tap_packet_status {
            // SAFETY: only `queue` feeds these listeners, epan passes its own list, and the shim copies the rest.
            panic::or_default(|| unsafe {
                for object in &*data.cast::<Vec<Object>>() {
                    sys::yc_add_export_object(
                        list,
                        (*info).num,
                        c_string(&object.host).as_ptr(),
                        c_string(object.media_type).as_ptr(),
                        c_string(&object.file_name).as_ptr(),
                        object.bytes.as_ptr(),
                        object.bytes.len(),
                    );
                }
            });
            sys::TAP_PACKET_REDRAW
        }
        // SAFETY: the id is a protocol's.
        let id = required(|| unsafe { sys::yc_register_export(protocol.id, Some(packet)) });
        Self {
            id,
            name: "",
            carried: PhantomData,
        }
    }
}
