//! The messages for a SID or a module that no catalogue has.

use sid_db::{owning_enterprise, registered_range};

use super::context::Typing;
use crate::printable::printable;

/// Says which file is missing for a SID that no catalogue assigns.
pub fn unknown_sid(sid: u64, typing: Typing<'_>) -> String {
    let own_catalogues = || {
        let built_in = typing.library.built_in().index;
        typing
            .library
            .starting_with(typing.catalogue)
            .filter(move |catalogue| catalogue.index != built_in)
    };
    if let Some(file) = own_catalogues().find_map(|catalogue| catalogue.sid_file_reserving(sid)) {
        let file = printable(file, 120);
        return format!(
            "SID {sid} is in the range of {file}, which lacks this item; the device has another version of that file"
        );
    }
    let range = match registered_range(sid) {
        Some(owner) => format!("; its range is registered for {owner}"),
        None if let Some(number) = owning_enterprise(sid) => {
            format!("; its range belongs to the enterprise with IANA's number {number}")
        }
        None => String::new(),
    };
    let advice = match own_catalogues()
        .find(|catalogue| !catalogue.modules.is_empty() && !catalogue.has_sids())
    {
        Some(catalogue) => format!(
            "Catalogue {} has modules and no SIDs; it needs the device's .sid files",
            printable(&catalogue.name, 60)
        ),
        None => format!(
            "Put the .sid and .yang files in a folder {}",
            typing.audience.schema_location()
        ),
    };
    format!("SID {sid} is in no catalogue{range}. {advice}")
}

pub fn unknown_module(module: &str) -> String {
    format!(
        "Module {} is in no catalogue, so its types are unknown",
        printable(module, 80)
    )
}
