//! Whole processes: tshark with the plugin and without, and the command.

use std::fs;
use std::net::{Ipv4Addr, SocketAddr};
use std::process::{Command, Stdio};
use std::time::Duration;

use captures::carriers::{cose_sign1, http, mup1, udp_notif};
use captures::{CLIENT, Capture, Coap, DEVICE, Encoder, hex};
use sid_db::Library;

use crate::measure::{Target, cost, processes, ratio, report, seconds};
use crate::workload::Workload;

const EXCHANGES: u32 = 10_000;
const FETCHES: u32 = 200_000;

impl Workload {
    pub fn ours(&self, capture: &str, options: &[&str]) -> Command {
        let mut command = self.home.with_plugin(harness::tshark());
        command
            .args([
                "-n",
                "-r",
                capture,
                "-o",
                &format!("yangcbor.schema_path:{}", self.schemas.display()),
            ])
            .args(options);
        command
    }

    pub fn stock(&self, capture: &str, options: &[&str]) -> Command {
        let mut command = self.home.plain(harness::tshark());
        command.args(["-n", "-r", capture]).args(options);
        command
    }

    /// Checks that the plugin decodes the capture. A plugin that is not loaded, or decodes nothing,
    /// would be quick too.
    pub fn assert_decodes(&self, capture: &str, options: &[&str]) {
        let mut first = self.ours(capture, options);
        assert!(
            harness::succeed(first.args(["-c", "4", "-Y", &self.counter_field()])).contains('→'),
            "{capture} has no counter"
        );
    }

    fn counter_field(&self) -> String {
        Encoder::new(&self.library)
            .node(self.counter.0)
            .filter_name()
    }
}

pub fn start(workload: &Workload) {
    workload.home.write("empty.pcap", Capture::default().bytes);
    let mut decode = workload.home.plain(harness::command());
    decode
        .arg("decode")
        .arg("--schema")
        .arg(&workload.schemas)
        .arg(workload.home.write("payload.cbor", &workload.payload));
    let tshark = workload.stock("empty.pcap", &[]);
    let load = || Library::load(std::slice::from_ref(&workload.schemas));
    let loads = (0..15).map(|_| [seconds(load), cost(&tshark).seconds]);
    ratio(
        "loading the catalogue ÷ starting tshark",
        loads,
        Target::AtMost(0.33),
    );
    ratio(
        "yangcbor decode ÷ starting tshark",
        processes(15, [&decode, &tshark]),
        Target::AtMost(0.5),
    );
    report(
        "peak memory of yangcbor decode, in MB",
        cost(&decode).bytes / 1e6,
        Target::AtMost(20.0),
        "",
    );
}

pub fn against_stock(workload: &Workload) {
    let filter = format!("{} == 999999", workload.counter_field());
    let gets = |payload: &dyn Fn(u32) -> Vec<u8>| {
        [140, 60].map(|format| Workload::gets(EXCHANGES, format, payload))
    };
    let captures: [(_, &dyn Fn() -> _); 2] = [
        ("unchanging", &|| gets(&|_| workload.payload.clone())),
        ("changing", &|| gets(&|number| workload.changed(number))),
    ];
    for (name, make) in captures {
        let [ours, stock] = make();
        workload.home.write("ours.pcap", ours);
        workload.home.write("stock.pcap", stock);
        workload.assert_decodes("ours.pcap", &[]);
        for (mode, our_options, stock_options, rounds, bound) in [
            ("one line a packet", &[][..], &[][..], 9, 0.55),
            (
                "-Y on one leaf",
                &["-Y", &filter],
                &["-Y", "cbor.type.uint == 99999"],
                9,
                0.35,
            ),
            ("-V", &["-V"], &["-V"], 3, 0.35),
        ] {
            let sides = [
                &workload.ours("ours.pcap", our_options),
                &workload.stock("stock.pcap", stock_options),
            ];
            ratio(
                &format!("{name}, {mode} ÷ stock"),
                processes(rounds, sides),
                Target::AtMost(bound),
            );
            if our_options.is_empty() {
                let [ours, stock] = sides.map(cost);
                let target = if name == "unchanging" {
                    Target::AtMost(1.3)
                } else {
                    Target::None
                };
                let detail = format!("{:.0} ÷ {:.0} MB", ours.bytes / 1e6, stock.bytes / 1e6);
                report(
                    &format!("{name}, peak memory ÷ stock"),
                    ours.bytes / stock.bytes,
                    target,
                    &detail,
                );
            }
        }
    }
}

