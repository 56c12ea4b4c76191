//! The tap as an interface of a real `tshark -i`.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use harness::{Home, MockSwitch, command, has_installed_wireshark, run, succeed, tshark};

use super::exchange;

/// Where each version of Wireshark looks for a user's own.
fn with_extcap() -> Home {
    let home = Home::default();
    for folder in [".config/wireshark", ".local/lib/wireshark"] {
        let folder = home.path(folder).join("extcap");
        fs::create_dir_all(&folder).unwrap();
        fs::copy(command(), folder.join("yangcbor")).unwrap();
    }
    home
}

#[test]
fn an_edit_shows_by_name_while_the_capture_runs() {
    if !has_installed_wireshark() {
        return;
    }
    let (home, mut switch) = (with_extcap(), MockSwitch::default());
    let link = home.path("link");
    let settings = [
        format!("extcap.yangcbor.device:{}", switch.port.display()),
        format!("extcap.yangcbor.pty:{}", link.display()),
        "extcap.yangcbor.listen:0".into(),
        format!(
            "yangcbor.schema_path:{}",
            captures::folder().join("models").display()
        ),
    ];
    let mut live = home
        .with_plugin(tshark())
        .args(["-i", "yangcbor", "-l", "-c", "4", "-a", "duration:120"])
        .args(settings.iter().flat_map(|setting| ["-o", setting]))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    while !link.exists() {
        assert_eq!(live.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(20));
    }
    let mut client = File::options().read(true).write(true).open(&link).unwrap();
    let mut lines = BufReader::new(live.stdout.take().unwrap()).lines();
    for id in [1, 2] {
        exchange(&mut client, &mut switch.line, id);
        let [request, response] = [(); 2].map(|()| lines.next().unwrap().unwrap());
        assert!(
            request.contains("client → serial:") && request.contains("note = uplink"),
            "{request}"
        );
        assert!(response.contains("2.04 Changed"), "{response}");
    }
    assert!(live.wait().unwrap().success());
    // The tap has been stopped in good order.
    while link.is_symlink() {
        thread::sleep(Duration::from_millis(20));
    }
}

#[test]
fn a_missing_device_is_the_error_of_the_capture() {
    if !has_installed_wireshark() {
        return;
    }
    let home = with_extcap();
    let options = [
        "-i",
        "yangcbor",
        "-a",
        "duration:120",
        "-o",
        "extcap.yangcbor.device:absent",
    ];
    let ended = run(home.with_plugin(tshark()).args(options), b"");
    assert!(
        ended
            .err
            .contains("absent does not exist; plug the board in"),
        "{ended:?}"
    );
}

#[test]
fn an_empty_box_of_the_dialog_is_no_setting() {
    let home = Home::default();
    let options = [
        "--capture",
        "--fifo",
        "fifo",
        "--pty",
        "--listen",
        "",
        "--device",
        "absent",
    ];
    let ended = run(home.plain(command()).args(options), b"");
    assert!(ended.err.contains("absent does not exist"), "{ended:?}");
    let dialog = succeed(home.plain(command()).args([
        "--extcap-config",
        "--extcap-interface",
        "yangcbor-COM3",
    ]));
    assert!(
        dialog.contains("--baud") && !dialog.contains("--device"),
        "{dialog}"
    );
}

#[test]
fn doctor_tells_a_listed_extcap_from_a_missing_or_broken_one() {
    if !has_installed_wireshark() {
        return;
    }
    let missing = Home::default().yangcbor(&["doctor"]);
    let is_installed_here = missing.out.contains("ok: the extcap /usr");
    assert!(
        is_installed_here || missing.out.contains("warning: the extcap is not installed"),
        "{missing:?}"
    );
    assert_eq!(missing.status, 0);

    let home = with_extcap();
    assert!(
        home.yangcbor(&["doctor"])
            .out
            .contains("is among Wireshark's interfaces")
    );
    home.write(".config/wireshark/extcap/yangcbor", "#!/bin/sh\n");
    home.write(".local/lib/wireshark/extcap/yangcbor", "#!/bin/sh\n");
    let broken = home.yangcbor(&["doctor"]);
    assert!(
        broken.status == 1 && broken.out.contains("cannot be run"),
        "{broken:?}"
    );
}

#[test]
fn ports_can_be_listed_where_linux_has_no_folder_of_them() {
    let home = Home::default();
    let hidden = |program: &std::process::Command| {
        let script = r#"mount -t tmpfs none /sys/class && exec "$@""#;
        let wrapper = [
            "unshare",
            "--map-root-user",
            "--mount",
            "sh",
            "-c",
            script,
            "sh",
        ];
        harness::run(&mut harness::wrapped(&wrapper, program), b"")
    };
    if hidden(&home.plain("true")).status != 0 {
        return harness::skip("it needs a mount namespace");
    }
    let mut extcap = home.plain(harness::command());
    extcap.args(["--extcap-config", "--extcap-interface", "yangcbor"]);
    let ended = hidden(&extcap);
    assert!(
        ended.status == 0 && ended.out.contains("--device"),
        "{ended:?}"
    );
}
