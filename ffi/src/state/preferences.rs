//! The preferences, and the settings that follow from them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use dissector::watch::Watch;
use dissector::{Endpoint, Format, Settings};
use sid_db::Library;
use yangcbor_c::panic;

use super::embedded;
use crate::epan::{self, Column, Number, Preferences, Protocol, Switch, Table, Text};

static STORED: OnceLock<Stored> = OnceLock::new();
static SETTINGS: Mutex<Option<Arc<Settings>>> = Mutex::new(None);
static HAVE_EXPIRED: AtomicBool = AtomicBool::new(false);

/// Registers the preferences. epan calls `on_change` when the user has changed one, and at other times
/// too.
pub fn register(protocol: Protocol, on_change: fn()) {
    STORED.get_or_init(|| Stored::register(Preferences::register(protocol, on_change)));
}

fn stored() -> &'static Stored {
    STORED
        .get()
        .expect("epan registers a plugin before it calls it")
}

pub fn shows_details() -> bool {
    stored().show_details.get()
}

pub fn searches_all_frames() -> bool {
    stored().search_all_frames.get()
}

/// The name and the path of each watch, as the user has typed them.
pub fn watch_rows() -> Vec<(String, String)> {
    stored().watches.rows()
}

/// Returns whether the rows of the watches have changed since the last call.
pub fn renew_watch_rows() -> bool {
    static KNOWN: Mutex<Vec<(String, String)>> = Mutex::new(Vec::new());
    let fresh = watch_rows();
    std::mem::replace(&mut *panic::lock(&KNOWN), fresh.clone()) != fresh
}

pub fn settings() -> Arc<Settings> {
    panic::lock(&SETTINGS)
        .get_or_insert_with(|| with_library(stored().read()))
        .clone()
}

/// Makes the next capture read the schema files again, so that Reload picks up an edited one.
pub fn expire() {
    HAVE_EXPIRED.store(true, Ordering::Relaxed);
}

/// Brings the settings up to date, and returns whether they were replaced.
pub fn renew_settings() -> bool {
    let fresh = stored().read();
    let mut current = panic::lock(&SETTINGS);
    let have_expired = HAVE_EXPIRED.swap(false, Ordering::Relaxed);
    // Where nothing has changed, epan does not dissect again, so all that is learnt must stay.
    if !have_expired
        && current
            .as_ref()
            .is_some_and(|current| current.has_same_preferences(&fresh))
    {
        return false;
    }
    *current = Some(with_library(fresh));
    true
}

fn with_library(settings: Settings) -> Arc<Settings> {
    let paths = settings.schema_paths.clone();
    let library = Library::sparing(paths, embedded::all(), sid_db::cache_of_user());
    Arc::new(Settings {
        library: library.into(),
        ..settings
    })
}

/// Where epan keeps each preference.
struct Stored {
    schema_path: Text,
    show_details: Switch,
    track_values: Switch,
    search_all_frames: Switch,
    yid_format: Number,
    yid_patch_format: Number,
    devices: Table,
    formats: Table,
    watches: Table,
}

struct DeviceAddress;
struct CatalogueName;
struct FormatMatch;
struct FormatName;
struct WatchName;
struct WatchPath;

impl Column for DeviceAddress {
    const TEXTS: [&'static str; 3] = [
        "device",
        "Device",
        "An IP address, an address with a port, or a line: serial, serial:ttyACM0, usb:1.5",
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

impl Column for WatchName {
    const TEXTS: [&'static str; 3] = [
        "name",
        "Name",
        "What follows yangwatch. in filters, such as uplink",
    ];
    const MAKES_FIELDS: bool = true;

    fn check(cell: &str) -> Result<(), String> {
        Watch::check_name(cell.trim())
    }
}

impl Column for WatchPath {
    const TEXTS: [&'static str; 3] = [
        "path",
        "Path",
        "An instance, such as /ietf-interfaces:interfaces/interface[name='3']",
    ];

    /// Accepts any path for now. A path is judged once the catalogues are known.
    fn check(_: &str) -> Result<(), String> {
        Ok(())
    }

    fn check_edit(cell: &str) -> Result<(), String> {
        Watch::new("any", cell, settings().library()).map(drop)
    }
}

impl Stored {
    fn register(module: Preferences) -> Self {
        Self {
            schema_path: module.folders([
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
            search_all_frames: module.switch(
                [
                    "search_all_frames",
                    "Search every frame for CoAP and HTTP",
                    "Follow exchanges also where another protocol wraps them in an unusual way. \
                     All frames then take about a quarter longer.",
                ],
                false,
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
            watches: module.table::<WatchName, WatchPath>(
                [
                    "watches",
                    "Watches",
                    "Short names for single instances, such as one port. Each gets fields of its own \
                     for filters, columns and graphs.",
                ],
                "yangcbor_watches",
            ),
        }
    }

    fn read(&self) -> Settings {
        let mut settings = Settings {
            schema_paths: sid_db::split_schema_path(&self.schema_path.get()),
            ignores_history: !self.track_values.get(),
            ..Settings::default()
        };
        let personal_folder = epan::personal_path(c"yang");
        if personal_folder.exists() {
            settings.schema_paths.push(personal_folder);
        }
        settings.schema_paths = sid_db::with_vendor_cache(settings.schema_paths);
        for (number, format) in [
            (&self.yid_format, Format::Yid),
            (&self.yid_patch_format, Format::YidPatch),
        ] {
            if let Ok(number @ 1..) = u16::try_from(number.get()) {
                settings.content_formats.push((number, format));
            }
        }
        // Both tables have refused any faulty row already.
        for (device, name) in self.devices.rows() {
            if let Ok(device) = device.parse() {
                settings.devices.push((device, name.trim().into()));
            }
        }
        for (matched, name) in self.formats.rows() {
            let _ = settings.add_format(&matched, &name);
        }
        settings
    }
}
