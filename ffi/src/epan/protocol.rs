//! Protocols, their dissectors, and their expert information.

use std::ffi::{c_char, c_int};
use std::sync::Mutex;

use dissector::Severity;
use once_cell::sync::OnceCell;

use super::{Buffer, FALSE, Field, Packet, Registered, Tree, c_string, from_c, permanent, sys};
use crate::panic;

#[derive(Clone, Copy, Debug)]
pub struct Protocol {
    pub(super) id: c_int,
    experts: Option<Registered<sys::expert_module_t>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Group {
    Malformed,
    Protocol,
    Undecoded,
    Sequence,
    Reassemble,
    ResponseCode,
    Checksum,
}

#[derive(Clone, Copy, Debug)]
pub struct Expert {
    pub filter_name: &'static str,
    pub severity: Severity,
    pub(super) field: Registered<sys::expert_field>,
}

#[derive(Clone, Copy, Debug)]
pub struct Dissector(Registered<sys::dissector_handle>);

/// Returns whether it has claimed the packet.
type Dissect = dyn for<'p> Fn(&Packet<'p>) -> bool + Sync;

/// Each dissector, with the expert item that a panic in it becomes.
static DISSECTORS: Mutex<Vec<(&'static Dissect, Expert)>> = Mutex::new(Vec::new());

extern "C" fn dissect(call: *const sys::yc_call, which: usize) -> c_int {
    // SAFETY: the shim passes what epan has just passed to it.
    let packet = unsafe { Packet::new(*call) };
    let Some((dissect, bug)) = panic::lock(&DISSECTORS).get(which).copied() else {
        return 0;
    };
    let is_claimed = panic::catch(|| dissect(&packet)).unwrap_or_else(|message| {
        packet.tree.add_expert(
            &packet,
            bug,
            packet.buffer,
            0..0,
            &format!("A bug in the yangcbor plugin: {message}"),
        );
        true
    });
    if is_claimed {
        packet.buffer.bytes().len().max(1) as c_int
    } else {
        0
    }
}

impl Protocol {
    pub fn register(name: &str, short_name: &str, filter_name: &str) -> Self {
        // SAFETY: epan keeps the strings, which are permanent.
        unsafe {
            let id = sys::proto_register_protocol(
                permanent(name),
                permanent(short_name),
                permanent(filter_name),
            );
            Self {
                id,
                experts: Some(Registered(sys::expert_register_protocol(id))),
            }
        }
    }

    pub fn find(filter_name: &str) -> Option<Self> {
        Field::find(filter_name).map(|field| Self {
            id: field.id,
            experts: None,
        })
    }

    /// The field that stands for the protocol as a whole.
    pub fn field(self) -> Field {
        Field::of_protocol(self.id)
    }

    pub fn is_enabled(self) -> bool {
        // SAFETY: the id is a protocol's.
        unsafe { sys::proto_is_protocol_enabled(sys::find_protocol_by_id(self.id)) != FALSE }
    }

    /// For a protocol that is only the parent of some fields.
    pub fn keep_enabled(self) {
        // SAFETY: the id is a protocol's.
        unsafe { sys::proto_set_cant_toggle(self.id) }
    }

    pub fn expert(
        self,
        filter_name: &'static str,
        group: Group,
        severity: Severity,
        summary: &str,
    ) -> Expert {
        let group = match group {
            Group::Malformed => sys::PI_MALFORMED,
            Group::Protocol => sys::PI_PROTOCOL,
            Group::Undecoded => sys::PI_UNDECODED,
            Group::Sequence => sys::PI_SEQUENCE,
            Group::Reassemble => sys::PI_REASSEMBLE,
            Group::ResponseCode => sys::PI_RESPONSE_CODE,
            Group::Checksum => sys::PI_CHECKSUM,
        };
        let level = [sys::PI_NOTE, sys::PI_WARN, sys::PI_ERROR][severity as usize];
        let module = self
            .experts
            .expect("experts belong to a protocol of this plugin")
            .0;
        // SAFETY: the module is registered, and the shim copies the strings.
        let field = unsafe {
            sys::yc_register_expert(
                module,
                c_string(filter_name).as_ptr(),
                group as c_int,
                level as c_int,
                c_string(summary).as_ptr(),
            )
        };
        Expert {
            filter_name,
            severity,
            field: Registered(field),
        }
    }

    /// A panic in `work` is shown as `bug`.
    pub fn dissector(
        self,
        name: &str,
        bug: Expert,
        work: impl for<'p> Fn(&Packet<'p>) -> bool + Sync + 'static,
    ) -> Dissector {
        let mut dissectors = panic::lock(&DISSECTORS);
        dissectors.push((Box::leak(Box::new(work)), bug));
        // SAFETY: the shim copies the name.
        Dissector(Registered(unsafe {
            sys::yc_register_dissector(
                c_string(name).as_ptr(),
                self.id,
                Some(dissect),
                dissectors.len() - 1,
            )
        }))
    }
}

