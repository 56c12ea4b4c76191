//! What constraints cost, and the commands that check and compare whole configurations.

use std::process::Command;

use captures::numbers::format;
use captures::{CLIENT, Coap, DEVICE, Encoder, numbered};
use dissector::carrier::Unit;
use dissector::carrier::coap::{Framing, Message};
use dissector::{Capture, Settings, Sighting};
use harness::{Home, run};
use serde_json::{Value, json};
use sid_db::Library;

use crate::measure::{Target, cost, in_turns, processes, ratio, report, seconds};
use crate::workload::Workload;

const LINEAR: Target = Target::AtMost(15.0);
const PORTS: usize = 2000;

/// A module of ports, and of links that refer to them. With `is_constrained` false, it has the same nodes and no constraint.
fn module(name: &str, is_constrained: bool) -> String {
    let only = |statement| if is_constrained { statement } else { "" };
    let reference = |path| match is_constrained {
        true => format!("type leafref {{ path '{path}'; }}"),
        false => "type string;".into(),
    };
    let counters =
        (0..40).map(|n| format!("leaf c{n} {{ type uint32; description 'Counts {n}.'; }}"));
    format!(
        "module {name} {{ yang-version 1.1; namespace urn:{name}; prefix n;
           container ports {{ list port {{ key name; {}
             leaf name {{ type string; }} leaf slot {{ type uint32; {} }} leaf is-fast {{ type boolean; }}
             leaf speed {{ type uint32; {} }} leaf-list lane {{ type string; }}
             container statistics {{ config false; {} }} }} }}
           container links {{ list link {{ key id; leaf id {{ type uint32; }}
             leaf port {{ {} }} leaf lane {{ {} }} }} }} }}",
        only("unique slot;"),
        only("mandatory true;"),
        only("when '../is-fast = \"true\"'; must '. mod 10 = 0';"),
        String::from_iter(counters),
        reference("/ports/port/name"),
        reference("/ports/port[name = current()/../port]/lane"),
    )
}

fn configuration(count: usize, speed: u32) -> Value {
    let port = |n| json!({"name": format!("p{n}"), "slot": n, "is-fast": true, "speed": speed, "lane": ["a", "b"]});
    let link = |n| json!({"id": n, "port": format!("p{n}"), "lane": "b"});
    json!({
        "net:ports": {"port": Value::from_iter((0..count).map(port))},
        "net:links": {"link": Value::from_iter((0..count).map(link))},
    })
}

fn home_with_models() -> Home {
    let home = Home::default();
    for (folder, is_constrained) in [("with", true), ("without", false)] {
        let yang = module("net", is_constrained);
        home.write(&format!("{folder}/net.sid"), numbered("net", &yang, 60_000));
        home.write(&format!("{folder}/net.yang"), yang);
    }
    for (name, count, speed) in [
        ("small", PORTS, 10),
        ("large", 10 * PORTS, 10),
        ("tiny", 1, 10),
    ] {
        home.write(
            &format!("{name}.json"),
            configuration(count, speed).to_string(),
        );
        home.write(
            &format!("{name}-b.json"),
            configuration(count, 2 * speed).to_string(),
        );
    }
    home
}

fn yangcbor(home: &Home, arguments: &[&str]) -> Command {
    let mut command = home.plain(harness::command());
    command.args(["--schema", "with"]).args(arguments);
    command
}

pub fn checks(_: &Workload) {
    let home = home_with_models();
    reads_and_writes(&home);
    loading(&home);
    let [large, small, start] =
        ["large.json", "small.json", "tiny.json"].map(|file| yangcbor(&home, &["validate", file]));
    assert!(
        run(&mut yangcbor(&home, &["validate", "large.json"]), b"")
            .err
            .contains("ok:")
    );
    let mut yanglint = home.plain("yanglint");
    yanglint.args(["--type", "config", "with/net.yang", "small.json"]);
    ratio(
        "validate ÷ yanglint",
        processes(3, [&small, &yanglint]),
        Target::AtMost(0.5),
    );
    let rounds = processes(7, [&large, &small, &start]).into_iter();
    ratio(
        "validate after its start: 10 × the data ÷ 1 ×",
        rounds.map(|[large, small, start]| [large - start, small - start]),
        LINEAR,
    );
}

/// A device that has shown some ports, in this process.
struct Device {
    capture: Capture,
    frame: u32,
}

impl Device {
    fn new(home: &Home, models: &str) -> Self {
        let settings = Settings {
            schema_paths: vec![home.path(models)],
            ..Settings::default()
        };
        Self {
            capture: Capture::new(settings.into()),
            frame: 0,
        }
    }

