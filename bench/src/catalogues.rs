//! Routers' catalogues: what they cost when a capture needs them, and when it does not.

use flate2::Compression;
use flate2::write::GzEncoder;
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
    let home = &workload.home;
    for router in 0..10 {
        home.write(
            &format!("routers/{router}.tar.gz"),
            archive(router, MODULES),
        );
    }
    home.write(
        "gets.pcap",
        Workload::gets(10_000, 140, |_| workload.payload.clone()),
    );
    let path = std::env::join_paths([&home.path("routers"), &workload.schemas]).expect("a path");
    let with_routers = ["-o", &format!("yangcbor.schema_path:{}", path.display())];
    let sides = [
        &workload.ours("gets.pcap", &with_routers),
        &workload.ours("gets.pcap", &[]),
    ];
    ratio(
        "ten routers' catalogues, unneeded ÷ none",
        processes(9, sides),
        Target::AtMost(1.2),
    );
    let [with, without] = sides.map(|side| cost(side).bytes / 1e6);
    report(
        "the memory that they add, in MB",
        with - without,
        Target::None,
        "",
    );

    let large = home.write("large.tar.gz", archive(0, 10 * MODULES));
    let nodes = Library::load(std::slice::from_ref(&large))
        .catalogue(0)
        .node_count();
    let mut load = home.plain(harness::command());
    load.arg("schema").arg("--schema").arg(large);
    home.write("empty.pcap", captures::Capture::default().bytes);
    let start = workload.stock("empty.pcap", &[]);
    ratio(
        &format!("loading {nodes} nodes ÷ starting tshark"),
        processes(5, [&load, &start]),
        Target::None,
    );
    report(
        "peak bytes for each of them",
        cost(&load).bytes / nodes as f64,
        Target::None,
        "",
    );
}
