//! `yangcbor validate`.

use harness::Home;

const DEPOT: &str = include_str!("../../../captures/constrained/depot.yang");

/// The exit status, and all that the command says of `data`.
fn validate(data: &str, options: &[&str]) -> (i32, String) {
    let home = Home::default();
    home.write("models/depot.yang", DEPOT);
    home.write(
        "dump.json",
        r#"{"depot:yards": {"yard": [{"name": "east", "area": 1}]}}"#,
    );
    home.write("data.yaml", data);
    let command = ["validate", "--schema", "models", "data.yaml"];
    let ended = home.yangcbor(&[&command, options].concat());
    (ended.status, ended.out + &ended.err)
}

#[test]
fn an_edit_is_ok_only_where_the_state_decides_it() {
    let edit = |yard| format!("- /depot:fleet/truck: {{id: 1, home: {yard}}}");
    let state = ["--state", "dump.json"];
    assert_eq!(
        validate(&edit("east"), &state),
        (0, "ok: no constraint is broken\n".into())
    );
    let (status, said) = validate(&edit("west"), &state);
    assert!(
        status == 1 && said.contains("(no-target) at /depot:fleet/truck/home"),
        "{said}"
    );
    let (status, said) = validate(&edit("west"), &[]);
    assert!(
        status == 0 && said.contains("undecided: no-target at") && !said.contains("ok:"),
        "{said}"
    );
}

#[test]
fn a_fault_in_the_payload_counts_unless_it_is_ignored() {
    let edit = "- /depot:yards/most-gates: 3";
    let (status, said) = validate(edit, &["--format", "json"]);
    assert!(
        status == 1 && said.contains("read-only") && said.contains("undecided"),
        "{said}"
    );
    assert_eq!(validate(edit, &["--ignore", "read-only"]).0, 0);
}

#[test]
fn data_with_no_model_or_no_node_is_not_ok() {
    for data in [
        "elsewhere:thing: {a: 1}",
        "ietf-coreconf:error: {error-tag: invalid-value}",
    ] {
        let (status, said) = validate(data, &[]);
        assert!(
            status == 0 && said.contains("undecided") && !said.contains("ok:"),
            "{said}"
        );
    }
}

#[test]
fn encode_notes_state_in_instances_and_names_the_module_of_a_bare_identity() {
    let home = Home::default();
    let encode = |data: &str| {
        home.write("data.yaml", data);
        home.yangcbor(&["encode", "--format", "hex", "data.yaml"])
    };
    let state = encode("- /ietf-system:system-state/platform/os-name: a");
    assert!(
        state.status == 0 && state.err.contains("config false"),
        "{state:?}"
    );
    let bare = encode("ietf-interfaces:interfaces: {interface: [{name: a, type: other}]}");
    assert!(
        bare.status == 1 && bare.err.contains("expected iana-if-type:other"),
        "{bare:?}"
    );
}
