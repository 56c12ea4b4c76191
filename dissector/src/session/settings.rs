//! The user's preferences, and the library that they name.

use std::path::PathBuf;

use once_cell::sync::OnceCell;
use sid_db::Library;

use crate::{Endpoint, Format};

#[derive(Debug, Default)]
pub struct Settings {
    /// Folders and archives, in order.
    pub schema_paths: Vec<PathBuf>,
    /// Each device with the name of its catalogue.
    pub devices: Vec<(Endpoint, String)>,
    pub content_formats: Vec<(u16, Format)>,
    /// Each path with a leading slash and none at the end.
    pub paths: Vec<(String, Format)>,
    pub ignores_history: bool,
    pub library: OnceCell<Library>,
}

impl Settings {
    /// Loads the catalogues on first use.
    pub fn library(&self) -> &Library {
        self.library
            .get_or_init(|| Library::load(&self.schema_paths))
    }

    pub fn has_same_preferences(&self, other: &Self) -> bool {
        (
            &self.schema_paths,
            &self.devices,
            &self.content_formats,
            &self.paths,
            self.ignores_history,
        ) == (
            &other.schema_paths,
            &other.devices,
            &other.content_formats,
            &other.paths,
            other.ignores_history,
        )
    }

    /// Adds a row of the user's table: a Content-Format number or a URI path, and a format's name.
    pub fn add_format(&mut self, matched: &str, name: &str) -> Result<(), String> {
        let names = || Format::NAMED.map(|named| named.1).join(", ");
        let format = Format::from_name(name.trim())
            .ok_or_else(|| format!("\"{name}\" is not one of {}", names()))?;
        match matched.trim() {
            path if path.starts_with('/') => {
                self.paths.push((path.trim_end_matches('/').into(), format))
            }
            number => {
                let fault = |_| {
                    format!(
                        "\"{number}\" is neither a number up to 65535 nor a path that starts with /"
                    )
                };
                self.content_formats
                    .push((number.parse().map_err(fault)?, format));
            }
        }
        Ok(())
    }

    pub fn format_of_number(&self, number: u16) -> Option<Format> {
        let own = self.content_formats.iter().find(|row| row.0 == number);
        own.map(|row| row.1)
            .or_else(|| Format::from_content_format(number))
    }

    /// A row holds for its path and all beneath it; the longest wins.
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

    /// The name of the catalogue that the user's table gives for `device`; a row with a port wins.
    pub fn catalogue_name(&self, device: &Endpoint) -> Option<&str> {
        let rows = self.devices.iter().rev().filter(|row| row.0.covers(device));
        rows.max_by_key(|row| row.0.port != 0).map(|row| &*row.1)
    }
}
