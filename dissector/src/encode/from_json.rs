//! Reads the JSON, has it written, and gathers all that speaks against sending the result.

use std::borrow::Cow;

use super::options::{EncodeOptions, Keys};
use super::writer::{Style, Writer};
use crate::devices::reported_checksum;
use crate::document::Document;
use crate::finding::{Class, Rule, Severity};
use crate::format::{Encoding, Format};
use crate::json::{self, Start};
use crate::options::DecodeOptions;
use crate::path::Path;
use crate::printable::printable;

/// A payload, and what is wrong with it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoded {
    /// The payload. Where there are problems, each value is as near to its JSON as can be.
    pub bytes: Vec<u8>,
    /// The kind of payload, which gives its Content-Format.
    pub format: Format,
    /// The problems, in the order of their nodes.
    pub problems: Vec<Problem>,
}

/// Something that the model forbids, or that the catalogues cannot encode.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The instance path of its node; empty for the payload as a whole.
    pub path: String,
    /// One line, in which text from the input is escaped.
    pub message: String,
    /// The class of finding that the problem has.
    pub class: Class,
    is_note: bool,
}

impl Problem {
    /// Whether the bytes are right all the same.
    pub fn is_note(&self) -> bool {
        self.is_note
    }
}

impl std::fmt::Display for Problem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if !self.path.is_empty() {
            write!(f, "{}: ", self.path)?;
        }
        write!(f, "{} [{}]", self.message, self.class.field())
    }
}

impl Encoded {
    /// Whether the payload has no problem but notes.
    pub fn is_valid(&self) -> bool {
        self.problems.iter().all(Problem::is_note)
    }
}

/// Encodes what [`Document::json`] gives. An error says why there can be no payload at all.
pub fn encode(json: &[u8], options: &EncodeOptions<'_>) -> Result<Encoded, String> {
    let (format, keys) = format_and_keys(json, options)?;
    let document = read_json(json, options)?;
    let style = Style {
        keys,
        uses_standins: options.uses_standins,
        keeps_yid_module: options.keeps_yid_module,
        estimates_sids: false,
    };
    let written = Writer::new(&document, options.library, style).write();
    let problem = |element: Option<usize>, class, message, is_note| {
        let path = element.map_or_else(String::new, |index| printable(&document.path(index), 400));
        let problem = Problem {
            path,
            message,
            class,
            is_note,
        };
        (element.unwrap_or(usize::MAX), problem)
    };
    let of_reader = document.findings.iter().map(|finding| {
        let advice = match finding.rule {
            Rule::Ambiguous => "; put its path in place of its name, and give the kind",
            _ => "",
        };
        let class = finding.rule.class();
        // Without its module, a value's type is a guess.
        let is_note = class.severity() == Severity::Note && class != Class::UnknownModule;
        let message = format!("{}{advice}", finding.message);
        problem(finding.element, class, message, is_note)
    });
    let of_writer = written.faults.into_iter().map(|fault| {
        problem(
            Some(fault.element),
            fault.class,
            fault.message,
            fault.is_note,
        )
    });
    // Instances may be an answer as well as an edit, so state in them is only a note.
    let of_state = state_in(&document)
        .filter(|_| format == Format::Instances)
        .map(|index| {
            let message = "the node is config false, so a device refuses this in an edit".into();
            problem(Some(index), Class::Nonconforming, message, true)
        });
    let mut all: Vec<_> = of_reader.chain(of_writer).chain(of_state.take(1)).collect();
    all.sort_by_key(|(element, _)| *element);
    Ok(Encoded {
        bytes: written.bytes,
        format,
        problems: all.into_iter().map(|(_, problem)| problem).collect(),
    })
}

/// The elements that are `config false`.
fn state_in(document: &Document<'_>) -> impl Iterator<Item = usize> {
    let is_state = |index: &usize| {
        let node = document.elements[*index].schema;
        node.is_some_and(|node| node.role == sid_db::Role::State)
    };
    (0..document.elements.len()).filter(is_state)
}

/// Reads and checks the JSON of any kind of payload. An error says why it is no whole document.
pub fn read_json<'a>(json: &'a [u8], options: &EncodeOptions<'a>) -> Result<Document<'a>, String> {
    let format = match format_and_keys(json, options)?.0 {
        // The JSON has names, whatever the payload is to have.
        Format::Data(_) => Format::DATA,
        other => other,
    };
    let mut reading = DecodeOptions::new(options.library, format);
    reading.encoding = Encoding::Json;
    reading.takes_paths_as_names = true;
    reading.audience = options.audience;
    let mut document = Document::decode(json, &reading);
    // A device's checksum names its catalogue.
    if let Some(own) =
        reported_checksum(&document).and_then(|sum| options.library.with_checksum(&sum))
        && own.index != document.catalogue.index
    {
        reading.catalogue = Some(own);
        document = Document::decode(json, &reading);
    }
    if document.is_complete {
        return Ok(document);
    }
    let is_fatal = |class: Class| class.severity() == Severity::Error;
    let fatal = document
        .findings
        .iter()
        .find(|one| is_fatal(one.rule.class()));
    Err(fatal.map_or_else(String::new, |finding| {
        let before = &json[..finding.bytes.start.min(json.len())];
        let line = 1 + memchr::memchr_iter(b'\n', before).count();
        format!("line {line}: {}", finding.message)
    }))
}

fn format_and_keys(json: &[u8], options: &EncodeOptions<'_>) -> Result<(Format, Keys), String> {
    let format = options
        .format
        .unwrap_or_else(|| implied_format(json, options.keys));
    let keys = match (Keys::demanded_by(format), options.keys) {
        (Some(demanded), Some(chosen)) if demanded != chosen => {
            return Err(format!(
                "a payload of the kind {} cannot have those keys",
                format.name()
            ));
        }
        (demanded, chosen) => demanded.or(chosen).unwrap_or(Keys::Sid),
    };
    let format = match (keys, format) {
        (Keys::Yid, Format::Data(_)) => Format::Yid,
        (Keys::Yid, Format::Identifiers) => Format::YidIdentifiers,
        (Keys::Yid, Format::Instances | Format::Voucher) => {
            return Err(format!(
                "YIDs are not defined for the kind {}",
                format.name()
            ));
        }
        _ => format,
    };
    Ok((format, keys))
}

/// The kind of payload that the shape of `json` implies.
#[doc(hidden)]
pub fn implied_format(json: &[u8], keys: Option<Keys>) -> Format {
    let mut cursor = json::Cursor::new(json);
    match cursor.peek() {
        Ok(Start::Array) => match cursor.has_entry(true).and_then(|_| cursor.peek()) {
            Ok(Start::Other) => Format::Identifiers,
            _ => Format::Instances,
        },
        // YIDs have no instances, so there a path only says which node is meant.
        _ if keys == Some(Keys::Yid) => Format::DATA,
        _ if json::first_name(json).is_some_and(|name| name.starts_with('/')) => Format::Instances,
        _ => Format::DATA,
    }
}

/// Puts quotes around the keys of an instance-identifier that lack them, as in `/m:list[key=1]`.
/// Any other text stays as it is.
#[doc(hidden)]
pub fn with_quoted_keys(text: &str) -> Cow<'_, str> {
    let path = Path::lenient(text);
    if text.starts_with('/') && path.has_predicates() {
        return path.as_identifier();
    }
    text.into()
}