impl Dissector {
    fn found(handle: sys::dissector_handle_t) -> Option<Self> {
        (!handle.is_null()).then_some(Self(Registered(handle)))
    }

    pub fn find(name: &str) -> Option<Self> {
        // SAFETY: a lookup by a C string.
        Self::found(unsafe { sys::find_dissector(c_string(name).as_ptr()) })
    }

    /// The entry for `key` in a table of strings.
    pub fn find_in(table: &str, key: &str) -> Option<Self> {
        // SAFETY: lookups by C strings, the second in a table that exists.
        unsafe {
            let table = sys::find_dissector_table(c_string(table).as_ptr());
            Self::found(sys::dissector_get_string_handle(
                table.as_mut()?,
                c_string(key).as_ptr(),
            ))
        }
    }

    pub fn claim_media_type(self, media_type: &str) {
        // SAFETY: the handle is registered, and epan copies the key.
        unsafe {
            sys::dissector_add_string(
                c"media_type".as_ptr(),
                c_string(media_type).as_ptr(),
                self.0.0,
            )
        }
    }

    pub fn offer_for_decode_as(self, table: &str) {
        // SAFETY: the handle is registered.
        unsafe { sys::dissector_add_for_decode_as(permanent(table), self.0.0) }
    }

    /// The same, and with a preference for the port.
    pub fn offer_with_preference(self, table: &str) {
        // SAFETY: the handle is registered.
        unsafe { sys::dissector_add_for_decode_as_with_preference(permanent(table), self.0.0) }
    }

    /// Runs this after all other dissectors of each frame. On the first pass it can read `wanted`.
    pub fn run_after_all(self, wanted: &[Field]) {
        let ids: Vec<_> = wanted.iter().map(|field| field.id).collect();
        // SAFETY: the handle is registered, and the shim copies the ids.
        unsafe { sys::yc_register_postdissector(self.0.0, ids.as_ptr(), ids.len() as u32) }
    }

    /// The called dissector leaves the columns alone.
    pub fn call<'p>(self, packet: &Packet<'p>, buffer: Buffer<'p>, tree: Tree<'p>) {
        let call = sys::yc_call {
            tvb: buffer.tvb,
            tree: tree.node,
            data: std::ptr::null_mut(),
            ..packet.call
        };
        if !buffer.tvb.is_null() {
            // SAFETY: all three belong to the packet being dissected.
            unsafe { sys::yc_call_dissector(self.0.0, &call) }
        }
    }
}

/// Calls `load` the first time that epan looks for a field beneath `prefix` and does not find it.
pub fn load_fields_on_demand(prefix: &'static str, load: fn()) {
    type Loader = (&'static str, fn());
    static LOADERS: Mutex<Vec<Loader>> = Mutex::new(Vec::new());
    extern "C" fn initialise(wanted: *const c_char) {
        panic::or_default(|| {
            // SAFETY: epan passes the name that it looks for, or the prefix alone.
            let wanted = unsafe { from_c(wanted) };
            let found = panic::lock(&LOADERS)
                .iter()
                .copied()
                .find(|loader| wanted.split('.').next() == Some(loader.0));
            found.map(|(_, load)| load())
        });
    }
    panic::lock(&LOADERS).push((prefix, load));
    // SAFETY: the string is permanent.
    unsafe { sys::proto_register_prefix(permanent(prefix), Some(initialise)) }
}

/// Calls `begin` before a capture is dissected from its start, and `end` when that work is thrown away.
pub fn around_each_capture(begin: fn(), end: fn()) {
    static ROUTINES: OnceCell<[fn(); 2]> = OnceCell::new();
    extern "C" fn routine<const WHICH: usize>() {
        panic::or_default(|| ROUTINES.get().map(|routines| routines[WHICH]()));
    }
    ROUTINES.get_or_init(|| [begin, end]);
    // SAFETY: both only keep the function.
    unsafe {
        sys::register_init_routine(Some(routine::<0>));
        sys::register_cleanup_routine(Some(routine::<1>));
    }
}
