//! What a client can ask of the model device, and the CORECONF messages for that.

use captures::Coap;
use captures::numbers::format;
use ciborium::Value as Cbor;
use serde_json::Value;

use super::datastore::{Content, Datastore, Filter};
use super::schema::Place;
use crate::driver::encoder;

/// A new value for a place. `None` deletes.
pub type Edit = (Place, Option<Value>);

#[derive(Clone, Debug)]
pub struct Read {
    /// Those of a FETCH. A GET has none.
    pub places: Vec<Place>,
    pub filter: Filter,
}

#[derive(Clone, Debug)]
pub enum Write {
    Put(Value),
    Ipatch(Vec<Edit>),
    Delete,
}

#[derive(Clone, Debug)]
pub enum Operation {
    Read(Read),
    Observe(Read),
    Accepted(Write),
    Refused(Write),
}

impl Read {
    pub fn request(&self) -> Coap {
        let content = match self.filter.content {
            Content::All => "",
            Content::Config => "c=c",
            Content::State => "c=n",
        };
        let defaults = if self.filter.shows_defaults {
            "d=a"
        } else {
            ""
        };
        let uri = format!("/c?{content}&{defaults}");
        if self.places.is_empty() {
            return Coap::request("GET", &uri);
        }
        let identifiers = sequence(self.places.iter().map(identifier));
        Coap::request("FETCH", &uri).content(format::IDENTIFIERS, &identifiers)
    }

    pub fn response(&self, datastore: &Datastore) -> Coap {
        let shown = datastore.filtered(self.filter);
        if self.places.is_empty() {
            return Coap::response(205).content(format::DATA, &encode_datastore(&shown.0));
        }
        // An answer leaves the keys out.
        let answer = |place: &Place| instance(place.path().into(), shown.get(place));
        Coap::response(205).content(format::INSTANCES, &sequence(self.places.iter().map(answer)))
    }
}

impl Write {
    pub fn request(&self) -> Coap {
        match self {
            Self::Put(data) => {
                Coap::request("PUT", "/c").content(format::DATA, &encode_datastore(data))
            }
            Self::Ipatch(edits) => {
                let edit = |(place, value): &Edit| instance(identifier(place), value.as_ref());
                let instances = sequence(edits.iter().map(edit));
                Coap::request("iPATCH", "/c").content(format::INSTANCES, &instances)
            }
            Self::Delete => Coap::request("DELETE", "/c"),
        }
    }

    /// Returns the response.
    pub fn apply(&self, datastore: &mut Datastore) -> Coap {
        match self {
            Self::Put(data) => datastore.replace(&Place::default(), Some(data)),
            Self::Ipatch(edits) => {
                for (place, value) in edits {
                    datastore.replace(place, value.as_ref());
                }
            }
            Self::Delete => {
                datastore.replace(&Place::default(), None);
                return Coap::response(202);
            }
        }
        Coap::response(204)
    }
}

pub fn encode_datastore(data: &Value) -> Vec<u8> {
    let members = data.as_object().unwrap().iter();
    let members = members.map(|(name, value)| (format!("/{name}").into(), to_cbor(value)));
    encoder().encode_value(Cbor::Map(members.collect()))
}

fn sequence(items: impl Iterator<Item = Cbor>) -> Vec<u8> {
    items
        .flat_map(|item| encoder().encode_value(item))
        .collect()
}

fn instance(identifier: Cbor, value: Option<&Value>) -> Cbor {
    Cbor::Map(vec![(identifier, value.map_or(Cbor::Null, to_cbor))])
}

fn identifier(place: &Place) -> Cbor {
    let mut parts = vec![Cbor::from(place.path())];
    parts.extend(place.keys().into_iter().map(Cbor::from));
    match parts.len() {
        1 => parts.remove(0),
        _ => Cbor::Array(parts),
    }
}

fn to_cbor(value: &Value) -> Cbor {
    match value {
        Value::Number(number) => number.as_u64().unwrap().into(),
        Value::String(text) => text.as_str().into(),
        // JSON's form of the type `empty`.
        Value::Array(entries) if entries[..] == [Value::Null] => Cbor::Null,
        Value::Array(entries) => Cbor::Array(entries.iter().map(to_cbor).collect()),
        Value::Object(members) => {
            let member = |(name, value): (&String, _)| (name.as_str().into(), to_cbor(value));
            Cbor::Map(members.iter().map(member).collect())
        }
        Value::Null | Value::Bool(_) => unreachable!("the model has no {value}"),
    }
}
