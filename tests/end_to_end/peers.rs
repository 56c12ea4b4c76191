//! Against other people's programs: pyang, libcoap, aiocoap and DuckDB.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use harness::{Home, Tshark, root, succeed};
use sid_db::Library;

use crate::{data, note};

fn python(script: &str) -> Command {
    let mut command = Command::new("python3");
    command.arg(root().join("tests/peers").join(script));
    command
}

fn assert_agrees_with_pyang(folder: &Path, at_least: usize) {
    let theirs = succeed(python("pyang_outline.py").arg(folder));
    let theirs: BTreeSet<_> = theirs
        .lines()
        .filter(|line| !line.is_empty())
        .map(String::from)
        .collect();
    let library = Library::load(&[folder.into()]);
    // pyang drops what a deviation removes.
    let ours = library.catalogues()[0]
        .data_nodes()
        .filter(|node| node.supported)
        .map(|node| {
            let keys: Vec<_> = node.keys().map(|key| key.name.to_string()).collect();
            [
                node.path().as_str(),
                node.kind.keyword(),
                &keys.join(" "),
                node.ty.as_ref().map_or("", |ty| ty.base_name()),
            ]
            .join("\t")
        });
    let ours: BTreeSet<_> = ours.collect();
    let [only_ours, only_theirs] = [ours.difference(&theirs), theirs.difference(&ours)]
        .map(|lines| lines.take(8).collect::<Vec<_>>());
    assert!(
        ours == theirs,
        "only ours: {only_ours:#?}\nonly pyang's: {only_theirs:#?}"
    );
    assert!(ours.len() >= at_least, "only {} nodes", ours.len());
}

#[test]
fn pyangs_standard_modules_resolve_as_in_pyang() {
    let prefix =
        succeed(Command::new("python3").args(["-c", "import sys; print(sys.prefix, end='')"]));
    assert_agrees_with_pyang(&Path::new(&prefix).join("share/yang/modules"), 3000);
}

#[test]
fn the_switch_catalogue_resolves_as_in_pyang() {
    let Some(folder) = captures::shared("data/lan9662") else {
        return;
    };
    let home = Home::default();
    succeed(
        home.plain("tar")
            .arg("xf")
            .arg(folder.read_dir().unwrap().next().unwrap().unwrap().path()),
    );
    assert_agrees_with_pyang(&home.path(""), 700);
}

/// Ends its process even if the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // SIGKILL would leave tshark's dumpcap behind.
        let _ = Command::new("kill").arg(self.0.id().to_string()).status();
        let _ = self.0.wait();
    }
}

