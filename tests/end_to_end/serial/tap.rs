//! `yangcbor tap` between a client and a mock switch.

use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::thread;

use harness::{Home, MockSwitch, Tap, Tshark, command, run, wrapped};

use super::{edit, exchange, send};
use crate::{ALARMS, NO_FRAME, json_lines};

const TO_FILE: [&str; 2] = ["--output", "line.pcapng"];

fn recorded(home: &Home) -> Tshark {
    Tshark::example(&fs::read(home.path("line.pcapng")).unwrap())
}

fn devices(tshark: &Tshark) -> Vec<String> {
    let rows = json_lines(&tshark.output(&["-q", "-z", "yangcbor,rows"]));
    let names = rows
        .iter()
        .map(|row| row["device"].as_str().unwrap().into());
    names.collect()
}

#[test]
fn clients_come_and_go_on_either_way_in() {
    let (home, mut switch) = (Home::default(), MockSwitch::default());
    let tap = Tap::start(
        &home,
        &switch.port,
        &["--pty", "link", "--output", "line.pcapng"],
    );
    for id in [1, 3] {
        exchange(&mut tap.connect(), &mut switch.line, id);
        let terminal = File::options()
            .read(true)
            .write(true)
            .open(home.path("link"));
        let mut terminal = terminal.unwrap();
        let [request, response] = edit(id + 1);
        send(&mut terminal, &mut switch.line, &request);
        switch.line.write_all(&response).unwrap();
        let mut arrived = vec![0; response.len()];
        terminal.read_exact(&mut arrived).unwrap();
        // The answer to the other client may still have been on its way when the terminal was opened.
        if arrived == edit(id)[1] {
            terminal.read_exact(&mut arrived).unwrap();
        }
        assert_eq!(arrived, response);
    }
    let ended = tap.interrupt();
    assert_eq!(ended.status, 0, "{ended:?}");
    assert!(!home.path("link").is_symlink());

    let tshark = recorded(&home);
    let edits = r#"yang.example-device.settings.note == "uplink" && frame.p2p_dir == 0"#;
    assert_eq!(tshark.frames(edits), [1, 3, 5, 7]);
    assert_eq!(
        tshark.frames("coreconf.time > 0 && frame.p2p_dir == 1"),
        [2, 4, 6, 8]
    );
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
    let name = switch.port.file_name().unwrap().display();
    assert_eq!(devices(&tshark)[0], format!("serial:{name}"));
}

#[test]
fn every_byte_is_relayed_and_recorded_as_it_is() {
    let (home, mut switch) = (Home::default(), MockSwitch::default());
    let tap = Tap::start(&home, &switch.port, &TO_FILE);
    let every_byte: Vec<u8> = (0..=255).collect();
    let mut client = tap.connect();
    send(&mut client, &mut switch.line, &every_byte);
    send(&mut switch.line, &mut client, &every_byte);
    assert!(
        tap.interrupt()
            .err
            .contains("relayed and recorded 512 bytes")
    );
    for direction in [0, 1] {
        let filter = format!("frame.p2p_dir == {direction}");
        let bytes = recorded(&home).output(&[
            "-Y",
            &filter,
            "-T",
            "fields",
            "-e",
            "exported_pdu.exported_pdu",
        ]);
        assert_eq!(bytes.replace('\n', ""), hex::encode(&every_byte));
    }
}

