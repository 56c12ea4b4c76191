//! A signal or a full disk leaves no temporary file, no tshark, and no half-written file.

use std::fs;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use harness::{Home, run, wait_until, wrapped};
use rustix::process::{Pid, Signal, kill_process};

use super::home;

const LOG: &str = "TX: 3e 70 3c 3c 38 35 35 33\n";

/// The command, with `tmp` as its folder for temporary files.
fn command(home: &Home, arguments: &[&str]) -> Command {
    fs::create_dir_all(home.path("tmp")).unwrap();
    let mut command = home.plain(harness::command());
    command.args(arguments).env("TMPDIR", home.path("tmp"));
    command
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    let mut names: Vec<_> = entries
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

/// Starts the command with a tshark that never ends, and returns both once that runs.
fn with_endless_tshark(home: &Home, mut command: Command) -> (Child, String) {
    let tshark = home.write_program(
        "endless",
        "#!/bin/sh\necho $$ >id.new\nmv id.new id\nexec sleep 600\n",
    );
    let child = command.env("YANGCBOR_TSHARK", tshark).spawn().unwrap();
    wait_until("tshark has started", || home.path("id").exists());
    (
        child,
        fs::read_to_string(home.path("id")).unwrap().trim().into(),
    )
}

/// A process that has ended may be left as a zombie, where nothing adopts it.
fn is_running(id: &str) -> bool {
    fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|status| !status.contains(") Z "))
}

fn end(mut child: Child, signal: Signal) {
    kill_process(Pid::from_child(&child), signal).unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal.as_raw()));
}

#[test]
fn a_signal_leaves_no_file_and_no_tshark() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::USR1] {
        let home = Home::default();
        home.write("line.log", LOG);
        let export = command(&home, &["export", "--output-dir", "rows", "line.log"]);
        // A test that is run in the background inherits ignored signals.
        let (child, tshark) =
            with_endless_tshark(&home, wrapped(&["env", "--default-signal"], &export));
        assert_eq!(names_in(&home.path("tmp")).len(), 1);
        assert_eq!(names_in(&home.path("rows")).len(), 1);
        end(child, signal);
        assert!(!is_running(&tshark));
        assert_eq!(names_in(&home.path("tmp")), [""; 0]);
        assert_eq!(names_in(&home.path("rows")), [""; 0]);
    }
}

#[test]
fn even_sigkill_leaves_no_tshark() {
    let home = home();
    let (child, tshark) = with_endless_tshark(&home, command(&home, &["check", "demo.pcap"]));
    end(child, Signal::KILL);
    wait_until("tshark has ended", || !is_running(&tshark));
}

#[test]
fn a_signal_that_was_ignored_stays_so() {
    let home = home();
    let check = wrapped(
        &["env", "--ignore-signal=HUP"],
        &command(&home, &["check", "demo.pcap"]),
    );
    let (child, _) = with_endless_tshark(&home, check);
    // Of two signals that wait, the one with the lower number comes first.
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    end(child, Signal::TERM);
}

#[test]
fn the_copy_of_a_pipe_goes_too() {
    let home = Home::default();
    let mut state = command(&home, &["state", "--diff", "1", "2", "-"]);
    let mut child = state.stdin(Stdio::piped()).spawn().unwrap();
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(b"the start").unwrap();
    wait_until("the copy is begun", || {
        !names_in(&home.path("tmp")).is_empty()
    });
    end(child, Signal::TERM);
    assert_eq!(names_in(&home.path("tmp")), [""; 0]);
}

/// No file can grow beyond 1,000 bytes.
fn on_full_disk(command: &Command) -> harness::Ended {
    run(&mut wrapped(&["prlimit", "--fsize=1000"], command), b"")
}

fn large_json() -> String {
    format!(
        r#"{{"ietf-system:system": {{"contact": "{}"}}}}"#,
        "x".repeat(2000)
    )
}

#[test]
fn a_full_disk_leaves_the_former_file_whole() {
    let home = Home::default();
    home.write("line.log", LOG.repeat(100));
    home.write("data.json", large_json());
    home.write("out/file", "whole");
    for arguments in [
        ["import", "line.log", "--output", "out/file"],
        ["encode", "data.json", "--output", "out/file"],
        ["export", "data.json", "--output-dir", "out"],
    ] {
        let ended = on_full_disk(&command(&home, &arguments));
        assert!(
            ended.status == 2 && ended.err.contains("too large"),
            "{ended:?}"
        );
        assert_eq!(names_in(&home.path("out")), ["file"]);
        assert_eq!(fs::read_to_string(home.path("out/file")).unwrap(), "whole");
    }
}

#[test]
fn an_output_keeps_its_link_and_its_permissions_and_may_be_a_device() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let home = Home::default();
    home.write("data.json", large_json());
    let private = home.write("private", "");
    fs::set_permissions(&private, fs::Permissions::from_mode(0o600)).unwrap();
    symlink("private", home.path("link")).unwrap();
    let encode = |output| {
        let arguments = ["encode", "--format", "hex", "data.json", "--output", output];
        harness::succeed(&mut command(&home, &arguments))
    };
    encode("link");
    assert_eq!(fs::read_to_string(&private).unwrap(), encode("/dev/stdout"));
    assert_eq!(
        private.metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );
    assert!(home.path("link").is_symlink());

    symlink("new", home.path("dangling")).unwrap();
    encode("dangling");
    assert!(home.path("new").is_file());

    let first_name = home.write("first", "");
    fs::hard_link(&first_name, home.path("second")).unwrap();
    encode("second");
    assert_eq!(fs::read(first_name).unwrap(), fs::read(private).unwrap());
}

#[test]
fn the_rows_of_json_need_no_disk() {
    let home = Home::default();
    home.write("data.json", (large_json() + "\n").repeat(5));
    let ended = on_full_disk(&command(&home, &["export", "data.json"]));
    assert_eq!(
        (ended.status, ended.out.lines().count()),
        (0, 5),
        "{}",
        ended.err
    );
}
