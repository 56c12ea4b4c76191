//! Finds the SID of a node or an identity, or says which file should have it.

use sid_db::{Catalogue, Identity, Item, NameHash, Node};

use super::options::Keys;
use super::writer::Writer;
use crate::document::Key;
use crate::finding::Class;
use crate::printable::{printable, quoted};

impl<'a> Writer<'_, 'a> {
    /// The SID or YID of an element. `None` if it is to have its name, because of the style or for
    /// want of a number.
    #[inline]
    pub fn number_of_element(&mut self, index: usize) -> Option<u64> {
        match (self.style.keys, self.document.elements[index].schema) {
            (Keys::Name, Some(_)) => None,
            (Keys::Sid, Some(node)) => self.sid_of(node),
            (Keys::Yid, Some(node)) => self.yid_of(index, node),
            (_, None) => self.number_without_node(index),
        }
    }

    #[cold]
    fn number_without_node(&mut self, index: usize) -> Option<u64> {
        let document = self.document;
        let element = &document.elements[index];
        if let Key::Sid(number) | Key::Yid(number) = element.key {
            return Some(number);
        }
        let name = document.sent_name(index);
        // That is how the JSON has a key which no catalogue assigns.
        if let Ok(number) = name.parse::<i64>().and_then(|_| name.parse()) {
            return Some(number);
        }
        if name.starts_with('@') {
            self.fault(NameHash::of("", &name), Class::Nonconforming, |_| {
                format!(
                    "{} has annotations, but no value of that name and shape to put them around",
                    quoted(&name)
                )
            });
            return None;
        }
        if self.style.keys == Keys::Name {
            return None;
        }
        if let Some(module) = document.extension_module(index)
            && let Some(sid) = self.sid_of_module(module)
        {
            return Some(sid);
        }
        // The reader has reported an unknown name, and says nothing more of what is beneath it.
        let is_beneath_one = document
            .enclosing(index)
            .is_some_and(|above| document.elements[above].schema.is_none());
        if !is_beneath_one
            && !document
                .findings
                .iter()
                .any(|one| one.element == Some(index))
        {
            self.fault(NameHash::of("", &name), Class::UnknownSid, |_| {
                format!(
                    "{} is no schema node, so only its name can stand for it",
                    quoted(&name)
                )
            });
        }
        None
    }

    fn sid_of_module(&self, module: &str) -> Option<u64> {
        let is_it = |catalogue: &Catalogue, sid| matches!(catalogue.item(sid), Some(Item::Module(name)) if name == module);
        let mut catalogues = self.library.with_module(module);
        catalogues.find_map(|one| one.sids().into_iter().find(|sid| is_it(one, *sid)))
    }

    #[inline]
    pub fn sid_of(&mut self, node: Node<'a>) -> Option<u64> {
        if node.sid.is_some() && node.catalogue().index == self.document.catalogue.index {
            return node.sid;
        }
        self.sid_from_elsewhere(node)
    }

    /// Finds a node's SID in another catalogue. That SID will do if a receiver with this catalogue
    /// takes it for the same node.
    #[cold]
    fn sid_from_elsewhere(&mut self, node: Node<'a>) -> Option<u64> {
        let above = node
            .parent()
            .map_or(NameHash::ROOT, |parent| parent.path_hash);
        let twins = self.library.with_module(&node.module);
        let sids = twins.filter_map(|other| other.child_at(above, &node.module, &node.name)?.sid);
        let means_node =
            |sid: &u64| matches!(self.item(*sid), Some(Item::Node(meant)) if meant == node);
        if let Some(sid) = node.sid.into_iter().chain(sids).find(means_node) {
            return Some(sid);
        }
        if self.style.estimates_sids {
            self.note_estimate(&node.module);
            return node.sid.or_else(|| node.catalogue().estimated_sid(node));
        }
        // One file is missing for all that is beneath it in its module.
        if node
            .parent()
            .is_some_and(|parent| parent.module == node.module && self.faulted.contains(&above))
        {
            self.faulted.insert(node.path_hash);
        }
        self.fault(node.path_hash, Class::UnknownSid, |writer| {
            writer.lacks_sid(&node.path(), &node.module, node.sid)
        });
        None
    }

    pub fn sid_of_identity(&mut self, identity: &Identity) -> Option<u64> {
        let Identity { module, name, .. } = identity;
        let is_meant = |meant: &Identity| meant.module == *module && meant.name == *name;
        let means_it =
            |sid: &u64| matches!(self.item(*sid), Some(Item::Identity(meant)) if is_meant(meant));
        let twins = || self.library.with_module(module);
        let sids = twins().filter_map(|other| other.identity(module, name)?.sid);
        if let Some(sid) = identity.sid.into_iter().chain(sids).find(means_it) {
            return Some(sid);
        }
        if self.style.estimates_sids {
            let sid = twins().find_map(|owner| owner.estimated_identity_sid(module, name));
            self.note_estimate(module);
            return identity.sid.or(sid);
        }
        self.fault(NameHash::of(module, name), Class::UnknownSid, |writer| {
            writer.lacks_sid(
                &format!("The identity {module}:{name}"),
                module,
                identity.sid,
            )
        });
        None
    }

    fn item(&self, sid: u64) -> Option<Item<'_>> {
        self.library.item(self.document.catalogue, sid)
    }

    fn note_estimate(&mut self, module: &str) {
        if !self.out.estimated.contains(module) {
            self.out.estimated.insert(module.into());
        }
    }

    /// The message for a subject that has no SID. `clashing` is a SID that the subject has in
    /// another catalogue.
    fn lacks_sid(&self, subject: &str, module: &str, clashing: Option<u64>) -> String {
        let own = self.document.catalogue;
        let own_name = printable(&own.name, 60);
        if let Some(sid) = clashing {
            return format!(
                "{subject} has SID {sid} in another catalogue, but {own_name} has that number for something else; \
                 it needs a .sid file for {module}"
            );
        }
        let mut catalogues = std::iter::once(own).chain(self.library.with_module(module));
        let revision = catalogues
            .clone()
            .find_map(|one| one.module(module)?.revision.as_deref());
        let built_in = self.library.built_in().index;
        let file =
            catalogues.find_map(|one| one.sid_file_of(module).filter(|_| one.index != built_in));
        match (file, revision) {
            (Some(file), _) => format!("{subject} has no SID: {} lacks it", printable(file, 120)),
            (None, Some(date)) => format!(
                "{subject} has no SID: it needs the file {module}@{}.sid",
                printable(date, 20)
            ),
            (None, None) => format!("{subject} has no SID: it needs the file {module}.sid"),
        }
    }
}
