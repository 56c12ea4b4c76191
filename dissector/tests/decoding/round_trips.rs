//! On generated models and data: decoding what was encoded gives the same JSON, with any keys.

use captures::sid_file;
use dissector::encode::Keys;
use dissector::{DecodeOptions, Document};
use fastrand::Rng;
use serde_json::{Map, Value, json};
use sid_db::Library;

use crate::{encoded, library};

const HEAD: &str = "module m { yang-version 1.1; prefix m;
    import ietf-inet-types { prefix inet; } import ietf-yang-types { prefix yang; }
    identity base; identity one { base base; } identity two { base base; }
    typedef flags { type bits { bit a; bit b { position 9; } bit c { position 200; } } }
    typedef mode { type enumeration { enum off { value -3; } enum on { value 700; } } }
    list fixed { key 'k e'; leaf k { type inet:ip-address; } leaf e { type mode; } leaf v { type uint8; } }";

/// Each type with values of it as the decoder prints them. The first three can be keys.
fn types() -> Vec<(&'static str, Value)> {
    let path = "/m:fixed[k='192.0.2.1'][e='on']/v";
    vec![
        ("string;", json!(["", "é \"x\"", "192.0.2.1"])),
        ("int32;", json!([0, -25, 2_147_483_647])),
        ("inet:ip-address;", json!(["192.0.2.1", "fe80::1%eth0", "2001:db8::1"])),
        ("uint64;", json!(["0", "18446744073709551615"])),
        ("int64;", json!(["-9223372036854775808"])),
        ("decimal64 { fraction-digits 3; }", json!(["0.0", "-1.5", "20.125"])),
        ("boolean;", json!([true, false])),
        ("empty;", json!([[null]])),
        ("binary;", json!(["", "AAH/"])),
        ("mode;", json!(["off", "on"])),
        ("flags;", json!(["", "a b", "c", "a b c"])),
        ("identityref { base base; }", json!(["m:one", "m:two"])),
        ("instance-identifier;", json!([path, "/m:fixed[k='::1'][e='off']"])),
        ("inet:ip-prefix;", json!(["0.0.0.0/0", "192.0.2.1/24", "2001:db8::/32"])),
        ("yang:date-and-time;", json!(["2026-01-01T00:00:00.25Z", "2026-01-01T00:00:00+02:00"])),
        ("yang:mac-address;", json!(["00:00:5e:00:53:01", "00:00:5E:00:53:01"])),
        (
            "union { type int8; type mode; type flags; type identityref { base base; } type instance-identifier;
                     type decimal64 { fraction-digits 1; } type inet:ipv4-address; type string; }",
            json!([5, "on", "a c", "m:two", path, "0.5", "192.0.2.7", "other"]),
        ),
    ]
}

/// Makes statements together with data for them.
struct Generator {
    random: Rng,
    types: Vec<(&'static str, Value)>,
    names: u32,
}

impl Generator {
    fn type_among(&mut self, count: usize) -> (&'static str, Vec<Value>) {
        let (ty, values) = &self.types[self.random.usize(..count)];
        let mut values = values.as_array().unwrap().clone();
        self.random.shuffle(&mut values);
        (ty, values)
    }

    fn members(&mut self, depth: u32, yang: &mut String) -> Map<String, Value> {
        let mut members: Vec<_> = (0..self.random.u32(1..5))
            .map(|_| self.member(depth, yang))
            .collect();
        self.random.shuffle(&mut members);
        members.into_iter().collect()
    }

