//! libcoap talks to aiocoap on loopback, while tshark captures.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use harness::{Home, run, succeed};

use super::python;
use crate::{data, manual, note};

/// Ends its process even if the test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // SIGKILL would leave tshark's dumpcap behind.
        run(Command::new("kill").arg(self.0.id().to_string()), b"");
        self.0.wait().expect("it was started");
    }
}

fn lines(pipe: Option<impl Read>) -> impl Iterator<Item = String> {
    let reader = BufReader::new(pipe.expect("it is piped"));
    reader.lines().map(Result::unwrap)
}

/// With the lines that it prints, of which the first is its port.
fn start_device(datastore: &Path) -> (Running, impl Iterator<Item = String> + use<>) {
    let mut device = python("device.py");
    device
        .arg(datastore)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut device = Running(device.spawn().unwrap());
    let said = lines(device.0.stdout.take());
    (device, said)
}

/// Prints each payload's operation, its note, and the note that it replaces.
fn start_tshark(home: &Home, port: &str) -> Running {
    let models = captures::folder().join("models");
    let mut tshark = home.with_plugin("tshark");
    tshark
        .args(["-n", "-l", "-i", "lo", "-a", "duration:120"])
        .args(["-f", &format!("udp port {port}")])
        .args(["-d", &format!("udp.port=={port},coap")])
        .args(["-o", &format!("yangcbor.schema_path:{}", models.display())])
        .args(["-Y", "yangcbor", "-T", "fields"])
        .args(["-e", "coreconf.operation"])
        .args(["-e", "yang.example-device.settings.note"])
        .args(["-e", "coreconf.previous_value"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Running(tshark.spawn().unwrap())
}

#[test]
fn blocks_decode_as_they_are_captured() {
    if !harness::has_installed_wireshark() {
        return;
    }
    let home = Home::default();
    let short = "a".repeat(50);
    let long = "x".repeat(300);
    let before = home.write("before.cbor", note('a').0.payload);
    let after = data(&format!(r#"{{"/:settings/note": "{long}"}}"#));
    home.write("after.cbor", after.payload);

    let (_device, mut said) = start_device(&before);
    let port = said.next().expect("aiocoap starts");

    let mut tshark = start_tshark(&home, &port);
    let mut messages = lines(tshark.0.stderr.take());
    let start = messages
        .find(|line| line.contains("Capture started") || line.contains("permission"))
        .expect("tshark starts");
    if start.contains("permission") {
        return harness::skip("this user may not capture");
    }

    for request in [
        "-m get -o got",
        "-m put -t 140 -f after.cbor",
        "-m get -o got",
    ] {
        succeed(
            home.plain("coap-client-notls")
                .args(["-b", "32"])
                .args(request.split(' '))
                .arg(format!("coap://127.0.0.1:{port}/c")),
        );
    }
    let shown: Vec<_> = lines(tshark.0.stdout.take()).take(3).collect();
    let expected = [
        format!("GET\t{short}\t"),
        format!("PUT\t{long}\t{short}"),
        format!("GET\t{long}\t"),
    ];
    assert_eq!(shown, expected);
}

#[test]
fn the_manuals_recipe_sends_a_corrected_edit() {
    let page = fs::read_to_string(harness::root().join("docs/encoding.md")).unwrap();
    let (_, from_recipe) = page.split_once("```sh\n").unwrap();
    let (recipe, _) = from_recipe.split_once("```").unwrap();

    let home = Home::default();
    let (device, mut said) = start_device(&home.write("empty.cbor", [0xa0]));
    let port = said.next().expect("aiocoap starts");
    assert!(recipe.contains("coap://192.0.2.10/"));
    manual::output_of(&recipe.replace("192.0.2.10", &format!("127.0.0.1:{port}")));
    drop(device);
    assert_eq!(said.collect::<Vec<_>>(), ["{1740: 60}"]);
}
