//! A voucher's extensions. Each is a map of one module's nodes, keyed by that module's SID or by
//! `extension:` and its name (draft-ietf-anima-rfc8366bis, "Voucher Extensions").

use sid_db::Item;

use super::member::{KeySite, Member};
use super::state::Builder;
use crate::document::{EXTENSION_PREFIX, Key};
use crate::finding::Rule;
use crate::typing::unknown_module;

impl<'a> Builder<'a> {
    /// The member for an extension, if `sid` is a module's SID and is a key in a voucher.
    pub(super) fn extension_by_sid(
        &mut self,
        site: &KeySite<'_, 'a>,
        sid: u64,
    ) -> Option<Member<'a>> {
        if !is_in_voucher(site) {
            return None;
        }
        match self.options.library.item(self.document.catalogue, sid)? {
            Item::Module(module) => Some(self.extension(site, Key::Sid(sid), module)),
            _ => None,
        }
    }

    /// The member for an extension, if `text` starts with `extension:` and is a key in a voucher.
    pub(super) fn extension_by_name(
        &mut self,
        site: &KeySite<'_, 'a>,
        text: &str,
    ) -> Option<Member<'a>> {
        let name = text.strip_prefix(EXTENSION_PREFIX)?;
        if !is_in_voucher(site) {
            return None;
        }
        let module = self
            .typing()
            .catalogues_with(name)
            .find_map(|catalogue| catalogue.module(name));
        let Some(module) = module else {
            self.report_key(Rule::UnknownModule, site, || unknown_module(name));
            return Some(site.member(Key::Name, None));
        };
        Some(self.extension(site, Key::Name, &module.name))
    }

    fn extension(&mut self, site: &KeySite<'_, 'a>, key: Key, module: &'a str) -> Member<'a> {
        let index = self.next_index() as u32;
        self.document.extensions.push((index, module));
        Member {
            is_beneath_fault: false,
            ..site.member(key, None)
        }
    }
}

fn is_in_voucher(site: &KeySite<'_, '_>) -> bool {
    site.map
        .node
        .is_some_and(|node| &*node.name == "voucher" && node.module.starts_with("ietf-voucher"))
}
