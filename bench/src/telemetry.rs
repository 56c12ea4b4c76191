//! YANG-Push in JSON: against Wireshark's JSON dissector, against libyang, and at ten times the size.

use std::fs;
use std::hint::black_box;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Command;

use captures::carriers::udp_notif;
use captures::numbers::media_type;
use captures::{CLIENT, Capture, DEVICE, push};
use dissector::{DecodeOptions, Document, Encoding, Format};
use harness::{Home, succeed};
use serde_json::{Value, json};
use sid_db::Library;

use crate::measure::{Target, cost, in_turns, processes, ratio, report, seconds};
use crate::workload::Workload;

const UPDATES: u32 = 40_000;
const PORT: u16 = 10003;
const CONTENTS: &str =
    "/ietf-yp-notification:envelope/contents/ietf-yang-push:push-update/datastore-contents";
const INTERFACES: &str = "/ietf-interfaces:interfaces/interface";
const FILTER: &str = "yang.ietf-interfaces.interfaces.interface.statistics.in-octets";

/// A router's modules, and one `push-update` of its interfaces' counters.
struct Router {
    name: &'static str,
    home: Home,
    modules: PathBuf,
    /// The modules whose nodes the update has.
    in_update: &'static [&'static str],
    update: Value,
}

impl Router {
    fn huawei_olt() -> Option<Self> {
        let data = captures::shared("data/telemetry")?;
        let home = Home::default();
        let archive = data.join("huawei-olt-models/schema-id-516.tar.gz");
        succeed(home.plain("tar").arg("-xf").arg(archive));
        home.write(
            "olt.pcap",
            fs::read(data.join("huawei-olt-periodic.pcap")).ok()?,
        );
        let mut tshark = home.with_plugin(harness::tshark());
        tshark.args(["-r", "olt.pcap", "-Y", "yangpush.kind == \"push-update\""]);
        tshark.args(["-o", "yangcbor.schema_path:schema-id-516"]);
        // The router leaves the quotes off one counter. libyang needs them, and `yangcbor.json` has
        // them.
        let update = succeed(tshark.args(["-T", "fields", "-e", "yangcbor.json"]));
        Some(Self {
            name: "the Huawei OLT",
            modules: home.path("schema-id-516/modules"),
            in_update: &["ietf-interfaces", "huawei-interface-statistics-mgt"],
            update: serde_json::from_str(&update).expect("it is JSON"),
            home,
        })
    }

    fn generated() -> Self {
        const COUNTERS: usize = 24;
        let home = Home::default();
        let names: Vec<_> = (1..COUNTERS)
            .map(|number| format!("counter-{number}"))
            .chain(["in-octets".into()])
            .collect();
        let leaves: String = names
            .iter()
            .map(|name| format!("leaf {name} {{ type uint64; }}\n"))
            .collect();
        let module = format!(
            "module ietf-interfaces {{ namespace urn:i; prefix i; container interfaces {{
               list interface {{ key name; leaf name {{ type string; }}
                 container statistics {{ config false; {leaves} }} }} }} }}"
        );
        home.write("modules/ietf-interfaces.yang", module);
        let statistics: Value = names.iter().map(|name| (name, "19449")).collect();
        let interface =
            |number| json!({ "name": format!("port{number}"), "statistics": statistics });
        let contents = json!({ "ietf-interfaces:interfaces": { "interface": Value::from_iter((0..6).map(interface)) } });
        let update =
            json!({ "ietf-yang-push:push-update": { "id": 1, "datastore-contents": contents } });
        Self {
            name: "generated",
            modules: home.path("modules"),
            in_update: &["ietf-interfaces"],
            update: json!({ "ietf-yp-notification:envelope": { "contents": update } }),
            home,
        }
    }

    fn contents(&self) -> Value {
        self.update
            .pointer(CONTENTS)
            .expect("it is an update")
            .clone()
    }

    /// The update's data, with each of its interfaces `count` times.
    fn with_copies(&self, count: usize) -> String {
        let mut contents = self.contents();
        let list = contents
            .pointer_mut(INTERFACES)
            .and_then(Value::as_array_mut);
        let list = list.expect("it has interfaces");
        *list = list
            .iter()
            .cycle()
            .take(list.len() * count)
            .cloned()
            .collect();
        for (number, interface) in list.iter_mut().enumerate() {
            interface["name"] = format!("port{number}").into();
        }
        contents.to_string()
    }

    /// Writes a capture with this datagram for each message ID.
    fn write(&self, name: &str, count: u32, datagram: impl Fn(u32) -> Vec<u8>) {
        let mut capture = Capture::default();
        for id in 0..count {
            let source = SocketAddr::new(DEVICE.ip(), 49200);
            capture.udp(source, SocketAddr::new(CLIENT.ip(), PORT), &datagram(id));
        }
        self.home.write(name, capture.bytes);
    }

    /// A tshark that filters `count` updates on one leaf.
    fn ours(&self, count: u32) -> Command {
        let name = format!("{count}.pcap");
        let update = self.update.to_string();
        self.write(&name, count, |id| {
            udp_notif(media_type::JSON, 1, id, None, update.as_bytes())
        });
        let with_filter = |value: u32| {
            let mut command = self.home.with_plugin(harness::tshark());
            command.args([
                "-n",
                "-r",
                &name,
                "-Y",
                &format!("{FILTER} == {value}"),
                "-o",
            ]);
            command.arg(format!("yangcbor.schema_path:{}", self.modules.display()));
            command
        };
        // A plugin that decodes nothing would be quick too, so check that it decodes.
        assert!(succeed(with_filter(19449).args(["-c", "1"])).contains("push-update"));
        with_filter(999_999)
    }
}

