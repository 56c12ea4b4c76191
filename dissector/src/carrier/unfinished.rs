//! Keeps the bytes held by a carrier's unfinished transfers under their limit.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::limits;

/// The memory that one piece costs beyond its bytes, so that empty pieces count too.
pub const PIECE_OVERHEAD: usize = 64;

/// The size of each unfinished transfer. Transfers are numbered in the order in which they begin.
#[derive(Debug, Default)]
pub struct Unfinished {
    sizes: BTreeMap<usize, usize>,
    total: usize,
}

impl Unfinished {
    /// Records a transfer's size, and returns the transfers that must be dropped to make room, oldest first.
    pub fn resize(&mut self, transfer: usize, size: usize) -> Vec<usize> {
        let size_before = self.sizes.insert(transfer, size).unwrap_or(0);
        self.total = self.total + size - size_before;
        let mut dropped = Vec::new();
        while self.total > limits::UNFINISHED_BYTES {
            let Some(oldest) = self.sizes.keys().copied().find(|other| *other != transfer) else {
                break;
            };
            self.remove(oldest);
            dropped.push(oldest);
        }
        dropped
    }

    pub fn transfers(&self) -> impl Iterator<Item = usize> {
        self.sizes.keys().copied()
    }

    pub fn remove(&mut self, transfer: usize) {
        self.total -= self.sizes.remove(&transfer).unwrap_or(0);
    }
}

pub fn too_large() -> String {
    format!(
        "The payload passes the limit of {} MiB for reassembly",
        limits::PAYLOAD_BYTES >> 20
    )
}

pub fn dropped_oldest(first_frame: u32) -> String {
    let most = limits::UNFINISHED_BYTES >> 20;
    format!(
        "Unfinished transfers pass the limit of {most} MiB; the one begun in frame {first_frame} is dropped"
    )
}

/// Lists numbers as `1, 3-5`, with `…` after the first few runs.
pub fn list_runs(runs: impl Iterator<Item = Range<usize>>) -> String {
    const MOST: usize = 8;
    let mut listed = Vec::new();
    for run in runs.filter(|run| !run.is_empty()) {
        if listed.len() == MOST {
            listed.push("…".into());
            break;
        }
        listed.push(match run.len() {
            1 => run.start.to_string(),
            _ => format!("{}-{}", run.start, run.end - 1),
        });
    }
    listed.join(", ")
}
