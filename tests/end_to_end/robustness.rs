//! Nothing brings Wireshark down.

use std::io::Write;
use std::process::Command;

use captures::Coap;
use harness::{Home, Tshark, run, succeed};

use crate::{get, talk};

const EVERY_CARRIER: [&str; 8] = [
    "-d",
    "udp.port==10003,udpnotif",
    "-d",
    "tcp.port==4000,mup1",
    "-o",
    "yangcbor.yid_format:65000",
    "-o",
    "yangcbor.yid_patch_format:65001",
];

/// The samples as they are, with bytes changed by `editcap -E`, and cut by `editcap -s`.
fn damaged_samples(seeds: u32) -> Tshark {
    let tshark = Tshark::example(b"").with(&EVERY_CARRIER);
    // Wireshark 4.6's own EDHOC dissector fails an assertion on some damaged CoAP.
    tshark
        .home
        .write(".config/wireshark/disabled_protos", "edhoc\n");
    let samples = captures::samples::all()
        .into_iter()
        .filter(|sample| sample.0.ends_with(".pcap"));
    succeed(
        tshark
            .home
            .plain("mergecap")
            .args(["-a", "-w", "all.pcap"])
            .args(samples.map(|sample| captures::folder().join(sample.0))),
    );
    let changes = (1..=seeds)
        .map(|seed| format!("-E 0.02 -o 42 --seed {seed}"))
        .chain([50, 60, 75, 100].map(|length| format!("-s {length}")));
    let mut files = vec!["all.pcap".to_owned()];
    for (number, change) in changes.enumerate() {
        files.push(format!("{number}.pcap"));
        // The shift in time keeps a copy from being a retransmission.
        let shift = [
            "-t",
            &format!("{}", 1000 * (number + 1)),
            "all.pcap",
            &files[number + 1],
        ];
        succeed(
            tshark
                .home
                .plain("editcap")
                .args(change.split(' '))
                .args(shift),
        );
    }
    succeed(
        tshark
            .home
            .plain("mergecap")
            .args(["-a", "-w", "capture.pcap"])
            .args(files),
    );
    tshark
}

#[test]
fn damaged_captures_meet_no_bug() {
    let tshark = damaged_samples(100).with(&[
        "-o",
        "tcp.analyze_sequence_numbers:FALSE",
        "-o",
        "yangcbor.show_details:TRUE",
    ]);
    for arguments in [
        &[
            "-P",
            "-V",
            "-x",
            "-z",
            "yangcbor,tree",
            "-z",
            "yangcbor,rows",
            "-z",
            "yangcbor,state",
        ][..],
        &["-2", "-V", "-z", "yangcbor,findings"],
    ] {
        let output = tshark.output(arguments);
        assert!(output.contains("runs past the end") && output.contains("snapshot length cut"));
        let bugs = [
            "A bug in the yangcbor",
            "Dissector bug",
            "[Malformed Packet: YANG",
            "[Malformed Packet: CORECONF",
            "[Malformed Packet: MUP1",
            "[Malformed Packet: UDP-notif",
        ];
        assert_eq!(bugs.iter().find(|bug| output.contains(*bug)), None);
    }
}

#[test]
fn a_short_snapshot_length_is_not_malformed() {
    let tshark = Tshark::sample("demo.pcap");
    succeed(
        tshark
            .home
            .plain("editcap")
            .args(["-s", "80"])
            .arg(captures::folder().join("demo.pcap"))
            .arg("capture.pcap"),
    );
    assert_eq!(
        tshark.frames("yangcbor.snapshot && yang.ietf-system.system.hostname && !yangcbor.json"),
        [2]
    );
    assert_eq!(tshark.frames("yangcbor.malformed"), crate::NO_FRAME);
}

#[test]
fn valgrind_finds_no_error() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let tshark = damaged_samples(3);
    let mut command = tshark.home.with_plugin("valgrind");
    command
        .env("WIRESHARK_DEBUG_WMEM_OVERRIDE", "simple")
        .args([
            "-q",
            "--error-exitcode=9",
            "tshark",
            "-n",
            "-2",
            "-V",
            "-r",
            "capture.pcap",
        ]);
    let output = succeed(command.args(EVERY_CARRIER).args([
        "-z",
        "yangcbor,tree",
        "-z",
        "yangcbor,rows",
        "--export-objects",
        "yangcbor,saved",
    ]));
    assert!(output.contains("hostname: sensor-7"));
}

/// At most `mebibytes` of data and a minute of processor time; passing either kills the program.
fn capped(command: &Command, mebibytes: u64) -> Command {
    harness::wrapped(
        &[
            "prlimit",
            &format!("--data={}", mebibytes << 20),
            "--cpu=60",
        ],
        command,
    )
}

#[test]
fn more_nodes_than_the_tree_allows_are_a_limit_and_no_exception() {
    let payload = [
        &[0xa1, 0x19, 0xea, 0x98, 0x9f][..],
        &vec![1; 1_200_000],
        &[0xff],
    ]
    .concat();
    let blocks = payload.chunks(1024).enumerate().map(|(number, block)| {
        Coap::response(205).content(140, block).number(
            23,
            (number as u32) << 4 | u32::from(block.len() == 1024) << 3 | 6,
        )
    });
    let tshark = Tshark::example(&talk(|talk| {
        blocks.for_each(|block| _ = talk.exchange(get(), block))
    }));
    for arguments in [
        &[
            "-Y",
            "yangcbor.limit && yang.example-device.status.reading == 1",
        ][..],
        &["-Y", "yangcbor.limit", "-O", "yangcbor"],
    ] {
        let output = succeed(&mut capped(&tshark.command(arguments), 1500));
        assert!(output.contains("2344") && !output.contains("Dissector bug"));
    }
}

#[test]
fn each_limit_on_schemas_is_refused_within_its_cap() {
    let home = Home::default();
    let levels: String = (1..64)
        .map(|n| {
            format!(
                "grouping g{n} {{ container a {{ uses g{0}; }} container b {{ uses g{0}; }} }}\n",
                n - 1
            )
        })
        .collect();
    home.write(
        "groupings/m.yang",
        format!("module m {{ grouping g0;\n{levels} uses g63; }}"),
    );
    std::fs::File::create(home.write("large/m.yang", ""))
        .unwrap()
        .set_len(65 << 20)
        .unwrap();
    // One gzip member of zeros, repeated, after a header that announces them all.
    let gzip = |bytes: &[u8]| {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder
            .write_all(bytes)
            .and_then(|()| encoder.finish())
            .unwrap()
    };
    let mut header = tar::Header::new_gnu();
    header.set_path("m.yang").unwrap();
    header.set_size(600 << 20);
    header.set_cksum();
    home.write(
        "bomb.tar.gz",
        [gzip(header.as_bytes()), gzip(&vec![0; 1 << 20]).repeat(600)].concat(),
    );
    for (path, limit) in [
        (
            "groupings",
            "m.yang:65: this would pass the limit of 1000000",
        ),
        ("large", "limit of 64 MiB"),
        ("bomb.tar.gz", "limit of 512 MiB"),
    ] {
        let ended = run(
            &mut capped(
                home.plain(harness::command())
                    .args(["schema", "--schema", path]),
                32,
            ),
            b"",
        );
        assert!(ended.status == 1 && ended.out.contains(limit), "{ended:?}");
    }
}
