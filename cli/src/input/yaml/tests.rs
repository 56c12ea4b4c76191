//! Texts of YAML, and the JSON or the message that each must give.

use sid_db::Library;

use super::*;

const MODEL: &str = r#"module m { yang-version 1.1; namespace m; prefix m;
  container c {
    leaf small { type int32; }
    leaf large { type uint64; }
    leaf ratio { type decimal64 { fraction-digits 2; } }
    leaf flag { type boolean; }
    leaf text { type string; }
    leaf mode { type enumeration { enum on; enum 10; enum true; } }
    leaf either { type union { type string; type uint8; type boolean; } }
    leaf number { type union { type decimal64 { fraction-digits 1; } type uint8; type string { pattern "[a-z]+"; } } }
    leaf target { type instance-identifier; }
    leaf-list many { type uint8; }
    list l { key k; leaf k { type string; } leaf v { type uint8; } }
  }
}"#;

fn documents(yaml: &str) -> Result<Vec<Converted>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("m.yang"), MODEL).unwrap();
    let library = Library::load(&[folder.path().into()]);
    to_json(yaml, &EncodeOptions::new(&library))
}

fn converted(yaml: &str) -> Converted {
    documents(yaml).unwrap().remove(0)
}

#[test]
fn a_scalar_with_no_leaf_keeps_what_was_written() {
    let yaml = "x:a:\n  z: 1.10\n  b: [010, no, '5', !!str 6, -7, ~, True]\n  5: 12:30\n  c:\n";
    let json = r#"{"x:a":{"z":1.10,"b":["010","no","5","6",-7,null,true],"5":"12:30","c":null}}"#;
    assert_eq!(converted(yaml).json, json);
}

#[test]
fn a_leafs_type_decides_how_its_scalar_is_read() {
    for (leaf, yaml, json) in [
        ("small", "0x88f7", "35063"),
        ("small", "-0b101", "-5"),
        ("small", "+1_000", "1000"),
        ("small", "0o17", "15"),
        ("small", "007", "7"),
        ("small", "'0x10'", r#""0x10""#),
        ("small", "0x-1", r#""0x-1""#),
        ("small", "12e4", "12e4"),
        ("large", "0xffffffffffffffff", r#""18446744073709551615""#),
        ("ratio", "-1.10", r#""-1.10""#),
        ("flag", "Off", "false"),
        ("flag", "yes", "true"),
        ("text", "no", r#""no""#),
        ("text", "12e4", r#""12e4""#),
        ("text", "0x10", r#""0x10""#),
        ("text", "True", r#""True""#),
        ("text", "~", "null"),
        ("mode", "on", r#""on""#),
        ("mode", "10", r#""10""#),
        ("mode", "true", r#""true""#),
        ("either", "16", "16"),
        ("either", "0x100", r#""0x100""#),
        ("number", "5", "5"),
        ("number", "0.5", r#""0.5""#),
        ("number", "0x100", r#""256""#),
        ("target", "/m:c/l[k=a]", r#""/m:c/l[k='a']""#),
        ("many", "[0x1, 2]", "[1,2]"),
    ] {
        let found = converted(&format!("m:c:\n  {leaf}: {yaml}"));
        assert_eq!(found.json, format!(r#"{{"m:c":{{"{leaf}":{json}}}}}"#));
        assert_eq!(found.notes, [""; 0], "{leaf}: {yaml}");
    }
}

#[test]
fn a_scalar_with_two_readings_has_a_note() {
    let found =
        converted("- /m:c/either: no\n- /m:c/small: &n 010\n- /m:c/small: *n\n- /m:c/text: *n");
    let json = r#"[{"/m:c/either":false},{"/m:c/small":8},{"/m:c/small":8},{"/m:c/text":"010"}]"#;
    assert_eq!(found.json, json);
    let notes = [
        "line 1: no is read as false, but its union allows the text too; write false or 'no' to say which",
        "line 2: 010 is read as 8, because a leading zero means octal; write 8 to say so",
    ];
    assert_eq!(found.notes, notes);
}

#[test]
fn a_value_that_is_left_out_has_its_line() {
    let yaml = "- a: #3 rack\n- b:\n\n  c: ~\n- d: null\n- e: ''\n";
    assert_eq!(converted(yaml).bare_lines, [1, 2].into());
}

#[test]
fn the_keys_in_a_path_need_no_quotes() {
    let yaml = "- /m:c/l[k=1/2]: &same {v: 0x1}\n- /m:c/l[k='3']: *same\n- /m:c/text: /a[b=c]\n";
    let json = r#"[{"/m:c/l[k='1/2']":{"v":1}},{"/m:c/l[k='3']":{"v":1}},{"/m:c/text":"/a[b=c]"}]"#;
    assert_eq!(converted(yaml).json, json);
    assert_eq!(converted("- /m:c/l[k=a]/v").json, r#"["/m:c/l[k='a']/v"]"#);
}

#[test]
fn a_maps_own_members_overrule_the_merged_ones() {
    let yaml =
        "- &a {k: 1, v: 1}\n- &b {v: 2, w: 2}\n- {<<: [*a, *b], k: 3}\n- {v: 4, <<: *b, '<<': 5}";
    let json = r#"[{"k":1,"v":1},{"v":2,"w":2},{"k":3,"v":1,"w":2},{"v":4,"w":2,"<<":5}]"#;
    assert_eq!(converted(yaml).json, json);
}

#[test]
fn each_document_knows_its_lines() {
    let found = documents("---\nm:c: {}\n---\nm:c:\n  flag: on\n  small: 1\n---\n").unwrap();
    assert_eq!(
        Vec::from_iter(found.iter().map(|one| one.first_line)),
        [2, 4]
    );
    let line_of = |text| found[1].lines.line_at(found[1].json.find(text).unwrap());
    assert_eq!(["m:c", "true", "small"].map(line_of), [4, 5, 6]);
}

#[test]
fn what_json_cannot_say_is_refused_with_its_line() {
    let mut growing = String::from("a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n");
    let mut deepening = String::from("- &a0 []\n");
    for level in 1..200 {
        let aliases = vec![format!("*a{}", level - 1); 10].join(", ");
        growing += &format!("a{level}: &a{level} [{aliases}]\n");
        deepening += &format!("- &a{level} [*a{}]\n", level - 1);
    }
    let long = format!("- &a {}\n{}", "x".repeat(1 << 20), "- *a\n".repeat(128));
    for (yaml, cause) in [
        ("a: 1\n[b]: 2", "line 2: a key is no text"),
        ("a: !!binary AA==", "line 1: a tag"),
        ("a: &x [*x]", "inside its own anchor"),
        ("a: {<<: 1}", "the << of line 1 needs a map"),
        ("a: 1\n b: 2", "line 2: it is neither JSON nor YAML"),
        ("a11906d8", "neither JSON, nor YAML with a map"),
        (
            &growing,
            "line 6: its aliases stand for more than the limit of 1000000 nodes",
        ),
        (&long, "more than the limit of 128 MiB"),
        (
            &deepening,
            "line 129: it nests deeper than the limit of 128",
        ),
        (&"- ".repeat(100_000), "it nests deeper"),
    ] {
        let error = format!("{:#}", documents(yaml).err().unwrap());
        assert!(error.contains(cause), "{error}");
    }
}
