//! What NETCONF's operations do to the known values.

use std::sync::Arc;

use captures::netconf::{edit_config, error, get_config, hello, reply, rpc};
use captures::{CLIENT, DEVICE};
use dissector::carrier::Unit;
use dissector::carrier::netconf::{Message, is_from_client};
use dissector::{Bytes, Capture, Endpoint, Settings, Sighting};
use serde_json::{Value, json};
use sid_db::{Bundle, Library};

const OK: &str = "<ok/>";
const LAB: &str = r#"xmlns="urn:example:lab" xmlns:l="urn:example:lab""#;

struct Session {
    capture: Capture,
    frame: u32,
    /// The field of each finding so far.
    findings: Vec<&'static str>,
    /// The Info of the last message.
    line: String,
}

impl Session {
    fn new() -> Self {
        let lab =
            include_str!("lab.yang").replace("prefix lab;", "prefix lab; revision 2026-01-01;");
        let library = Library::from_bundles(vec![Bundle::new("lab").with_file("lab.yang", lab)]);
        let settings = Settings {
            library: library.into(),
            ..Settings::default()
        };
        Self {
            capture: Capture::new(Arc::new(settings)),
            frame: 0,
            findings: Vec::new(),
            line: String::new(),
        }
    }

    /// A session that has read all of the running configuration, and has locked the candidate.
    fn holding(data: &str) -> Self {
        let mut session = Self::new();
        session.ask(&get_config("running", ""), &format!("<data>{data}</data>"));
        session.ask("<lock><target><candidate/></target></lock>", OK);
        session
    }

    fn send(&mut self, xml: &str) {
        let mut ends = [CLIENT, DEVICE].map(|end| end.to_string().parse::<Endpoint>().unwrap());
        if !is_from_client(xml.as_bytes()) {
            ends.reverse();
        }
        self.frame += 1;
        let sighting = Sighting::new(self.frame, Default::default(), ends[0], ends[1]);
        let unit = Unit::Netconf(Message::new(Bytes::InFrame(xml.as_bytes())));
        let described = self.capture.observe(&sighting, &unit).unwrap();
        self.findings
            .extend(described.findings.iter().map(|finding| finding.kind.field));
        self.line = described.exchange_line();
    }

    fn ask(&mut self, operation: &str, answer: &str) -> &mut Self {
        self.send(&rpc(1, operation));
        self.send(&reply(1, answer));
        self
    }

    fn edit(&mut self, target: &str, config: &str) -> &mut Self {
        self.ask(&edit_config(target, "", config), OK)
    }

    fn state(&self, datastore: &str) -> Value {
        let mut states = self.capture.states();
        let state = states.find(|state| state.datastore.as_deref() == Some(datastore));
        state.map_or(json!({}), |state| {
            serde_json::from_str(&state.json).unwrap()
        })
    }

    fn system(&self, datastore: &str) -> Value {
        self.state(datastore)["lab:system"].clone()
    }
}

fn system(inside: &str) -> String {
    format!("<system {LAB}>{inside}</system>")
}

