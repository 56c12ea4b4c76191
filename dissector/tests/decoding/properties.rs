//! Random schemas and values, written by an encoder that shares no code with the decoder.

use base64::Engine;
use captures::{sid_file, to_bytes};
use ciborium::Value as Cbor;
use dissector::{DecodeOptions, Document, Format};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value as Json, json};
use sid_db::Library;

use crate::{EXAMPLE, Seen, library};

/// A schema node with its data.
#[derive(Clone, Debug)]
enum Sample {
    /// The type as YANG has it, and the value in both encodings.
    Leaf(String, Cbor, Json),
    LeafList(Vec<i32>),
    Container(Vec<Sample>),
    /// Each entry has its key, and these children.
    List(Vec<u16>, Vec<Sample>),
}

/// RFC 7950 section 14, `yang-char`.
fn is_legal(character: &char) -> bool {
    let code = u32::from(*character);
    matches!(code, 0x09 | 0x0a | 0x0d | 0x20..0xfdd0 | 0xfdf0..) && code % 0x10000 < 0xfffe
}

fn leaf() -> impl Strategy<Value = Sample> {
    let leaf = |ty: &str, cbor: Cbor, json: Json| Sample::Leaf(ty.into(), cbor, json);
    let tagged = |tag, content: Cbor| Cbor::Tag(tag, Box::new(content));
    prop_oneof![
        any::<i16>().prop_map(move |n| leaf("int16;", n.into(), json!(n))),
        any::<u32>().prop_map(move |n| leaf("uint32;", n.into(), json!(n))),
        any::<i64>().prop_map(move |n| leaf("int64;", n.into(), json!(n.to_string()))),
        any::<u64>().prop_map(move |n| leaf("uint64;", n.into(), json!(n.to_string()))),
        any::<bool>().prop_map(move |b| leaf("boolean;", b.into(), json!(b))),
        Just(leaf("empty;", Cbor::Null, json!([null]))),
        vec(
            any::<char>().prop_filter("YANG forbids it", is_legal),
            0..12
        )
        .prop_map(String::from_iter)
        .prop_map(move |text| leaf("string;", text.clone().into(), json!(text))),
        vec(any::<u8>(), 0..30).prop_map(move |bytes| leaf(
            "binary;",
            bytes.clone().into(),
            json!(base64::prelude::BASE64_STANDARD.encode(bytes))
        )),
        any::<i32>().prop_map(move |n| leaf(
            &format!("enumeration {{ enum e {{ value {n}; }} }}"),
            n.into(),
            json!("e")
        )),
        Just(leaf(
            "union { type int8; type enumeration { enum e; } }",
            tagged(44, "e".into()),
            json!("e")
        )),
        any::<i32>().prop_map(move |n| {
            let fraction = tagged(4, vec![Cbor::from(-3), n.into()].into());
            leaf(
                "decimal64 { fraction-digits 3; }",
                fraction,
                json!(format!("{:?}", f64::from(n) / 1000.0)),
            )
        }),
        (8..4000_u32).prop_map(move |at| {
            let array = vec![Cbor::from(at / 8), vec![1_u8 << (at % 8)].into()];
            leaf(
                &format!("bits {{ bit b {{ position {at}; }} }}"),
                array.into(),
                json!("b"),
            )
        }),
        btree_set(any::<i32>(), 0..4)
            .prop_map(|values| Sample::LeafList(values.into_iter().collect())),
    ]
}

fn sample() -> impl Strategy<Value = Sample> {
    leaf().prop_recursive(4, 30, 5, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..5).prop_map(Sample::Container),
            (btree_set(any::<u16>(), 0..3), vec(inner, 0..4))
                .prop_map(|(keys, children)| Sample::List(keys.into_iter().collect(), children)),
        ]
    })
}

/// Writes the module and the payload side by side. `seed` scatters the SIDs and the styles of key.
struct Writer {
    seed: u64,
    yang: String,
    paths: Vec<(u64, String)>,
}

