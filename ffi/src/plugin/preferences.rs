//! The preferences, and the settings that follow from them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use dissector::session::Settings;
use dissector::{Endpoint, Format};

use super::plugin;
use crate::epan::{self, Column, Number, Preferences, Protocol, Switch, Table, Text};
use crate::panic;

pub struct Stored {
    schema_path: Text,
    pub show_details: Switch,
    track_values: Switch,
    yid_format: Number,
    yid_patch_format: Number,
    devices: Table,
    formats: Table,
    current: Mutex<Option<Arc<Settings>>>,
    has_expired: AtomicBool,
}

struct DeviceAddress;
struct CatalogueName;
struct FormatMatch;
struct FormatName;

impl Column for DeviceAddress {
    const TEXTS: [&'static str; 3] = [
        "device",
        "Device",
        "An IP address, an address with a port, or \"serial\"",
    ];

    fn check(cell: &str) -> Result<(), String> {
        cell.parse::<Endpoint>().map(drop)
    }
}

impl Column for CatalogueName {
    const TEXTS: [&'static str; 3] = [
        "catalogue",
        "Catalogue",
        "The name of a folder or an archive on the schema path, or \"built-in\"",
    ];

    fn check(cell: &str) -> Result<(), String> {
        if cell.trim().is_empty() {
            Err("Give the name of a catalogue".into())
        } else {
            Ok(())
        }
    }
}

impl Column for FormatMatch {
    const TEXTS: [&'static str; 3] = [
        "match",
        "Content-Format or path",
        "A Content-Format number, or a URI path such as /c",
    ];

    fn check(cell: &str) -> Result<(), String> {
        Settings::default().add_format(cell, Format::DATA.name())
    }
}

impl Column for FormatName {
    const TEXTS: [&'static str; 3] = [
        "format",
        "Payload format",
        "data, data-sid, data-name, identifiers, instances, voucher, yid or yid-patch",
    ];

    fn check(cell: &str) -> Result<(), String> {
        Settings::default().add_format("/", cell)
    }
}

impl Stored {
    pub fn register(protocol: Protocol) -> Self {
        let module = Preferences::register(protocol, apply);
        Self {
            schema_path: module.text([
                "schema_path",
                "Schema path",
                "Folders and archives (.tar.gz, .zip) with .sid, .yang and .yid files, \
                 separated as PATH is. The folder \"yang\" in the personal configuration \
                 and the built-in modules come after them.",
            ]),
            show_details: module.switch(
                [
                    "show_details",
                    "Show details of each node",
                    "Show the SID, delta, path, type and CBOR head as rows. \
                     They can be filtered on either way.",
                ],
                false,
            ),
            track_values: module.switch(
                [
                    "track_values",
                    "Track each device's values",
                    "Remember the last known values, and show the previous one where a value changes.",
                ],
                true,
            ),
            yid_format: module.number([
                "yid_format",
                "Content-Format of YID payloads",
                "The number that stands for application/cbor+yid; 0 for none.",
            ]),
            yid_patch_format: module.number([
                "yid_patch_format",
                "Content-Format of YID merge patches",
                "The number that stands for application/merge-patch+cbor+yid; 0 for none.",
            ]),
            devices: module.table::<DeviceAddress, CatalogueName>(
                ["devices", "Device catalogues", "The catalogue to use for each device"],
                "yangcbor_devices",
            ),
            formats: module.table::<FormatMatch, FormatName>(
                [
                    "formats",
                    "Payload formats",
                    "Other Content-Format numbers, and URI paths, that carry YANG-CBOR",
                ],
                "yangcbor_formats",
            ),
            current: Mutex::default(),
            has_expired: AtomicBool::new(false),
        }
    }

    pub fn settings(&self) -> Arc<Settings> {
        panic::lock(&self.current)
            .get_or_insert_with(|| Arc::new(self.read()))
            .clone()
    }

    /// Makes the next capture read the schema files again, so that Reload picks up an edited one.
    pub fn expire(&self) {
        self.has_expired.store(true, Ordering::Relaxed);
    }

    fn read(&self) -> Settings {
        let listed = sid_db::split_schema_path(&self.schema_path.get()).into_iter();
        let mut settings = Settings {
            schema_paths: listed
                .chain(Some(epan::personal_path(c"yang")).filter(|folder| folder.exists()))
                .collect(),
            devices: self
                .devices
                .rows()
                .iter()
                .filter_map(|(device, name)| Some((device.parse().ok()?, name.trim().into())))
                .collect(),
            ignores_history: !self.track_values.get(),
            ..Settings::default()
        };
        for (number, format) in [
            (&self.yid_format, Format::Yid),
            (&self.yid_patch_format, Format::YidPatch),
        ] {
            let number = u16::try_from(number.get())
                .ok()
                .filter(|number| *number != 0);
            settings.content_formats.extend(number.zip(Some(format)));
        }
        for (matched, name) in self.formats.rows() {
            // The table has refused any faulty row already.
            let _ = settings.add_format(&matched, &name);
        }
        settings
    }
}

/// Brings the settings, and all that follows from them, up to date.
pub fn apply() {
    let stored = &plugin().preferences;
    let fresh = stored.read();
    let mut current = panic::lock(&stored.current);
    // epan also calls this where nothing has changed, and then does not dissect again.
    if stored.has_expired.swap(false, Ordering::Relaxed)
        || current
            .as_ref()
            .is_none_or(|current| !current.has_same_preferences(&fresh))
    {
        *current = Some(Arc::new(fresh));
        drop(current);
        super::forget_capture();
        plugin().yang.renew();
    }
}
