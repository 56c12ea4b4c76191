//! What expressions evaluate to, and how constraints come through refines and deviations.

use dissector::known_values::KnownValues;
use dissector::{DecodeOptions, Document, Encoding, Format};
use sid_db::{Bundle, Library};

/// The rules that `data` breaks in a module with this body, and the number of those that are undecided.
fn judged(body: &str, data: &str) -> (Vec<&'static str>, usize) {
    let module = format!("module m {{ yang-version 1.1; namespace m; prefix p; {body} }}");
    let library = Library::from_bundles(vec![Bundle::new("m").with_file("m.yang", module)]);
    let mut options = DecodeOptions::new(&library, Format::DATA);
    options.encoding = Encoding::Json;
    let verdict = KnownValues::new(&library).check(&Document::decode(data.as_bytes(), &options));
    let mut rules: Vec<_> = verdict
        .breaches
        .iter()
        .map(|breach| breach.rule())
        .collect();
    rules.sort_unstable();
    (rules, verdict.undecided)
}

fn truth(expression: &str) -> Option<bool> {
    let body = format!(
        r#"identity top; identity low {{ base top; }}
        container c {{
          must "{expression}";
          leaf text {{ type string; }} leaf unset {{ type string; }} leaf mark {{ type empty; }}
          leaf preset {{ type uint8; default 7; }} leaf gain {{ type decimal64 {{ fraction-digits 2; }} }}
          leaf mode {{ type enumeration {{ enum a; enum b {{ value 5; }} }} }}
          leaf flags {{ type bits {{ bit x; bit y; }} }} leaf kind {{ type identityref {{ base top; }} }}
          leaf link {{ type leafref {{ path ../row/id; }} }} leaf pointer {{ type instance-identifier; }}
          leaf hidden {{ type uint8; config false; }}
          list row {{ key id; leaf id {{ type uint8; }} leaf size {{ type uint8; }} }}
        }}"#
    );
    let data = r#"{"m:c": {"text": "12345", "mark": [null], "gain": "1.5", "mode": "b", "flags": "y", "kind": "low",
        "link": 2, "pointer": "/m:c/row[id='1']/size", "row": [{"id": 1, "size": 10}, {"id": 2, "size": 20}]}}"#;
    let (rules, undecided) = judged(&body, data);
    (undecided == 0).then_some(rules.is_empty())
}

#[test]
fn these_are_true_and_their_negations_false() {
    for expression in [
        "1 + 2 * 3 = 7 and 7 mod 4 = 3 and 1 div 0 > 9 and --1 = 1",
        "number('x') != number('x') and not(number('1e3') > 0) and string(0 div 0) = 'NaN'",
        "round(-1.5) = -1 and floor(gain) = 1 and ceiling(gain) = 2 and string(2 * gain) = '3'",
        "mark and mark = '' and not(unset) and not(unset = '') and not(unset != '') and unset = false()",
        "preset = 7 and 6 < preset and current()/preset = /p:c/p:preset",
        "row/size = 10 and row/size != 10 and row/size > row/size and sum(row/size) = 30",
        "row[2]/id = 2 and row[last()]/size = 20 and row[size < 15]/id = 1 and count(row | row[1]) = 2",
        "row[id = current()/link]/size = 20 and deref(link)/../size = 20 and deref(pointer) = 10",
        "count(row/..) = 1 and row/size/ancestor::c/text and count(row/*) = 4 and local-name(..) = ''",
        "substring(text, 1.5, 2.6) = '234' and substring(text, 4) = '45' and string-length(text) = 5",
        "substring-before(text, '3') = '12' and substring-after(text, '3') = '45' and contains(text, 34)",
        "translate(text, '121', 'a') = 'a345' and normalize-space(' a  b ') = concat('a', ' ', 'b')",
        "starts-with(text, '12') and re-match(text, '[0-9]+') and not(re-match(text, '23'))",
        "enum-value(mode) = 5 and bit-is-set(flags, 'y') and not(bit-is-set(flags, 'x'))",
        "kind = 'p:low' and 'low' = kind and kind != 'p:top'",
        "derived-from(kind, 'p:top') and derived-from-or-self(kind, 'low') and not(derived-from(kind, 'low'))",
        "hidden = 1 or text",
        "not(hidden = 1 and unset)",
    ] {
        assert_eq!(truth(expression), Some(true), "{expression}");
        assert_eq!(
            truth(&format!("not({expression})")),
            Some(false),
            "{expression}"
        );
    }
}

#[test]
fn these_are_undecided() {
    for expression in [
        "hidden",
        "hidden = 1 or unset",
        "count(hidden) = 0",
        "no-such-node",
        "id('a')",
        "1 +",
    ] {
        assert_eq!(truth(expression), None, "{expression}");
    }
}

#[test]
fn refines_and_deviations_change_the_constraints() {
    let body = |changes: &str| {
        format!(
            r#"grouping g {{ list l {{ key k; unique v; must "k > 5"; leaf k {{ type uint8; }} leaf v {{ type uint8; }} }}
              leaf a {{ type uint8; }} }}
            container c {{ uses g {{ refine a {{ mandatory true; }} refine l {{ max-elements 1; }} }} }} {changes}"#
        )
    };
    let data = r#"{"m:c": {"l": [{"k": 1, "v": 1}, {"k": 6, "v": 1}]}}"#;
    assert_eq!(
        judged(&body(""), data),
        (vec!["mandatory", "max-elements", "must", "unique"], 0)
    );
    let deviations = r#"deviation /c/a { deviate not-supported; }
        deviation /c/l { deviate delete { unique v; must "k > 5"; } deviate replace { max-elements unbounded; }
                         deviate add { min-elements 3; } }"#;
    assert_eq!(judged(&body(deviations), data), (vec!["min-elements"], 0));
}

