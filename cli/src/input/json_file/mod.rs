//! A file of JSON messages, which stands in for a capture: one message, or one a line.

mod messages;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::Write;
use std::num::NonZeroU32;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use chrono::DateTime;
use dissector::carrier::{Alone, Unit};
use dissector::report::{Excerpt, Form, Kind, Report, Summariser, Traffic};
use dissector::{
    Audience, Capture, DecodeOptions, Direction, Document, Encoding, Format, Settings, Sighting,
};
use serde::de::IgnoredAny;

pub use messages::{Message, Messages};

/// The file's text in UTF-8, if that is JSON. Faults in UTF-8 stay, to be reported.
pub fn as_json(bytes: &[u8]) -> Option<Cow<'_, [u8]>> {
    const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
    let text: Cow<'_, [u8]> = match bytes {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'{', 0, ..] | [0, b'{', ..] => {
            sid_db::characters(bytes).into_owned().into_bytes().into()
        }
        _ => bytes.strip_prefix(UTF_8_MARK).unwrap_or(bytes).into(),
    };
    (Encoding::infer(&text) == Encoding::Json).then_some(text)
}

/// Why text that has JSON in it is no such file.
pub fn why_not(text: &str) -> Option<String> {
    let objects = serde_json::from_str::<Vec<BTreeMap<String, IgnoredAny>>>(text);
    if objects.is_ok_and(|objects| !objects.is_empty()) {
        return Some("it is a JSON array; give one message a line, as `jq -c '.[]'` does".into());
    }
    let mut lines = (1..).zip(text.lines());
    let (line, _) = lines.find(|(_, line)| line.trim_end() == "{" || line.starts_with("{\""))?;
    Some(format!(
        "JSON starts on line {line}; remove the text around it"
    ))
}

/// Writes the stream that the plugin would write, had each message been a frame with its line's number.
pub fn report(
    kind: Kind,
    path: &Path,
    last_line: Option<NonZeroU32>,
    settings: &Arc<Settings>,
    out: &mut dyn Write,
) -> Result<()> {
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let last_line = last_line.map_or(u32::MAX, NonZeroU32::get);

    let mut report = Report::begin(out, kind, Form::Stream)?;
    let mut capture = Capture::new(settings.clone()).for_audience(Audience::Command);
    let mut summariser = Summariser::default();
    let mut traffic = Traffic::default();
    for message in Messages::of(File::open(path)?)? {
        let Message { line, bytes } = message?;
        if line > last_line {
            traffic.frames = last_line.into();
            break;
        }
        traffic.frames = line.into();
        let (sender, time) = envelope_of(&bytes, settings);
        let mut alone = Alone::new(&bytes);
        alone.encoding = Some(Encoding::Json);
        alone.direction = Direction::Response;
        alone.sender = Some(sender.as_deref().unwrap_or(&file_name));
        let mut sighting = Sighting::default();
        sighting.frame = line;
        sighting.time = time.unwrap_or_default();
        if let Some(described) = capture.observe(&sighting, &Unit::Alone(alone)) {
            summariser.add(&described);
            report.add(&Excerpt::of(&described, kind, Form::Stream), &capture)?;
        }
    }
    Ok(report.finish(&capture, &summariser.finish(&capture, traffic))?)
}

/// Who has sent a message and when, as far as its envelope says.
fn envelope_of(bytes: &[u8], settings: &Settings) -> (Option<String>, Option<Duration>) {
    let mut options = DecodeOptions::new(settings.library(), Format::DATA);
    options.encoding = Encoding::Json;
    options.check_values = false;
    let document = Document::decode(bytes, &options);
    let time = document.event_time().and_then(|text| {
        let time = DateTime::parse_from_rfc3339(&text).ok()?;
        (time.to_utc() - DateTime::UNIX_EPOCH).to_std().ok()
    });
    (document.sender(), time)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_amid_other_text_is_named() {
        let fenced = why_not("```json\n{\n \"m:a\": 1\n}\n```").unwrap();
        assert!(fenced.starts_with("JSON starts on line 2"), "{fenced}");
        assert!(why_not("[{\"m:a\": 1}]").unwrap().contains("a JSON array"));
        assert_eq!(why_not("payload =\n{ 0xa1, 0x1 }"), None);
    }

    #[test]
    fn a_c_array_is_no_json() {
        assert_eq!(as_json(b"{ 0xa1, 0x19 }"), None);
        assert_eq!(as_json(b"\xef\xbb\xbf{}").unwrap(), &b"{}"[..]);
        assert_eq!(as_json(b"\xff\xfe{\0}\0").unwrap(), &b"{}"[..]);
    }
}