pub fn scale(workload: &Workload, linear: Target) {
    let commands = [FETCHES, FETCHES / 10, 1].map(|count| {
        workload.home.write(
            &format!("{count}.pcap"),
            workload.fetches(count, [141, 142]),
        );
        workload.ours(&format!("{count}.pcap"), &[])
    });
    let rounds = processes(5, commands.each_ref());
    let after_start = rounds
        .iter()
        .map(|[large, small, start]| [large - start, small - start]);
    ratio(
        "tshark after its start: 10 × the exchanges ÷ 1 ×",
        after_start,
        linear,
    );

    let commands = [50_000, 5_000, 1].map(|count| {
        let name = format!("{count} devices.pcap");
        workload.home.write(&name, one_answer_each(count));
        workload.ours(&name, &["-q", "-z", "yangcbor,tree"])
    });
    let rounds = processes(5, commands.each_ref());
    let after_start = rounds
        .iter()
        .map(|[large, small, start]| [large - start, small - start]);
    ratio(
        "statistics after the start: 10 × the devices ÷ 1 ×",
        after_start,
        linear,
    );
}

fn one_answer_each(devices: u32) -> Vec<u8> {
    /// 198.18.0.0, the range for benchmarks.
    const FIRST_ADDRESS: u32 = 0xc612_0000;
    let answer = Coap::response(205)
        .content(140, &hex("a1 1906d8 627570"))
        .datagram();
    let mut capture = Capture::default();
    for number in 0..devices {
        let address = Ipv4Addr::from_bits(FIRST_ADDRESS + number);
        capture.udp((address, DEVICE.port()).into(), CLIENT, &answer);
    }
    capture.bytes
}

pub fn memory(workload: &Workload) {
    workload
        .home
        .write("many.pcap", workload.fetches(FETCHES, [141, 142]));
    workload
        .home
        .write("one.pcap", workload.fetches(1, [141, 142]));
    // With two passes, tshark keeps what the window keeps.
    let ours = ["many.pcap", "one.pcap"]
        .map(|capture| workload.ours(capture, &["-2", "-o", "yangcbor.track_values:FALSE"]));
    let stock = ["many.pcap", "one.pcap"].map(|capture| workload.stock(capture, &["-2"]));
    let [many, one, stock_many, stock_one] =
        [&ours[0], &ours[1], &stock[0], &stock[1]].map(|command| cost(command).bytes);
    report(
        "bytes kept for each exchange",
        (many - one - stock_many + stock_one) / f64::from(FETCHES),
        Target::AtMost(500.0),
        "",
    );
}

