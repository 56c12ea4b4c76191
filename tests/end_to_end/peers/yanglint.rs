//! libyang's `yanglint`, as the oracle for verdicts on JSON.

use std::collections::BTreeSet;

use harness::{Home, run};

const MODEL: &str = r#"
module lab {
  yang-version 1.1;
  namespace "urn:example:lab";
  prefix lab;

  identity metal;
  identity iron { base metal; }
  identity wood;

  container bench {
    leaf tiny { type int8; }
    leaf ranged { type uint16 { range "10..20 | 300"; } }
    leaf wide { type uint32; }
    leaf counter { type uint64; }
    leaf offset { type int64 { range "-5..20"; } }
    leaf gain { type decimal64 { fraction-digits 2; range "-10..15"; } }
    leaf flag { type boolean; }
    leaf mark { type empty; }
    leaf text { type string; }
    leaf word { type string { length "2..4"; pattern '[a-z]+'; pattern 'off' { modifier invert-match; } } }
    leaf mode { type enumeration { enum on; enum off; } }
    leaf faults { type bits { bit on; bit hot; } }
    leaf secret { type binary { length "2..3"; } }
    leaf stuff { type identityref { base metal; } }
    leaf pointer { type instance-identifier { require-instance false; } }
    leaf copy { type leafref { path "../ranged"; require-instance false; } }
    leaf either { type union { type uint8; type enumeration { enum on; } type boolean; } }
    leaf-list sizes { type uint8; }
    list drawer {
      key "row name";
      leaf row { type uint8; }
      leaf name { type string; }
      leaf depth { type uint8; }
    }
    container lamp { leaf lit { type boolean; } }
  }
}"#;

const LEAVES: &str = "tiny ranged wide counter offset gain flag mark text word mode faults secret stuff pointer copy either";

/// Each is tried in every leaf.
const VALUES: [&str; 40] = [
    "0",
    "15",
    "-1",
    "128",
    "300",
    "4294967296",
    "1.5",
    "true",
    "null",
    "[null]",
    "[]",
    "[15]",
    "{}",
    r#""""#,
    r#""15""#,
    r#""+15""#,
    r#""-6""#,
    r#""18446744073709551615""#,
    r#""18446744073709551616""#,
    r#""1.25""#,
    r#""1.255""#,
    r#""15.01""#,
    r#""true""#,
    r#""on""#,
    r#""\u006fn""#,
    r#""off""#,
    r#""hot on""#,
    r#""hot cold""#,
    r#""AAE=""#,
    r#""AAECAw==""#,
    r#""a\u0000b""#,
    r#""iron""#,
    r#""lab:iron""#,
    r#""lab:metal""#,
    r#""lab:wood""#,
    r#""/lab:bench/tiny""#,
    r#""/lab:bench/drawer[row='1'][name='a']/depth""#,
    r#""/lab:bench/drawer[row='x'][name='a']""#,
    r#""/lab:bench/nothing""#,
    r#""/bench/tiny""#,
];

/// Members of `bench`.
const STRUCTURES: [&str; 17] = [
    "",
    r#""sizes": [1, 2]"#,
    r#""sizes": 1"#,
    r#""sizes": [1, "2"]"#,
    r#""sizes": [[1]]"#,
    r#""drawer": [{"row": 1, "name": "a"}, {"name": "a", "depth": 3, "row": 2}]"#,
    r#""drawer": [{"row": 1}]"#,
    r#""drawer": {"row": 1, "name": "a"}"#,
    r#""drawer": [1]"#,
    r#""lamp": {"lit": true}"#,
    r#""lamp": [{"lit": true}]"#,
    r#""lamp": true"#,
    r#""lamp": {"dim": true}"#,
    r#""tiny": 1,"#,
    r#""tiny": 01"#,
    r#""text": "a\qb""#,
    r#"tiny: 1"#,
];

fn messages() -> Vec<String> {
    let mut members = Vec::from(STRUCTURES.map(String::from));
    for leaf in LEAVES.split(' ') {
        members.extend(VALUES.map(|value| format!(r#""{leaf}": {value}"#)));
    }
    let in_bench = |members| format!(r#"{{"lab:bench": {{{members}}}}}"#);
    members.iter().map(in_bench).collect()
}

/// The numbers of the lines that have a warning or an error.
fn faulty_lines(home: &Home, messages: &[String]) -> BTreeSet<usize> {
    home.write("messages.ndjson", messages.join("\n"));
    let said = home
        .yangcbor(&["decode", "--schema", "models", "messages.ndjson"])
        .err;
    let line_number = |finding: &str| {
        let (severity, rest) = finding.split_once(": line ")?;
        let (number, _) = rest.split_once(',')?;
        (severity != "note").then(|| number.parse().unwrap())
    };
    said.lines().filter_map(line_number).collect()
}

/// As the reply to a `get`, which need not be a whole datastore.
fn yanglint_refuses(home: &Home, message: &str) -> bool {
    home.write("message.json", message);
    let mut yanglint = home.plain("yanglint");
    yanglint.args(["--type", "get", "models/lab.yang", "message.json"]);
    run(&mut yanglint, b"").status != 0
}

#[test]
fn yanglint_refuses_the_messages_that_have_a_finding() {
    let home = Home::default();
    home.write("models/lab.yang", MODEL);
    let messages = messages();
    let faulty = faulty_lines(&home, &messages);
    assert!(!faulty.is_empty() && faulty.len() < messages.len());

    let mut disagreements = Vec::new();
    for (line, message) in (1..).zip(&messages) {
        let has_finding = faulty.contains(&line);
        if yanglint_refuses(&home, message) != has_finding {
            disagreements.push(format!("{message} has a finding: {has_finding}"));
        }
    }
    assert!(disagreements.is_empty(), "{disagreements:#?}");
}
