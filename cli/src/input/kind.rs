//! Decides what kind of input a file or a pipe is.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::LazyLock;

use dissector::Encoding;
use line_logs::marks::{pattern, plain_text};
use line_logs::{Form, netconf};
use regex::Regex;

use super::{Input, messages, pasted, traffic};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A pcap or pcapng file.
    Capture,
    /// A log of a serial line.
    Log {
        /// Whether its start has more than one frame that the receiver would take.
        has_several_frames: bool,
    },
    /// A log of a NETCONF client, or the bytes of a session.
    NetconfLog(netconf::Form),
    /// One or more payloads as text.
    Messages(Syntax),
    /// One payload in binary, hex or base64; or a capture in another of Wireshark's formats.
    Other,
}

/// How a text of payloads is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// JSON objects, one after another.
    Objects,
    /// A JSON array, in which each entry is a payload.
    Array,
    /// A JSON array that is one payload, because its entries are paths or instances.
    Sequence,
    Yaml,
    /// One payload in XML.
    Xml,
}

impl Kind {
    /// Whether the input has whole exchanges, which only tshark reads.
    pub fn is_traffic(self) -> bool {
        matches!(
            self,
            Self::Capture
                | Self::NetconfLog(_)
                | Self::Log {
                    has_several_frames: true
                }
        )
    }

    /// `start` is the first MiB of the input at `path`.
    pub(super) fn of(path: &Path, start: &[u8]) -> Self {
        if has_magic_number(start) {
            return Self::Capture;
        }
        let text = text_of(start);
        let json = json_syntax(&text);
        if let Some(form) =
            netconf::form_of(&text).filter(|_| json.is_none() && !may_be_capture(start))
        {
            return Self::NetconfLog(form);
        }
        let log = log_in(start);
        let sound_frames = log.as_ref().map_or(0, line_logs::Log::sound_frames);
        let is_raw = log.as_ref().is_some_and(|log| log.form == Form::Raw);
        match json {
            // Some logs are JSON with hex in it. But YANG's JSON may have a raw frame in one of its strings.
            Some(syntax) if log.is_none() || is_raw => Self::Messages(syntax),
            // The brackets of YAML and XML can pass for a frame, but not for one with a right checksum.
            None if has_extension(path, &["yaml", "yml"]) => Self::Messages(Syntax::Yaml),
            None if sound_frames == 0 && is_yaml(&text) => Self::Messages(Syntax::Yaml),
            None if sound_frames == 0 && is_xml(&text, log.is_some()) => {
                Self::Messages(Syntax::Xml)
            }
            _ if log.is_some() => Self::Log {
                has_several_frames: sound_frames > 1,
            },
            _ => Self::Other,
        }
    }
}