#[test]
fn a_terminal_server_is_the_device_by_its_address() {
    let (home, server) = (Home::default(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = server.local_addr().unwrap().to_string();
    let tap = Tap::start(&home, &address, &TO_FILE);
    exchange(&mut tap.connect(), &mut server.accept().unwrap().0, 1);
    let ended = tap.wait();
    assert!(
        ended.status == 2 && ended.err.contains("has ended the connection"),
        "{ended:?}"
    );
    assert_eq!(devices(&recorded(&home)), [address]);
    assert_eq!(recorded(&home).frames("coreconf.request_in == 1"), [2]);
}

#[test]
fn after_an_unplug_the_file_is_whole() {
    let (home, mut switch) = (Home::default(), MockSwitch::default());
    let tap = Tap::start(&home, &switch.port, &TO_FILE);
    let mut client = tap.connect();
    exchange(&mut client, &mut switch.line, 1);
    send(&mut switch.line, &mut client, b"last words");
    drop(switch);
    let ended = tap.wait();
    assert!(
        ended.status == 2 && ended.err.contains("unplugged"),
        "{ended:?}"
    );
    assert_eq!(recorded(&home).fields(&["mup1.console"]), ["3|last words"]);
}

#[test]
fn a_reader_that_stalls_costs_the_line_nothing_and_the_capture_says_so() {
    const FLOOD: usize = 20 << 20;
    let (home, mut switch) = (Home::default(), MockSwitch::default());
    let mut tap = Tap::start(&home, &switch.port, &["--output", "-"]);
    let mut client = tap.connect();
    exchange(&mut client, &mut switch.line, 1);
    for _ in 0..FLOOD / 2048 {
        send(&mut switch.line, &mut client, &[b'x'; 2048]);
    }
    exchange(&mut client, &mut switch.line, 2);
    tap.wait_for("read too slowly");

    let mut output = tap.output();
    let reader = thread::spawn(move || {
        let mut capture = Vec::new();
        output.read_to_end(&mut capture).map(|_| capture).unwrap()
    });
    let ended = tap.interrupt();
    assert!(
        ended.status == 1 && ended.err.contains("of which the capture lacks"),
        "{ended:?}"
    );
    let tshark = Tshark::example(&reader.join().unwrap());
    assert_eq!(tshark.frames_with(&["-Y", "mup1.gap"]).len(), 2);
}

#[test]
fn a_reader_that_vanishes_or_never_reads_is_said() {
    for vanishes in [true, false] {
        let (home, mut switch) = (Home::default(), MockSwitch::default());
        let mut tap = Tap::start(&home, &switch.port, &["--output", "-"]);
        let _unread = Some(tap.output()).filter(|_| !vanishes);
        let mut client = tap.connect();
        for id in 0..1000 {
            exchange(&mut client, &mut switch.line, id);
        }
        let ended = tap.interrupt();
        assert!(
            ended.status == 1 && ended.err.contains("the capture lacks"),
            "{ended:?}"
        );
        assert_eq!(ended.err.contains("reader has gone"), vanishes);
    }
}

#[test]
fn a_client_that_does_not_read_holds_up_no_other() {
    let (home, mut switch) = (Home::default(), MockSwitch::default());
    let tap = Tap::start(
        &home,
        &switch.port,
        &["--pty", "link", "--output", "line.pcapng"],
    );
    let _idle = File::open(home.path("link")).unwrap();
    let mut client = tap.connect();
    for id in 0..2000 {
        exchange(&mut client, &mut switch.line, id);
    }
    assert_eq!(tap.interrupt().status, 0);
}

#[test]
fn each_failure_to_start_names_its_fix_and_spares_the_file() {
    let (home, busy, forbidden, free) = (
        Home::default(),
        MockSwitch::default(),
        MockSwitch::default(),
        MockSwitch::default(),
    );
    let _first = Tap::start(&home, &busy.port, &["--output", "first.pcapng"]);
    fs::set_permissions(&forbidden.port, Permissions::from_mode(0o000)).unwrap();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken_address = taken.local_addr().unwrap().to_string();
    let earlier = home.write("line.pcapng", "earlier");
    let is_root = earlier.metadata().unwrap().uid() == 0;
    let port = |switch: &MockSwitch| switch.port.display().to_string();

    for (arguments, words) in [
        (vec![port(&busy)], "is busy; close "),
        (vec![port(&forbidden)], "no permission to open"),
        (vec!["absent".into()], "does not exist; plug the board in"),
        (vec!["line.pcapng".into()], "`yangcbor import` reads a log"),
        (
            vec![port(&free), "--listen".into(), taken_address],
            "--listen on another",
        ),
        (
            vec![port(&free), "--pty".into(), "line.pcapng".into()],
            "exists already",
        ),
    ] {
        let mut tap = home.plain(command());
        tap.arg("tap").args(&arguments).args(TO_FILE);
        if is_root && arguments[0] == port(&forbidden) {
            tap = wrapped(&["setpriv", "--bounding-set", "-dac_override"], &tap);
        }
        let ended = run(&mut tap, b"");
        assert!(ended.status == 2 && ended.err.contains(words), "{ended:?}");
        assert_eq!(fs::read(&earlier).unwrap(), b"earlier");
    }
}

#[test]
fn a_second_tap_spares_the_capture_of_the_first() {
    let (home, mut first, second) = (
        Home::default(),
        MockSwitch::default(),
        MockSwitch::default(),
    );
    let tap = Tap::start(&home, &first.port, &TO_FILE);
    exchange(&mut tap.connect(), &mut first.line, 1);
    let mut other = home.plain(command());
    let ended = run(
        other
            .arg("tap")
            .arg(&second.port)
            .args(["--listen", "0"])
            .args(TO_FILE),
        b"",
    );
    assert!(
        ended.status == 2 && ended.err.contains("another tap is writing"),
        "{ended:?}"
    );
    assert_eq!(tap.interrupt().status, 0);
    assert_eq!(recorded(&home).frames("coreconf"), [1, 2]);
}
