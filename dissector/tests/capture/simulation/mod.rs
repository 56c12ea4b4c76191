//! A model device and its client talk over a bad network, and a bad capture point listens.
//!
//! At the end, the known state must be the device's datastore, or a finding must cast doubt on
//! each node that differs.
//! The one exception is a capture that lacks what anyone would need to tell: see [`traces`].
//!
//! A seed makes the [`conditions`] and a [`script`]. A [`run`] plays that with the [`client`], the
//! [`network`] and the [`device`], and gets a [`verdict`]. `YANGCBOR_SEEDS=0..50000` chooses other
//! seeds than the usual ones, and `--nocapture` shows how many runs have each verdict.
//!
//! [`servers`] plays the same model over RESTCONF and YANG-Push.

mod client;
mod conditions;
mod datagram;
mod datastore;
mod device;
mod differences;
mod network;
mod operations;
mod run;
mod schema;
mod script;
mod servers;
mod traces;
mod verdict;

use std::collections::BTreeMap;
use std::ops::Range;

use run::Run;
use verdict::{Verdict, judge};

const USUAL_SEEDS: Range<usize> = 0..400;

fn seeds() -> Range<usize> {
    let Ok(range) = std::env::var("YANGCBOR_SEEDS") else {
        return USUAL_SEEDS;
    };
    let (start, end) = range.split_once("..").expect("a range such as 0..50000");
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn the_known_state_is_the_devices_or_a_finding_says_why_not() {
    let mut counts = BTreeMap::new();
    for seed in seeds() {
        let run = Run::play(seed as u64);
        match judge(&run) {
            Ok(verdict) => *counts.entry(verdict).or_insert(0) += 1,
            Err(fault) => panic!("seed {seed}\n{}\n{fault}", run.story()),
        }
    }
    println!("{counts:?}");
    // A few seeds, as when one is run again, say nothing about shares.
    if seeds().len() < USUAL_SEEDS.len() {
        return;
    }
    let percent = |verdict| counts.get(&verdict).unwrap_or(&0) * 100 / seeds().len();
    // To doubt every run, or to excuse every run, would satisfy the property too.
    assert!(percent(Verdict::Certain) >= 45);
    assert!(percent(Verdict::WrongWithNoTrace) < 5);
}
