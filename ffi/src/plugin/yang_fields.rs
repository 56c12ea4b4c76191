//! The `yang.*` fields: one for each schema node, with Wireshark's own type for its values.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use chrono::{DateTime, NaiveDate};
use dissector::view::printable;
use dissector::{Document, Element, Form, Value};
use rustc_hash::FxHashMap;
use sid_db::{Base, IpForm, Kind, Library, Node, Shape, Type};

use super::plugin;
use crate::epan::{Field, FieldType, Protocol, Scalar};
use crate::panic;

/// A field's type, and the names of its values.
#[derive(Clone, PartialEq)]
struct Signature(FieldType, BTreeMap<i32, String>);

/// Each node's field, by the index of its catalogue and its own.
pub struct Fields(Vec<Vec<Option<Field>>>);

impl Fields {
    #[inline]
    pub fn of(&self, node: Node<'_>) -> Option<Field> {
        *self.0.get(node.catalogue().index)?.get(node.id().index())?
    }
}

pub struct Registry {
    pub protocol: Protocol,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    current: Option<Arc<Fields>>,
    /// Fields stay when their catalogue goes, because a filter or a column may still name them.
    registered: FxHashMap<String, (Field, Signature)>,
}

impl Registry {
    pub fn register() -> Self {
        let protocol = Protocol::register("YANG data nodes", "YANG", "yang");
        protocol.keep_enabled();
        crate::epan::load_fields_on_demand("yang", || drop(plugin().yang.fields()));
        Self {
            protocol,
            state: Mutex::default(),
        }
    }

    /// Registers the fields on first use.
    pub fn fields(&self) -> Arc<Fields> {
        let mut state = panic::lock(&self.state);
        let State {
            current,
            registered,
        } = &mut *state;
        current
            .get_or_insert_with(|| {
                Arc::new(self.register_all(plugin().preferences.settings().library(), registered))
            })
            .clone()
    }

    /// epan asks for the fields only once, so after that a new schema path is loaded at once.
    pub fn renew(&self) {
        let was_loaded = panic::lock(&self.state).current.take().is_some();
        if was_loaded {
            self.fields();
        }
    }

