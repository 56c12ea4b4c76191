//! Writes the report on a file of messages, with no tshark.

use std::io::Write;
use std::num::NonZeroU32;
use std::sync::Arc;

use anyhow::Result;
use dissector::carrier::{Alone, Unit};
use dissector::report::{Excerpt, Form, Kind, Report, Summariser, Traffic};
use dissector::{
    Audience, Capture, DecodeOptions, Direction, Document, Format, Settings, Sighting,
};

use super::collectors::since_1970;
use super::{Message, Messages, Origin};

/// Writes the stream that the plugin would write, had each message been a frame.
///
/// `file_name` is the device of the messages that name no other.
pub fn report(
    kind: Kind,
    messages: Messages,
    file_name: &str,
    last_frame: Option<NonZeroU32>,
    settings: &Arc<Settings>,
    out: &mut dyn Write,
) -> Result<()> {
    let last_frame = last_frame.map_or(u32::MAX, NonZeroU32::get);
    let mut report = Report::begin(out, kind, Form::Stream)?;
    let mut capture = Capture::new(settings.clone())
        .for_audience(Audience::Command)
        .in_one_pass();
    let mut summariser = Summariser::default();
    let mut traffic = Traffic::default();
    for message in messages {
        let message = message?.into_payload();
        let frame = message.position.number();
        traffic.frames = frame.min(last_frame).into();
        if frame > last_frame {
            break;
        }
        // An empty array has no message, and so must not count as a payload that was checked.
        if serde_json::from_slice::<[(); 0]>(&message.bytes).is_ok()
            && message.format != Format::DATA
        {
            continue;
        }
        let origin = origin_of(&message, settings);
        let mut alone = Alone::new(&message.bytes);
        alone.encoding = Some(message.encoding);
        alone.format = Some(message.format);
        alone.sender = Some(origin.sender.as_deref().unwrap_or(file_name));
        // Instances may be an edit, a call or an answer, so they say nothing of a datastore.
        if message.format == Format::DATA {
            alone.direction = Direction::Response;
        }
        let mut sighting = Sighting::default();
        sighting.frame = frame;
        sighting.time = origin.time.unwrap_or_default();
        if capture.should_forget(frame) {
            let mut held = dissector::Held::default();
            report.hold(&capture, &mut held);
            summariser.hold(&capture, &mut held);
            capture.forget(&held, sighting.time);
        }
        if let Some(described) = capture.observe(&sighting, &Unit::Alone(alone)) {
            summariser.add(&described);
            report.add(&Excerpt::of(&described, kind, Form::Stream), &capture)?;
        }
    }
    Ok(report.finish(&capture, &summariser.finish(&capture, traffic))?)
}

/// Who has sent a message and when, as its envelope says or else its collector.
fn origin_of(message: &Message, settings: &Settings) -> Origin {
    // Every envelope has this word at its start, and other messages need not be decoded twice.
    let start = String::from_utf8_lossy(&message.bytes[..message.bytes.len().min(4096)]);
    if !start.contains("notification") {
        return Origin {
            sender: message.origin.sender.clone(),
            time: message.origin.time,
        };
    }
    let mut options = DecodeOptions::new(settings.library(), Format::DATA);
    options.encoding = message.encoding;
    options.check_values = false;
    let document = Document::decode(&message.bytes, &options);
    let time = document.event_time().and_then(|text| since_1970(&text));
    Origin {
        sender: document.sender().or(message.origin.sender.clone()),
        time: time.or(message.origin.time),
    }
}
