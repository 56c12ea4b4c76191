//! What the plugin shows and does, in safe code. One file is one protocol, view or listener.

mod coap_messages;
mod coreconf;
mod details;
mod export;
#[cfg(debug_assertions)]
mod faults;
mod media_types;
mod mup1;
mod payload;
mod preferences;
mod reports;
mod statistics;
mod tree;
mod udpnotif;
mod voucher;
mod yang_fields;

use std::ops::Range;
use std::sync::Mutex;

use dissector::session::Session;
use once_cell::sync::{Lazy, OnceCell};

use crate::epan::{self, Buffer, Expert, Packet, Tree};
use crate::panic;

/// All that is registered with epan.
struct Plugin {
    yangcbor: payload::Yangcbor,
    yang: yang_fields::Registry,
    coreconf: coreconf::Coreconf,
    udpnotif: udpnotif::UdpNotif,
    mup1: mup1::Mup1,
    preferences: preferences::Stored,
    reports: reports::Reports,
    statistics: epan::Tap<statistics::Event>,
    export: epan::Tap<Vec<epan::ExportedObject>>,
}

/// All that is learnt from the open capture. Its lock is never held over a call to another dissector.
#[derive(Default)]
struct Capture {
    session: Session,
    coap: coap_messages::Messages,
    udpnotif: udpnotif::State,
    mup1: mup1::State,
}

static PLUGIN: OnceCell<Plugin> = OnceCell::new();
static CAPTURE: Lazy<Mutex<Capture>> = Lazy::new(Mutex::default);

fn plugin() -> &'static Plugin {
    PLUGIN
        .get()
        .expect("epan registers a plugin before it calls it")
}

fn capture() -> std::sync::MutexGuard<'static, Capture> {
    panic::lock(&CAPTURE)
}

fn forget_capture() {
    *capture() = Capture::default();
}

pub fn register() {
    let yangcbor = payload::Yangcbor::register();
    PLUGIN.get_or_init(|| Plugin {
        yang: yang_fields::Registry::register(),
        coreconf: coreconf::Coreconf::register(),
        udpnotif: udpnotif::UdpNotif::register(yangcbor.bug),
        mup1: mup1::Mup1::register(yangcbor.bug),
        preferences: preferences::Stored::register(yangcbor.protocol),
        reports: reports::Reports::register(),
        statistics: statistics::register(),
        export: epan::Tap::register_export(yangcbor.protocol),
        yangcbor,
    });
    // A switch to a profile that leaves a preference at its default is announced in no other way.
    epan::around_each_capture(preferences::apply, || {
        forget_capture();
        plugin().preferences.expire();
    });
}

pub fn hand_off() {
    media_types::hand_off();
    coap_messages::hand_off();
    plugin()
        .udpnotif
        .dissector
        .offer_with_preference("udp.port");
    plugin().mup1.dissector.offer_with_preference("tcp.port");
    #[cfg(debug_assertions)]
    faults::hand_off();
}

/// Shows a carrier's finding, and hands it to `-z yangcbor,findings`.
fn flag<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    expert: Expert,
    (buffer, range): (Buffer<'p>, Range<usize>),
    device: dissector::Endpoint,
    message: &str,
) {
    tree.add_expert(packet, expert, buffer, range, message);
    reports::carrier_finding(packet, expert, device, message);
}
