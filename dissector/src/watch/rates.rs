//! Follows each watched counter from one report to the next.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sid_db::{Base, Node, Role};

use super::instance::Watch;
use crate::counter::{self, ReadTime, count_in, is_same_instant, reset_scope};
use crate::document::{Document, Form, Paths};
use crate::message::Device;

/// Whether a watch gives a leaf a rate. Many vendors' models have a plain `uint64` for a counter.
pub fn has_rate(node: Node<'_>) -> bool {
    let Some(ty) = node.ty.as_deref() else {
        return false;
    };
    let is_plain = matches!(ty.base, Base::Integer { kind, .. } if !kind.signed && kind.bits >= 32)
        && !ty
            .typedefs
            .iter()
            .any(|name| name.starts_with("ietf-yang-types:"));
    node.is_counter || (is_plain && node.role == Role::State && !node.is_key)
}

/// A payload that reports values, and when it came.
pub struct Read<'r, 'a> {
    pub document: &'r Document<'a>,
    pub frame: u32,
    pub time: ReadTime,
    /// Earlier frames that have newer values than this read, or that it is a copy of.
    pub newer_frames: &'r [u32],
}

#[derive(Debug)]
struct LastCount {
    count: u64,
    frame: u32,
    time: ReadTime,
    rate: Option<f64>,
}

/// What one device has last reported, by path.
#[derive(Debug, Default)]
struct LastValues {
    counters: BTreeMap<String, LastCount>,
    /// The text of each leaf that tells of a reset, and its frame. These are kept here because
    /// known values may be turned off.
    reset_leaves: FxHashMap<String, (String, u32)>,
}

/// The last report of each watched counter of each device.
#[derive(Debug, Default)]
pub struct Rates(FxHashMap<Device, LastValues>);

impl Rates {
    /// Forgets the counters whose paths begin with `start`, because their next values are unrelated
    /// to the last.
    pub fn forget(&mut self, device: &Device, start: &str) {
        if let Some(last_values) = self.0.get_mut(device) {
            last_values.forget(start);
        }
    }

    /// Takes in a read, and returns each watched counter's element with its rate, in wire order.
    pub fn take(
        &mut self,
        watches: &[Watch],
        device: &Device,
        read: &Read<'_, '_>,
    ) -> Vec<(usize, Option<f64>)> {
        let document = read.document;
        let last_values = self.0.entry(device.clone()).or_default();
        last_values.follow_resets(read);
        let mut elements: Vec<_> = watches
            .iter()
            .flat_map(|watch| watch.elements_in(document))
            .collect();
        elements.sort_unstable();
        elements.dedup();
        let mut paths = Paths::new(document);
        let mut rates = Vec::new();
        for index in elements {
            let element = &document.elements[index];
            if let Some(node) = element.schema.filter(|node| has_rate(*node))
                && let Some(count) = count_in(&element.value)
            {
                rates.push((
                    index,
                    last_values.take_count(paths.of(index), node, count, read),
                ));
            }
        }
        rates
    }
}

impl LastValues {
    fn forget(&mut self, start: &str) {
        let from_start = self.counters.range(start.to_owned()..);
        let stale: Vec<_> = from_start
            .map(|(path, _)| path)
            .take_while(|path| path.starts_with(start))
            .cloned()
            .collect();
        for path in stale {
            self.counters.remove(&path);
        }
    }

    /// Forgets the counters that a read shows to be reset. A leaf that is seen for the first time
    /// counts as a reset too.
    fn follow_resets(&mut self, read: &Read<'_, '_>) {
        let document = read.document;
        for (index, element) in document.elements.iter().enumerate() {
            if element.form != Form::Value {
                continue;
            }
            let Some(scope) = reset_scope(document, index) else {
                continue;
            };
            let path = document.path(index);
            let last = self.reset_leaves.get(&path);
            if last.is_some_and(|(_, frame)| read.newer_frames.contains(frame)) {
                continue;
            }
            let mut text = String::new();
            document.push_text(&mut text, &element.value);
            if last.is_none_or(|(last_text, _)| !is_same_instant(last_text, &text)) {
                self.forget(&scope);
            }
            self.reset_leaves.insert(path, (text, read.frame));
        }
    }

    fn take_count(
        &mut self,
        path: &str,
        node: Node<'_>,
        count: u64,
        read: &Read<'_, '_>,
    ) -> Option<f64> {
        let last = self.counters.get(path);
        if last.is_some_and(|last| read.newer_frames.contains(&last.frame)) {
            return None;
        }
        let rate = last.and_then(|last| {
            let elapsed = read.time.since(last.time)?;
            counter::rate(node, [last.count, count], elapsed, last.rate)
        });
        let newest = LastCount {
            count,
            frame: read.frame,
            time: read.time,
            rate,
        };
        self.counters.insert(path.into(), newest);
        rate
    }
}
