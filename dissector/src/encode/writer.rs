//! Writes a document's maps, arrays and keys (RFC 9254 sections 3 and 4).

use std::rc::Rc;

use rustc_hash::FxHashSet;
use sid_db::{Kind, Library, NameHash};

use super::annotated::Annotations;
use super::options::Keys;
use crate::cbor::{self, Header, major, simple};
use crate::document::{Document, Form, Key};
use crate::finding::Class;
use crate::format::{Encoding, Format};
use crate::limits;

#[derive(Clone, Copy)]
pub struct Style {
    pub keys: Keys,
    pub uses_standins: bool,
    pub keeps_yid_module: bool,
    /// Whether a node with no SID gets the SID that it might have. Such bytes are only for counting.
    pub estimates_sids: bool,
}

/// Something that cannot be written as the style asks.
pub struct Fault {
    pub element: usize,
    pub class: Class,
    pub message: String,
    /// Whether the bytes may be just what was meant.
    pub is_note: bool,
}

#[derive(Default)]
pub struct Written {
    pub bytes: Vec<u8>,
    /// For each element, how many of the bytes are its key and its value.
    pub lengths: Vec<u32>,
    pub faults: Vec<Fault>,
    /// The modules whose SIDs are estimates.
    pub estimated: FxHashSet<String>,
}

pub struct Writer<'w, 'a> {
    pub document: &'w Document<'a>,
    pub library: &'w Library,
    pub style: Style,
    pub out: Written,
    /// The element being written.
    pub current: usize,
    /// The nodes and identities that have a fault. Each is reported only once.
    pub faulted: FxHashSet<NameHash>,
    noted: FxHashSet<NameHash>,
    annotations: Rc<Annotations>,
}

impl<'w, 'a> Writer<'w, 'a> {
    pub fn new(document: &'w Document<'a>, library: &'w Library, style: Style) -> Self {
        Self {
            document,
            library,
            style,
            out: Written {
                bytes: Vec::with_capacity(4 * document.elements.len()),
                lengths: vec![0; document.elements.len()],
                ..Written::default()
            },
            current: 0,
            faulted: FxHashSet::default(),
            noted: FxHashSet::default(),
            annotations: Rc::new(Annotations::of(document)),
        }
    }

    pub fn write(mut self) -> Written {
        let document = self.document;
        let is_stray = |index: usize| document.elements[index].key == Key::None;
        match (document.format, self.style.keys) {
            (Format::Identifiers | Format::YidIdentifiers, Keys::Yid) => self.yid_identifiers(),
            (Format::Identifiers | Format::YidIdentifiers | Format::Instances, _) => {
                for root in document.roots() {
                    if !self.annotations.is_placed(root) {
                        self.listed(root);
                    }
                }
            }
            _ if let Some(stray) = document.roots().next().filter(|root| is_stray(*root)) => {
                self.measured(stray, |writer| writer.value(stray, 0));
            }
            (_, Keys::Yid) => self.yid_data(),
            // Only a name can stand for RESTCONF's wrapper.
            (Format::Data(_), Keys::Name) => self.members(document.children(None), 0),
            _ => self.members(document.roots(), 0),
        }
        self.out
    }

    #[inline]
    pub fn head(&mut self, header: Header) {
        cbor::push_head(&mut self.out.bytes, header);
    }

    pub fn text(&mut self, text: &str) {
        cbor::push_text(&mut self.out.bytes, text);
    }

    pub fn null(&mut self) {
        self.head(Header::Simple(simple::NULL));
    }

    /// Records a fault about `subject`. The message is made only for a fault that is kept.
    pub fn fault(
        &mut self,
        subject: NameHash,
        class: Class,
        message: impl FnOnce(&Self) -> String,
    ) {
        if self.out.faults.len() < limits::FINDINGS && self.faulted.insert(subject) {
            let fault = Fault {
                element: self.current,
                class,
                message: message(self),
                is_note: false,
            };
            self.out.faults.push(fault);
        }
    }

    /// Records a note, which does not keep the payload from being written, and hides no fault of
    /// the same subject.
    pub fn note(&mut self, subject: NameHash, class: Class, message: impl FnOnce() -> String) {
        if self.noted.len() < limits::FINDINGS / 2 && self.noted.insert(subject) {
            self.out.faults.push(Fault {
                element: self.current,
                class,
                message: message(),
                is_note: true,
            });
        }
    }