    fn exchange(&mut self, halves: &[Coap; 2]) {
        let (id, token) = (self.frame as u16, self.frame.to_be_bytes());
        let mut is_seen = false;
        let mut ends =
            [CLIENT, DEVICE].map(|end| end.to_string().parse().expect("it is an endpoint"));
        for half in halves {
            let datagram = half.clone().id(id, &token).datagram();
            let message = Message::parse(&datagram, 0, Framing::Datagram).expect("it is CoAP");
            self.frame += 1;
            let sighting = Sighting::new(self.frame, Default::default(), ends[0], ends[1]);
            ends.reverse();
            let described = self
                .capture
                .observe(&sighting, &Unit::Coap(message, Framing::Datagram));
            // A GET is not known to be CORECONF before its response.
            let Some(described) = described else {
                continue;
            };
            is_seen = true;
            let findings = described.findings;
            assert!(
                findings.iter().all(|one| one.is_provisional),
                "{findings:?}"
            );
        }
        assert!(is_seen);
    }

    fn time(&mut self, count: usize, halves: &[Coap; 2]) -> f64 {
        seconds(|| (0..count).for_each(|_| self.exchange(halves)))
    }
}

fn reads_and_writes(home: &Home) {
    let library = Library::load(&[home.path("with")]);
    let encoder = Encoder::new(&library);
    let read = |count| {
        let data = configuration(count, 10)
            .to_string()
            .replace("\"net:", "\"/net:");
        [
            Coap::request("GET", "/c"),
            Coap::response(205).content(format::DATA, &encoder.encode(&data)),
        ]
    };
    let [mut with, mut without] = ["with", "without"].map(|models| Device::new(home, models));
    let poll = read(100);
    ratio(
        "reads with constraints in the model ÷ without",
        (0..200).map(|_| [with.time(10, &poll), without.time(10, &poll)]),
        Target::AtMost(1.05),
    );
    let edit = r#"{["/net:ports/port/speed", "p7"]: 20} ; {["/net:links/link/lane", 7]: "a"}"#;
    let write = [
        Coap::request("iPATCH", "/c").content(format::INSTANCES, &encoder.encode(edit)),
        Coap::response(204),
    ];
    let [mut large, mut small] = [10 * PORTS, PORTS].map(|count| {
        let mut device = Device::new(home, "with");
        device.exchange(&read(count));
        device
    });
    ratio(
        "a write: 10 × the datastore ÷ 1 ×",
        (0..100).map(|_| [large.time(20, &write), small.time(20, &write)]),
        Target::AtMost(1.2),
    );
}

/// One node in ten has a constraint here. In real models it is one in twenty or fewer.
fn loading(home: &Home) {
    let folders = [("many-with", true), ("many-without", false)].map(|(folder, is_constrained)| {
        for name in (0..1000).map(|number| format!("m{number}")) {
            home.write(
                &format!("{folder}/{name}.yang"),
                module(&name, is_constrained),
            );
        }
        home.path(folder)
    });
    let [with, without] = folders
        .each_ref()
        .map(|folder| || Library::load(std::slice::from_ref(folder)));
    ratio(
        "time to load, with constraints ÷ without",
        in_turns(21, [&with, &without]),
        Target::AtMost(1.1),
    );
    let [with, without] = folders.map(|folder| {
        let mut command = home.plain(harness::command());
        cost(command.arg("schema").arg("--schema").arg(folder)).bytes
    });
    report(
        "its peak memory ÷ without",
        with / without,
        Target::AtMost(1.1),
        "",
    );
}

pub fn diff(_: &Workload) {
    let home = home_with_models();
    let diff = |name: &str| {
        yangcbor(
            &home,
            &["diff", &format!("{name}.json"), &format!("{name}-b.json")],
        )
    };
    let lines = run(&mut diff("small"), b"").out.lines().count();
    assert_eq!(lines, PORTS);
    let [large, small, start] = ["large", "small", "tiny"].map(diff);
    let [first, second] =
        ["large.json", "large-b.json"].map(|file| yangcbor(&home, &["state", file]));
    let rounds = processes(7, [&large, &small, &start, &first, &second]);
    ratio(
        "diff after its start: 10 × the data ÷ 1 ×",
        rounds
            .iter()
            .map(|[large, small, start, ..]| [large - start, small - start]),
        LINEAR,
    );
    ratio(
        "diff ÷ state on both sides",
        rounds
            .iter()
            .map(|[diff, _, _, first, second]| [*diff, first + second]),
        Target::AtMost(1.0),
    );
}