#[test]
fn libcoap_talks_to_aiocoap_while_tshark_captures_live() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let (home, long) = (Home::default(), "x".repeat(300));
    let mut device = python("device.py");
    device
        .arg(home.write("before.cbor", note('a').0.payload))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut device = Running(device.spawn().unwrap());
    let port = BufReader::new(device.0.stdout.take().unwrap())
        .lines()
        .next()
        .expect("aiocoap starts")
        .unwrap();

    let mut tshark = home.with_plugin("tshark");
    tshark.args([
        "-n",
        "-l",
        "-i",
        "lo",
        "-a",
        "duration:120",
        "-f",
        &format!("udp port {port}"),
        "-d",
        &format!("udp.port=={port},coap"),
    ]);
    tshark.args([
        "-o",
        &format!(
            "yangcbor.schema_path:{}",
            captures::folder().join("models").display()
        ),
        "-Y",
        "yangcbor",
        "-T",
        "fields",
    ]);
    tshark.args([
        "-e",
        "coreconf.operation",
        "-e",
        "yang.example-device.settings.note",
        "-e",
        "coreconf.previous_value",
    ]);
    let mut tshark = Running(
        tshark
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let mut messages = BufReader::new(tshark.0.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let start = messages
        .find(|line| line.contains("Capture started") || line.contains("permission"))
        .expect("tshark starts");
    if start.contains("permission") {
        return harness::skip("this user may not capture");
    }

    home.write(
        "after.cbor",
        data(&format!(r#"{{"/:settings/note": "{long}"}}"#)).payload,
    );
    for arguments in [
        "-m get -o got",
        "-m put -t 140 -f after.cbor",
        "-m get -o got",
    ] {
        succeed(
            home.plain("coap-client-notls")
                .args(["-b", "32"])
                .args(arguments.split(' '))
                .arg(format!("coap://127.0.0.1:{port}/c")),
        );
    }
    let lines: Vec<_> = BufReader::new(tshark.0.stdout.take().unwrap())
        .lines()
        .take(3)
        .map(Result::unwrap)
        .collect();
    let short = "a".repeat(50);
    assert_eq!(
        lines,
        [
            format!("GET\t{short}\t"),
            format!("PUT\t{long}\t{short}"),
            format!("GET\t{long}\t")
        ]
    );
}

/// aiocoap protects the messages, and Python's `ssl` the stream.
#[test]
fn oscore_and_tls_decode_with_their_keys_and_stay_silent_without() {
    let home = Home::default();
    let key = [
        "-newkey",
        "ec",
        "-pkeyopt",
        "ec_paramgen_curve:P-256",
        "-nodes",
        "-keyout",
        "key.pem",
    ];
    succeed(
        home.plain("openssl")
            .args([
                "req",
                "-x509",
                "-subj",
                "/CN=device",
                "-out",
                "certificate.pem",
            ])
            .args(key),
    );
    let (request, response) = (crate::get().id(7, b"t"), note('a').0.id(7, b"t"));
    let context = r#"uat:oscore_contexts:"01","02","000102030405060708090a0b0c0d0e0f","","","AES-CCM-16-64-128 (CCM*)""#;
    let keylog = format!("tls.keylog_file:{}", home.path("keys.log").display());
    for (protocol, messages, keys) in [
        ("oscore", [request.datagram(), response.datagram()], context),
        ("tls", [request.on_tcp(), response.on_tcp()], &keylog),
    ] {
        let mut protect = python("protect.py");
        protect
            .current_dir(home.path(""))
            .arg(protocol)
            .args(messages.map(|bytes| {
                bytes
                    .iter()
                    .map(|byte| format!("{byte:02x}"))
                    .collect::<String>()
            }));
        let (mut capture, mut ends) = (
            captures::Capture::default(),
            [captures::CLIENT, captures::DEVICE],
        );
        ends[1].set_port(if protocol == "tls" { 5684 } else { 5683 });
        for (turn, line) in succeed(&mut protect).lines().enumerate() {
            let send = if protocol == "tls" {
                captures::Capture::tcp
            } else {
                captures::Capture::udp
            };
            send(
                &mut capture,
                ends[turn % 2],
                ends[1 - turn % 2],
                &captures::hex(line),
            );
        }
        let tshark = Tshark::example(&capture.bytes);
        assert_eq!(tshark.frames("coreconf || yangcbor"), crate::NO_FRAME);
        let tshark = tshark.with(&["-o", keys]);
        assert_eq!(
            tshark.frames("coreconf.operation == \"GET\"").len(),
            2,
            "{protocol}"
        );
        assert_eq!(
            tshark
                .payloads()
                .into_iter()
                .map(|payload| payload.1)
                .collect::<Vec<_>>(),
            [note('a').1]
        );
    }
}

#[test]
fn duckdb_loads_the_rows_in_both_formats() {
    let (home, capture) = (Home::default(), captures::folder().join("udp-notif.pcap"));
    for format in ["ndjson", "csv"] {
        let export = home.yangcbor(&[
            "export",
            "--format",
            format,
            &capture.to_string_lossy(),
            "--",
            "-d",
            "udp.port==10003,udpnotif",
        ]);
        home.write(&format!("rows.{format}"), export.out);
        let query = format!(
            "select count(*), max(value::ubigint), max(frame) from 'rows.{format}' where path like '%/in-octets'"
        );
        let program = "import duckdb, sys; print(duckdb.sql(sys.argv[1]).fetchall()[0])";
        assert_eq!(
            succeed(home.plain("python3").args(["-c", program, &query])),
            "(5, 9800, 10)\n"
        );
    }
}
