//! From a serial line to a decoded capture: the tap, the extcap, and logs.

mod extcap;
mod logs;
mod tap;

use std::io::{Read, Write};

use captures::Coap;
use captures::carriers::mup1;
use harness::send;

use crate::patch;

const EDIT: &str = r#"{"/:settings/note": "uplink"}"#;

/// An iPATCH and its answer, as frames.
fn edit(id: u16) -> [Vec<u8>; 2] {
    [
        mup1(b'c', &patch(EDIT).id(id, b"").datagram()),
        mup1(b'C', &Coap::response(204).id(id, b"").datagram()),
    ]
}

fn exchange(
    client: &mut (impl Read + Write + Send),
    switch: &mut (impl Read + Write + Send),
    id: u16,
) {
    let [request, response] = edit(id);
    send(client, switch, &request);
    send(switch, client, &response);
}
