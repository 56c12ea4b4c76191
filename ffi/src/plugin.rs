//! Registers all the parts with epan, and brings them up to date when a preference changes.

use crate::state::{self, embedded, preferences, watches};
use crate::{carriers, demand, epan, fields, listeners, tree};

pub fn register() {
    fields::register();
    preferences::register(fields::YANGCBOR.protocol, apply_preferences);
    listeners::register();
    for carrier in carriers::ALL {
        (carrier.register)();
    }
    // A switch to a profile that leaves a preference at its default is announced in no other way.
    let begin = || {
        apply_preferences();
        watches::complain_of_faults();
        for carrier in carriers::ALL {
            (carrier.begin_capture)();
        }
    };
    epan::around_each_capture(begin, || {
        forget_capture();
        preferences::expire();
        // tshark reads one file, and does not hand over its blocks again when `-M` starts afresh.
        if epan::is_in_window() {
            embedded::forget();
        }
    });
}

/// Takes a catalogue that the capture carries.
///
/// A catalogue that comes after the first message is left out, because all that is learnt depends on the library.
fn take_embedded(packed: &[u8]) {
    if !state::has_capture() && embedded::add(packed) {
        preferences::expire();
        apply_preferences();
    }
}

pub fn hand_off() {
    tree::hand_off();
    epan::on_secrets(sid_db::embedded::SECRETS_TYPE, take_embedded);
    for carrier in carriers::ALL {
        (carrier.hand_off)();
    }
}

fn apply_preferences() {
    let has_new_settings = preferences::renew_settings();
    if preferences::renew_watch_rows() || has_new_settings {
        forget_capture();
        watches::forget();
        fields::YANGWATCH.renew();
    }
    if has_new_settings {
        fields::YANG.renew();
    }
}

fn forget_capture() {
    demand::forget_capture();
    if let Some(capture) = state::take_capture() {
        listeners::leave_capture(&capture);
    }
    for carrier in carriers::ALL {
        (carrier.forget_capture)();
    }
}