pub fn all(workload: &Workload) {
    let router = workload
        .is_real
        .then(Router::huawei_olt)
        .flatten()
        .unwrap_or_else(Router::generated);
    println!(
        "  Workload: {}, an update of {} bytes",
        router.name,
        router.update.to_string().len()
    );
    let library = Library::load(std::slice::from_ref(&router.modules));
    let mut options = DecodeOptions::new(&library, Format::DATA);
    options.encoding = Encoding::Json;
    against_stock(&router);
    against_libyang(&router, &options);
    larger_message(&router, &options);
    longer_capture(&router);
    many_days(&router);
}

/// Compares the ways to get values out with a display filter, and `state` with `decode`.
pub fn extraction(workload: &Workload) {
    const COUNT: u32 = 8000;
    let router = workload
        .is_real
        .then(Router::huawei_olt)
        .flatten()
        .unwrap_or_else(Router::generated);
    let (filter, capture) = (router.ours(COUNT), format!("{COUNT}.pcap"));
    let mut fields = router.home.with_plugin(harness::tshark());
    fields.args(["-n", "-r", &capture, "-T", "fields", "-e", FILTER, "-o"]);
    fields.arg(format!("yangcbor.schema_path:{}", router.modules.display()));
    let yangcbor = |arguments: &[&str]| {
        let mut command = router.home.with_plugin(harness::command());
        command.arg("--schema").arg(&router.modules).args(arguments);
        command
    };
    let export = |options: &[&str]| yangcbor(&[&["export", &capture], options].concat());
    let leaf = format!("{INTERFACES}/statistics/in-octets");
    for (name, command, bound) in [
        ("-T fields -e", fields, 1.5),
        ("export --path of one leaf", export(&["--path", &leaf]), 1.3),
        ("export as NDJSON", export(&[]), 1.8),
        ("export as CSV", export(&["--format", "csv"]), 1.8),
    ] {
        let rounds = (0..5).map(|_| [&command, &filter].map(|side| cost(side).processor_seconds));
        ratio(
            &format!("{name} ÷ -Y, processor time"),
            rounds,
            Target::AtMost(bound),
        );
    }
    let mut to_files =
        ["parquet", "ndjson"].map(|format| export(&["--format", format, "--output-dir", format]));
    let mut sizes = [0.0; 2];
    let round = |_| {
        [0, 1].map(|side| {
            let time = seconds(|| succeed(&mut to_files[side]));
            let folder = router.home.path(["parquet", "ndjson"][side]);
            let files = fs::read_dir(&folder).expect("it is written").flatten();
            sizes[side] = files
                .map(|file| file.metadata().map_or(0.0, |own| own.len() as f64))
                .sum();
            fs::remove_dir_all(folder).expect("it is there");
            time
        })
    };
    ratio(
        "time to a file: Parquet ÷ NDJSON",
        (0..5).map(round),
        Target::AtMost(1.0),
    );
    report(
        "bytes: NDJSON ÷ Parquet",
        sizes[1] / sizes[0],
        Target::AtLeast(20.0),
        "",
    );

    let copies = 20_000_000 / router.contents().to_string().len();
    router.home.write("large.json", router.with_copies(copies));
    let [state, decode] = ["state", "decode"].map(|name| yangcbor(&[name, "large.json"]));
    ratio(
        "state of 20 MB of JSON ÷ decode",
        processes(5, [&state, &decode]),
        Target::AtMost(1.5),
    );
}

fn against_stock(router: &Router) {
    let update = router.update.to_string();
    router.write("stock.pcap", UPDATES, |_| update.clone().into_bytes());
    let stock = |value: u32| {
        let mut command = router.home.plain(harness::tshark());
        command.args([
            "-n",
            "-r",
            "stock.pcap",
            "-d",
            &format!("udp.port=={PORT},json"),
        ]);
        command.args(["-Y", &format!("json.value.string == \"{value}\"")]);
        command
    };
    assert!(succeed(stock(19449).args(["-c", "1"])).contains("JSON"));
    ratio(
        "-Y on one leaf ÷ a json.* filter in stock",
        processes(3, [&router.ours(UPDATES), &stock(999_999)]),
        Target::AtMost(0.2),
    );
}

