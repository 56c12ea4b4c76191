//! NETCONF and XML: against libyang, against Wireshark's XML dissector, and at ten times the size.

use std::net::SocketAddr;
use std::process::Command;

use captures::netconf::{chunked, reply, rpc};
use captures::{CLIENT, Capture, DEVICE};
use dissector::{DecodeOptions, Document, Encoding, Format};
use harness::{Home, succeed};
use sid_db::Library;

use crate::measure::{Target, in_turns, processes, ratio, seconds};
use crate::telemetry::time_libyang;
use crate::workload::Workload;

const MODULE: &str = "module ports { yang-version 1.1; namespace urn:ports; prefix p; identity kind; identity copper { base kind; }
  container ports { list port { key name; leaf name { type string; } leaf kind { type identityref { base kind; } }
    leaf enabled { type boolean; } leaf status { config false; type enumeration { enum up; enum down; } }
    container counts { config false; leaf in-octets { type uint64; } leaf out-octets { type uint64; }
      leaf in-errors { type uint32; } leaf out-errors { type uint32; } } } } }";
const PORT: u16 = 830;

fn ports(count: usize) -> String {
    let port = |number| {
        format!(
            "<port><name>eth{number}</name><kind>copper</kind><enabled>true</enabled><status>up</status><counts>\
            <in-octets>19449</in-octets><out-octets>{number}</out-octets><in-errors>0</in-errors><out-errors>0</out-errors></counts></port>"
        )
    };
    format!(
        r#"<ports xmlns="urn:ports">{}</ports>"#,
        String::from_iter((0..count).map(port))
    )
}

pub fn all(_: &Workload) {
    let home = Home::default();
    home.write("modules/ports.yang", MODULE);
    in_library(&home);
    in_tshark(&home);
}

fn in_library(home: &Home) {
    let library = Library::load(&[home.path("modules")]);
    let mut options = DecodeOptions::new(&library, Format::DATA);
    options.encoding = Encoding::Xml;
    let [large, small] = [20_000, 2000].map(ports);
    let read = |message: &str| {
        let document = Document::decode(message.as_bytes(), &options);
        assert!(document.findings.is_empty());
        document.elements.len()
    };
    let mut libyang = time_libyang(home, &home.path("modules"), &large, 3);
    libyang.arg("ports");
    let round = |_| {
        [
            seconds(|| read(&large)),
            succeed(&mut libyang).trim().parse().expect("a number"),
        ]
    };
    ratio(
        "reading and checking 4 MB of XML ÷ libyang",
        (0..9).map(round),
        Target::AtMost(0.5),
    );
    ratio(
        "time to read: 10 × the reply ÷ 1 ×",
        in_turns(15, [&|| read(&large), &|| read(&small)]),
        Target::AtMost(15.0),
    );
}

/// A tshark that filters `count` replies of 100 ports on one leaf. Stock gets each reply as one datagram.
fn filtering(home: &Home, count: u32, has_plugin: bool) -> Command {
    let server = SocketAddr::new(DEVICE.ip(), PORT);
    let data = format!("<data>{}</data>", ports(100));
    let mut capture = Capture::default();
    for id in 0..count {
        if has_plugin {
            capture.tcp(CLIENT, server, chunked(&rpc(id, "<get/>")).as_bytes());
            capture.tcp(server, CLIENT, chunked(&reply(id, &data)).as_bytes());
        } else {
            // Wireshark's heuristic knows XML by its declaration.
            let xml = format!("<?xml version='1.0'?>{}", reply(id, &data));
            capture.udp(server, CLIENT, xml.as_bytes());
        }
    }
    let file = home.write(&format!("{count}-{has_plugin}.pcap"), capture.bytes);
    let with_filter = |value: u32| {
        let mut command;
        if has_plugin {
            command = home.with_plugin(harness::tshark());
            command.args([
                "-o",
                "yangcbor.schema_path:modules",
                "-d",
                "tcp.port==830,netconf",
                "-Y",
            ]);
            command.arg(format!("yang.ports.ports.port.counts.in-octets == {value}"));
        } else {
            command = home.plain(harness::tshark());
            command.args(["--enable-heuristic", "xml_udp", "-Y"]);
            command.arg(format!("xml.cdata == \"{value}\""));
        }
        command.args(["-n", "-r"]);
        command.arg(&file);
        command
    };
    // A dissector that decodes nothing would be quick too.
    assert!(!succeed(with_filter(19449).args(["-c", "2"])).is_empty());
    with_filter(999_999)
}

fn in_tshark(home: &Home) {
    const REPLIES: u32 = 2000;
    let [long, short, start] = [REPLIES, REPLIES / 10, 1].map(|count| filtering(home, count, true));
    let stock = filtering(home, REPLIES, false);
    ratio(
        "-Y on one leaf ÷ an xml.* filter in stock",
        processes(3, [&long, &stock]),
        Target::AtMost(0.3),
    );
    let rounds = processes(5, [&long, &short, &start]).into_iter();
    ratio(
        "tshark after its start: 10 × the replies ÷ 1 ×",
        rounds.map(|[long, short, start]| [long - start, short - start]),
        Target::AtMost(15.0),
    );
}
