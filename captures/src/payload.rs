//! Payloads from CBOR's diagnostic notation, with names turned into SIDs or YIDs.

use ciborium::Value;
use sid_db::{Base, Catalogue, Kind, Library, Node};

/// A `;` with white space before it separates the items of a sequence.
fn items(diagnostic: &str) -> impl Iterator<Item = &str> {
    diagnostic.split(" ;").map(str::trim)
}

/// Encodes diagnostic notation as it stands.
pub fn cbor(diagnostic: &str) -> Vec<u8> {
    let item = |text| {
        // cbor-diag has no \u escapes, and tests need this one.
        let text = str::replace(text, r"\u001b", "\u{1b}");
        cbor_diag::parse_diag(&text)
            .unwrap_or_else(|_| panic!("not diagnostic notation: {text}"))
            .to_bytes()
    };
    items(diagnostic).flat_map(item).collect()
}

pub fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).expect("hex digits"))
        .collect()
}

pub fn to_bytes(value: &Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).expect("a vector takes any bytes");
    bytes
}

/// Numbers the names in a payload.
///
/// A top-level key is a path. So is an identifier, alone or as `[path, keys…]`.
#[derive(Clone, Copy)]
pub struct Encoder<'a> {
    catalogue: &'a Catalogue,
    library: &'a Library,
    uses_yids: bool,
}

impl<'a> Encoder<'a> {
    pub fn new(library: &'a Library) -> Self {
        Self {
            catalogue: &library.catalogues()[0],
            library,
            uses_yids: false,
        }
    }

    pub fn with_yids(self) -> Self {
        Self {
            uses_yids: true,
            ..self
        }
    }

    pub fn encode(self, diagnostic: &str) -> Vec<u8> {
        let item = |text| ciborium::from_reader(&cbor(text)[..]).expect("cbor-diag writes CBOR");
        items(diagnostic)
            .flat_map(|text| self.encode_value(item(text)))
            .collect()
    }

    pub fn encode_value(self, item: Value) -> Vec<u8> {
        let instance = |(key, value)| {
            let (key, node) = self.identifier(key);
            (key, self.content(node, self.number(node), value))
        };
        to_bytes(&match item {
            Value::Map(instances) => Value::Map(instances.into_iter().map(instance).collect()),
            Value::Null => Value::Null,
            identifier => self.identifier(identifier).0,
        })
    }

    pub fn node(self, path: &str) -> Node<'a> {
        let mut nodes = self
            .library
            .catalogues()
            .iter()
            .filter_map(|catalogue| catalogue.node_by_path(path));
        nodes
            .find(|node| self.uses_yids || node.sid.is_some())
            .unwrap_or_else(|| panic!("no node {path}"))
    }

    pub fn number(self, node: Node<'_>) -> u64 {
        if self.uses_yids {
            self.catalogue.yid_of(node)
        } else {
            node.sid
        }
        .unwrap_or_else(|| panic!("{node:?} has no number"))
    }

    fn identifier(self, identifier: Value) -> (Value, Node<'a>) {
        match identifier {
            Value::Text(path) => (self.number(self.node(&path)).into(), self.node(&path)),
            Value::Array(mut parts) => {
                let node;
                (parts[0], node) = self.identifier(parts[0].clone());
                (Value::Array(parts), node)
            }
            other => panic!("{other:?} is no identifier"),
        }
    }

    fn content(self, node: Node<'a>, reference: u64, value: Value) -> Value {
        match (value, node.ty.as_ref().map(|ty| &ty.base)) {
            (Value::Map(members), None) if node.kind != Kind::Anyxml => Value::Map(
                members
                    .into_iter()
                    .map(|(key, value)| self.member(node, reference, &key, value))
                    .collect(),
            ),
            (Value::Array(entries), _) if matches!(node.kind, Kind::List | Kind::LeafList) => {
                Value::Array(
                    entries
                        .into_iter()
                        .map(|entry| self.content(node, reference, entry))
                        .collect(),
                )
            }
            (Value::Text(name), Some(Base::IdentityRef(_))) => {
                let (module, identity) = name.split_once(':').unwrap_or((&node.module, &name));
                let sid = self
                    .library
                    .catalogues()
                    .iter()
                    .find_map(|catalogue| catalogue.identity(module, identity)?.sid);
                sid.map_or(Value::Text(name), Value::from)
            }
            (identifier @ (Value::Text(_) | Value::Array(_)), Some(Base::InstanceIdentifier)) => {
                self.identifier(identifier).0
            }
            (value, _) => value,
        }
    }

    /// A parameter of an operation is written `input/name` or `output/name`.
    fn member(self, parent: Node<'a>, reference: u64, key: &Value, value: Value) -> (Value, Value) {
        let Some(name) = key.as_text() else {
            return (key.clone(), value);
        };
        let child = self.node(&if name.starts_with('/') {
            name.into()
        } else {
            format!("{}/{name}", parent.path())
        });
        let number = self.number(child);
        (
            (number as i64 - reference as i64).into(),
            self.content(child, number, value),
        )
    }
}