/// The command that prints the seconds which libyang takes for a message. It still needs the modules' names.
pub fn time_libyang(home: &Home, modules: &Path, message: &str, rounds: u32) -> Command {
    let mut compiler = home.plain("cc");
    compiler.arg(harness::root().join("bench/time_libyang.c"));
    succeed(compiler.args(["-O2", "-o", "time_libyang", "-lyang"]));
    let mut libyang = Command::new(home.path("time_libyang"));
    libyang
        .arg(modules)
        .arg(home.write("message", message))
        .arg(rounds.to_string());
    libyang
}

/// Compares with libyang. It cannot type the data inside an envelope, so both sides get the data alone.
fn against_libyang(router: &Router, options: &DecodeOptions<'_>) {
    const ROUNDS: usize = 3000;
    let message = router.contents().to_string();
    let document = Document::decode(message.as_bytes(), options);
    assert!(
        document.findings.is_empty() && document.elements.iter().all(|one| one.schema.is_some())
    );
    let mut libyang = time_libyang(&router.home, &router.modules, &message, 1000);
    libyang.args(router.in_update);
    let round = |_| {
        let theirs = succeed(&mut libyang).trim().parse().expect("a number");
        let ours = seconds(|| {
            for _ in 0..ROUNDS {
                black_box(Document::decode(message.as_bytes(), options));
            }
        });
        [ours / ROUNDS as f64, theirs]
    };
    ratio(
        "reading and checking ÷ libyang",
        (0..9).map(round),
        Target::AtMost(0.33),
    );
}

fn larger_message(router: &Router, options: &DecodeOptions<'_>) {
    let [large, small] = [100, 10].map(|count| router.with_copies(count));
    let count_elements =
        |message: &str| Document::decode(message.as_bytes(), options).elements.len();
    ratio(
        "time to read: 10 × the message ÷ 1 ×",
        in_turns(
            200,
            [&|| count_elements(&large), &|| count_elements(&small)],
        ),
        Target::AtMost(15.0),
    );
}

fn longer_capture(router: &Router) {
    let commands = [UPDATES, UPDATES / 10, 1].map(|count| router.ours(count));
    let rounds = processes(5, commands.each_ref()).into_iter();
    ratio(
        "tshark after its start: 10 × the updates ÷ 1 ×",
        rounds.map(|[long, short, start]| [long - start, short - start]),
        Target::AtMost(15.0),
    );
}

/// Peak memory in one pass. Wireshark itself keeps a little for each frame.
fn many_days(router: &Router) {
    let [long, short] = [10, 1].map(|days| {
        let capture = days_of_updates(router, days);
        let mut stock = router.home.plain(harness::tshark());
        stock.args(["-n", "-r", &capture]);
        let mut ours = router.home.with_plugin(harness::tshark());
        ours.args(["-n", "-r", &capture, "-o"]);
        ours.arg(format!("yangcbor.schema_path:{}", router.modules.display()));
        let [stock, whole] = [&stock, &ours].map(|side| cost(side).bytes / 1e6);
        // With a fixed threshold, glibc gives large blocks back, and so its holes do not count.
        ours.env("MALLOC_MMAP_THRESHOLD_", "65536");
        [whole, stock, cost(&ours).bytes / 1e6 - stock]
    });
    let rows = [
        ("peak memory in one pass: ten days ÷ one", Target::None),
        ("the same in stock", Target::None),
        (
            "what the plugin holds: ten days ÷ one",
            Target::AtMost(1.05),
        ),
    ];
    for ((name, target), (long, short)) in rows.into_iter().zip(long.into_iter().zip(short)) {
        report(
            name,
            long / short,
            target,
            &format!("{long:.0} ÷ {short:.0} MB"),
        );
    }
}

/// Writes a capture with an update in two segments every five seconds, and returns its name. Every counter
/// changes each time, and one interface is replaced by another.
fn days_of_updates(router: &Router, days: u32) -> String {
    const SECONDS_APART: u32 = 5;
    let mut update = router.update.clone();
    let mut capture = Capture::default();
    let (source, collector) = (
        SocketAddr::new(DEVICE.ip(), 49200),
        SocketAddr::new(CLIENT.ip(), PORT),
    );
    let mut send = |id: u32, message: &Value| {
        let text = message.to_string().replace("19449", &id.to_string());
        let (first, last) = text.as_bytes().split_at(text.len() / 2);
        for (segment, bytes) in [((0, false), first), ((1, true), last)] {
            capture.udp(
                source,
                collector,
                &udp_notif(media_type::JSON, 1, id, Some(segment), bytes),
            );
        }
        capture.wait(SECONDS_APART.into());
    };
    send(
        0,
        &push::envelope(
            "router",
            "2026-01-01T00:00:00Z",
            0,
            push::started(1, "/ietf-interfaces:interfaces", Some(SECONDS_APART)),
        ),
    );
    for id in 1..days * 86_400 / SECONDS_APART {
        let name = update.pointer_mut(&format!("{CONTENTS}{INTERFACES}/0/name"));
        *name.expect("it has an interface") = format!("session{id}").into();
        send(id, &update);
    }
    let name = format!("{days} days.pcap");
    router.home.write(&name, capture.bytes);
    name
}
