//! What the tap adds to an exchange.

use std::fs::File;
use std::io::{Read, Write};
use std::thread;

use harness::{Home, MockSwitch, Tap};

use crate::measure::{Target, ratio, report, seconds};
use crate::workload::Workload;

/// A FETCH of one counter, and one block of a response.
const REQUEST_BYTES: usize = 24;
const RESPONSE_BYTES: usize = 300;
const ROUNDS: usize = 5000;

/// A switch that answers at once, until its line fails.
fn answering_switch() -> MockSwitch {
    let switch = MockSwitch::default();
    let mut line = switch.line.try_clone().expect("a file");
    let response = frame(b'C', RESPONSE_BYTES);
    thread::spawn(move || {
        while line.read_exact(&mut [0; REQUEST_BYTES]).is_ok() && line.write_all(&response).is_ok()
        {
        }
    });
    switch
}

fn frame(letter: u8, length: usize) -> Vec<u8> {
    const FRAMING_BYTES: usize = 8;
    captures::carriers::mup1(letter, &vec![b'a'; length - FRAMING_BYTES])
}

fn exchange(client: &mut (impl Read + Write), request: &[u8]) -> f64 {
    seconds(|| {
        client.write_all(request).expect("the line works");
        client
            .read_exact(&mut [0; RESPONSE_BYTES])
            .expect("the switch answers");
    })
}

fn open(port: &std::path::Path) -> File {
    File::options()
        .read(true)
        .write(true)
        .open(port)
        .expect("a pseudo-terminal")
}

fn compare(name: &str, mut through_tap: impl Read + Write) {
    let switch = answering_switch();
    let mut direct = open(&switch.port);
    let request = frame(b'c', REQUEST_BYTES);
    let rounds: Vec<_> = (0..ROUNDS)
        .map(|_| {
            [
                exchange(&mut through_tap, &request),
                exchange(&mut direct, &request),
            ]
        })
        .collect();
    let mut added: Vec<_> = rounds
        .iter()
        .map(|[tapped, direct]| (tapped - direct) * 1e3)
        .collect();
    added.sort_by(f64::total_cmp);
    ratio(
        &format!("An exchange by {name} ÷ with no tap"),
        rounds,
        Target::None,
    );
    let slow = format!("99th percentile {:.2}", added[ROUNDS * 99 / 100]);
    report(
        "  milliseconds added",
        added[ROUNDS / 2],
        Target::AtMost(1.0),
        &slow,
    );
}

pub fn latency(_: &Workload) {
    let home = Home::default();
    let switch = answering_switch();
    let tap = Tap::start(
        &home,
        &switch.port,
        &["--pty", "link", "--output", "line.pcapng"],
    );
    compare("TCP", tap.connect());
    compare("pseudo-terminal", open(&home.path("link")));
}