#[test]
fn a_node_that_a_device_may_lack_is_not_known_to_be_mandatory() {
    let body = "feature f; container c { leaf a { type uint8; } leaf b { if-feature f; type uint8; mandatory true; } }";
    assert_eq!(judged(body, r#"{"m:c": {"a": 1}}"#), (vec![], 1));
}

#[test]
fn conditions_that_need_each_other_are_undecided() {
    let body = r#"container c { must "a = 1"; leaf x { type uint8; }
        leaf a { when "../b or ../b"; type uint8; default 1; } leaf b { when "../a or ../a"; type uint8; default 1; } }"#;
    let (rules, undecided) = judged(body, r#"{"m:c": {"x": 1}}"#);
    assert!(rules.is_empty() && undecided > 0);
}

#[test]
fn spelling_rounding_and_features_accuse_nobody() {
    let imports = "import ietf-inet-types { prefix inet; } import ietf-yang-types { prefix yang; } feature f;";
    let pair = |ty: &str| {
        format!(
            "leaf a {{ type {ty} }} leaf b {{ type leafref {{ path ../a; }} must '. = ../a'; }}"
        )
    };
    for (body, members, undecided) in [
        (pair("inet:ip-address;"), r#""a": "2001:db8:0::1", "b": "2001:DB8::1""#, 0),
        (pair("bits { bit x; bit y; }"), r#""a": "y x", "b": "x y""#, 0),
        (pair("yang:date-and-time;"), r#""a": "2020-01-01T01:00:00+01:00", "b": "2020-01-01T00:00:00Z""#, 0),
        (r#"leaf a { type decimal64 { fraction-digits 2; } must ". = '1.50'"; }"#.into(), r#""a": "1.5""#, 0),
        (
            "leaf a { type uint64; } leaf b { type uint64; must '. > ../a'; }".into(),
            r#""a": "1700000000000000000", "b": "1700000000000000001""#,
            0,
        ),
        ("leaf a { type uint8; must '0.1 + 0.2 <= 0.3'; }".into(), r#""a": 1"#, 1),
        ("leaf a { type uint8; must 'not(../b)'; } leaf b { if-feature f; type uint8; default 1; }".into(), r#""a": 1"#, 1),
    ] {
        let found = judged(&format!("{imports} container c {{ {body} }}"), &format!(r#"{{"m:c": {{{members}}}}}"#));
        assert_eq!(found, (vec![], undecided), "{body}");
    }
}

#[test]
fn an_edit_is_checked_against_all_that_reads_what_it_changes() {
    let reader = |expression| format!("leaf u {{ type uint8; must '{expression}'; }}");
    for (body, members, edit, rule) in [
        (
            "choice h { default a; leaf a { type uint8; default 1; } leaf b { type uint8; } }"
                .to_owned()
                + &reader("../a"),
            r#""u": 1"#,
            r#""/m:c/b": 2"#,
            "must",
        ),
        (
            "leaf t { type uint8; } leaf a { when '../t = 1'; type uint8; default 1; }".to_owned()
                + &reader("../a"),
            r#""u": 1, "t": 1"#,
            r#""/m:c/t": 2"#,
            "must",
        ),
        (
            "container x { leaf v { type uint8; } } container y { leaf v { type uint8; } }"
                .to_owned()
                + &reader("sum((../x | ../y)/v) < 5"),
            r#""u": 1"#,
            r#""/m:c/x/v": 9"#,
            "must",
        ),
        (
            "container x { leaf v { type uint8; } }".to_owned() + &reader("not(../x/*)"),
            r#""u": 1"#,
            r#""/m:c/x/v": 9"#,
            "must",
        ),
        (
            "leaf-list l { type uint8; default 1; } leaf r { type leafref { path ../l; } }".into(),
            r#""r": 1"#,
            r#""/m:c/l": [2]"#,
            "no-target",
        ),
        (
            "leaf l { type uint8; } leaf r { type leafref { path ../l; } }".into(),
            r#""r": 1"#,
            r#""/m:c/r": 2"#,
            "no-target",
        ),
        (
            "leaf l { type uint8; } leaf r { type instance-identifier; }".into(),
            r#""l": 1, "r": "/m:c/l""#,
            r#""/m:c/l": null"#,
            "no-target",
        ),
        (
            "list l { key k; leaf k { type uint8; } }".into(),
            r#""l": [{"k": 1}]"#,
            r#""/m:c/l[k='1']/k": null"#,
            "mandatory",
        ),
        (
            "leaf lo { type uint8; } leaf-list d { type uint8; default 1; must '. >= ../lo'; }"
                .into(),
            r#""lo": 1"#,
            r#""/m:c/lo": 3"#,
            "must",
        ),
    ] {
        let module = format!(
            "module m {{ yang-version 1.1; namespace m; prefix p; container c {{ {body} }} }}"
        );
        let library = Library::from_bundles(vec![Bundle::new("m").with_file("m.yang", module)]);
        let mut options = DecodeOptions::new(&library, Format::DATA);
        options.encoding = Encoding::Json;
        let mut values = KnownValues::new(&library);
        values.learn(
            &Document::decode(format!(r#"{{"m:c": {{{members}}}}}"#).as_bytes(), &options),
            true,
        );
        options.format = Format::Instances;
        let verdict = values.check(&Document::decode(
            format!("[{{{edit}}}]").as_bytes(),
            &options,
        ));
        assert_eq!(
            Vec::from_iter(verdict.breaches.iter().map(|one| one.rule())),
            [rule],
            "{body}"
        );
    }
}
