//! The `yangcbor` command as a process: a file for each subcommand, and for what several share.

mod advice;
mod check;
mod decode;
mod doctor;
mod export;
mod folders;
mod schema;
mod state;

use std::fs;

use harness::Home;

/// A home with `demo.pcap`, and the example model in `models`.
fn home() -> Home {
    let home = Home::default();
    for name in [
        "demo.pcap",
        "models/example-device.yang",
        "models/example-device.sid",
    ] {
        home.write(name, fs::read(captures::folder().join(name)).unwrap());
    }
    home
}

#[test]
fn every_help_has_examples() {
    for command in [
        "help", "decode", "export", "check", "state", "schema", "doctor",
    ] {
        let help = Home::default()
            .yangcbor(&[command, "--help"][usize::from(command == "help")..])
            .out;
        assert!(
            help.contains("Examples:") && !help.contains('\u{1b}'),
            "{help}"
        );
    }
}
