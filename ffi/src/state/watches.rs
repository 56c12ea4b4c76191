//! The user's table of watches, as far as the catalogues know their paths.

use std::sync::{Arc, Mutex};

use dissector::view::printable;
use dissector::watch::Watch;
use yangcbor_c::panic;

use super::preferences;
use crate::epan;

struct Resolved {
    watches: Arc<[Watch]>,
    /// A line for each row that is refused.
    faults: String,
}

static CURRENT: Mutex<Option<Resolved>> = Mutex::new(None);

/// The watches whose paths resolve. If there is any watch, this loads the catalogues.
pub fn current() -> Arc<[Watch]> {
    panic::lock(&CURRENT)
        .get_or_insert_with(resolve)
        .watches
        .clone()
}

pub fn forget() {
    *panic::lock(&CURRENT) = None;
}

/// Tells the user which rows are refused, unless the last complaint was the same. Do not call it when
/// the table itself changes, because a profile sets the table before it sets the schema path.
pub fn complain_of_faults() {
    static LAST_SAID: Mutex<String> = Mutex::new(String::new());
    let faults = panic::lock(&CURRENT)
        .get_or_insert_with(resolve)
        .faults
        .clone();
    let before = std::mem::replace(&mut *panic::lock(&LAST_SAID), faults.clone());
    if faults != before && !faults.is_empty() {
        epan::complain(&faults);
    }
}

fn resolve() -> Resolved {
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
    Resolved {
        watches: watches.into(),
        faults: faults.join("\n"),
    }
}