#[test]
fn each_node_has_its_own_operation() {
    let before = "<name>a</name><retries>1</retries><resolver>1</resolver><tag>x</tag><tag>y</tag><logging><level>2</level></logging>";
    let mut session = Session::holding(&system(before));
    let edit = r#"<retries nc:operation="delete"/><tag nc:operation="remove">x</tag><logging nc:operation="replace"/>
        <resolver y:insert="before" y:value="1">2</resolver>"#;
    session.edit("running", &system(edit));
    let expected = json!({"name": "a", "resolver": [2, 1], "tag": ["y"], "logging": {}});
    assert_eq!(session.system("running"), expected);

    let only_marked = system(r#"<name>b</name><retries nc:operation="merge">5</retries>"#);
    session.ask(
        &edit_config(
            "running",
            "<default-operation>none</default-operation>",
            &only_marked,
        ),
        OK,
    );
    session.ask(
        &edit_config(
            "running",
            "<test-option>test-only</test-option>",
            &system("<name>c</name>"),
        ),
        OK,
    );
    let now = session.system("running");
    assert_eq!((&now["name"], &now["retries"]), (&json!("a"), &json!(5)));

    session.ask(
        &edit_config(
            "running",
            "<default-operation>replace</default-operation>",
            &system("<locked/>"),
        ),
        OK,
    );
    assert_eq!(session.system("running"), json!({"locked": [null]}));
    assert_eq!(session.findings, [""; 0]);
}

#[test]
fn the_candidate_follows_the_running_datastore_but_for_its_edits() {
    let mut session = Session::holding(&system("<name>a</name>"));
    session.edit("candidate", &system("<retries>1</retries>"));
    assert_eq!(
        session.system("candidate"),
        json!({"name": "a", "retries": 1})
    );
    assert_eq!(session.system("running"), json!({"name": "a"}));
    session
        .ask("<commit/>", OK)
        .edit("candidate", &system("<name>b</name>"));
    for ending in ["<discard-changes/>", "<close-session/>"] {
        session
            .edit("candidate", &system("<name>b</name>"))
            .ask(ending, OK);
        assert_eq!(
            session.system("candidate"),
            json!({"name": "a", "retries": 1})
        );
    }
    session.ask(
        "<copy-config><target><startup/></target><source><running/></source></copy-config>",
        OK,
    );
    session.edit("running", &system("<locked/>"));
    session.ask(
        "<copy-config><target><running/></target><source><startup/></source></copy-config>",
        OK,
    );
    assert_eq!(
        session.system("running"),
        json!({"name": "a", "retries": 1})
    );
    session.ask(
        "<delete-config><target><startup/></target></delete-config>",
        OK,
    );
    assert_eq!(
        (session.state("startup"), &session.findings[..]),
        (json!({}), &[][..])
    );
}

#[test]
fn what_is_not_followed_casts_doubt() {
    let name = system("<name>b</name>");
    let unqualified = system(r#"<name operation="delete"/>"#);
    let continuing = "<error-option>continue-on-error</error-option>";
    for (operation, answer) in [
        (edit_config("running", continuing, &name), error("invalid-value")),
        (edit_config("running", "<vendor-flag/>", &name), OK.into()),
        (edit_config("running", "", &unqualified), OK.into()),
        (edit_config("running", "", "<system><name>b</name></system>"), OK.into()),
        ("<copy-config><target><running/></target><source><url>file:a</url></source></copy-config>".into(), OK.into()),
        ("<cancel-commit/>".into(), OK.into()),
    ] {
        let mut session = Session::holding(&system("<name>a</name>"));
        session.ask(&operation, &answer);
        assert_eq!(session.state("running"), json!({}), "{operation}");
        assert!(session.findings.contains(&"yangcbor.unknown_write"), "{operation}");
    }

    let mut session = Session::holding(&system("<name>a</name>"));
    session
        .edit("candidate", &name)
        .ask("<commit><confirmed/></commit>", OK);
    assert_eq!(
        (session.system("running"), &session.findings[..]),
        (json!({"name": "b"}), &["yangcbor.unknown_write"][..])
    );
    session.edit("candidate", &unqualified).ask("<commit/>", OK);
    assert_eq!(session.state("running"), json!({}));

    let mut late = Session::new();
    late.ask(&get_config("running", ""), &format!("<data>{name}</data>"))
        .ask("<commit/>", OK);
    assert_eq!(late.state("running"), json!({}));
}

#[test]
fn a_read_removes_only_what_its_filter_selects_whole() {
    let port = |id, inside| format!("<port {LAB}><id>{id}</id>{inside}</port>");
    let subtree = |inside: String| format!("<filter>{inside}</filter>");
    let xpath =
        |path| format!(r#"<filter xmlns:l="urn:example:lab" type="xpath" select="{path}"/>"#);
    for (filter, left) in [
        (subtree(format!("<port {LAB}/>")), json!(null)),
        (subtree(port(1, "")), json!([{"id": 2, "label": "b"}])),
        (
            subtree(port(1, "<label/>")),
            json!([{"id": 1}, {"id": 2, "label": "b"}]),
        ),
        (xpath("/l:port[l:id='2']"), json!([{"id": 1, "label": "a"}])),
        (
            subtree(format!("<port {LAB}><label>c</label></port>")),
            json!([{"id": 1, "label": "a"}, {"id": 2, "label": "b"}]),
        ),
        (
            xpath("/l:port[l:label='c']"),
            json!([{"id": 1, "label": "a"}, {"id": 2, "label": "b"}]),
        ),
        (
            subtree(String::new()),
            json!([{"id": 1, "label": "a"}, {"id": 2, "label": "b"}]),
        ),
    ] {
        let mut session =
            Session::holding(&(port(1, "<label>a</label>") + &port(2, "<label>b</label>")));
        session.ask(&get_config("running", &filter), "<data/>");
        assert_eq!(session.state("running")["lab:port"], left, "{filter}");
    }
}

#[test]
fn a_value_that_is_tagged_as_a_default_is_not_set() {
    let mut session = Session::holding(&system("<name>a</name><retries>9</retries>"));
    let tagged = r#"<name>a</name><retries xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true">3</retries>"#;
    session.ask("<get/>", &format!("<data>{}</data>", system(tagged)));
    assert_eq!(session.system("running"), json!({"name": "a"}));
}

#[test]
fn the_operations_of_nmda_name_their_datastore() {
    let nmda = r#"xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda" xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores""#;
    let mut session = Session::new();
    let config = system("<name>a</name>");
    session.ask(&format!("<edit-data {nmda}><datastore>ds:running</datastore><config>{config}</config></edit-data>"), OK);
    let data = format!("<data {nmda}>{}</data>", system("<load>1</load>"));
    session.ask(
        &format!("<get-data {nmda}><datastore>ds:operational</datastore></get-data>"),
        &data,
    );
    assert_eq!(
        [session.system("running"), session.system("operational")],
        [json!({"name": "a"}), json!({"load": 1})]
    );
    assert_eq!(session.findings, [""; 0]);
}

#[test]
fn a_call_has_typed_output_and_a_push_updates_the_values() {
    let mut session = Session::holding("");
    session.ask(
        &format!("<ping {LAB}><delay>1</delay></ping>"),
        &format!("<after {LAB}>300</after>"),
    );
    assert_eq!(
        (&*session.line, &session.findings[..]),
        (
            "ping ok: …/output/after = 300",
            &["yangcbor.invalid_value"][..]
        )
    );
    session.send(&format!(
        r#"<notification xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><eventTime>2026-01-01T00:00:00Z</eventTime>
        <push-update xmlns="urn:ietf:params:xml:ns:yang:ietf-yang-push"><id>1</id>
        <datastore-contents>{}</datastore-contents></push-update></notification>"#,
        system("<load>7</load>")
    ));
    assert_eq!(session.system("running"), json!({"load": 7}));
    session.ask(&format!("<restart {LAB}/>"), OK);
    assert_eq!(session.state("running"), json!({}));
}

#[test]
fn a_hello_is_held_against_the_users_modules_alone() {
    let mut session = Session::new();
    let interfaces = "urn:i?module=ietf-interfaces&amp;revision=2014-05-08";
    session.send(&hello(
        true,
        &[
            interfaces,
            "urn:example:lab?module=lab&amp;revision=2026-01-01",
        ],
    ));
    assert_eq!(session.findings, [""; 0]);
    session.send(&hello(
        true,
        &["urn:example:lab?module=lab&amp;revision=2020-01-01"],
    ));
    assert_eq!(session.findings, ["yangpush.revision_mismatch"]);
}

/// One edit that a server with these values would accept.
fn random_edit(random: &mut fastrand::Rng, running: &Value) -> String {
    let operation = random
        .choice(["merge", "merge", "replace", "remove"])
        .unwrap();
    let marked = format!(r#"nc:operation="{operation}""#);
    let (id, value) = (random.u8(1..5), random.u8(1..9));
    let rules = running["lab:rule"]
        .as_array()
        .map_or(&[][..], Vec::as_slice);
    let point = random.choice(rules).filter(|rule| rule["id"] != id);
    let insert = match (
        random
            .choice(["", "first", "last", "before", "after"])
            .unwrap(),
        point,
    ) {
        (side @ ("before" | "after"), Some(point)) => {
            format!(r#"y:insert="{side}" y:key="[l:id='{}']""#, point["id"])
        }
        (end @ ("first" | "last"), _) => format!(r#"y:insert="{end}""#),
        _ => String::new(),
    };
    match random.u8(0..9) {
        0 => system(&format!("<retries {marked}>{value}</retries>")),
        1 => system(&format!("<resolver {marked}>{id}</resolver>")),
        2 => system(&format!(
            "<logging {marked}>{}</logging>",
            ["", "<level>2</level>"][random.usize(..2)]
        )),
        3 => system(&format!(
            "<clock><{0} {marked}>{value}</{0}></clock>",
            random.choice(["zone-name", "hours", "minutes"]).unwrap()
        )),
        4 => format!("<system {LAB} {marked}><name>{value}</name></system>"),
        5 => format!("<port {LAB} {marked}><id>{id}</id><queue><id>{value}</id></queue></port>"),
        _ => format!("<rule {LAB} {marked} {insert}><id>{id}</id><target>{value}</target></rule>"),
    }
}

/// The values, without the order of the ports and without containers that are empty.
fn comparable(session: &Session, datastore: &str) -> Vec<String> {
    let mut states = session.capture.states();
    let state = states
        .find(|state| state.datastore.as_deref() == Some(datastore))
        .unwrap();
    let values = state
        .values
        .iter()
        .map(|(path, value)| format!("{path} = {value}"));
    let orders = state
        .orders
        .iter()
        .filter(|(_, entries)| !entries.is_empty());
    let mut all: Vec<_> = values
        .chain(orders.map(|order| format!("{order:?}")))
        .collect();
    all.push(format!(
        "logging: {}",
        !session.system(datastore)["logging"].is_null()
    ));
    all.sort();
    all
}

#[test]
fn edits_that_are_committed_do_what_they_do_to_the_running_datastore() {
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let [mut direct, mut staged] = [(); 2].map(|()| Session::holding(""));
        let mut story = Vec::new();
        for _ in 0..20 {
            let edit = random_edit(&mut random, &direct.state("running"));
            direct.edit("running", &edit);
            staged.edit("candidate", &edit);
            story.push(edit.replace(LAB, ""));
            let mut datastore = "candidate";
            if random.u8(..4) == 0 {
                staged.ask("<commit/>", OK);
                story.push("commit".into());
                datastore = "running";
            }
            let is_doubted = staged.findings.contains(&"yangcbor.unknown_write");
            if is_doubted {
                break;
            }
            assert_eq!(
                comparable(&staged, datastore),
                comparable(&direct, "running"),
                "seed {seed}: {story:#?}"
            );
        }
        assert_eq!(direct.findings, [""; 0], "seed {seed}: {story:#?}");
    }
}

#[test]
fn an_error_deep_in_a_reply_refuses_the_commit() {
    let mut session = Session::holding(&system("<name>a</name>"));
    session.edit("candidate", &system("<name>b</name>"));
    let nested = format!(
        "<results><engine>{}</engine></results>",
        error("operation-failed")
    );
    session.ask("<commit/>", &nested);
    assert_eq!(session.system("running")["name"], "a");
}

#[test]
fn what_is_not_followed_leaves_a_doubt() {
    let stories: [fn(&mut Session); 4] = [
        |session| session.send(&hello(false, &[])),
        |session| _ = session.ask("<load-configuration/>", OK),
        |session| _ = session.edit("candidate", &system(r#"<name delete="delete"/>"#)),
        |session| _ = session.edit("running", &system("<name>c</name>")),
    ];
    for (number, story) in stories.iter().enumerate() {
        let mut session = Session::holding(&system("<name>a</name>"));
        session.edit("candidate", &system("<name>b</name>"));
        story(&mut session);
        session.ask("<commit/>", OK);
        assert!(
            session.findings.contains(&"yangcbor.unknown_write"),
            "{number}"
        );
    }
}