    fn member(&mut self, depth: u32, yang: &mut String) -> (String, Value) {
        self.names += 1;
        let name = format!("n{}", self.names);
        let (ty, values) = self.type_among(self.types.len());
        let value = match self.random.u8(if depth < 3 { 0..7 } else { 0..4 }) {
            0 if ty != "empty;" => {
                *yang += &format!("leaf-list {name} {{ config false; type {ty} }}");
                values.into()
            }
            1 => {
                *yang += &format!("choice c{name} {{ leaf {name} {{ type {ty} }} }}");
                values[0].clone()
            }
            4 | 5 => {
                *yang += &format!("container {name} {{");
                let members = self.members(depth + 1, yang);
                *yang += "}";
                members.into()
            }
            6 => {
                let (key_type, keys) = self.type_among(3);
                *yang += &format!("list {name} {{ key k; leaf k {{ type {key_type} }}");
                let members = self.members(depth + 1, yang);
                *yang += "}";
                let entry =
                    |key| Map::from_iter(members.clone().into_iter().chain([("k".into(), key)]));
                keys.into_iter().map(entry).collect()
            }
            _ => {
                *yang += &format!("leaf {name} {{ type {ty} }}");
                values[0].clone()
            }
        };
        (name, value)
    }

    /// The SIDs are scattered, so that deltas have every sign and length.
    fn numbered(&mut self, yang: &str) -> Library {
        let unnumbered = library(&[("m.yang", yang)]);
        let nodes = unnumbered.catalogue(0).data_nodes();
        let paths: Vec<_> = nodes
            .filter(|node| &*node.module == "m")
            .map(|node| node.path())
            .collect();
        let mut sids: Vec<u64> = (0..paths.len() as u64)
            .map(|place| 100_000 + place.pow(4))
            .collect();
        self.random.shuffle(&mut sids);
        let items: Vec<_> = sids
            .into_iter()
            .zip(paths.iter().map(String::as_str))
            .collect();
        let mut file: Value = serde_json::from_str(&sid_file("m", &items)).unwrap();
        let listed = file.pointer_mut("/ietf-sid-file:sid-file/item").unwrap();
        for (sid, name) in [(99_001, "one"), (99_002, "two")] {
            let item = json!({"namespace": "identity", "identifier": name, "sid": sid.to_string()});
            listed.as_array_mut().unwrap().push(item);
        }
        let registry =
            r#"{"modules": [{"name": "m", "module-id": 1, "local-bits": 30, "hash-bits": 30}]}"#;
        library(&[
            ("m.yang", yang),
            ("m.sid", &file.to_string()),
            ("m.yid", registry),
        ])
    }
}

#[test]
fn decoding_after_encoding_changes_nothing() {
    for seed in 0..60 {
        let mut generator = Generator {
            random: Rng::with_seed(seed),
            types: types(),
            names: 0,
        };
        let mut yang = String::from(HEAD);
        let members = generator.members(0, &mut yang);
        let library = generator.numbered(&(yang + "}"));
        let with_prefix = |prefix: &'static str| {
            let all = members.clone().into_iter();
            all.map(move |(name, value)| (format!("{prefix}{name}"), value))
        };
        let data = Value::from_iter(with_prefix("m:"));
        let identifiers = Value::from_iter(with_prefix("/m:").map(|(path, _)| path));
        // There, `null` means that a node is absent, and so cannot be a value of type `empty`.
        let values = with_prefix("/m:").filter(|(_, value)| *value != json!([null]));
        let instances = Value::from_iter(values.map(|pair| Value::from_iter([pair])));
        for json in [&data, &identifiers, &instances] {
            for (keys, _) in Keys::NAMED {
                if keys != Keys::Yid || *json != instances {
                    assert_round_trips(&library, &json.to_string(), keys, seed);
                }
            }
        }
    }
}

fn assert_round_trips(library: &Library, json: &str, keys: Keys, seed: u64) {
    for uses_standins in [false, true] {
        let result = encoded(library, json, |options| {
            options.keys = Some(keys);
            options.uses_standins = uses_standins;
        });
        let context = format!("seed {seed}, {keys:?}, {}", hex::encode(&result.bytes));
        // The random data has state, which an edit must not have.
        let mut problems = result.problems.iter();
        assert!(
            problems.all(|problem| problem.is_note() && problem.message.contains("config false")),
            "{context}: {:?}",
            result.problems
        );
        let document = Document::decode(&result.bytes, &DecodeOptions::new(library, result.format));
        assert!(
            document.findings.is_empty(),
            "{context}: {:?}",
            document.findings
        );
        assert_eq!(document.json().unwrap(), json, "{context}");
    }
}
