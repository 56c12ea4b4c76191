//! A file of JSON messages, which stands in for a capture: one message, or one a line.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufWriter, Read, Seek};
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

/// One message, and the number of the line that it starts on.
pub struct Message<'t> {
    pub line: u32,
    pub bytes: &'t [u8],
}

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

/// Whether `path` is a regular file that starts as JSON does.
pub fn is_one(path: &Path) -> bool {
    const ENOUGH: u64 = 256;
    let mut start = Vec::new();
    path.is_file()
        && File::open(path).is_ok_and(|file| file.take(ENOUGH).read_to_end(&mut start).is_ok())
        && as_json(&start).is_some()
}

/// Unless all of `text` is one value, each line that starts with a brace starts a message. So a
/// broken message costs no other. After a message of one line, the brace may be indented.
pub fn messages(text: &[u8]) -> Vec<Message<'_>> {
    if is_value(text) {
        return message(1, text).into_iter().collect();
    }
    let mut follows_whole_line = false;
    let mut all = Vec::new();
    let mut first_line = 1;
    let mut start = 0;
    let mut offset = 0;
    for (line, bytes) in (1..).zip(text.split_inclusive(|byte| *byte == b'\n')) {
        let may_be_indented = follows_whole_line || offset == 0;
        let content = if may_be_indented {
            bytes.trim_ascii_start()
        } else {
            bytes
        };
        if content.starts_with(b"{") {
            follows_whole_line = is_value(bytes);
            all.extend(message(first_line, &text[start..offset]));
            first_line = line;
            start = offset;
        }
        offset += bytes.len();
    }
    all.extend(message(first_line, &text[start..]));
    all
}

fn is_value(text: &[u8]) -> bool {
    serde_json::from_slice::<IgnoredAny>(text).is_ok()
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

fn message(line: u32, bytes: &[u8]) -> Option<Message<'_>> {
    let bytes = bytes.trim_ascii_end();
    (!bytes.is_empty()).then_some(Message { line, bytes })
}

/// The stream that the plugin would write, had each message been a frame with its line's number.
pub fn report(
    kind: Kind,
    path: &Path,
    last_line: Option<NonZeroU32>,
    settings: &Arc<Settings>,
) -> Result<File> {
    let bytes = fs::read(path)?;
    let text = as_json(&bytes).unwrap_or_default();
    let file_name = path.file_name().unwrap_or_default().to_string_lossy();
    let last_line = last_line.map_or(u32::MAX, NonZeroU32::get);

    let mut stream = tempfile::tempfile()?;
    let mut report = Report::begin(BufWriter::new(&stream), kind, Form::Stream)?;
    let mut capture = Capture::new(settings.clone()).for_audience(Audience::Command);
    let mut summariser = Summariser::default();
    let mut traffic = Traffic::default();
    for Message { line, bytes } in messages(&text) {
        if line > last_line {
            traffic.frames = last_line.into();
            break;
        }
        traffic.frames = line.into();
        let (sender, time) = envelope_of(bytes, settings);
        let mut alone = Alone::new(bytes);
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
    report.finish(&capture, &summariser.finish(&capture, traffic))?;
    stream.rewind()?;
    Ok(stream)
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

    fn split(text: &str) -> Vec<(u32, &str)> {
        let all = messages(text.as_bytes()).into_iter();
        all.map(|one| (one.line, str::from_utf8(one.bytes).unwrap()))
            .collect()
    }

    #[test]
    fn a_broken_line_costs_no_other() {
        assert_eq!(
            split("\n{\"a\":1}\r\n\n{\"b\":[\n{\"c\":3}"),
            [(2, "{\"a\":1}"), (4, "{\"b\":["), (5, "{\"c\":3}")]
        );
    }

    #[test]
    fn a_message_may_have_many_lines() {
        let unindented = "{\"a\":[\n{\"b\":1},\n{\"b\":2}]}";
        assert_eq!(split(unindented), [(1, unindented)]);
        assert_eq!(
            split("{\n \"a\": 1\n}\n{\n \"a\": 2\n}\n"),
            [(1, "{\n \"a\": 1\n}"), (4, "{\n \"a\": 2\n}")]
        );
    }

    #[test]
    fn a_line_may_be_indented() {
        assert_eq!(
            split(" {\"a\":1}\n\t{\"b\":2}\n{\"c\":[\n {}]}"),
            [
                (1, " {\"a\":1}"),
                (2, "\t{\"b\":2}"),
                (3, "{\"c\":[\n {}]}")
            ]
        );
    }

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
