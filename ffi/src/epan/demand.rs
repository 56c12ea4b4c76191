//! What anybody reads of a dissection.

use std::ffi::CStr;

use super::entrance::Wanted;
use super::field::Field;
use super::packet::Packet;
use super::sys;
use super::tree::Tree;

/// Whether tshark itself tells dissectors which fields `-T fields` prints.
pub fn primes_printed_fields() -> bool {
    (sys::WIRESHARK_VERSION_MAJOR, sys::WIRESHARK_VERSION_MINOR) >= (4, 4)
}

/// Whether the user has asked Wireshark to display hidden items.
pub fn shows_hidden_items() -> bool {
    // SAFETY: it takes no arguments.
    unsafe { sys::yc_shows_hidden_items() }
}

/// Whether anything listens to the queue of this name.
pub fn has_listener(queue: &CStr) -> bool {
    // SAFETY: a lookup by a C string.
    unsafe { sys::yc_has_listener(queue.as_ptr()) }
}

impl Wanted {
    /// Whether no field is a protocol, or shares its name with another.
    pub fn are_plain(&self) -> bool {
        // SAFETY: the ids are registered.
        self.0
            .iter()
            .all(|id| unsafe { sys::yc_is_plain_field(*id) })
    }
}

/// A visible tree that keeps only some fields, until this is dropped.
pub struct Narrowed<'p>(Tree<'p>);

impl Drop for Narrowed<'_> {
    fn drop(&mut self) {
        // SAFETY: the tree belongs to the packet, and was visible.
        unsafe { sys::yc_show_all(self.0.node) }
    }
}

impl<'p> Packet<'p> {
    /// Makes a visible tree keep only the items of `printed` and of filters. The result is `None`,
    /// and the tree is unchanged, if it is not visible or if epan still wants `unnamed`.
    pub fn narrow_tree(&self, printed: &Wanted, unnamed: Field) -> Option<Narrowed<'p>> {
        let (ids, count) = (printed.0.as_ptr(), printed.0.len() as u32);
        // SAFETY: a visible tree is not null and belongs to the packet, and the ids are registered.
        let works = self.tree.is_visible()
            && unsafe { sys::yc_show_only(self.tree.node, ids, count, unnamed.id) };
        works.then(|| Narrowed(self.tree))
    }

    /// Whether this dissection fills any column.
    pub fn has_columns(&self) -> bool {
        !self.info().cinfo.is_null()
    }
}
