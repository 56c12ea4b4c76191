//! Routers' catalogues: what they cost when a capture needs them, and when it does not.

use std::net::SocketAddr;
use std::process::Command;

use captures::carriers::udp_notif;
use captures::numbers::media_type;
use captures::{CLIENT, Capture, DEVICE, push};
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;
use sid_db::Library;

use crate::measure::{Target, cost, processes, ratio, report};
use crate::workload::Workload;

/// The generated catalogue is as large as a router's: 350 modules in 8 MB, and 70,000 nodes.
const MODULES: usize = 350;

/// The text of one module. Its descriptions differ, so that it compresses about as well as a real
/// module.
fn module(name: &str, number: usize) -> String {
    let leaf = |index: usize| {
        let words =
            (0..28).map(|word| format!("word{}", (number + index * 31 + word * word * 17) % 613));
        let description = words.collect::<Vec<_>>().join(" ");
        format!(
            "    leaf l{index} {{\n      type y:counter64;\n      description \"{description}\";\n    }}\n"
        )
    };
    let leaves: String = (0..80).map(leaf).collect();
    let more: String = (80..118)
        .map(|index| format!("leaf l{index} {{ type string; }}\n"))
        .collect();
    format!(
        "module {name} {{ prefix m; import ietf-yang-types {{ prefix y; }}
  grouping counters {{\n{leaves}  }}
  container top {{ uses counters; {more} container inner {{ uses counters; }} }} }}"
    )
}

fn archive(router: usize, modules: usize) -> Vec<u8> {
    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    for number in 0..modules {
        let name = format!("router{router}-m{number}");
        let text = module(&name, number);
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        let added = archive.append_data(&mut header, format!("{name}.yang"), text.as_bytes());
        added.expect("it is in memory");
    }
    let packed = archive.into_inner().and_then(GzEncoder::finish);
    packed.expect("it is in memory")
}

pub fn unneeded_and_large(workload: &Workload) {
    unneeded(workload);
    large(workload);
}

/// A tshark with `first` before the workload's catalogue on its schema path.
fn with_catalogues(workload: &Workload, capture: &str, first: &str, options: &[&str]) -> Command {
    let path =
        std::env::join_paths([&workload.home.path(first), &workload.schemas]).expect("a path");
    let mut command = workload.ours(capture, options);
    command.args(["-o", &format!("yangcbor.schema_path:{}", path.display())]);
    command
}

fn unneeded(workload: &Workload) {
    let home = &workload.home;
    for router in 0..10 {
        home.write(
            &format!("routers/{router}.tar.gz"),
            archive(router, MODULES),
        );
    }
    home.write(
        "gets.pcap",
        Workload::gets(10, 140, |_| workload.payload.clone()),
    );
    workload.assert_decodes("gets.pcap", &[]);
    let without = workload.ours("gets.pcap", &[]);
    let with = with_catalogues(workload, "gets.pcap", "routers", &[]);
    let mut first_time = with_catalogues(workload, "gets.pcap", "routers", &[]);
    first_time.env("YANGCBOR_CACHE", "");
    // This run fills the cache.
    cost(&with);
    for (name, command, target) in [
        (
            "ten unneeded archives ÷ none, processor time",
            &with,
            Target::AtMost(1.2),
        ),
        ("the same with no cache", &first_time, Target::None),
    ] {
        let rounds = (0..15).map(|_| [command, &without].map(|side| cost(side).processor_seconds));
        ratio(name, rounds, target);
        let megabytes = (cost(command).bytes - cost(&without).bytes) / 1e6;
        report(
            "the memory that they add, in MB",
            megabytes,
            Target::None,
            "",
        );
    }
}

fn large(workload: &Workload) {
    let home = &workload.home;
    let large = home.write("large.tar.gz", archive(0, 10 * MODULES));
    let nodes = Library::load(std::slice::from_ref(&large))
        .catalogue(0)
        .node_count();
    let update = push::update(
        1,
        json!({"router0-m7:top": {"l1": "5", "inner": {"l2": "6"}}}),
    );
    let update = push::envelope("router", "2026-01-01T00:00:00Z", 1, update).to_string();
    let mut capture = Capture::default();
    let collector = SocketAddr::new(CLIENT.ip(), 10003);
    capture.udp(
        DEVICE,
        collector,
        &udp_notif(media_type::JSON, 1, 1, None, update.as_bytes()),
    );
    home.write("update.pcap", capture.bytes);
    home.write("empty.pcap", Capture::default().bytes);

    let answer = |options: &[&str]| {
        let mut command = with_catalogues(workload, "update.pcap", "large.tar.gz", options);
        command
            .args(["-d", "udp.port==10003,udpnotif"])
            .env("YANGCBOR_CACHE", "");
        command
    };
    let (plain, mut filtered) = (
        answer(&[]),
        answer(&["-Y", "yang.router0-m7.top.inner.l2 == 6"]),
    );
    assert!(harness::succeed(&mut filtered).contains("push-update"));
    let start = workload.stock("empty.pcap", &[]);
    let name = format!("a first answer with {nodes} nodes ÷ starting tshark");
    ratio(&name, processes(9, [&plain, &start]), Target::AtMost(3.0));
    ratio(
        "the same with a yang.* filter ÷ without",
        processes(9, [&filtered, &plain]),
        Target::AtMost(1.2),
    );

    let mut load = home.plain(harness::command());
    load.arg("schema").arg("--schema").arg(large);
    ratio(
        "resolving all of them ÷ starting tshark",
        processes(3, [&load, &start]),
        Target::None,
    );
    report(
        "peak bytes for each of them",
        cost(&load).bytes / nodes as f64,
        Target::None,
        "",
    );
}
