//! The trees of the Statistics menu.

use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashMap;
use yangcbor_c::panic;

use super::listener_queue::ListenerQueue;
use super::refusal::required;
use super::sys::{self, c_string, permanent};

/// The children of a node beyond this many go into groups of this size. To add a child, epan walks past
/// all the others, so very many would slow it down.
const MOST_CHILDREN: usize = 5000;

/// For each node, the place of each child in the order in which they have come.
type Children = FxHashMap<c_int, FxHashMap<Box<str>, usize>>;

/// The children of each open tree, by the tree's address.
static TREES: LazyLock<Mutex<FxHashMap<usize, RefCell<Children>>>> = LazyLock::new(Mutex::default);

/// A statistics tree, and a node in it.
#[derive(Clone, Copy)]
pub struct Statistics<'t> {
    tree: *mut sys::stats_tree,
    children: &'t RefCell<Children>,
    node: c_int,
}

impl Statistics<'_> {
    /// Adds to the count of a child, which is made if need be, and returns that child.
    pub fn count(self, name: &str, amount: i32) -> Self {
        let group = self.place_of(name) / MOST_CHILDREN;
        if group == 0 {
            return self.count_child(name, amount);
        }
        let (first, last) = (group * MOST_CHILDREN + 1, (group + 1) * MOST_CHILDREN);
        self.count_child(&format!("Further rows, {first} to {last}"), amount)
            .count_child(name, amount)
    }

    fn count_child(self, name: &str, amount: i32) -> Self {
        let name = c_string(name);
        // SAFETY: the tree is the one whose listener is running, and epan copies the name.
        let node = unsafe { sys::yc_count(self.tree, name.as_ptr(), self.node, amount) };
        Self { node, ..self }
    }

    /// Adds a value to the average of a child.
    pub fn average(self, name: &str, value: f32) {
        // SAFETY: the tree is the one whose listener is running, and epan copies the name.
        unsafe { sys::yc_average(self.tree, c_string(name).as_ptr(), self.node, value) }
    }

    fn place_of(self, name: &str) -> usize {
        let mut children = self.children.borrow_mut();
        let places = children.entry(self.node).or_default();
        let next = places.len();
        match places.get(name) {
            Some(place) => *place,
            None => *places.entry(name.into()).or_insert(next),
        }
    }
}

/// Data that can be counted in a statistics tree.
pub trait Counted {
    fn count(&self, root: Statistics<'_>);
}

impl<T: Counted> ListenerQueue<T> {
    /// Adds `title` to the Statistics menu, and `-z NAME,tree` to tshark.
    pub fn offer_statistics(&self, title: &str) {
        let name = permanent(self.name);
        // SAFETY: the strings are permanent.
        required(|| unsafe {
            sys::yc_register_statistics(
                name,
                name,
                permanent(title),
                Some(count_packet::<T>),
                Some(forget_tree),
                Some(forget_tree),
            )
        })
    }
}

extern "C" fn count_packet<T: Counted>(
    tree: *mut sys::stats_tree,
    _: *mut sys::packet_info,
    _: *mut sys::epan_dissect_t,
    data: *const c_void,
    _: sys::tap_flags_t,
) -> sys::tap_packet_status {
    // SAFETY: only `ListenerQueue::queue` feeds these listeners.
    let data = unsafe { &*data.cast::<T>() };
    panic::or_default(|| {
        let mut trees = panic::lock(&TREES);
        data.count(Statistics {
            tree,
            children: trees.entry(tree.addr()).or_default(),
            node: 0,
        })
    });
    sys::TAP_PACKET_REDRAW
}

/// epan calls this when it has emptied a tree, and before it frees one.
extern "C" fn forget_tree(tree: *mut sys::stats_tree) {
    panic::lock(&TREES).remove(&tree.addr());
}
