//! What one capture teaches about its devices: their catalogues, and their last known values.

mod changes;
mod datastore;
mod history;
mod settings;
mod snapshot;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::{Catalogue, Severity};

pub use changes::{Change, Changes, Previous};
pub use settings::Settings;
pub use snapshot::Snapshot;

use crate::exchange::{AcceptedWrite, Report};
use crate::view::printable;
use crate::{Context, Cut, Direction, Document, Endpoint, Finding, Format, Rule, Value, decode};
use datastore::Datastore;

/// What a payload does to a device's known values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    Read,
    /// A write that leaves alone what it does not mention.
    Merge,
    /// A write in which each top-level node takes the place of what was there.
    Replace,
    /// A write that takes the place of the whole datastore.
    ReplaceAll,
}

/// A payload's frame, and its place among the payloads of that frame.
pub type PayloadId = (u32, u32);

/// A payload as a carrier hands it over.
#[derive(Clone, Copy, Debug)]
pub struct Payload<'a> {
    pub id: PayloadId,
    pub bytes: &'a [u8],
    pub format: Format,
    pub device: Endpoint,
    pub direction: Direction,
    pub effect: Effect,
    /// As [`Context::addressed`].
    pub addressed: &'a [u8],
    pub cut: Option<Cut>,
    pub most_elements: usize,
}

/// What only the first pass can know about a payload.
#[derive(Debug, Default)]
pub struct Notes {
    pub changes: Changes,
    /// The checksum, in hex, that the device reports and that no catalogue has.
    pub unknown_checksum: Option<String>,
    schema_errors: Vec<String>,
}

#[derive(Debug, Default)]
struct Device {
    /// Each payload that reported another checksum than before, with its catalogue.
    reported: Vec<(PayloadId, Option<usize>)>,
    datastore: Datastore,
}

#[derive(Debug, Default)]
pub struct Session {
    devices: BTreeMap<Endpoint, Device>,
    notes: FxHashMap<PayloadId, Arc<Notes>>,
    /// The catalogues whose defects have been shown; `None` stands for the schema path itself.
    defects_shown: FxHashSet<Option<usize>>,
    names_missed: FxHashSet<String>,
}