/// The start of an input as text, which may end inside a character. A binary payload has no text.
fn text_of(start: &[u8]) -> String {
    let mut bytes = Vec::new();
    if !starts_as_payload(start) {
        // Reading from memory cannot fail.
        let _ = line_logs::without_utf_16(start).and_then(|mut text| text.read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Reads as much of `start` as it takes to tell whether that is a log.
fn log_in(start: &[u8]) -> Option<line_logs::Log> {
    const FIRST_LINES: usize = 16 << 10;
    let is_binary = starts_as_payload(start) && start.iter().any(|byte| *byte < b'\t');
    if may_be_capture(start) || (is_binary && !start.contains(&b'>')) {
        return None;
    }
    let early = start.get(..FIRST_LINES).and_then(line_logs::read);
    early
        .filter(|log| log.sound_frames() > 1)
        .or_else(|| line_logs::read(start))
}

/// A capture of a terminal server has frames too. But unlike MUP1 and text, its headers are full of zeros.
fn may_be_capture(bytes: &[u8]) -> bool {
    const COMPRESSED: [&[u8]; 3] = [b"\x1f\x8b", b"\x28\xb5\x2f\xfd", b"\x04\x22\x4d\x18"];
    const HEADER: usize = 512;
    let start = &bytes[..bytes.len().min(HEADER)];
    let characters = sid_db::characters(start);
    let zeros = characters.trim_start_matches('\0').matches('\0').count();
    zeros * 16 > start.len() || COMPRESSED.iter().any(|magic| bytes.starts_with(magic))
}

/// Whether a text starts with brackets and then as only JSON does, and not as YAML's `{a: 1}` or a C array.
pub(super) fn starts_as_json(text: &str) -> bool {
    let inside = text.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, '[' | '{'));
    let has_bracket = text.trim_start().starts_with(['[', '{']);
    has_bracket
        && (inside.is_empty() || inside.starts_with(['"', '}', ']']) || inside.starts_with("null"))
}

fn json_syntax(text: &str) -> Option<Syntax> {
    /// A node that no catalogue has is named by its SID, in place of a path.
    static SEQUENCE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r#"^ \s* (?: \] \s* $ | null \s* [,\]] | " / | \{ \s* " (?: / | \d+ " ) )"#)
    });
    static SID: LazyLock<Regex> = LazyLock::new(|| pattern(r#"^ \s* " \d+ ""#));
    let starts_object = |text: &str| Encoding::infer(text.as_bytes()) == Encoding::Json;
    let Some(entries) = text.trim_start().strip_prefix('[') else {
        return starts_object(text).then_some(Syntax::Objects);
    };
    if SEQUENCE.is_match(entries) || (SID.is_match(entries) && pasted_hex(text).is_none()) {
        return Some(Syntax::Sequence);
    }
    starts_object(entries).then_some(Syntax::Array)
}

/// Whether the first key or item of a text is a path, or a name with its module.
fn is_yaml(text: &str) -> bool {
    static START: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"^ (?: \s | \# (?u:.)* | %YAML (?u:.)* | --- \s )*
               (?: (?: - \s+ | \[ \s* ) (?: \{ \s* )? (?: \? \s+ )? ["']? / [\w.-]+ :
                 | (?: \{ \s* )? ["']? / [\w.-]+ : (?u:.)* : (?: \s | $ )
                 | (?: \{ \s* )? ["']? (?<module> [a-z_] [\w.-]* ) : [\w.-]+ ["']? : (?: \s | $ ) )"#,
        )
    });
    let Some(found) = text.contains(':').then(|| START.captures(text)).flatten() else {
        return false;
    };
    // A logger's tags, as in `DEBUG:coap: 19 06 18` and `coap:rx: a1 19 06`, look like such a name.
    let is_level = |module: regex::Match<'_>| !module.as_str().contains(char::is_lowercase);
    let is_payload = |bytes: Vec<u8>| {
        let is_decimal = hex::encode(&bytes).bytes().all(|c| c.is_ascii_digit());
        let is_sid = matches!(bytes[..], [0x19 | 0x1a, ..]);
        let is_known = is_sid || starts_as_payload(&bytes) || traffic::recognise(&bytes).is_some();
        bytes.len() > 2 && is_known && !is_decimal
    };
    match found.name("module") {
        Some(module) => !is_level(module) && !pasted_hex(text).is_some_and(is_payload),
        None => true,
    }
}

/// Whether a text starts as XML does. In one that passes for a damaged log, as pasted output
/// of a NETCONF client does, an element anywhere counts.
fn is_xml(text: &str, passes_for_log: bool) -> bool {
    static MARKUP: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"<\?xml \s | <!DOCTYPE \s | \s xmlns [:=] | </ [a-z_] [\w:.-]* > | [\w\x22'\s] />")
    });
    let may_be_xml = passes_for_log || text.trim_start().starts_with('<');
    let has_control = |text: &str| text.contains(|c: char| c.is_control() && !c.is_whitespace());
    may_be_xml && MARKUP.is_match(text) && !has_control(text) && pasted_hex(text).is_none()
}

fn pasted_hex(text: &str) -> Option<Vec<u8>> {
    let bytes = pasted::parse(&plain_text(text.as_bytes())).ok();
    bytes.filter(|bytes| !bytes.is_empty())
}

/// Whether the first bytes are the head of a CBOR array or map, or of a text that is a path.
pub(super) fn starts_as_payload(bytes: &[u8]) -> bool {
    const ARRAY_OR_MAP: std::ops::RangeInclusive<u8> = 0x80..=0xbf;
    const SHORT_TEXT: std::ops::RangeInclusive<u8> = 0x61..=0x77;
    const TEXT_WITH_LENGTH_BYTE: u8 = 0x78;
    match bytes {
        [head, ..] if ARRAY_OR_MAP.contains(head) => true,
        [head, b'/', ..] if SHORT_TEXT.contains(head) => true,
        [TEXT_WITH_LENGTH_BYTE, _, b'/', ..] => true,
        _ => false,
    }
}

/// Whether `bytes` start as a pcap or pcapng file does.
pub(super) fn has_magic_number(bytes: &[u8]) -> bool {
    const MAGIC: [u32; 3] = [0xa1b2_c3d4, 0xa1b2_3c4d, 0x0a0d_0d0a];
    bytes.first_chunk().is_some_and(|start| {
        MAGIC.contains(&u32::from_le_bytes(*start)) || MAGIC.contains(&u32::from_be_bytes(*start))
    })
}

/// Whether a file's name ends in one of `extensions`, perhaps before a rotated log's number or the
/// suffix of a compression.
fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.to_lowercase();
    let is_added = |part: &&str| ["gz", "zst", "lz4"].contains(part) || part.parse::<u32>().is_ok();
    let extension = name
        .split('.')
        .skip(1)
        .filter(|part| !is_added(part))
        .last();
    extension.is_some_and(|extension| extensions.contains(&extension))
}

pub fn has_name_of_capture(path: &Path) -> bool {
    has_extension(path, &["pcap", "pcapng", "cap"])
}

/// Whether a file in a folder is a capture: by its name or, for a ring buffer's `dump.pcap3`, by its first bytes.
pub fn is_capture(path: &Path) -> bool {
    let mut magic = [0; 4];
    let mut read_magic = || File::open(path)?.read_exact(&mut magic);
    has_name_of_capture(path) || (read_magic().is_ok() && has_magic_number(&magic))
}

/// Whether a file in a folder has YANG messages. `None` unless the file is named as JSON.
///
/// A file that cannot be opened counts, so that its fault is reported.
pub fn is_of_messages(path: &Path) -> Option<bool> {
    static QUALIFIED_NAME: LazyLock<Regex> =
        LazyLock::new(|| pattern(r#"^ [\s\[{]+ " /? (?<module> [\w.-]+ ) : [\w.-]+ ["/\[]"#));
    if !has_extension(path, &["json", "ndjson", "jsonl"]) {
        return None;
    }
    let Ok(input) = Input::open(path) else {
        return Some(true);
    };
    let text = text_of(input.start());
    let is_data = |line: &str| {
        let name = QUALIFIED_NAME.captures(line);
        name.is_some_and(|name| &name["module"] != "ietf-sid-file")
    };
    // The first line of a rotated file may be the end of a message.
    let has_data = is_data(&text)
        || text
            .lines()
            .any(|line| line.starts_with('{') && is_data(line));
    Some(has_data || messages::is_of_pmacct(&text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_kind(kind: Kind, texts: &[&str]) {
        for text in texts {
            assert_eq!(Kind::of(Path::new("-"), text.as_bytes()), kind, "{text}");
        }
    }

    #[test]
    fn an_array_has_messages_unless_it_has_paths() {
        let objects = ["\u{feff}{}", "{\0\"\0", r#"{"m:a": ">p<<8553"}"#];
        assert_kind(Kind::Messages(Syntax::Objects), &objects);
        let arrays = [r#"[{"m:a": 1}]"#, "[\n {\n  \"seq\": 1"];
        assert_kind(Kind::Messages(Syntax::Array), &arrays);
        let sequences = [
            r#"["/m:a"]"#,
            r#"[{"/m:a": 1}]"#,
            "[]",
            "[null]",
            r#"["60001"]"#,
        ];
        assert_kind(Kind::Messages(Syntax::Sequence), &sequences);
        assert_kind(Kind::Other, &["{ 0xa1, 0x19 }", r#"["19", "06", "d8"]"#]);
    }

    #[test]
    fn yaml_is_told_from_a_loggers_tags() {
        let yaml = [
            "m:a: 60",
            "m:a: 900000",
            "m:mac: 3c-00-5e-00-53-0a",
            "# é\n---\nCisco-IOS-XE-native:native:\n  b: a1",
            "- /m:a[k=1]/b",
            "- ? \"/m:a\"\n  : 1",
            "/m:a/b: 1",
            "{m:a: 1}",
            "m:a: '>page<abcd'",
        ];
        assert_kind(Kind::Messages(Syntax::Yaml), &yaml);
        let hex = ["DEBUG:coap: 19 06 18", "coap:rx: 19 06 d8", "a1:19: 06:d8"];
        assert_kind(Kind::Other, &hex);
    }

    #[test]
    fn xml_is_no_serial_line() {
        let xml = [
            "<rule><action>permit</action></rule>",
            "<?xml version=\"1.0\"?>\n<data",
            "<ok/>",
            "Sending:\n#41\n<rpc><name>port</name></rpc>\n##",
        ];
        assert_kind(Kind::Messages(Syntax::Xml), &xml);
        let log = "INFO Sending:\nb'<rule><action>permit</action></rule>'";
        assert_kind(Kind::NetconfLog(netconf::Form::Ncclient), &[log]);
        assert_kind(Kind::Other, &["<dbg> coap: a1 19 06 d8", "<a1 19 06>"]);
        let log = Kind::Log {
            has_several_frames: false,
        };
        assert_kind(log, &["<a>console</a>\n>p<<8553", ">p<<8554"]);
    }
}
