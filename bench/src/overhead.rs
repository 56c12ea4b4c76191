//! What the plugin adds to each packet, in instructions.

use std::net::SocketAddr;
use std::process::Command;
use std::thread;

use captures::carriers::http;
use captures::{CLIENT, Capture, DEVICE, hex};

use crate::measure::{Target, instructions, report};
use crate::workload::Workload;

const MANY: u32 = 4020;
const FEW: u32 = 20;

/// Makes a capture of some number of packets, as the plugin gets it or as stock Wireshark does.
type Make<'m> = &'m dyn Fn(u32, bool) -> Vec<u8>;

pub fn instructions_a_packet(workload: &Workload) {
    let server = |port| SocketAddr::new(DEVICE.ip(), port);
    let repeated = |count: u32, send: &dyn Fn(&mut Capture, u32)| {
        let mut capture = Capture::default();
        (0..count).for_each(|number| send(&mut capture, number));
        capture.bytes
    };
    let dns = |count, _| {
        repeated(count, &|capture, number| {
            let id = number.wrapping_mul(40_503) as u16;
            let query =
                format!("{id:04x} 0100 0001 0000 0000 0000 076578616d706c6503636f6d00 0001 0001");
            capture.udp(CLIENT, server(53), &hex(&query));
        })
    };
    let unclaimed = |count, _| {
        repeated(count, &|capture, _| {
            capture.udp(CLIENT, server(40_404), &[0x99; 100]);
        })
    };
    let tls = |count, _| {
        let record = [hex("17 0303 0064"), vec![0x99; 100]].concat();
        repeated(count, &|capture, _| {
            capture.tcp(CLIENT, server(443), &record);
        })
    };
    let unclaimed_tcp = |count, _| {
        repeated(count, &|capture, _| {
            capture.tcp(CLIENT, server(40_404), &[0x99; 100]);
        })
    };
    let ssh = |count, _| {
        repeated(count, &|capture, number| {
            let bytes: &[u8] = if number == 0 {
                b"SSH-2.0-Example\r\n"
            } else {
                &[0x99; 100]
            };
            capture.tcp(CLIENT, server(22), bytes);
        })
    };
    let web = |count: u32, _| {
        let response = http("HTTP/1.1 200 OK", "text/plain", b"Hello");
        repeated(count / 2, &|capture, _| {
            capture.tcp(CLIENT, server(80), b"GET / HTTP/1.1\r\nHost: web\r\n\r\n");
            capture.tcp(server(80), CLIENT, &response);
        })
    };
    let browsing = |count: u32, _| {
        let page = http("HTTP/1.1 200 OK", "text/html", &[b'x'; 2500]);
        let request = "GET /news/today.html HTTP/1.1\r\nHost: web\r\nUser-Agent: Browser/1.0\r\nAccept: text/html\r\n\
            Accept-Language: en\r\nConnection: keep-alive\r\nUpgrade-Insecure-Requests: 1\r\n\r\n";
        let record = [hex("17 0303 0400"), vec![0x99; 1024]].concat();
        repeated(count / 10, &|capture, _| {
            capture.udp(
                CLIENT,
                server(53),
                &hex("0001 0100 0001 0000 0000 0000 0377656200 0001 0001"),
            );
            capture.tcp(CLIENT, server(80), request.as_bytes());
            capture.tcp(server(80), CLIENT, &[]);
            for part in page.chunks(1400) {
                capture.tcp(server(80), CLIENT, part);
            }
            capture.tcp(CLIENT, server(80), &[]);
            for _ in 0..2 {
                capture
                    .tcp(server(443), CLIENT, &record)
                    .tcp(CLIENT, server(443), &[]);
            }
        })
    };
    let text = |count: u32, _| Workload::gets(count / 2, 0, |_| b"21.5 C".into());
    let fetches = |count: u32, has_plugin| {
        workload.fetches(count / 2, if has_plugin { [141, 142] } else { [60, 60] })
    };
    workload.home.write("fetches.pcap", fetches(4, true));
    workload.assert_decodes("fetches.pcap", &[]);
    const LATER_PASS: &[&str] = &["-2", "-q", "-Y", "ip.src == 192.0.2.99"];
    let polls = |count: u32, has_plugin| {
        Workload::gets(count / 2, if has_plugin { 140 } else { 42 }, |_| {
            workload.payload.clone()
        })
    };
    let kinds: [(&str, Make<'_>, f64); 9] = [
        ("DNS", &dns, 1.03),
        ("UDP that no port claims", &unclaimed, 1.03),
        ("TCP that no port claims", &unclaimed_tcp, 1.03),
        ("SSH without its keys", &ssh, 1.03),
        ("TLS without its keys", &tls, 1.03),
        ("HTTP that is not RESTCONF", &web, 1.05),
        (
            "browsing: HTTP with bodies and ACKs, TLS, DNS",
            &browsing,
            1.03,
        ),
        ("CoAP that is not YANG", &text, 1.08),
        ("FETCHes of one counter", &fetches, 1.3),
    ];
    let print = |name, [ours, stock]: [f64; 2], bound| {
        let detail = format!("{ours:.0} ÷ {stock:.0}");
        report(
            &format!("{name} ÷ stock"),
            ours / stock,
            Target::AtMost(bound),
            &detail,
        );
    };
    for (name, make, bound) in kinds {
        print(
            name,
            [true, false].map(|has_plugin| each_packet(workload, make, has_plugin, &[])),
            bound,
        );
    }
    // One pass with the same filter does the first pass's work, and the rest is the second's.
    let second_pass = |has_plugin| {
        let [both, first] = [LATER_PASS, &LATER_PASS[1..]]
            .map(|options| each_packet(workload, &polls, has_plugin, options));
        both - first
    };
    print(
        "a later pass that asks nothing of YANG",
        [true, false].map(second_pass),
        1.3,
    );
}

/// The instructions for each packet, in the best of three runs. epan seeds its hash maps at random, and
/// a bad seed adds up to 2%.
fn each_packet(workload: &Workload, make: Make<'_>, has_plugin: bool, options: &[&str]) -> f64 {
    workload.home.write("few.pcap", make(FEW, has_plugin));
    workload.home.write("many.pcap", make(MANY, has_plugin));
    let counted = |capture: &str| -> Command {
        let mut command = match has_plugin {
            true => workload.home.with_plugin("valgrind"),
            false => workload.home.plain("valgrind"),
        };
        command.args([
            "--tool=cachegrind",
            "--cache-sim=no",
            "--cachegrind-out-file=/dev/null",
        ]);
        command
            .arg(harness::tshark())
            .args(["-n", "-r", capture])
            .args(options);
        if has_plugin {
            let schemas = workload.schemas.display();
            command.args(["-o", &format!("yangcbor.schema_path:{schemas}")]);
        }
        command
    };
    let commands = ["few.pcap", "many.pcap", "many.pcap", "many.pcap"].map(counted);
    let [few, many @ ..] = thread::scope(|scope| {
        let runs = commands.map(|mut command| scope.spawn(move || instructions(&mut command)));
        runs.map(|run| run.join().expect("it has counted"))
    });
    (many.into_iter().fold(f64::INFINITY, f64::min) - few) / f64::from(MANY - FEW)
}