pub fn carriers(workload: &Workload) {
    let payload = &workload.payload;
    let server = |port| SocketAddr::new(DEVICE.ip(), port);
    let repeated = |send: &dyn Fn(&mut Capture, u32)| {
        let mut capture = Capture::default();
        (0..EXCHANGES).for_each(|number| send(&mut capture, number));
        capture.bytes
    };
    let serial = |capture: &mut Capture, number: u32| {
        capture.tcp(
            CLIENT,
            server(4000),
            &mup1(
                b'c',
                &Coap::request("GET", "/c").id(number as u16, b"").datagram(),
            ),
        );
        capture.tcp(
            server(4000),
            CLIENT,
            &mup1(
                b'C',
                &Coap::response(205)
                    .id(number as u16, b"")
                    .content(140, payload)
                    .datagram(),
            ),
        );
    };
    let captures = [
        ("CoAP", Workload::gets(EXCHANGES, 140, |_| payload.clone())),
        (
            "a voucher",
            Workload::gets(EXCHANGES, 836, |_| cose_sign1(payload)),
        ),
        (
            "HTTP",
            repeated(&|capture, _| {
                _ = capture.tcp(
                    server(80),
                    CLIENT,
                    &http("HTTP/1.1 200 OK", "application/yang-data+cbor", payload),
                )
            }),
        ),
        (
            "UDP-notif",
            repeated(&|capture, id| {
                _ = capture.udp(
                    server(49200),
                    SocketAddr::new(CLIENT.ip(), 10003),
                    &udp_notif(3, 1, id, None, payload),
                )
            }),
        ),
        ("MUP1", repeated(&serial)),
    ];
    let options = [
        "-d",
        "udp.port==10003,udpnotif",
        "-d",
        "tcp.port==4000,mup1",
    ];
    let commands = captures.each_ref().map(|(name, capture)| {
        workload.home.write(name, capture);
        workload.assert_decodes(name, &options);
        [workload.ours(name, &options), workload.stock(name, &[])]
    });
    let [coap, coap_alone] = &commands[0];
    for ((name, _), [carrier, carrier_alone]) in captures.iter().zip(&commands).skip(1) {
        let rounds = processes(7, [carrier_alone, carrier, coap, coap_alone]);
        let own_times = rounds
            .iter()
            .map(|[alone, carrier, coap, coap_alone]| [carrier - alone, coap - coap_alone]);
        ratio(
            &format!("the plugin's time over {name} ÷ over CoAP"),
            own_times,
            Target::AtMost(1.3),
        );
    }
}

pub fn export(workload: &Workload) {
    const PAYLOADS: u32 = 2000;
    let gets = |count, format| Workload::gets(count, format, |number| workload.changed(number));
    for (name, capture) in [
        ("two/a.pcap", gets(PAYLOADS / 2, 140)),
        ("two/b.pcap", gets(PAYLOADS / 2, 140)),
        ("stock.pcap", gets(PAYLOADS, 60)),
    ] {
        workload.home.write(name, capture);
    }
    let export = |path: &str| {
        let mut command = workload.home.with_plugin(harness::command());
        command
            .args(["export", "--jobs", "2", path, "--schema"])
            .arg(&workload.schemas);
        command
    };
    let rounds = processes(
        3,
        [
            &workload.stock("stock.pcap", &["-T", "json"]),
            &export("two"),
        ],
    );
    ratio(
        "values a second: export ÷ tshark -T json",
        rounds,
        Target::AtLeast(3.0),
    );

    let own_peak = |count| {
        workload.home.write("long.pcap", gets(count, 140));
        own_peak_megabytes(&mut export("long.pcap"))
    };
    let [long, short] = [10 * PAYLOADS, PAYLOADS].map(own_peak);
    report(
        "the command's own memory: 10 × the capture ÷ 1 ×",
        long / short,
        Target::AtMost(1.2),
        &format!("{long:.1} ÷ {short:.1} MB"),
    );
}

/// The command's own peak memory. The peak that `time` reports includes tshark's, so this is read while
/// the command runs.
fn own_peak_megabytes(command: &mut Command) -> f64 {
    let mut child = command.stdout(Stdio::null()).spawn().expect("it is built");
    let mut peak = None;
    while child.try_wait().expect("it was started").is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        // Until it has been executed, the child is a copy of this process.
        if status.starts_with("Name:\tyangcbor")
            && let Some(line) = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))
        {
            peak = line.trim().trim_end_matches(" kB").parse::<f64>().ok();
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    peak.expect("Linux shows the peak") / 1e3
}
