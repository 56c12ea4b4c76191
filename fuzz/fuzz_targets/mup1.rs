//! MUP1's deframer: however a stream is cut, it gives the same frames and accounts for every byte.
#![no_main]

use dissector::carrier::mup1::{Event, Streams};

fn frames<'a>(segments: impl Iterator<Item = &'a [u8]>) -> Vec<Event> {
    let (mut streams, mut frames) = (Streams::default(), Vec::new());
    for segment in segments {
        let mut done = 0;
        for (range, event) in streams.feed((), segment, 1) {
            assert_eq!(std::mem::replace(&mut done, range.end), range.start);
            frames.extend(
                Some(event).filter(|event| !matches!(event, Event::Console | Event::Partial)),
            );
        }
        assert_eq!(done, segment.len());
    }
    frames
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let whole = yangcbor_fuzz::packets(input).collect::<Vec<_>>().concat();
    assert_eq!(
        frames(yangcbor_fuzz::packets(input)),
        frames(std::iter::once(&whole[..]))
    );
});