impl Writer {
    /// Returns the node's key and value, and its JSON name and value.
    fn node(
        &mut self,
        sample: &Sample,
        parent: &str,
        reference: u64,
    ) -> ((Cbor, Cbor), (String, Json)) {
        let place = self.paths.len() as u64;
        let name = format!("n{place}");
        let sid = 100_000 + (place * 7919 + self.seed % 1000) % 10_007;
        let member = if parent.is_empty() {
            format!("m:{name}")
        } else {
            name.clone()
        };
        let path = format!("{parent}/{member}");
        self.paths.push((sid, path.clone()));
        let (key, reference) = match (self.seed >> (place % 60)) % 4 {
            0 => (member.clone().into(), 0),
            1 => (Cbor::Tag(47, Box::new(sid.into())), sid),
            _ => ((sid as i64 - reference as i64).into(), sid),
        };
        let (cbor, json) = match sample {
            Sample::Leaf(ty, cbor, json) => {
                self.yang += &format!("leaf {name} {{ type {ty} }}\n");
                (cbor.clone(), json.clone())
            }
            Sample::LeafList(values) => {
                self.yang += &format!("leaf-list {name} {{ type int32; }}\n");
                (
                    Cbor::Array(values.iter().map(|value| (*value).into()).collect()),
                    json!(values),
                )
            }
            Sample::Container(children) => {
                let (members, object) =
                    self.children(&format!("container {name} {{"), children, &path, reference);
                (Cbor::Map(members), Json::Object(object))
            }
            Sample::List(keys, children) => {
                let (members, object) = self.children(
                    &format!("list {name} {{ key k; leaf k {{ type uint16; }}"),
                    children,
                    &path,
                    reference,
                );
                let entry = |key: &u16| {
                    let object = object
                        .clone()
                        .into_iter()
                        .chain([("k".into(), json!(key))])
                        .collect();
                    (
                        Cbor::Map([members.clone(), vec![("k".into(), (*key).into())]].concat()),
                        Json::Object(object),
                    )
                };
                let (entries, objects) = keys.iter().map(entry).unzip();
                (Cbor::Array(entries), Json::Array(objects))
            }
        };
        ((key, cbor), (member, json))
    }

    fn children(
        &mut self,
        opening: &str,
        children: &[Sample],
        path: &str,
        reference: u64,
    ) -> (Vec<(Cbor, Cbor)>, serde_json::Map<String, Json>) {
        self.yang += opening;
        let both = children
            .iter()
            .map(|child| self.node(child, path, reference))
            .unzip();
        self.yang += "}\n";
        both
    }
}

fn world() -> impl Strategy<Value = (std::rc::Rc<Library>, Vec<u8>, Json)> {
    (vec(sample(), 1..4), any::<u64>()).prop_map(|(samples, seed)| {
        let mut writer = Writer {
            seed,
            yang: String::new(),
            paths: Vec::new(),
        };
        let (members, object) = writer.children("module m {", &samples, "", 0);
        let sids = sid_file(
            "m",
            &writer
                .paths
                .iter()
                .map(|(sid, path)| (*sid, &**path))
                .collect::<Vec<_>>(),
        );
        (
            library(&[("m.yang", &writer.yang), ("m.sid", &sids)]).into(),
            to_bytes(&Cbor::Map(members)),
            Json::Object(object),
        )
    })
}

fn assert_ranges_nest(document: &Document<'_>) {
    for (index, element) in document.elements.iter().enumerate() {
        let own = element.bytes();
        let outer = element
            .parent()
            .map_or(0..document.payload.len(), |parent| {
                document.elements[parent].value_bytes()
            });
        assert!(
            outer.start <= own.start
                && own.start <= element.value_bytes().start
                && own.end <= outer.end,
            "{own:?} in {outer:?}"
        );
        assert!(
            document
                .elements
                .get(element.subtree_end())
                .is_none_or(|next| own.end <= next.bytes().start),
            "element {index}"
        );
    }
    assert!(
        document
            .findings
            .iter()
            .all(|finding| document.payload.get(finding.bytes.clone()).is_some())
    );
}

