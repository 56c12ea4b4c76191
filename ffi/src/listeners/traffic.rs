//! Counts what Wireshark makes of the frames, so that the command can say why none has a payload.

use std::sync::{LazyLock, Mutex};

use dissector::report::Traffic;
use yangcbor_c::panic;

use crate::epan::{self, Layers, Protocol};

static TRAFFIC: LazyLock<Mutex<Traffic>> = LazyLock::new(Mutex::default);

struct Protocols {
    coap: Vec<Protocol>,
    http: Vec<Protocol>,
    encrypted: Vec<Protocol>,
    /// Its outer message is CoAP whether or not it is decrypted.
    oscore: Vec<Protocol>,
    transports: Vec<Protocol>,
    unclaimed: Vec<Protocol>,
}

static PROTOCOLS: LazyLock<Protocols> = LazyLock::new(|| {
    let find = |names: &[&str]| names.iter().copied().filter_map(Protocol::find).collect();
    Protocols {
        coap: find(&["coap"]),
        http: find(&["http", "http2"]),
        encrypted: find(&["dtls", "tls", "oscore"]),
        oscore: find(&["oscore"]),
        transports: find(&["udp", "tcp"]),
        unclaimed: find(&["data"]),
    }
});

pub fn start_counting() {
    epan::watch_frames(count);
}

pub fn counted() -> Traffic {
    *panic::lock(&TRAFFIC)
}

fn count(layers: &Layers) {
    let has_any = |protocols: &[Protocol]| protocols.iter().any(|protocol| layers.has(*protocol));
    let mut traffic = panic::lock(&TRAFFIC);
    traffic.frames += 1;
    traffic.http += u64::from(has_any(&PROTOCOLS.http));
    if has_any(&PROTOCOLS.encrypted) {
        traffic.encrypted += 1;
        let inside = [&PROTOCOLS.http, &PROTOCOLS.coap, &PROTOCOLS.unclaimed];
        let is_opened = inside.into_iter().any(|protocols| has_any(protocols));
        traffic.decrypted += u64::from(is_opened && !has_any(&PROTOCOLS.oscore));
    } else if has_any(&PROTOCOLS.coap) {
        traffic.coap += 1;
    } else if has_any(&PROTOCOLS.unclaimed) && has_any(&PROTOCOLS.transports) {
        traffic.unclaimed += 1;
    }
}
