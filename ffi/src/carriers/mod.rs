//! The carriers. Each finds its units in a packet, and draws its own part of the tree.

mod alone;
mod coap;
#[cfg(debug_assertions)]
mod faults;
mod http;
mod media_types;
mod mup1;
mod netconf;
mod udpnotif;

use crate::search::entrances;

/// The functions by which the plugin calls on a carrier.
pub struct Carrier {
    /// Registers the carrier's protocol, fields and dissectors.
    pub register: fn(),
    /// Enters the carrier's dissectors in other protocols' tables, which are all registered by then.
    pub hand_off: fn(),
    /// Reads the user's preferences before the first frame.
    pub begin_capture: fn(),
    /// Frees whatever the carrier keeps outside the capture.
    pub forget_capture: fn(),
}

const NOTHING: Carrier = Carrier {
    register: || {},
    hand_off: || {},
    begin_capture: || {},
    forget_capture: || {},
};

pub const ALL: &[Carrier] = &[
    Carrier {
        register: alone::register,
        hand_off: alone::hand_off,
        ..NOTHING
    },
    Carrier {
        register: media_types::register,
        hand_off: media_types::hand_off,
        forget_capture: media_types::forget_capture,
        ..NOTHING
    },
    Carrier {
        forget_capture: coap::forget_capture,
        ..NOTHING
    },
    Carrier {
        register: http::register,
        forget_capture: http::forget_capture,
        ..NOTHING
    },
    Carrier {
        register: netconf::register,
        hand_off: netconf::hand_off,
        forget_capture: netconf::forget_capture,
        ..NOTHING
    },
    Carrier {
        register: entrances::register,
        hand_off: || entrances::hand_off([coap::finder(), http::finder(), netconf::ssh::finder()]),
        begin_capture: entrances::begin_capture,
        ..NOTHING
    },
    Carrier {
        register: udpnotif::register,
        hand_off: udpnotif::hand_off,
        ..NOTHING
    },
    Carrier {
        register: mup1::register,
        hand_off: mup1::hand_off,
        ..NOTHING
    },
    #[cfg(debug_assertions)]
    Carrier {
        hand_off: faults::hand_off,
        ..NOTHING
    },
];
