//! The plugin in tshark.exe, and the command with it.

use std::io::{Read, Write};

use captures::carriers::mup1;
use captures::{Coap, Conversation};
use harness::{Tap, succeed};

use crate::{Machine, note};

const TSHARK: &str = r"C:\Program Files\Wireshark\tshark.exe";

fn capture_of_note() -> Vec<u8> {
    let mut conversation = Conversation::default();
    let response = Coap::response(205).content(140, &note());
    conversation.exchange(Coap::request("GET", "/c"), response);
    conversation.capture.bytes
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn the_schema_path_has_drive_letters_and_semicolons() {
    let machine = Machine::find();
    machine.put_example_in("Modèles du greffon");
    machine.home.write("note.pcap", capture_of_note());
    let mut tshark = machine.program(TSHARK);
    tshark.args([
        "-o",
        r"yangcbor.schema_path:C:\absent;C:\Modèles du greffon",
    ]);
    tshark.args(["-r", "note.pcap", "-T", "fields"]);
    let notes = succeed(tshark.args(["-e", "yang.example-device.settings.note"]));
    assert_eq!(notes, "\r\nuplink\r\n");
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn the_command_finds_tshark_and_hands_it_any_folder() {
    let machine = Machine::find();
    machine.put_example_in("a;b é");
    machine.home.write("été 1.pcap", capture_of_note());
    let mut state = machine.yangcbor();
    let printed = succeed(state.args(["state", "--schema", r"C:\a;b é", "*.pcap"]));
    assert!(printed.contains(r#""note": "uplink""#), "{printed}");
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn a_com_port_is_a_device_by_its_name() {
    let machine = Machine::find();
    let mut switch = machine.plug_in("com45");
    let tap = Tap::start(&machine.home, r"\\.\com45", &["--output", "line.pcapng"]);
    let accepts_yang_data = Coap::request("GET", "/c").number(17, 140);
    let frame = mup1(b'c', &accepts_yang_data.datagram());
    tap.connect().write_all(&frame).unwrap();
    switch.line.read_exact(&mut vec![0; frame.len()]).unwrap();
    assert_eq!(tap.interrupt().status, 0);
    let line = succeed(machine.program(TSHARK).args(["-r", "line.pcapng"]));
    assert!(
        line.contains("serial:COM45") && line.contains("GET"),
        "{line}"
    );
}
