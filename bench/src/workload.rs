//! The models and payloads that are measured.

use std::fs;
use std::path::PathBuf;

use captures::{Coap, Conversation, Encoder, numbered, to_bytes};
use ciborium::Value;
use dissector::{DecodeOptions, Document, Form, Format};
use harness::Home;
use sid_db::{Base, Library};

const COUNTERS: u32 = 24;

pub struct Workload {
    pub name: &'static str,
    /// Whether the workload is a vendor's data, which a plain clone lacks.
    pub is_real: bool,
    pub home: Home,
    pub schemas: PathBuf,
    pub library: Library,
    pub payload: Vec<u8>,
    /// A counter in a list with one key of text, and the value of that key in some entry.
    pub counter: (&'static str, &'static str),
}

impl Workload {
    pub fn switch() -> Option<Self> {
        let data = captures::shared("data")?;
        let schemas = data.join("lan9662");
        Some(Self {
            name: "the real switch",
            is_real: true,
            home: Home::default(),
            payload: fs::read(data.join("lan9662-encoded/switch-full.cbor")).ok()?,
            library: Library::load(std::slice::from_ref(&schemas)),
            schemas,
            counter: (
                "/ietf-interfaces:interfaces/interface/statistics/in-octets",
                "1",
            ),
        })
    }

    /// A workload with `scale` times as many modules, nodes and values as the switch has.
    pub fn generated(scale: usize) -> Self {
        let home = Home::default();
        let leaves: String = (0..COUNTERS)
            .map(|n| {
                format!(
                    "leaf c{n} {{ type yang:counter32; description '{}'; }}\n",
                    "Counts. ".repeat(60)
                )
            })
            .collect();
        for number in 0..54 * scale as u64 {
            let name = format!("m{number}");
            let yang = format!(
                "module {name} {{ prefix m; import ietf-yang-types {{ prefix yang; }}
                   container ports {{ list port {{ key name; leaf name {{ type string {{ length 1..16; }} }}
                     leaf address {{ type yang:mac-address; }} leaf enabled {{ type boolean; }}
                     leaf status {{ type enumeration {{ enum up; enum down; }} }} container statistics {{ config false; {leaves} }} }} }} }}"
            );
            home.write(
                &format!("models/{name}.sid"),
                numbered(&name, &yang, 100_000 + 100 * number),
            );
            home.write(&format!("models/{name}.yang"), yang);
        }
        home.write(
            "models/m0.yid",
            r#"{"modules": [{"name": "m0", "module-id": 1, "local-bits": 16, "hash-bits": 16}]}"#,
        );
        let schemas = home.path("models");
        let library = Library::load(std::slice::from_ref(&schemas));
        Self {
            name: "generated",
            is_real: false,
            home,
            schemas,
            payload: Encoder::new(&library).encode(&Self::ports(scale)),
            library,
            counter: ("/m0:ports/port/statistics/c0", "p1"),
        }
    }

    /// The data of the generated workload.
    pub fn ports(scale: usize) -> String {
        let counters: Vec<_> = (0..COUNTERS)
            .map(|n| format!(r#""c{n}": {}"#, n * n * n))
            .collect();
        let port = |n| {
            format!(
                r#"{{"name": "p{n}", "address": "00:00:5e:00:53:01", "enabled": true, "status": 1, "statistics": {{{}}}}}"#,
                counters.join(", ")
            )
        };
        format!(
            r#"{{"/m0:ports": {{"port": [{}]}}}}"#,
            (0..20 * scale).map(port).collect::<Vec<_>>().join(", ")
        )
    }

    pub fn decoded(&self) -> Document<'_> {
        Document::decode(
            &self.payload,
            &DecodeOptions::new(&self.library, Format::DATA),
        )
    }

    pub fn values(&self) -> usize {
        self.decoded()
            .elements
            .iter()
            .filter(|element| element.form == Form::Value)
            .count()
    }

    /// The payload with `number` in each integer that is no key and allows it.
    pub fn changed(&self, number: u32) -> Vec<u8> {
        let mut out = Vec::new();
        let mut done = 0;
        for element in &self.decoded().elements {
            let base = element
                .schema
                .filter(|node| !node.is_key && element.position == 0)
                .and_then(|node| node.data().ty.as_ref())
                .map(|ty| &ty.base);
            if let (Some(Base::Integer { ranges, .. }), Form::Value) = (base, element.form) {
                let Some(value) = [number, number % 200]
                    .into_iter()
                    .find(|value| ranges.contains((*value).into()))
                else {
                    continue;
                };
                out.extend(
                    [
                        &self.payload[done..element.value_bytes().start],
                        &to_bytes(&value.into()),
                    ]
                    .concat(),
                );
                done = element.bytes().end;
            }
        }
        [&out, &self.payload[done..]].concat()
    }

    /// GET exchanges, whose payloads have this Content-Format.
    pub fn gets(count: u32, format: u16, payload: impl Fn(u32) -> Vec<u8>) -> Vec<u8> {
        let mut talk = Conversation::default();
        for number in 0..count {
            talk.exchange(
                Coap::request("GET", "/c"),
                Coap::response(205).content(format, &payload(number)),
            );
        }
        talk.capture.bytes
    }

    /// Polls of the counter. The request and the response have these Content-Formats.
    pub fn fetches(&self, count: u32, formats: [u16; 2]) -> Vec<u8> {
        let encoder = Encoder::new(&self.library);
        let mut talk = Conversation::default();
        let sid = encoder.number(encoder.node(self.counter.0));
        let request = Coap::request("FETCH", "/c").content(
            formats[0],
            &to_bytes(&Value::Array(vec![sid.into(), self.counter.1.into()])),
        );
        for number in 0..count {
            talk.exchange(
                request.clone(),
                Coap::response(205).content(
                    formats[1],
                    &to_bytes(&Value::Map(vec![(sid.into(), number.into())])),
                ),
            );
        }
        talk.capture.bytes
    }
}