    #[inline]
    pub fn measured(&mut self, index: usize, write: impl FnOnce(&mut Self)) {
        let start = self.out.bytes.len();
        self.current = index;
        write(self);
        self.out.lengths[index] = (self.out.bytes.len() - start) as u32;
    }

    /// Writes one item of a sequence: an identifier, or a map from an identifier to its value.
    fn listed(&mut self, index: usize) {
        let element = &self.document.elements[index];
        self.measured(index, |writer| {
            let sent_key = writer.sent_cbor_key(index);
            let identifier = element.locating_identifier();
            match (element.form, identifier) {
                (Form::Identifier, Some(identifier)) => _ = writer.identifier(identifier, true),
                // The request of a FETCH with YIDs names nodes, and never their keys.
                (Form::Identifier, None) => writer.node_alone(index),
                (_, Some(identifier)) if sent_key != Some(&[]) => {
                    // A response may have left out the keys that its request has supplied here.
                    let has_keys = sent_key.and_then(major::of) != Some(major::UNSIGNED);
                    writer.check_instance(index);
                    writer.head(Header::Map(Some(1)));
                    let base = writer.identifier(identifier, has_keys);
                    writer.value(index, base);
                }
                _ => writer.value(index, 0),
            }
        });
    }

    fn sent_cbor_key(&self, index: usize) -> Option<&'a [u8]> {
        let element = &self.document.elements[index];
        let key = element.bytes().start..element.value_bytes().start;
        (self.document.encoding == Encoding::Cbor).then(|| &self.document.payload[key])
    }

    fn node_alone(&mut self, index: usize) {
        let node = self.document.elements[index].schema;
        match self.number_of_element(index) {
            Some(sid) => self.head(Header::Positive(sid)),
            None => self.text(&node.map_or_else(|| self.document.path(index), |node| node.path())),
        }
    }

    /// Writes a map, whose keys are deltas from `base`.
    pub fn members(&mut self, members: impl Iterator<Item = usize> + Clone, base: u64) {
        let annotations = self.annotations.clone();
        let members = members.filter(|index| !annotations.is_placed(*index));
        self.head(Header::Map(Some(members.clone().count())));
        for index in members {
            self.measured(index, |writer| {
                let own = writer.key(index, base);
                writer.value(index, own);
            });
        }
    }

    /// Writes a key, and returns the number that the deltas inside the value start from.
    #[inline]
    fn key(&mut self, index: usize, base: u64) -> u64 {
        if self.document.elements[index].key == Key::Identifier {
            self.check_path_as_name(index);
        }
        let Some(number) = self.number_of_element(index) else {
            let mut name = String::new();
            // Writing to a string cannot fail.
            let _ = self.document.write_name(&mut name, index);
            self.text(&name);
            return 0;
        };
        self.integer(i128::from(number) - i128::from(base));
        number
    }

    #[inline]
    fn value(&mut self, index: usize, base: u64) {
        let document = self.document;
        let element = &document.elements[index];
        let children = document.children(Some(index));
        if let Some(map) = self.annotations.map_of(index) {
            self.begin_annotated(map, base);
        }
        match element.form {
            Form::Value | Form::Identifier => self.leaf(index),
            Form::Array => {
                self.head(Header::Array(Some(children.clone().count())));
                for entry in children {
                    self.measured(entry, |writer| writer.value(entry, base));
                }
            }
            Form::Map if element.kind().is_operation() => self.parameters(index, base),
            Form::Map | Form::Module => self.members(children, base),
        }
    }

    /// Writes an operation's map, which has its input or its output directly (section 4.2.1).
    fn parameters(&mut self, operation: usize, base: u64) {
        let document = self.document;
        let children = document.children(Some(operation));
        let is_side =
            |index: &usize| matches!(document.elements[*index].kind(), Kind::Input | Kind::Output);
        match children.clone().collect::<Vec<_>>()[..] {
            [side] if is_side(&side) => self.measured(side, |writer| writer.value(side, base)),
            ref several => {
                if several.iter().any(is_side) {
                    let subject = NameHash::of("", &document.path(operation));
                    self.fault(subject, Class::Nonconforming, |_| {
                        "Found more than the input or the output, expected one of them".into()
                    });
                }
                self.members(children, base);
            }
        }
    }
}
