//! Reads the data that is to be validated, and the values that it is laid over.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use dissector::report::{self, DatastoreState};
use dissector::{Audience, DecodeOptions, Direction, Document, Encoding, Format, Validator};
use sid_db::Library;

use super::Arguments;
use crate::caveats;
use crate::commands::state::choice;
use crate::input::payload::{self, Content};
use crate::input::{self, Input, Kind};
use crate::tshark::Tshark;

/// One payload.
pub struct Data {
    bytes: Vec<u8>,
    format: Format,
    encoding: Encoding,
}

impl Data {
    pub fn only_one_in(input: Input, library: &Library) -> Result<Self> {
        let kind = input.kind();
        ensure!(
            !is_traffic(kind),
            "it is a capture or a log; use `yangcbor check`, or give it with --state"
        );
        let mut all = Self::all_in(input, kind, library)?;
        ensure!(
            all.len() == 1,
            "it has {} payloads, and one is validated at a time",
            all.len()
        );
        let data = all.swap_remove(0);
        let is_of_paths = matches!(data.format, Format::Identifiers | Format::YidIdentifiers);
        ensure!(!is_of_paths, "it has only paths, and no values to validate");
        Ok(data)
    }

    fn all_in(input: Input, kind: Kind, library: &Library) -> Result<Vec<Self>> {
        match payload::read(input, kind, library)? {
            Content::Payload(bytes) if Encoding::infer(&bytes) == Encoding::Json => {
                Ok(vec![Self::of_json(bytes, Format::DATA)])
            }
            Content::Payload(bytes) => Ok(vec![Self {
                format: Format::infer(&bytes, library),
                encoding: Encoding::Cbor,
                bytes,
            }]),
            Content::Messages(messages) => messages
                .map(|message| message.map(|one| Self::of_json(one.bytes, one.format)))
                .collect(),
            Content::Traffic(_) => bail!("it has whole CoAP messages; give only the payload"),
        }
    }

    fn of_json(mut bytes: Vec<u8>, format: Format) -> Self {
        // `encode` lets a lone instance do without its array.
        if format != Format::DATA && bytes.starts_with(b"{") {
            bytes = [b"[", &bytes[..], b"]"].concat();
        }
        Self {
            bytes,
            format,
            encoding: Encoding::Json,
        }
    }

    /// `is_request` says that the data is to be sent to a device, and has not come from one.
    pub fn decode<'a>(&'a self, library: &'a Library, is_request: bool) -> Document<'a> {
        let mut options = DecodeOptions::new(library, self.format);
        options.audience = Audience::Command;
        options.encoding = self.encoding;
        options.check_values = is_request;
        // A whole configuration may be a dump, and so have state.
        if is_request && self.format == Format::Instances {
            options.direction = Direction::Request;
            options.is_write = true;
        }
        Document::decode(&self.bytes, &options)
    }
}

fn is_traffic(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Capture
            | Kind::Log {
                has_several_frames: true
            }
    )
}

/// Gives the values in the file at `path` to `validator`.
pub fn learn(
    validator: &mut Validator<'_>,
    path: &Path,
    arguments: &Arguments,
    schemas: &[PathBuf],
    library: &Library,
) -> Result<()> {
    let input = Input::open(path)?;
    let kind = input.kind();
    let (all, may_be_whole) = if is_traffic(kind) {
        let (data, is_whole) = last_state(input, kind, arguments, schemas)?;
        (vec![data], is_whole)
    } else {
        let all = Data::all_in(input, kind, library)?;
        // Each of several messages only adds to what is known.
        let is_alone = all.len() == 1;
        (all, is_alone)
    };
    for data in all {
        let document = data.decode(library, false);
        ensure!(
            document.is_complete,
            "it cannot be read to its end; `yangcbor decode` says why"
        );
        validator.learn(&document, may_be_whole);
    }
    Ok(())
}

/// The main datastore at the end of a capture, and whether all of its configuration is known.
fn last_state(
    input: Input,
    kind: Kind,
    arguments: &Arguments,
    schemas: &[PathBuf],
) -> Result<(Data, bool)> {
    let name = input::name(&input.path);
    let mut tshark = Tshark::new(&arguments.tshark, schemas)?;
    tshark.track_values();
    let mut states: Vec<DatastoreState> = Vec::new();
    let summary = tshark.report_on(report::Kind::State, input, kind, None, |json| {
        states.push(serde_json::from_str(json)?);
        Ok(())
    })?;
    let choice = choice::choose(&Vec::from_iter(&states), arguments.device.as_deref(), None)?;
    let state = choice.as_ref().and_then(|choice| choice.find_in(&states));
    let state = state.context("no payload shows what a datastore holds")?;
    caveats::explain_counts(&name, &summary, &tshark);
    let concerns_it = |caveat: &&report::Caveat| {
        choice
            .as_ref()
            .is_some_and(|choice| choice.may_concern(&caveat.first))
    };
    caveats::list(
        &name,
        &Vec::from_iter(summary.caveats.iter().filter(concerns_it)),
    );
    Ok((
        Data::of_json(state.data.get().into(), Format::DATA),
        state.has_all_configuration,
    ))
}
