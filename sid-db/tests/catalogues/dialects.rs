//! The shapes that `.sid` files have had, from the first drafts to RFC 9595.

use sid_db::Library;

use crate::{NONE, errors, first, load};

const MODULE: &str = "module m { prefix m; revision 2025-01-01; identity i; feature f;
    container c { choice how { case one { leaf a { type int8; } } } } }";

/// Each numbers the module, the identity, the feature, the container and the leaf from 10 to 14.
const DIALECTS: [&str; 6] = [
    // RFC 9595, with an item for the choice and one for the case.
    r#"{"ietf-sid-file:sid-file": {"module-name": "m", "module-revision": "2025-01-01",
        "assignment-range": [{"entry-point": "10", "size": "10"}], "item": [
        {"namespace": "module", "identifier": "m", "status": "unstable", "sid": "10"},
        {"namespace": "identity", "identifier": "i", "sid": "11"},
        {"namespace": "feature", "identifier": "f", "sid": "12"},
        {"namespace": "data", "identifier": "/m:c", "sid": "13"},
        {"namespace": "data", "identifier": "/m:c/how", "sid": "15"},
        {"namespace": "data", "identifier": "/m:c/how/one", "sid": "16"},
        {"namespace": "data", "identifier": "/m:c/how/one/a", "sid": "14"}]}}"#,
    // No wrapper, plural names, and numbers as numbers.
    r#"{"module-name": "m", "assignment-ranges": [{"entry-point": 10, "size": 10}], "items": [
        {"namespace": "module", "identifier": "m", "sid": 10},
        {"namespace": "identity", "identifier": "i", "sid": 11},
        {"namespace": "feature", "identifier": "f", "sid": 12},
        {"namespace": "data", "identifier": "/m:c", "sid": 13},
        {"namespace": "data", "identifier": "/m:c/a", "sid": 14}]}"#,
    // A wrapper without its module, and pyang's extension.
    r#"{"sid-file": {"module-name": "m", "assignment-range": [{"entry-point": 10, "size": 10}], "item": [
        {"namespace": "module", "identifier": "m", "sid": 10},
        {"namespace": "identity", "identifier": "m:i", "sid": 11},
        {"namespace": "feature", "identifier": "f", "sid": 12},
        {"namespace": "data", "identifier": "/m:c", "sid": 13},
        {"namespace": "data", "identifier": "/m:c/a", "sid": 14, "type": "int8"}], "key-mapping": {}}}"#,
    // No prefixes, no module name, an unknown revision, and one path twice.
    r#"{"module-revision": "unknown", "assignment-range": [{"entry-point": 10, "size": 10}], "item": [
        {"namespace": "module", "identifier": "m", "sid": 10},
        {"namespace": "identity", "identifier": "i", "sid": 11},
        {"namespace": "feature", "identifier": "f", "sid": 12},
        {"namespace": "data", "identifier": "/c", "sid": 13},
        {"namespace": "data", "identifier": "/c/a", "sid": 14},
        {"namespace": "data", "identifier": "/c/a", "sid": 15}]}"#,
    // Types and labels.
    r#"{"module-name": "m", "assignment-ranges": [{"entry-point": 10, "size": 10}], "items": [
        {"type": "Module", "label": "m", "sid": 10},
        {"type": "identity", "label": "/base/i", "sid": 11},
        {"type": "feature", "label": "f", "sid": 12},
        {"type": "node", "label": "/c", "sid": 13},
        {"type": "node", "label": "/c/a", "sid": 14}]}"#,
    // Things, and a misspelt member.
    r#"{"module-name": "m", "assigment-ranges": [{"entry-point": 10, "size": 10}], "things": [
        {"type": "Module", "label": "m", "sid": 10},
        {"type": "identity", "label": "i", "sid": 11},
        {"type": "feature", "label": "f", "sid": 12},
        {"type": "node", "label": "/c", "sid": 13},
        {"type": "node", "label": "/c/a", "sid": 14}]}"#,
];

#[test]
fn each_dialect_gives_the_same_meanings() {
    for dialect in DIALECTS {
        let library = load(&[("m.yang", MODULE), ("m.sid", dialect)]);
        let catalogue = first(&library);
        assert_eq!(
            [10, 11, 12, 13, 14].map(|sid| catalogue.item(sid).unwrap().to_string()),
            [
                "module m",
                "identity m:i",
                "feature m:f",
                "container /m:c",
                "leaf /m:c/a"
            ],
            "{dialect}"
        );
        assert!(catalogue.reserves(19), "{dialect}");
        assert_eq!(catalogue.defects, [], "{dialect}");
    }
}

#[test]
fn without_its_module_each_dialect_gives_each_of_its_sids_a_meaning() {
    for dialect in DIALECTS {
        let library = load(&[("m.sid", dialect)]);
        assert_eq!(first(&library).sids(), stated_sids(dialect), "{dialect}");
        assert_eq!(errors(&library), NONE);
    }
}

#[test]
fn a_file_that_is_not_json_names_its_line() {
    let library = load(&[("m.sid", &DIALECTS[0].replace(r#""11"},"#, r#""11"}"#))]);
    assert_eq!(
        errors(&library),
        ["m.sid:5: not valid JSON: expected `,` or `]`"]
    );
}

/// The number after each `"sid"`, in ascending order and once.
fn stated_sids(text: &str) -> Vec<u64> {
    let first_number = |rest: &str| {
        rest.split(|c: char| !c.is_ascii_digit())
            .find_map(|digits| digits.parse().ok())
    };
    let mut sids: Vec<_> = text
        .split("\"sid\"")
        .skip(1)
        .filter_map(first_number)
        .collect();
    sids.sort_unstable();
    sids.dedup();
    sids
}

#[test]
fn each_published_dialect_gives_each_of_its_sids_a_meaning() {
    let Some(folder) = captures::shared("data/sid-dialects") else {
        return;
    };
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let library = Library::load(std::slice::from_ref(&path));
        if serde_json::from_str::<serde_json::Value>(&text).is_ok() {
            assert_eq!(
                first(&library).sids(),
                stated_sids(&text),
                "{}",
                path.display()
            );
        } else {
            assert!(errors(&library)[0].contains(".sid:114: not valid JSON"));
        }
    }
}
