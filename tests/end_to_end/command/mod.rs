//! The `yangcbor` command as a process: a file for each subcommand, and for what several share.

mod advice;
mod check;
mod decode;
mod diff;
mod doctor;
mod encode;
mod endings;
mod export;
mod folders;
mod install;
mod memory;
mod messages;
mod reports;
mod schema;
mod sharing;
mod size;
mod state;
mod validate;
mod verdicts;

use std::fs;

use harness::Home;

/// The subcommands that read captures.
const ON_CAPTURES: [&str; 3] = ["export", "check", "state"];

/// A home with `demo.pcap`, and the example model in `models`.
fn home() -> Home {
    home_with(&[
        "demo.pcap",
        "models/example-device.yang",
        "models/example-device.sid",
    ])
}

/// A home with copies of these samples.
fn home_with(samples: &[&str]) -> Home {
    let home = Home::default();
    for name in samples {
        home.write(name, fs::read(captures::folder().join(name)).unwrap());
    }
    home
}

#[test]
fn every_help_has_examples() {
    let home = Home::default();
    let mut helps = vec![home.yangcbor(&["--help"]).out];
    for command in [
        "decode",
        "encode",
        "export",
        "check",
        "state",
        "diff",
        "validate",
        "size",
        "embed",
        "extract",
        "schema",
        "doctor",
        "install",
        "uninstall",
    ] {
        helps.push(home.yangcbor(&[command, "--help"]).out);
    }
    for help in helps {
        assert!(
            help.contains("Examples:") && !help.contains('\u{1b}'),
            "{help}"
        );
    }
}
