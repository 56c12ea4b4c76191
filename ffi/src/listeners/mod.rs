//! The views that are epan's listeners (the statistics, Export Objects and the reports), and the
//! conversation filters.

mod conversations;
mod reports;
mod statistics;
mod traffic;

use std::sync::LazyLock;

use dissector::Described;
use dissector::view::Object;

use crate::epan::{ListenerQueue, Packet};
use crate::fields::YANGCBOR;

pub use reports::{feed_module, held, leave_capture};

static EXPORT: LazyLock<ListenerQueue<Vec<Object>>> =
    LazyLock::new(|| ListenerQueue::register_export(YANGCBOR.protocol));

pub fn register() {
    conversations::register();
    reports::register();
    statistics::register();
    LazyLock::force(&EXPORT);
}

/// Offers a message to every view. A view's data is made only if someone listens.
pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    conversations::feed(packet, described);
    reports::feed(packet, described);
    statistics::feed(packet, described);
    EXPORT.queue(packet, || Some(described.objects()));
}

/// Whether any view listens.
pub fn has_any() -> bool {
    reports::has_started() || statistics::has_listener() || EXPORT.has_listener()
}
