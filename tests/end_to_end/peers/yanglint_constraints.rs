//! libyang's `yanglint`, as the oracle for the constraints of a configuration that is changed step by step.

use dissector::constraints::Verdict;
use dissector::known_values::KnownValues;
use dissector::{DecodeOptions, Document, Encoding, Format};
use harness::{Home, run};
use serde_json::{Value, json};
use sid_db::{Bundle, Library};

const DEPOT: &str = include_str!("../../../captures/constrained/depot.yang");

/// Each is a path and the values that it may get. `YARD` and `TRUCK` stand for one of a few entries.
const CHANGES: [(&str, &str); 23] = [
    ("yards/most-stops", "[1, 3, null]"),
    (
        "YARD",
        r#"[{"area": 1, "gate": [1, 2]}, {"area": 2}, {}, null]"#,
    ),
    ("YARD/area", "[1, null]"),
    ("YARD/gate", "[[1], [1, 2], null]"),
    (
        "TRUCK",
        r#"[{}, {"kind": "tanker"}, {"kind": "lorry", "tonnes": 2, "home": "a"}]"#,
    ),
    ("TRUCK/kind", r#"["lorry", "tanker", "bicycle", null]"#),
    ("TRUCK/least", "[1, 5, null]"),
    ("TRUCK/most", "[0, 3, null]"),
    ("TRUCK/bell", "[true, null]"),
    ("TRUCK/tonnes", "[2, 3, null]"),
    ("TRUCK/seal/code", "[1, null]"),
    ("TRUCK/plate/region", "[1, 2, null]"),
    ("TRUCK/plate/number", "[1, 1, 2, null]"),
    ("TRUCK/home", r#"["a", "b", null]"#),
    ("TRUCK/spare-home", r#"["z", null]"#),
    ("TRUCK/gate", "[1, 2, null]"),
    ("TRUCK/pump/rate", "[2, 5, null]"),
    (
        "TRUCK/route",
        r#"[{"stop": [1, 2], "minutes": 1}, {"stop": [1], "speed": 1}, {"stop": [1]}, null]"#,
    ),
    ("TRUCK/route/stop", "[[1], [1, 2, 3], null]"),
    ("TRUCK/route/minutes", "[1, null]"),
    ("TRUCK/route/miles", "[1, null]"),
    ("TRUCK/route/speed", "[1, null]"),
    ("yards/yard", "[null]"),
];

/// The name and the value of the key in a step such as `yard=a`.
fn key_of(list: &str, text: &str) -> (&'static str, Value) {
    match list {
        "yard" => ("name", json!(text)),
        _ => ("id", text.parse().unwrap()),
    }
}

/// Does to JSON what an iPATCH does to a datastore.
fn apply(parent: &mut Value, steps: &[&str], value: &Value) {
    let members = parent.as_object_mut().unwrap();
    let (name, key) = steps[0].split_once('=').unwrap_or((steps[0], ""));
    if value.is_null() && !members.contains_key(name) {
        return;
    }
    if !key.is_empty() {
        let (leaf, key) = key_of(name, key);
        let entries = members
            .entry(name)
            .or_insert(json!([]))
            .as_array_mut()
            .unwrap();
        let old = entries.iter().position(|entry| entry[leaf] == key);
        let mut entry = match old.map(|place| entries.remove(place)) {
            None if value.is_null() => return,
            old => old.unwrap_or(json!({})),
        };
        match steps {
            [_] => entry = value.clone(),
            _ => apply(&mut entry, &steps[1..], value),
        }
        if !entry.is_null() {
            entry[leaf] = key;
            entries.push(entry);
        }
    } else if steps.len() > 1 {
        apply(members.entry(name).or_insert(json!({})), &steps[1..], value);
    } else if value.is_null() {
        members.remove(name);
    } else {
        members.insert(name.into(), value.clone());
        match name {
            "minutes" => members.retain(|other, _| other != "miles" && other != "speed"),
            "miles" | "speed" => members.retain(|other, _| other != "minutes"),
            _ => {}
        }
    }
    let is_empty = |value: &Value| *value == json!({}) || *value == json!([]);
    members.retain(|name, value| name == "route" || !is_empty(value));
}

fn as_edit(steps: &[&str], value: &Value) -> String {
    let mut value = value.clone();
    let mut path = String::new();
    for (index, step) in steps.iter().enumerate() {
        let Some((list, text)) = step.split_once('=') else {
            path += &format!("/{step}");
            continue;
        };
        let (leaf, key) = key_of(list, text);
        path += &format!("/{list}[{leaf}='{text}']");
        if index + 1 == steps.len() && !value.is_null() {
            value[leaf] = key;
        }
    }
    json!([{ path: value }]).to_string()
}

fn judge(library: &Library, known: Option<(&Value, bool)>, format: Format, text: &str) -> Verdict {
    let mut options = DecodeOptions::new(library, Format::DATA);
    options.encoding = Encoding::Json;
    let mut values = KnownValues::new(library);
    if let Some((known, is_whole)) = known {
        values.learn(
            &Document::decode(known.to_string().as_bytes(), &options),
            is_whole,
        );
    }
    options.format = format;
    values.check(&Document::decode(text.as_bytes(), &options))
}

#[test]
fn yanglint_refuses_the_configurations_and_the_edits_that_break_a_constraint() {
    let home = Home::default();
    home.write("depot.yang", DEPOT);
    let library = Library::from_bundles(vec![Bundle::new("depot").with_file("depot.yang", DEPOT)]);
    let rounds = std::env::var("YANGCBOR_ROUNDS").map_or(400, |text| text.parse().unwrap());
    let mut random = fastrand::Rng::with_seed(28);
    let mut valid = json!({});
    let mut broken_rules = std::collections::BTreeSet::new();
    for _ in 0..rounds {
        let (path, values) = random.choice(CHANGES).unwrap();
        let path = path
            .replace("YARD", &format!("yards/yard={}", random.char('a'..='c')))
            .replace("TRUCK", &format!("fleet/truck={}", random.u8(1..=2)));
        let path = format!("depot:{path}");
        let steps: Vec<_> = path.split('/').collect();
        let value = random
            .choice(serde_json::from_str::<Vec<Value>>(values).unwrap())
            .unwrap();
        let mut changed = valid.clone();
        apply(&mut changed, &steps, &value);
        home.write("data.json", changed.to_string());
        let mut yanglint = home.plain("yanglint");
        yanglint.args(["--type", "config", "depot.yang", "data.json"]);
        let said = run(&mut yanglint, b"");
        let is_valid = said.status == 0;

        let edit = as_edit(&steps, &value);
        let story = format!("{valid}\n{edit}\n{}", said.err);
        let whole = judge(&library, None, Format::DATA, &changed.to_string());
        let laid_over = judge(&library, Some((&valid, true)), Format::Instances, &edit);
        for verdict in [&whole, &laid_over] {
            let found = (verdict.breaches.is_empty(), verdict.undecided);
            // An empty configuration has nothing to check, which counts as undecided.
            let is_empty = std::ptr::eq(verdict, &whole) && changed == json!({});
            assert_eq!(
                found,
                (is_valid, usize::from(is_empty)),
                "{story}\n{verdict:#?}"
            );
        }
        let mut part = valid.clone();
        part.as_object_mut().unwrap().retain(|_, _| random.bool());
        let half_blind = judge(&library, Some((&part, false)), Format::Instances, &edit);
        if !half_blind.breaches.is_empty() || half_blind.undecided == 0 {
            assert_eq!(
                half_blind.breaches.is_empty(),
                is_valid,
                "{part}\n{story}\n{half_blind:#?}"
            );
        }
        broken_rules.extend(whole.breaches.iter().map(|breach| breach.rule()));
        if is_valid {
            valid = changed;
        }
    }
    assert_eq!(broken_rules.len(), 7, "{broken_rules:?}");
}
