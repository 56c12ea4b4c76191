//! Payloads written with names, and encoded with SIDs or YIDs.

use ciborium::Value;
use sid_db::{Base, Catalogue, Kind, Library, Node};

use crate::payload::{cbor, items, to_bytes};

/// Numbers the names in a payload.
///
/// A top-level key is a path. So is an identifier, alone or as `[path, keys…]`. A parameter of an
/// operation is written `input/name` or `output/name`. A key that is a number stays as it is.
#[derive(Clone, Copy)]
pub struct Encoder<'a> {
    catalogue: &'a Catalogue,
    library: &'a Library,
    uses_yids: bool,
}

impl<'a> Encoder<'a> {
    /// Gives each node the SID from the first catalogue that has one for it.
    pub fn new(library: &'a Library) -> Self {
        Self {
            catalogue: &library.catalogues()[0],
            library,
            uses_yids: false,
        }
    }

    /// Gives each node its YID in the first catalogue instead.
    pub fn with_yids(self) -> Self {
        Self {
            uses_yids: true,
            ..self
        }
    }

    /// Encodes an item or a sequence in diagnostic notation, as [`cbor`] reads it.
    pub fn encode(self, diagnostic: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        for text in items(diagnostic) {
            let item = ciborium::from_reader(&cbor(text)[..]).expect("cbor-diag writes CBOR");
            bytes.extend(self.encode_value(item));
        }
        bytes
    }

    /// Encodes one item: a map of instances, an identifier or null.
    pub fn encode_value(self, item: Value) -> Vec<u8> {
        let instance = |(key, value)| {
            let (key, node) = self.identifier(key);
            (key, self.content(node, value))
        };
        to_bytes(&match item {
            Value::Map(instances) => Value::Map(instances.into_iter().map(instance).collect()),
            Value::Null => Value::Null,
            identifier => self.identifier(identifier).0,
        })
    }

    /// The node at a path such as `/ietf-system:system/hostname`.
    pub fn node(self, path: &str) -> Node<'a> {
        let catalogues = self.library.catalogues().iter();
        catalogues
            .filter_map(|catalogue| catalogue.node_by_path(path))
            .find(|node| self.uses_yids || node.sid.is_some())
            .unwrap_or_else(|| panic!("no node {path}"))
    }

    /// A node's SID, or its YID.
    pub fn number(self, node: Node<'_>) -> u64 {
        let number = if self.uses_yids {
            self.catalogue.yid_of(node)
        } else {
            node.sid
        };
        number.unwrap_or_else(|| panic!("{node:?} has no number"))
    }

    /// The numbered identifier, and the node that it names.
    fn identifier(self, identifier: Value) -> (Value, Node<'a>) {
        match identifier {
            Value::Text(path) => {
                let node = self.node(&path);
                (self.number(node).into(), node)
            }
            Value::Array(mut parts) => {
                let (number, node) = self.identifier(parts[0].clone());
                parts[0] = number;
                (Value::Array(parts), node)
            }
            other => panic!("{other:?} is no identifier"),
        }
    }

    fn content(self, node: Node<'a>, value: Value) -> Value {
        let base = node.ty.as_ref().map(|ty| &ty.base);
        match (value, base) {
            (Value::Map(members), None) if node.kind != Kind::Anyxml => {
                let member = |(key, value)| self.member(node, key, value);
                Value::Map(members.into_iter().map(member).collect())
            }
            (Value::Array(entries), _) if matches!(node.kind, Kind::List | Kind::LeafList) => {
                let entry = |entry| self.content(node, entry);
                Value::Array(entries.into_iter().map(entry).collect())
            }
            (Value::Text(name), Some(Base::IdentityRef(_))) => self.identity(node, name),
            (identifier @ (Value::Text(_) | Value::Array(_)), Some(Base::InstanceIdentifier)) => {
                self.identifier(identifier).0
            }
            (value, _) => value,
        }
    }

    /// An identity's SID, or its name if it has none.
    fn identity(self, leaf: Node<'a>, name: String) -> Value {
        let (module, identity) = name.split_once(':').unwrap_or((&leaf.module, &name));
        let mut catalogues = self.library.catalogues().iter();
        match catalogues.find_map(|catalogue| catalogue.identity(module, identity)?.sid) {
            Some(sid) => sid.into(),
            None => name.into(),
        }
    }

    fn member(self, parent: Node<'a>, key: Value, value: Value) -> (Value, Value) {
        let Value::Text(name) = key else {
            return (key, value);
        };
        let path = if name.starts_with('/') {
            name
        } else {
            format!("{}/{name}", parent.path())
        };
        let child = self.node(&path);
        let delta = self.number(child) as i64 - self.number(parent) as i64;
        (delta.into(), self.content(child, value))
    }
}
