//! yangcbor.exe by itself.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use harness::{Tap, run, send, succeed};

use crate::{Machine, note};

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn the_stored_schema_path_has_drive_letters_and_semicolons() {
    let machine = Machine::find();
    machine.put_example_in("Modèles de YANG");
    machine.home.write("note.cbor", note());
    machine.home.write(
        "settings/preferences",
        "yangcbor.schema_path: C:\\absent;\"C:\\Modèles de YANG\\\"\r\n",
    );
    let mut decode = machine.yangcbor();
    decode.env("WIRESHARK_APPDATA", "settings");
    let ended = run(decode.args(["decode", "note.cbor"]), b"");
    assert!(
        ended.status == 1
            && ended.out.contains("note (SID 60008): uplink")
            && ended.err.contains(r"has C:\absent: no such file or folder"),
        "{ended:?}"
    );
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn a_pattern_names_several_files() {
    let machine = Machine::find();
    for name in ["a.cbor", "b.cbor"] {
        machine.home.write(name, b"\xa1\x19\x06\xd8\x62up");
    }
    assert_eq!(
        succeed(machine.yangcbor().args(["size", "*.cbor"])),
        succeed(machine.yangcbor().args(["size", "a.cbor", "b.cbor"]))
    );
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn binary_output_keeps_its_line_feeds() {
    let machine = Machine::find();
    let data = r#"{"ietf-system:contact": "a\nb"}"#;
    machine.home.write("data.json", data);
    let mut encode = machine.yangcbor();
    let printed = encode.args(["encode", "data.json"]).output().unwrap();
    assert_eq!(printed.stdout, b"\xa1\x19\x06\xcd\x63a\nb");
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn the_tap_relays_every_byte_of_a_com_port_until_ctrl_c() {
    let machine = Machine::find();
    let mut switch = machine.plug_in("com41");
    let tap = Tap::start(&machine.home, "COM41", &["--output", "line.pcapng"]);
    let bytes: Vec<u8> = (0..=255).cycle().take(10_000).collect();
    let mut client = tap.connect();
    send(&mut client, &mut switch.line, &bytes);
    send(&mut switch.line, &mut client, &bytes);
    let ended = tap.interrupt();
    assert!(
        ended.status == 0 && ended.err.contains("relayed and recorded 20000 bytes"),
        "{ended:?}"
    );
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn an_unplugged_com_port_ends_the_tap() {
    let machine = Machine::find();
    let switch = machine.plug_in("com46");
    let tap = Tap::start(&machine.home, "com46", &["--output", "line.pcapng"]);
    drop(switch);
    let ended = tap.wait();
    assert!(
        ended.status == 2 && ended.err.contains("COM46 was unplugged"),
        "{ended:?}"
    );
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn a_missing_com_port_and_a_file_are_told_apart() {
    let machine = Machine::find();
    machine.home.write("old.log", "");
    for (device, cause) in [("COM99", "does not exist"), ("old.log", "is a file")] {
        let mut tap = machine.yangcbor();
        let ended = run(tap.args(["tap", device, "--output", "x.pcapng"]), b"");
        assert!(ended.status == 2 && ended.err.contains(cause), "{ended:?}");
    }
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn a_capture_that_is_being_written_can_be_read_but_not_written() {
    let machine = Machine::find();
    let _switches = ["com42", "com43"].map(|port| machine.plug_in(port));
    let _tap = Tap::start(&machine.home, r"\\.\COM42", &["--output", "line.pcapng"]);
    let mut second = machine.yangcbor();
    second.args(["tap", "COM43", "--listen", "0", "--output", "line.pcapng"]);
    let ended = run(&mut second, b"");
    assert!(
        ended.status == 2 && ended.err.contains("another tap is writing"),
        "{ended:?}"
    );
    let mut copy = machine.program("cmd");
    succeed(copy.args(["/c", "copy", "line.pcapng", "copy.pcapng"]));
    let copied = fs::read(machine.home.path("copy.pcapng")).unwrap();
    assert!(copied.starts_with(b"\n\r\r\n"));
}

#[test]
#[ignore = "scripts/test --platform windows runs it under wine"]
fn the_extcap_writes_to_a_named_pipe_until_its_reader_goes() {
    const PIPE: &str = r"\\.\pipe\wireshark_extcap_yangcbor";
    let machine = Machine::find();
    let mut compile = machine.home.plain("x86_64-w64-mingw32-gcc");
    succeed(compile.arg(harness::root().join("tests/peers/pipe_reader.c")));
    let mut reader = machine.program("a.exe");
    reader.stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut reader = reader.arg(PIPE).spawn().unwrap();
    let mut messages = BufReader::new(reader.stderr.take().unwrap()).lines();
    assert_eq!(messages.next().unwrap().unwrap(), "ready");

    let mut switch = machine.plug_in("com44");
    let free = TcpListener::bind("127.0.0.1:0").unwrap().local_addr();
    let address = free.unwrap().to_string();
    let mut extcap = machine.yangcbor();
    extcap.args(["--capture", "--fifo", PIPE, "--device", "COM44"]);
    let mut extcap = extcap.args(["--listen", &address]).spawn().unwrap();
    let mut capture = reader.stdout.take().unwrap();
    let mut magic_number = [0; 4];
    capture.read_exact(&mut magic_number).unwrap();
    assert_eq!(&magic_number, b"\n\r\r\n");

    let mut client = TcpStream::connect(&address).unwrap();
    send(&mut client, &mut switch.line, b"hello\n");
    let mut recorded = Vec::new();
    while !recorded.ends_with(b"hello\n") {
        let mut byte = [0];
        capture.read_exact(&mut byte).unwrap();
        recorded.extend(byte);
    }

    reader.kill().unwrap();
    reader.wait().unwrap();
    // Only a write shows that the reader has gone.
    while extcap.try_wait().unwrap().is_none() {
        switch.line.write_all(b"more\n").unwrap();
        thread::sleep(Duration::from_millis(50));
    }
    assert!(extcap.wait().unwrap().success());
}
