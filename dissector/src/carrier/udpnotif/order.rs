//! Tells which of a sender's messages are newer than one that comes late or twice.

use std::collections::VecDeque;
use std::time::Duration;

/// A message that is further behind than this, in IDs or in time, is from a restarted publisher.
const MOST_BEHIND: u32 = 64;
const LONGEST_DELAY: Duration = Duration::from_secs(5);

/// A message whose payload has arrived, and the frame that has it.
#[derive(Clone, Copy, Debug)]
pub struct Delivery {
    pub id: u32,
    /// A hash of the message, which tells a copy from another message with the same ID.
    pub digest: u64,
    pub frame: u32,
    pub time: Duration,
}

impl Delivery {
    fn has_overtaken(&self, late: &Self) -> bool {
        // A copy comes after the message that it repeats.
        self.id.wrapping_sub(late.id) <= MOST_BEHIND
            && late.time.abs_diff(self.time) <= LONGEST_DELAY
    }
}

/// The latest messages of one publisher from one port, in the order in which they came.
#[derive(Debug, Default)]
pub struct Order {
    recent: VecDeque<Delivery>,
    /// The ID of the last message that was not late.
    newest: u32,
}

impl Order {
    /// Takes in a message, and returns the frames of the messages that have overtaken it.
    pub fn add(&mut self, delivery: Delivery) -> Vec<u32> {
        let mut newer_frames = Vec::new();
        if delivery.id != self.newest.wrapping_add(1) {
            if self.is_restart(&delivery) {
                self.recent.clear();
            }
            let newer = self
                .recent
                .iter()
                .filter(|other| other.has_overtaken(&delivery));
            newer_frames.extend(newer.map(|other| other.frame));
        }
        if newer_frames.is_empty() {
            self.newest = delivery.id;
        }
        if self.recent.len() == MOST_BEHIND as usize {
            self.recent.pop_front();
        }
        self.recent.push_back(delivery);
        newer_frames
    }

    fn is_restart(&self, delivery: &Delivery) -> bool {
        match self.recent.iter().rfind(|other| other.id == delivery.id) {
            Some(earlier) => earlier.digest != delivery.digest,
            // Counts begin at 0 or 1, so such an ID is late only while the count is young.
            None => delivery.id <= 1 && self.newest > self.recent.len() as u32 + 2,
        }
    }
}
