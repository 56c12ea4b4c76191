//! Writes annotations as `109([annotations, value])` (draft-ietf-core-yang-metadata).

use sid_db::NameHash;

use super::options::Keys;
use super::writer::Writer;
use crate::cbor::Header;
use crate::document::Key;
use crate::finding::Class;
use crate::options::Audience;
use crate::printable::quoted;
use crate::typing::Typing;

impl Writer<'_, '_> {
    /// Writes all that comes before an annotated value. The keys of `map` are deltas from `base`.
    #[cold]
    pub fn begin_annotated(&mut self, map: usize, base: u64) {
        let (document, owner) = (self.document, self.current);
        let Some(tag) = document.catalogue.metadata_tag() else {
            return self.fault(NameHash::of("", "@"), Class::SchemaError, |_| {
                "A stand-in has the number of the tag for annotations; give \"metadata\" another in the stand-in file".into()
            });
        };
        self.head(Header::Tag(tag));
        self.head(Header::Array(Some(2)));
        self.head(Header::Map(Some(document.children(Some(map)).count())));
        for index in document.children(Some(map)) {
            self.current = index;
            self.annotation(index, base);
        }
        self.current = owner;
    }

    fn annotation(&mut self, index: usize, base: u64) {
        let document = self.document;
        if let Key::Sid(sid) = document.elements[index].key {
            self.integer(i128::from(sid) - i128::from(base));
            return self.annotation_value(index, None);
        }
        let name = document.sent_name(index);
        let typing = Typing {
            library: self.library,
            catalogue: document.catalogue,
            checks_values: false,
            audience: Audience::default(),
        };
        let definition = typing.annotation(&name);
        let subject = NameHash::of("@", &name);
        if definition.is_none_or(|definition| definition.ty.is_none()) {
            self.fault(subject, Class::Nonconforming, |_| {
                format!(
                    "No catalogue defines the annotation {}, so its type is not known",
                    quoted(&name)
                )
            });
        }
        match (self.style.keys, definition.and_then(|one| one.sid)) {
            (Keys::Sid, Some(sid)) => self.integer(i128::from(sid) - i128::from(base)),
            (Keys::Sid, None) => {
                self.fault(subject, Class::UnknownSid, |_| {
                    format!("No .sid file numbers the annotation {}", quoted(&name))
                });
                self.text(&name);
            }
            _ => self.text(&name),
        }
        self.annotation_value(index, definition);
    }
}