    fn register_all(
        &self,
        library: &Library,
        registered: &mut FxHashMap<String, (Field, Signature)>,
    ) -> Fields {
        // Catalogues share a field for a node that they share: a filter has one type for a name.
        let mut wanted: BTreeMap<String, (Signature, Vec<Node<'_>>)> = BTreeMap::new();
        for node in library
            .catalogues()
            .iter()
            .flat_map(|catalogue| catalogue.data_nodes())
        {
            let own = signature_of(node);
            let (signature, nodes) = wanted
                .entry(node.filter_name())
                .or_insert_with(|| (own.clone(), Vec::new()));
            if let Some(merged) = merge(signature, &own) {
                *signature = merged;
            }
            nodes.push(node);
        }
        let mut fields: Vec<_> = library
            .catalogues()
            .iter()
            .map(|catalogue| vec![None; catalogue.node_count()])
            .collect();
        for (name, (signature, nodes)) in wanted {
            if registered
                .get(&name)
                .is_some_and(|known| known.1 != signature)
            {
                registered
                    .remove(&name)
                    .into_iter()
                    .for_each(|(field, _)| self.protocol.remove_field(field));
            }
            let (field, _) = *registered
                .entry(name)
                .or_insert_with_key(|name| (self.add_field(name, &signature, &nodes), signature));
            nodes
                .iter()
                .for_each(|node| fields[node.catalogue().index][node.id().index()] = Some(field));
        }
        Fields(fields)
    }

    fn add_field(
        &self,
        filter_name: &str,
        Signature(ty, names): &Signature,
        nodes: &[Node<'_>],
    ) -> Field {
        let description = nodes
            .iter()
            .find_map(|node| node.description.as_deref())
            .unwrap_or_default();
        let description = printable(
            &description
                .split_whitespace()
                .take(80)
                .collect::<Vec<_>>()
                .join(" "),
            400,
        );
        let names: Vec<_> = names
            .iter()
            .map(|(number, name)| (*number, &**name))
            .collect();
        self.protocol
            .add_field_with_names(filter_name, &nodes[0].name, *ty, &description, &names)
    }
}

fn signature_of(node: Node<'_>) -> Signature {
    let is_parent = node.schema_children().next().is_some();
    match (&node.ty, node.kind) {
        (Some(ty), _) if !is_parent => signature_of_type(ty),
        (_, Kind::Leaf | Kind::LeafList | Kind::Anyxml | Kind::Unknown) if !is_parent => {
            Signature(FieldType::Text, BTreeMap::new())
        }
        _ => Signature(FieldType::Label, BTreeMap::new()),
    }
}

fn signature_of_type(ty: &Type) -> Signature {
    let plain = match (&ty.base, ty.shape) {
        (Base::Enumeration(symbols), _) => {
            let names = symbols
                .iter()
                .map(|(number, name)| (number as i32, printable(name, 200)));
            return Signature(FieldType::Signed(32), names.collect());
        }
        (Base::Union(members), _) => {
            let mut signatures = members.iter().map(|member| signature_of_type(member));
            let first = signatures.next();
            // In a union an enum is sent by name, and its number means nothing.
            let common = first
                .and_then(|first| signatures.try_fold(first, |common, next| merge(&common, &next)));
            common
                .filter(|common| common.1.is_empty())
                .map_or(FieldType::Text, |common| common.0)
        }
        (Base::Integer { kind, .. }, _) if kind.signed => FieldType::Signed(kind.bits),
        (Base::Integer { kind, .. }, _) => FieldType::Unsigned(kind.bits),
        (Base::Decimal { .. }, _) => FieldType::Double,
        (Base::Boolean, _) => FieldType::Bool,
        (Base::Binary { .. }, _) => FieldType::Bytes,
        (Base::Empty, _) => FieldType::Label,
        (_, Some(Shape::DateTime | Shape::Date)) => FieldType::Time,
        (_, Some(Shape::Mac)) => FieldType::Mac,
        (_, Some(Shape::Ipv4(IpForm::Address | IpForm::AddressNoZone))) => FieldType::Ipv4,
        (_, Some(Shape::Ipv6(IpForm::Address | IpForm::AddressNoZone))) => FieldType::Ipv6,
        _ => FieldType::Text,
    };
    Signature(plain, BTreeMap::new())
}

/// One signature for the values of both, if there is one.
fn merge(first: &Signature, second: &Signature) -> Option<Signature> {
    use FieldType::{Signed, Unsigned};
    let ty = match (first.0, second.0) {
        _ if first.1.is_empty() != second.1.is_empty() => return None,
        (Unsigned(a), Unsigned(b)) => Unsigned(a.max(b)),
        (Signed(a), Signed(b)) => Signed(a.max(b)),
        (Signed(signed), Unsigned(bits @ ..64)) | (Unsigned(bits @ ..64), Signed(signed)) => {
            Signed(signed.max(bits * 2))
        }
        (a, b) => (a == b).then_some(a)?,
    };
    Some(Signature(
        ty,
        second
            .1
            .clone()
            .into_iter()
            .chain(first.1.clone())
            .collect(),
    ))
}

/// An element's value for `field`, if it can hold it. `text` is room for the value's text.
#[inline]
pub fn scalar<'s, 'a>(
    field: Field,
    document: &Document<'a>,
    element: &'s Element<'a>,
    text: &'s mut String,
) -> Option<Scalar<'s>> {
    let scalar = match (field.ty, &element.value) {
        (FieldType::Label, _) => Scalar::None,
        _ if element.form != Form::Value => return None,
        (FieldType::Bool, Value::Bool(value)) => Scalar::Number((*value).into()),
        (
            FieldType::Signed(_) | FieldType::Unsigned(_),
            Value::Integer(number) | Value::Integer64(number),
        ) => Scalar::Number(*number),
        (FieldType::Signed(_), Value::Enum { number, .. }) => Scalar::Number((*number).into()),
        (FieldType::Bytes, Value::Bytes(bytes)) => Scalar::Bytes(bytes),
        (FieldType::Text, Value::Text(text)) => Scalar::Text(text),
        (_, Value::Null) => return None,
        (ty, value) => {
            text.clear();
            document.write_text(text, value).ok()?;
            parse(ty, text)?
        }
    };
    field.accepts(&scalar).then_some(scalar)
}

/// Stand-ins come here as their text too, which is why both forms give the same value.
fn parse(ty: FieldType, text: &str) -> Option<Scalar<'_>> {
    let without_zone = text.split('%').next()?;
    Some(match ty {
        FieldType::Text => Scalar::Text(text),
        FieldType::Signed(_) | FieldType::Unsigned(_) => Scalar::Number(text.parse().ok()?),
        FieldType::Double => Scalar::Double(text.parse().ok()?),
        FieldType::Ipv4 => Scalar::Ipv4(without_zone.parse().ok()?),
        FieldType::Ipv6 => Scalar::Ipv6(without_zone.parse().ok()?),
        FieldType::Mac => {
            let bytes: Option<Vec<_>> = text
                .split([':', '-'])
                .map(|byte| u8::from_str_radix(byte, 16).ok())
                .collect();
            Scalar::Mac(bytes?.try_into().ok()?)
        }
        FieldType::Time if text.contains('T') => {
            let time = DateTime::parse_from_rfc3339(text).ok()?;
            // A leap second has more than a second's worth of nanoseconds.
            Scalar::Time(
                time.timestamp(),
                time.timestamp_subsec_nanos().min(999_999_999),
            )
        }
        FieldType::Time => Scalar::Time(
            text.get(..10)?
                .parse::<NaiveDate>()
                .ok()?
                .and_hms_opt(0, 0, 0)?
                .and_utc()
                .timestamp(),
            0,
        ),
        _ => return None,
    })
}
