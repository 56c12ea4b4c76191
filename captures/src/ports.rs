//! The sample of a switch whose eight ports are polled.

use std::time::Duration;

use crate::coap::Coap;
use crate::conversation::Conversation;
use crate::encoder::Encoder;
use crate::numbers::format;

const INTERFACES: &str = "/ietf-interfaces:interfaces-state/interface";
const UP: u8 = 1;
const DOWN: u8 = 2;

/// A poll every second for a minute. Port 8 is always down, and port 3 in the 25th to the 39th.
pub fn polls(encoder: Encoder<'_>) -> Vec<u8> {
    let request = Coap::request("FETCH", "/c").content(
        format::IDENTIFIERS,
        &encoder.encode(&format!("\"{INTERFACES}\"")),
    );
    let mut octets = [0; 8];
    let mut talk = Conversation::default();
    for poll in 1..=60 {
        let mut entries = Vec::new();
        for (port, count) in (1..).zip(&mut octets) {
            let is_down = port == 8 || (port == 3 && (25..40).contains(&poll));
            let ripple = (poll * 7 + port * 3) % 11;
            *count += if is_down {
                0
            } else {
                port * 30_000 + ripple * 1_500
            };
            let status = if is_down { DOWN } else { UP };
            entries.push(format!(r#"{{"name": "{port}", "oper-status": {status}, "statistics": {{"in-octets": {count}}}}}"#));
        }
        let answer = encoder.encode(&format!(r#"{{"{INTERFACES}": [{}]}}"#, entries.join(",")));
        talk.exchange(
            request.clone(),
            Coap::response(205).content(format::INSTANCES, &answer),
        );
        talk.capture.wait_for(Duration::from_millis(980));
    }
    talk.capture.bytes
}
