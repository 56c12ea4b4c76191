//! Tells the forms of log apart. MUP1's checksums show which reading is the right one.

use dissector::carrier::mup1::{Deframer, Stretch};

use crate::log::{Form, Log};
use crate::packet::Content;
use crate::transcript::{Entry, Transcript};
use crate::{hex, marks, mup1cc};

/// `None` if no form of log finds a whole frame in `bytes`, not even a damaged one.
pub fn read(bytes: &[u8]) -> Option<Log> {
    let text = marks::plain_text(bytes);
    if let Some(transcript) = mup1cc::read(&text) {
        return Some(Log::new(Form::Mup1cc, transcript));
    }
    let as_hex = Log::new(Form::Hex, hex::read(&text));
    let as_raw = Log::new(Form::Raw, raw(bytes));
    // The text beside a dump may have a sound frame too, but never more than the dump has.
    let (better, other) = if as_hex.sound_frames() >= as_raw.sound_frames() {
        (as_hex, as_raw)
    } else {
        (as_raw, as_hex)
    };
    [better, other].into_iter().find(has_whole_frame)
}

fn raw(bytes: &[u8]) -> Transcript {
    let entry = Entry {
        line: 1,
        time: None,
        direction: None,
        bytes: Some(bytes.into()),
    };
    Transcript {
        entries: vec![entry],
        ..Transcript::default()
    }
}

/// Any text with prompts in it has frames that break off, so those prove nothing.
fn has_whole_frame(log: &Log) -> bool {
    log.sound_frames() > 0
        || log.packets.iter().any(|packet| match &packet.content {
            Content::Bytes(bytes) => {
                let stretches = Deframer::default().feed(bytes, 0);
                matches!(stretches.last(), Some((_, Stretch::Frame(_))))
            }
            Content::Gap(_) => false,
        })
}