impl Session {
    /// The catalogue that the user's table gives for `device`, or else the one it reported before `at`.
    pub fn catalogue<'a>(
        &self,
        settings: &'a Settings,
        device: &Endpoint,
        at: PayloadId,
    ) -> Option<&'a Catalogue> {
        let library = settings.library();
        settings
            .catalogue_name(device)
            .and_then(|name| library.find(name))
            .or_else(|| {
                let reported = &self.devices.get(device)?.reported;
                let latest = reported[..reported.partition_point(|report| report.0 < at)].last()?;
                library.catalogues().get(latest.1?)
            })
    }

    /// Decodes a payload. Only on the first pass does the session learn from it.
    pub fn decode<'a>(
        &mut self,
        settings: &'a Settings,
        payload: &Payload<'a>,
        is_first_pass: bool,
    ) -> (Document<'a>, Option<Arc<Notes>>) {
        let context = Context {
            catalogue: self.catalogue(settings, &payload.device, payload.id),
            direction: payload.direction,
            is_write: !matches!(payload.effect, Effect::None | Effect::Read),
            addressed: payload.addressed,
            cut: payload.cut,
            most_elements: payload.most_elements,
            ..Context::new(settings.library(), payload.format)
        };
        let mut document = decode(payload.bytes, &context);
        if is_first_pass {
            let notes = Notes {
                schema_errors: self.new_schema_errors(settings, &document, &payload.device),
                unknown_checksum: self.learn_checksum(settings, &document, payload),
                changes: self.learn_values(settings, &document, payload),
            };
            if !notes.changes.is_empty()
                || !notes.schema_errors.is_empty()
                || notes.unknown_checksum.is_some()
            {
                self.notes.insert(payload.id, Arc::new(notes));
            }
        }
        let notes = self.notes.get(&payload.id).cloned();
        let errors = notes.iter().flat_map(|notes| &notes.schema_errors);
        document.findings.extend(errors.map(|error| Finding {
            rule: Rule::SchemaError,
            element: None,
            bytes: 0..0,
            message: error.clone(),
        }));
        (document, notes)
    }

    /// The node that a request's URI names, encoded as an identifier; empty if it names none.
    pub fn identifier_in_uri(
        &self,
        settings: &Settings,
        report: &Report,
        at: PayloadId,
    ) -> Vec<u8> {
        let resource = report
            .resource
            .as_ref()
            .filter(|resource| resource.names_a_node());
        resource
            .map(|resource| {
                resource.identifier(
                    settings.library(),
                    self.catalogue(settings, &report.device, at),
                )
            })
            .unwrap_or_default()
    }

    /// Applies a write once the device has accepted it. `addressed` is the identifier in its URI.
    pub fn accept(
        &mut self,
        settings: &Settings,
        device: Endpoint,
        write: &AcceptedWrite,
        addressed: &[u8],
    ) {
        let names_nothing =
            write.body.is_none() && addressed.is_empty() && write.effect != Effect::ReplaceAll;
        if settings.ignores_history || names_nothing {
            return;
        }
        // A DELETE is a `null` for the node in its URI, or else an empty datastore.
        let deletion: (_, &[u8]) = if addressed.is_empty() {
            (Format::DATA, b"\xa0")
        } else {
            (Format::Instances, b"\xf6")
        };
        let (format, bytes) = write
            .body
            .as_ref()
            .map_or(deletion, |(format, bytes)| (*format, bytes));
        let catalogue = self.catalogue(settings, &device, (write.request_frame, 0));
        let context = Context {
            catalogue,
            direction: Direction::Request,
            addressed,
            ..Context::new(settings.library(), format)
        };
        let document = decode(
            bytes,
            &Context {
                check_values: false,
                ..context
            },
        );
        if document.is_complete {
            history::apply(
                &mut self.devices.entry(device).or_default().datastore,
                &document,
                write.effect,
                write.request_frame,
            );
        }
    }

    fn learn_values(
        &mut self,
        settings: &Settings,
        document: &Document<'_>,
        payload: &Payload<'_>,
    ) -> Changes {
        // Names that may be wrong would put values in the wrong places.
        let is_misread = document
            .findings
            .last()
            .is_some_and(|finding| finding.rule == Rule::SchemaMismatch);
        if settings.ignores_history || payload.effect == Effect::None || is_misread {
            return Changes::default();
        }
        let datastore = &mut self.devices.entry(payload.device).or_default().datastore;
        match payload.effect {
            Effect::Read => history::apply(datastore, document, Effect::Read, payload.id.0),
            _ => history::compare(datastore, document),
        }
    }

    /// Returns the checksum in hex if no catalogue has it.
    fn learn_checksum(
        &mut self,
        settings: &Settings,
        document: &Document<'_>,
        payload: &Payload<'_>,
    ) -> Option<String> {
        /// What Microchip's catalogues assign, for a user who has none of them yet.
        const CHECKSUM_SID: u64 = 29304;
        const MD5_BYTES: usize = 16;
        let checksum = document
            .binary_elements()
            .filter(|_| payload.effect == Effect::Read)
            .find_map(|index| {
                let element = &document.elements[index];
                let Value::Bytes(bytes) = &element.value else {
                    return None;
                };
                let is_checksum = match element.schema {
                    Some(node) => {
                        (&*node.module, &*node.name)
                            == ("ietf-constrained-yang-library", "checksum")
                    }
                    None => document.sid(index) == Some(CHECKSUM_SID),
                };
                (is_checksum && bytes.len() == MD5_BYTES).then_some(bytes)
            })?;
        let catalogue = settings
            .library()
            .with_checksum(checksum)
            .map(|catalogue| catalogue.index);
        let reported = &mut self.devices.entry(payload.device).or_default().reported;
        if reported.last().is_none_or(|last| last.1 != catalogue) {
            reported.push((payload.id, catalogue));
        }
        catalogue
            .is_none()
            .then(|| checksum.iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// Each defect is shown once, on the first payload that it concerns.
    fn new_schema_errors(
        &mut self,
        settings: &Settings,
        document: &Document<'_>,
        device: &Endpoint,
    ) -> Vec<String> {
        const MOST: usize = 20;
        let library = settings.library();
        let mut errors = Vec::new();
        for (owner, defects) in document.concerned_defects(library) {
            if !defects.is_empty() && self.defects_shown.insert(owner) {
                let mut defects = defects
                    .iter()
                    .filter(|defect| defect.severity == Severity::Error);
                errors.extend(
                    defects
                        .by_ref()
                        .take(MOST)
                        .map(|defect| printable(&defect.to_string(), 400)),
                );
                errors.extend(defects.next().map(|_| {
                    format!(
                        "And {} more; `yangcbor schema` lists them all",
                        defects.count() + 1
                    )
                }));
            }
        }
        let missed = settings
            .catalogue_name(device)
            .filter(|name| library.find(name).is_none());
        if let Some(name) = missed.filter(|name| self.names_missed.insert((*name).into())) {
            let error = format!(
                "The device table gives \"{name}\" for {device}, \
                 but no catalogue on the schema path has that name"
            );
            errors.push(printable(&error, 400));
        }
        errors
    }

    /// Each device's known datastore, as it is now.
    pub fn snapshots<'s>(
        &'s self,
        settings: &'s Settings,
    ) -> impl Iterator<Item = (Endpoint, Snapshot)> + 's {
        self.devices
            .iter()
            .map(|(device, known)| (*device, Snapshot::of(&known.datastore, settings.library())))
    }
}
