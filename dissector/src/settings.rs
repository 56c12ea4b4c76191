//! The user's preferences, and the library that they name.

use std::path::PathBuf;

use once_cell::sync::OnceCell;
use sid_db::Library;

use crate::endpoint::Endpoint;
use crate::format::Format;

/// The user's preferences. A [`Capture`](crate::Capture) is read with one set of preferences.
#[derive(Debug, Default)]
pub struct Settings {
    /// The folders and archives that catalogues are loaded from, in order.
    pub schema_paths: Vec<PathBuf>,
    /// Each device with the name of its catalogue.
    pub devices: Vec<(Endpoint, String)>,
    /// Content-Format numbers beyond the assigned ones.
    pub content_formats: Vec<(u16, Format)>,
    /// The format of each URI path. A path has a leading slash, and none at the end.
    pub paths: Vec<(String, Format)>,
    /// Whether to keep no known values.
    pub ignores_history: bool,
    /// The catalogues of `schema_paths`, once they are loaded.
    pub library: OnceCell<Library>,
}

impl Settings {
    /// Reads the schema path on first use. Each catalogue is loaded when it is needed.
    pub fn library(&self) -> &Library {
        self.library
            .get_or_init(|| Library::on_demand(&self.schema_paths))
    }

    /// Whether two sets of preferences are equal, whichever catalogues they have loaded.
    #[doc(hidden)]
    pub fn has_same_preferences(&self, other: &Self) -> bool {
        self.schema_paths == other.schema_paths
            && self.devices == other.devices
            && self.content_formats == other.content_formats
            && self.paths == other.paths
            && self.ignores_history == other.ignores_history
    }

    /// Adds a row of the user's table: a Content-Format number or a URI path, and a format's name.
    pub fn add_format(&mut self, matched: &str, name: &str) -> Result<(), String> {
        let Some(format) = Format::from_name(name.trim()) else {
            let names = Format::NAMED.map(|(_, name)| name).join(", ");
            return Err(format!("\"{name}\" is not one of {names}"));
        };
        let matched = matched.trim();
        if matched.starts_with('/') {
            self.paths
                .push((matched.trim_end_matches('/').into(), format));
        } else if let Ok(number) = matched.parse() {
            self.content_formats.push((number, format));
        } else {
            return Err(format!(
                "\"{matched}\" is neither a number up to 65535 nor a path that starts with /"
            ));
        }
        Ok(())
    }

    /// The format of a Content-Format number. The user's table comes first.
    pub fn format_of_number(&self, number: u16) -> Option<Format> {
        let own = self.content_formats.iter().find(|row| row.0 == number);
        own.map(|row| row.1)
            .or_else(|| Format::from_content_format(number))
    }

    /// The format that the user's table gives for a URI path. A row covers all beneath its path,
    /// and the longest path wins.
    pub fn format_of_path(&self, path: &str) -> Option<Format> {
        let holds = |row: &&(String, Format)| {
            path.strip_prefix(&row.0)
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        self.paths
            .iter()
            .filter(holds)
            .max_by_key(|row| row.0.len())
            .map(|row| row.1)
    }

    /// The name of the catalogue that the user's table gives for `device`; the most exact row wins.
    pub fn catalogue_name(&self, device: &Endpoint) -> Option<&str> {
        let rows = self.devices.iter().rev().filter(|row| row.0.covers(device));
        rows.max_by_key(|row| (row.0.address == device.address, row.0.port != 0))
            .map(|row| &*row.1)
    }
}
