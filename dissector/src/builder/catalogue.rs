//! Chooses the catalogue for a payload.

use std::borrow::Cow;

use sid_db::{Catalogue, Library};

use super::dialects::only_top_node_named;
use super::member::KeySite;
use super::state::Builder;
use crate::format::Format;
use crate::options::DecodeOptions;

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
            let mut steps = name.trim_start_matches('/').split(['/', '=']);
            let first = steps.next()?;
            match first.split_once(':') {
                Some((module, _)) => catalogue_with_module(library, module),
                None if options.request_path.is_empty() => None,
                None => Some(only_top_node_named(first, library)?.catalogue()),
            }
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

impl Builder<'_> {
    /// Lets the first key inside an envelope choose the catalogue again, because every router's
    /// catalogue may have the envelope itself.
    pub(super) fn choose_by_contents(&mut self, key: &FirstKey<'_>, is_data: bool) {
        if self.is_catalogue_final {
            return;
        }
        self.is_catalogue_final = is_data;
        if let Some(catalogue) = choose_catalogue(key, &self.options) {
            self.document.catalogue = catalogue;
            self.document.is_recognised = true;
            self.numbering = catalogue.by_sid();
        }
    }

    /// Lets a key choose the catalogue again, if the key names a notification or the notification's data.
    pub(super) fn choose_by_key(&mut self, site: &KeySite<'_, '_>, key: &FirstKey<'_>) {
        let map = site.map;
        if map.is_outermost() || map.is_beneath_fault || self.options.format.uses_yids() {
            return;
        }
        if map.is_top || self.document.has_envelope() {
            self.choose_by_contents(key, map.is_top);
        }
    }
}
