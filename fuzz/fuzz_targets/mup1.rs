//! MUP1 and the CoAP in it. However a line is cut into segments, it has the same frames.
#![no_main]

use dissector::carrier::coap::{Framing, Message};
use dissector::carrier::mup1::{Segment, Stretch};
use dissector::carrier::{Details, Unit};
use dissector::{Capture, Sighting};
use yangcbor_fuzz::{SETTINGS, check_passes, packets};

/// The frames that end in each segment, sound or not. Every byte must be in one stretch.
fn frames_in(segments: &[&[u8]]) -> Vec<Vec<Stretch>> {
    let mut capture = Capture::new(SETTINGS.clone());
    let mut all = Vec::new();
    for segment in segments {
        // With one sighting for all, a frame begins in the same place however the line is cut.
        let described = capture.observe(&Sighting::default(), &Unit::Mup1(Segment::Bytes(segment)));
        let Some(Details::Mup1(line)) = described.map(|described| described.details) else {
            panic!("a segment is not described as MUP1");
        };
        let mut frames = Vec::new();
        let mut covered = 0;
        for (range, stretch) in line.stretches.iter() {
            assert_eq!(range.start, covered);
            covered = range.end;
            if !matches!(stretch, Stretch::Console | Stretch::Partial) {
                frames.push(stretch.clone());
            }
        }
        assert_eq!(covered, segment.len());
        all.push(frames);
    }
    all
}

fn coap_in(stretch: &Stretch) -> Option<Unit<'_>> {
    match stretch {
        Stretch::Frame(frame) if frame.carries_coap() => {
            let message = Message::parse(&frame.data, 0, Framing::Datagram)?;
            Some(Unit::Coap(message, Framing::Datagram))
        }
        _ => None,
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let packets = packets(input);
    let segments: Vec<_> = packets.iter().map(|packet| packet.bytes).collect();
    let frames = frames_in(&segments);
    assert_eq!(frames.concat(), frames_in(&[&segments.concat()]).concat());

    let mut units = Vec::new();
    for (packet, frames) in packets.iter().zip(&frames) {
        // A serial line has no addresses.
        let mut sighting = packet.seen_from_device();
        sighting.source = Default::default();
        sighting.destination = Default::default();
        units.push((sighting, Unit::Mup1(Segment::Bytes(packet.bytes))));
        for unit in frames.iter().filter_map(coap_in) {
            sighting.place += 1;
            units.push((sighting, unit));
        }
    }
    check_passes(&units);
});
