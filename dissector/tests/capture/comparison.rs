//! Differences between two configurations, and the edit that undoes them.

use dissector::encode::{EncodeOptions, encode};
use dissector::known_values::{KnownValues, Scope};
use dissector::typed_path::Selector;
use dissector::{DecodeOptions, Document, Encoding, Format};
use fastrand::Rng;
use serde_json::{Map, Value, json};
use sid_db::{Bundle, Library};

const MODULE: &str = r#"module m { yang-version 1.1; namespace m; prefix m; import ietf-inet-types { prefix inet; }
  container c {
    leaf size { type uint8; default 1; } leaf mark { type empty; } leaf peer { type inet:ip-address; }
    leaf-list tag { type string; default a; } leaf up { type boolean; config false; }
    container door { presence open; leaf width { type uint64; default 2; } }
    list rule { key name; ordered-by user; leaf name { type string; } leaf cost { type int8; default 0; }
      leaf mark { type empty; } leaf-list hop { type uint8; ordered-by user; }
      choice how { default plain; leaf plain { type uint8; default 3; }
        case fancy { leaf low { type uint8; default 4; } leaf high { type uint8; default 5; } } } } } }"#;

fn library() -> Library {
    let sids = captures::numbered("m", MODULE, 60_000);
    let bundle = Bundle::new("m")
        .with_file("m.yang", MODULE)
        .with_file("m.sid", sids);
    Library::from_bundles(vec![bundle])
}

fn values<'l>(library: &'l Library, json: &str) -> KnownValues<'l> {
    let format = if json.starts_with('[') {
        Format::Instances
    } else {
        Format::DATA
    };
    let mut options = DecodeOptions::new(library, format);
    options.encoding = Encoding::Json;
    let mut values = KnownValues::new(library);
    values.learn(&Document::decode(json.as_bytes(), &options), true);
    values
}

fn differences(a: &str, b: &str, scope: impl FnOnce(&Library) -> Scope) -> Vec<String> {
    let library = library();
    let comparison = values(&library, a).compare(&values(&library, b), &scope(&library));
    let line = |one: dissector::known_values::Difference| {
        let [from, to] = one.values.map(|json| json.unwrap_or("-".into()));
        format!("{} {from} {to}", one.path)
    };
    comparison.differences.into_iter().map(line).collect()
}

#[test]
fn a_default_and_another_spelling_are_no_difference_and_state_is_one_only_if_asked_for() {
    let a = r#"{"m:c": {"size": 1, "tag": ["a"], "peer": "2001:DB8:0::1", "up": true}}"#;
    let b = r#"{"m:c": {"peer": "2001:db8::1", "up": false}}"#;
    assert!(differences(a, b, |_| Scope::default()).is_empty());
    let with_state = |_: &Library| Scope {
        has_state: true,
        selector: None,
    };
    assert_eq!(differences(a, b, with_state), ["/m:c/up true false"]);
    let opened = r#"{"m:c": {"size": 2, "peer": "2001:db8::1", "door": {}}}"#;
    assert_eq!(
        differences(a, opened, |_| Scope::default()),
        ["/m:c/door - {}", "/m:c/size 1 2"]
    );
    let only_size = |library: &Library| Scope {
        has_state: false,
        selector: Some(Selector::new("/m:c/size", library).0),
    };
    assert_eq!(differences(a, opened, only_size), ["/m:c/size 1 2"]);
}

#[test]
fn an_edit_is_compared_in_what_it_mentions() {
    let a = r#"{"m:c": {"size": 2, "door": {"width": "7"}, "rule": [{"name": "x", "cost": 1}, {"name": "y"}]}}"#;
    for (edit, expected) in [
        (r#"[{"/m:c": {"size": 2}}]"#, &[][..]),
        (r#"[{"/m:c/size": null}]"#, &["/m:c/size 2 1"]),
        (r#"[{"/m:c/door": null}]"#, &[r#"/m:c/door/width "7" -"#]),
        (
            r#"[{"/m:c/rule": {"name": "y", "cost": 5}}]"#,
            &["/m:c/rule[name='y']/cost 0 5"],
        ),
        (
            r#"[{"/m:c/rule": [{"name": "x"}]}]"#,
            &[r#"/m:c/rule[name='y']/name "y" -"#],
        ),
    ] {
        assert_eq!(
            differences(a, edit, |_| Scope::default()),
            expected,
            "{edit}"
        );
    }
}

fn some_of(random: &mut Rng, members: Vec<(&str, Value)>) -> Value {
    let chosen = members
        .into_iter()
        .filter(|(_, value)| *value != json!([]) && random.bool());
    Value::Object(Map::from_iter(
        chosen.map(|(name, value)| (name.into(), value)),
    ))
}

fn shuffled<T: Clone>(random: &mut Rng, all: &[T]) -> Vec<T> {
    let mut some = all.to_vec();
    random.shuffle(&mut some);
    some.truncate(random.usize(..=all.len()));
    some
}

fn random_rule(random: &mut Rng, name: &str) -> Value {
    let mut members = vec![
        ("cost", json!(random.i8(0..2))),
        ("mark", json!([null])),
        ("hop", json!(shuffled(random, &[1, 2, 3]))),
    ];
    match random.bool() {
        true => members.push(("plain", json!(random.u8(2..4)))),
        false => members.extend([("low", json!(random.u8(3..5))), ("high", json!(5))]),
    }
    let mut rule = some_of(random, members);
    rule["name"] = name.into();
    rule
}

fn random_configuration(random: &mut Rng) -> String {
    let names = shuffled(random, &["x", "it's", "both ' and \""]);
    let rules = Value::from_iter(names.iter().map(|name| random_rule(random, name)));
    let door = some_of(random, vec![("width", json!("2"))]);
    let members = vec![
        ("size", json!(random.u8(1..3))),
        ("mark", json!([null])),
        ("tag", json!(shuffled(random, &["a", "b"]))),
        ("door", door),
        ("rule", rules),
    ];
    json!({"m:c": some_of(random, members)}).to_string()
}

/// All values with the defaults, and the orders. This does not rest on the comparison.
fn contents(mut values: KnownValues<'_>) -> impl PartialEq + std::fmt::Debug + use<> {
    assert!(values.add_defaults());
    let mut state = values.state(true, true);
    state.values.sort();
    state.orders.retain(|(_, entries)| !entries.is_empty());
    state.orders.sort();
    (state.values, state.orders)
}

#[test]
fn the_edit_from_a_to_b_turns_a_into_b() {
    let library = library();
    let mut random = Rng::with_seed(29);
    for _ in 0..2000 {
        let [a, b] = [(); 2].map(|()| random_configuration(&mut random));
        let (mut edited, wanted) = (values(&library, &a), values(&library, &b));
        let edit = edited.compare(&wanted, &Scope::default()).edit.unwrap();
        let payload = encode(edit.as_bytes(), &EncodeOptions::new(&library)).unwrap();
        assert!(payload.is_valid(), "{edit}");
        let options = DecodeOptions::new(&library, Format::Instances);
        edited.learn(&Document::decode(&payload.bytes, &options), true);
        assert_eq!(contents(edited), contents(wanted), "\n{a}\n{b}\n{edit}");
    }
}
