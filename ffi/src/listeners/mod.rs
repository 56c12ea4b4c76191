//! The views that listen to taps: the statistics, Export Objects, and the reports; and the
//! conversation filters.

mod conversations;
mod reports;
mod statistics;
mod traffic;

use std::sync::LazyLock;

use dissector::Described;
use dissector::view::Object;

use crate::epan::{Packet, Tap};
use crate::fields::YANGCBOR;

pub use reports::leave_capture;

static EXPORT: LazyLock<Tap<Vec<Object>>> =
    LazyLock::new(|| Tap::register_export(YANGCBOR.protocol));

pub fn register() {
    conversations::register();
    reports::register();
    statistics::register();
    LazyLock::force(&EXPORT);
}

/// Each view is made only if someone listens.
pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    conversations::feed(packet, described);
    reports::feed(packet, described);
    statistics::feed(packet, described);
    EXPORT.queue(packet, || Some(described.objects()));
}
