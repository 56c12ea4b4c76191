//! Chooses the catalogue for a payload, and words what no catalogue has.

use std::borrow::Cow;

use sid_db::{Catalogue, Library, registered_range};

use crate::format::Format;
use crate::options::DecodeOptions;
use crate::printable::printable;

/// The first key or identifier of a payload.
pub enum FirstKey<'a> {
    Number(u64),
    /// A name or a path.
    Name(Cow<'a, str>),
}

/// The first catalogue that assigns the payload's first SID, or has its first module.
pub fn choose_catalogue<'a>(
    first_key: &FirstKey<'_>,
    options: &DecodeOptions<'a>,
) -> Option<&'a Catalogue> {
    let library = options.library;
    match *first_key {
        FirstKey::Number(yid) if options.format.uses_yids() => library
            .with_number(yid)
            .find(|catalogue| catalogue.yid_module(yid).is_some()),
        FirstKey::Number(sid) => by_sid(library, sid, options.format),
        FirstKey::Name(ref name) => {
            let (module, _) = name.trim_start_matches('/').split_once(':')?;
            catalogue_with_module(library, module)
        }
    }
}

fn by_sid(library: &Library, sid: u64, format: Format) -> Option<&Catalogue> {
    let first = |fits: &dyn Fn(&Catalogue) -> bool| library.with_number(sid).find(|one| fits(one));
    if format == Format::Voucher {
        let is_voucher = |one: &Catalogue| {
            one.node_by_sid(sid)
                .is_some_and(|node| &*node.name == "voucher")
        };
        if let Some(catalogue) = first(&is_voucher) {
            return Some(catalogue);
        }
    }
    first(&|one| one.node_by_sid(sid).is_some())
        .or_else(|| first(&|one| one.item(sid).is_some()))
        .or_else(|| first(&|one| one.reserves(sid)))
}

/// A catalogue that has the module itself comes before one that borrows it.
pub fn catalogue_with_module<'a>(library: &'a Library, name: &str) -> Option<&'a Catalogue> {
    let owns = |one: &&Catalogue| {
        one.module(name)
            .is_some_and(|module| module.borrowed_from.is_none())
    };
    let catalogues = || library.with_module(name);
    catalogues().find(owns).or_else(|| catalogues().next())
}

/// Says what is missing, for a payload that is read with `chosen`.
pub fn unknown_sid(sid: u64, chosen: &Catalogue, options: &DecodeOptions<'_>) -> String {
    let own_catalogues = || {
        let built_in = options.library.built_in().index;
        options
            .library
            .starting_with(chosen)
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
            options.audience.schema_location()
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
