//! NETCONF's framing, its clients' logs, and what its messages do to the known values.
#![no_main]

use dissector::carrier::Unit;
use dissector::carrier::netconf::{Deframer, Framed, Message, is_from_client};
use dissector::{Bytes, Sighting};
use line_logs::netconf::{self, Form};
use yangcbor_fuzz::check_passes;

/// The messages of a stream that comes in pieces of `size` bytes, or `None` if some bytes are in none.
fn messages_in(stream: &[u8], size: usize) -> Option<Vec<Vec<u8>>> {
    let mut deframer = Deframer::default();
    let mut all = Vec::new();
    for piece in stream.chunks(size) {
        for framed in deframer.feed(piece) {
            all.push(match framed {
                Framed::Within(range) => piece[range].to_vec(),
                Framed::Joined(bytes) => bytes.to_vec(),
                _ => return None,
            });
        }
    }
    Some(all)
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let (Some(whole), Some(cut)) = (messages_in(input, usize::MAX), messages_in(input, 5)) {
        assert_eq!(whole, cut);
    }
    let form = netconf::form_of(&String::from_utf8_lossy(input)).unwrap_or(Form::Raw);
    let mut messages = Vec::new();
    let mut keep = |_: &_, bytes: &[u8]| {
        messages.push(bytes.to_vec());
        Ok(())
    };
    netconf::read(form, input, &mut keep).expect("memory can be read");
    let mut units = Vec::new();
    for (frame, bytes) in (1..).zip(&messages) {
        let mut sighting = Sighting::default();
        sighting.frame = frame;
        if is_from_client(bytes) {
            sighting.destination.port = 830;
        } else {
            sighting.source.port = 830;
        }
        units.push((sighting, Unit::Netconf(Message::new(Bytes::InFrame(bytes)))));
    }
    check_passes(&units);
});
