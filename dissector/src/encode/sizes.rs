//! How many bytes payloads would take in each encoding.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::AddAssign;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use sid_db::{Library, NameHash, Node};

use super::options::Keys;
use super::writer::{Style, Writer, Written};
use crate::document::{Document, Form, Key};
use crate::format::Format;

/// The size of the same data in each encoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bytes {
    /// The payload as it came.
    pub sent: u64,
    /// JSON without white space.
    pub json: u64,
    /// CBOR with names.
    pub names: u64,
    /// CBOR with SIDs.
    pub sids: u64,
    /// CBOR with SIDs and stand-ins.
    pub stand_ins: u64,
    /// CBOR with YIDs; `None` unless all of the data can have them.
    pub yids: Option<u64>,
}

impl AddAssign for Bytes {
    fn add_assign(&mut self, other: Self) {
        if *self == Self::default() {
            *self = other;
        } else if other != Self::default() {
            self.sent += other.sent;
            self.json += other.json;
            self.names += other.names;
            self.sids += other.sids;
            self.stand_ins += other.stand_ins;
            self.yids = self.yids.zip(other.yids).map(|(own, more)| own + more);
        }
    }
}

/// The sizes of any number of payloads.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sizes {
    /// How many payloads are counted.
    pub payloads: u64,
    /// How many payloads are not counted, because they are malformed or cut short.
    pub incomplete: u64,
    /// The sum over all payloads that are counted.
    pub total: Bytes,
    /// How many payloads can have YIDs.
    pub payloads_with_yids: u64,
    /// The sum over the payloads that can have YIDs.
    pub total_with_yids: Bytes,
    /// For each node that holds others or is outermost, by its path without keys: the sum over its instances.
    pub subtrees: BTreeMap<String, Bytes>,
    /// The modules that have no SIDs, and so are numbered as RFC 9595 would.
    pub estimated_modules: BTreeSet<String>,
    /// How many members no model has. They keep the key that they came with, in every encoding.
    pub unknown_members: u64,
}

impl Sizes {
    /// Works out the sizes of one payload, which was read with `library`.
    pub fn of(document: &Document<'_>, library: &Library) -> Self {
        let Some(json) = document.json() else {
            return Self {
                incomplete: 1,
                ..Self::default()
            };
        };
        let encodings = Encodings::of(document, library);
        let length = |written: &Written| written.bytes.len() as u64;
        let total = encodings.bytes(document.payload.len(), json.len(), length);
        let elements = document.elements.iter();
        let unknown = elements
            .filter(|one| one.schema.is_none() && one.key != Key::None && one.form != Form::Module);
        Self {
            payloads: 1,
            incomplete: 0,
            total,
            payloads_with_yids: total.yids.is_some().into(),
            total_with_yids: if total.yids.is_some() {
                total
            } else {
                Bytes::default()
            },
            subtrees: subtrees(document, &encodings),
            estimated_modules: encodings.sids.estimated.into_iter().collect(),
            unknown_members: unknown.count() as u64,
        }
    }

    /// Adds more payloads.
    pub fn add(&mut self, other: &Self) {
        self.payloads += other.payloads;
        self.incomplete += other.incomplete;
        self.total += other.total;
        self.payloads_with_yids += other.payloads_with_yids;
        self.total_with_yids += other.total_with_yids;
        for (path, bytes) in &other.subtrees {
            *self.subtrees.entry(path.clone()).or_default() += *bytes;
        }
        self.estimated_modules
            .extend(other.estimated_modules.iter().cloned());
        self.unknown_members += other.unknown_members;
    }

    /// The subtrees, the largest with SIDs first. If one child takes up 90% of a subtree, only the
    /// child is listed.
    pub fn costliest(&self) -> Vec<(&str, Bytes)> {
        let mut wrappers = BTreeSet::new();
        for (path, bytes) in &self.subtrees {
            if let Some((above, _)) = path.rsplit_once('/')
                && let Some(whole) = self.subtrees.get(above)
                && (9 * whole.sids..10 * whole.sids).contains(&(10 * bytes.sids))
            {
                wrappers.insert(above);
            }
        }
        let all = self
            .subtrees
            .iter()
            .map(|(path, bytes)| (path.as_str(), *bytes));
        let mut kept: Vec<_> = all.filter(|(path, _)| !wrappers.contains(path)).collect();
        kept.sort_by_key(|(_, bytes)| std::cmp::Reverse(bytes.sids));
        kept
    }
}

/// One document, written in each way.
struct Encodings {
    names: Written,
    sids: Written,
    stand_ins: Written,
    yids: Option<Written>,
}

impl Encodings {
    fn of(document: &Document<'_>, library: &Library) -> Self {
        let write = |keys, uses_standins| {
            let style = Style {
                keys,
                uses_standins,
                keeps_yid_module: false,
                estimates_sids: true,
            };
            Writer::new(document, library, style).write()
        };
        let may_have_yids = !matches!(document.format, Format::Instances | Format::Voucher)
            && document
                .elements
                .iter()
                .all(|one| one.schema.is_some() || one.form == Form::Module);
        let yids = may_have_yids.then(|| write(Keys::Yid, false));
        Self {
            names: write(Keys::Name, false),
            sids: write(Keys::Sid, false),
            stand_ins: write(Keys::Sid, true),
            yids: yids.filter(|written| written.faults.is_empty() && !document.elements.is_empty()),
        }
    }

    fn bytes(&self, sent: usize, json: usize, length: impl Fn(&Written) -> u64) -> Bytes {
        Bytes {
            sent: sent as u64,
            json: json as u64,
            names: length(&self.names),
            sids: length(&self.sids),
            stand_ins: length(&self.stand_ins),
            yids: self.yids.as_ref().map(length),
        }
    }
}

fn subtrees(document: &Document<'_>, encodings: &Encodings) -> BTreeMap<String, Bytes> {
    let mut by_node: FxHashMap<NameHash, (Node<'_>, Bytes)> = FxHashMap::default();
    let mut json = String::new();
    for (index, element) in document.elements.iter().enumerate() {
        let is_outermost = document.enclosing(index).is_none();
        let counts = (element.form != Form::Value || is_outermost) && !element.is_in_array();
        let Some(node) = element.schema.filter(|_| counts) else {
            continue;
        };
        json.clear();
        document.push_keyed_json(&mut json, index);
        let length = |written: &Written| written.lengths[index].into();
        let bytes = encodings.bytes(element.bytes().len(), json.len(), length);
        by_node
            .entry(node.path_hash)
            .or_insert((node, Bytes::default()))
            .1 += bytes;
    }
    by_node
        .into_values()
        .map(|(node, bytes)| (node.path(), bytes))
        .collect()
}
