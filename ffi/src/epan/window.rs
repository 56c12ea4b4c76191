//! What only Wireshark's window has.

use std::ffi::c_int;
use std::sync::LazyLock;

use super::packet::Packet;
use super::protocol::Protocol;
use super::refusal::required;
use super::sys::{self, c_string, permanent};

/// Whether the program is Wireshark itself, and not tshark or the like. epan does not say.
pub fn is_in_window() -> bool {
    static IS_IN_WINDOW: LazyLock<bool> = LazyLock::new(|| {
        let program = std::env::current_exe().unwrap_or_default();
        let name = program.file_stem().unwrap_or_default();
        name.to_string_lossy().to_lowercase().contains("wireshark")
    });
    *IS_IN_WINDOW
}

/// Tells the user that a setting is not used: in a dialog, or on tshark's standard error.
pub fn complain(message: &str) {
    // SAFETY: it copies a C string.
    unsafe { sys::yc_complain(c_string(message).as_ptr()) }
}

/// An entry of the Conversation Filter menu. The shim has room for two.
#[derive(Clone, Copy)]
pub struct ConversationFilter(c_int);

impl ConversationFilter {
    pub const FIRST: Self = Self(0);
    pub const SECOND: Self = Self(1);

    /// Adds this entry to the menu. Each packet's filter is kept as data of the protocol `owner`.
    pub fn register(self, owner: Protocol, name: &str, title: &str) {
        // SAFETY: the strings are permanent.
        required(|| unsafe {
            sys::yc_register_conversation_filter(
                self.0,
                owner.id,
                permanent(name),
                permanent(title),
            )
        })
    }

    /// Gives the entry its filter for this packet. An entry without a filter is greyed out.
    pub fn offer(self, packet: &Packet<'_>, filter: &str) {
        // SAFETY: the pointer belongs to the packet, and the shim copies the filter.
        unsafe {
            sys::yc_offer_conversation_filter(self.0, packet.call.pinfo, c_string(filter).as_ptr())
        }
    }
}