/// Encodes an item with every integer in nine bytes, and every map and array of indefinite length.
fn in_long_form(item: &Cbor) -> Vec<u8> {
    let nested = |first: u8, items: Vec<&Cbor>| {
        [
            vec![first],
            items.into_iter().flat_map(in_long_form).collect(),
            vec![0xff],
        ]
        .concat()
    };
    match item {
        Cbor::Integer(number) => {
            let number = i128::from(*number);
            let (first, argument) = if number < 0 {
                (0x3b, -1 - number)
            } else {
                (0x1b, number)
            };
            [&[first][..], &(argument as u64).to_be_bytes()].concat()
        }
        Cbor::Array(items) => nested(0x9f, items.iter().collect()),
        Cbor::Map(pairs) => nested(
            0xbf,
            pairs.iter().flat_map(|(key, value)| [key, value]).collect(),
        ),
        other => to_bytes(other),
    }
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(9254), failure_persistence: None, ..Config::default() })]

    #[test]
    fn what_is_encoded_decodes_to_the_same_values((library, payload, json) in world()) {
        let document = Document::decode(&payload, &DecodeOptions::new(&library, Format::DATA));
        let Seen(found, rules) = Seen::of(&document);
        assert_eq!((serde_json::from_str::<Json>(&found).unwrap().to_string(), rules), (json.to_string(), vec![]));
        assert_ranges_nest(&document);
    }

    #[test]
    fn the_quick_paths_change_nothing((library, mut payload, _) in world(), edits in vec((any::<prop::sample::Index>(), any::<u8>()), 0..3)) {
        for (at, byte) in edits {
            *at.get_mut(&mut payload) = byte;
        }
        let all_of = |takes_quick_paths| {
            let options = crate::options(&library, Format::DATA, |options| options.takes_quick_paths = takes_quick_paths);
            let document = Document::decode(&payload, &options);
            format!("{:?} {:?}", document.elements, document.findings)
        };
        assert_eq!(all_of(true), all_of(false));
    }

    #[test]
    fn nor_do_those_for_json((library, _, json) in world(), edits in vec((any::<prop::sample::Index>(), prop::sample::select(&b"019\"-.e ,}:a"[..])), 0..3)) {
        let mut payload = json.to_string().into_bytes();
        for (at, byte) in edits {
            *at.get_mut(&mut payload) = byte;
        }
        let all_of = |takes_quick_paths| {
            let mut options = crate::options(&library, Format::DATA, |options| options.takes_quick_paths = takes_quick_paths);
            options.encoding = dissector::Encoding::Json;
            let document = Document::decode(&payload, &options);
            format!("{:?} {:?}", document.elements, document.findings)
        };
        assert_eq!(all_of(true), all_of(false));
    }

    #[test]
    fn the_length_of_heads_changes_nothing((library, payload, _) in world()) {
        let long = in_long_form(&ciborium::from_reader(&payload[..]).unwrap());
        assert_eq!(crate::see(&library, Format::DATA, &long), crate::see(&library, Format::DATA, &payload));
    }

    #[test]
    fn every_truncation_keeps_what_came_before_it((library, payload, _) in world()) {
        let options = crate::options(&library, Format::DATA, |options| options.catalogue = library.catalogues().first());
        let values = |document: &Document<'_>, end: usize| -> Vec<_> {
            let whole = document.elements.iter().filter(|element| element.form == dissector::Form::Value && element.bytes().end <= end);
            whole.map(|element| (element.bytes(), element.schema.map(|node| node.id()), document.text(&element.value))).collect()
        };
        let whole = Document::decode(&payload, &options);
        for end in 0..payload.len() {
            let cut = Document::decode(&payload[..end], &options);
            assert_eq!((values(&cut, end), Seen::of(&cut).1, cut.json()), (values(&whole, end), vec!["truncated"], None));
            assert_ranges_nest(&cut);
        }
    }

    #[test]
    fn damaged_samples_give_nested_ranges_and_valid_json(edits in vec((any::<prop::sample::Index>(), any::<u8>()), 1..6)) {
        let mut payload = crate::numbered(r#"{"/example-device:settings": {"masked": [1, h'02'], "limit": 46([60022, "a"]), "gain": 4([-1, 5]),
            "channel": [{"band": "a", "number": 1, "scan": {"input/passes": 1}}], "extra": {"/example-device:network": {"route": [52([8, h'0a'])]}}}}"#);
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut payload) = *byte);
        for (format, _) in Format::NAMED {
            let document = Document::decode(&payload, &DecodeOptions::new(&EXAMPLE, format));
            assert_ranges_nest(&document);
            serde_json::from_str::<Json>(&document.partial_json()).unwrap();
        }
    }
}
