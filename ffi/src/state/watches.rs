//! The user's table of watches, as far as the catalogues know their paths.

use std::sync::{Arc, Mutex};

use dissector::view::printable;
use dissector::watch::Watch;
use yangcbor_c::panic;

use super::preferences;
use crate::epan;

static CURRENT: Mutex<Option<Arc<[Watch]>>> = Mutex::new(None);
/// What was last said of the rows that are refused. Each reload would say it again.
static COMPLAINT: Mutex<String> = Mutex::new(String::new());

/// Loads the catalogues, unless there is no watch.
pub fn current() -> Arc<[Watch]> {
    panic::lock(&CURRENT).get_or_insert_with(resolve).clone()
}

pub fn forget() {
    *panic::lock(&CURRENT) = None;
}

fn resolve() -> Arc<[Watch]> {
    let settings = preferences::settings();
    let mut watches: Vec<Watch> = Vec::new();
    let mut faults = Vec::new();
    for (name, path) in preferences::watch_rows() {
        let name = name.trim();
        let made = if watches.iter().any(|earlier| earlier.name() == name) {
            Err("an earlier row has that name".into())
        } else {
            Watch::new(name, &path, settings.library())
        };
        match made {
            Ok(watch) => watches.push(watch),
            Err(cause) => faults.push(format!(
                "The watch {} is refused: {cause}",
                printable(name, 80)
            )),
        }
    }
    let complaint = faults.join("\n");
    let mut last = panic::lock(&COMPLAINT);
    if complaint != *last && !complaint.is_empty() {
        epan::complain(&complaint);
    }
    *last = complaint;
    watches.into()
}
