//! Follows each watched counter from one report to the next.

use std::collections::BTreeMap;
use std::time::Duration;

use rustc_hash::FxHashMap;
use sid_db::{Base, Node, Role};

use super::instance::Watch;
use crate::counter::{self, count_in};
use crate::document::{Document, Paths};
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

#[derive(Debug)]
struct Report {
    count: u64,
    time: Duration,
    rate: Option<f64>,
}

/// The last report of each watched counter of each device, by its path.
#[derive(Debug, Default)]
pub struct Rates(FxHashMap<Device, BTreeMap<String, Report>>);

impl Rates {
    /// Forgets the counters whose paths start so, because their next values do not follow on.
    pub fn forget(&mut self, device: &Device, start: &str) {
        if let Some(reports) = self.0.get_mut(device) {
            let from_start = reports.range(start.to_owned()..).map(|(path, _)| path);
            let stale: Vec<_> = from_start
                .take_while(|path| path.starts_with(start))
                .cloned()
                .collect();
            for path in stale {
                reports.remove(&path);
            }
        }
    }

    /// Takes in a read, and returns each watched counter's element with its rate, in their order.
    pub fn take(
        &mut self,
        watches: &[Watch],
        device: &Device,
        document: &Document<'_>,
        time: Duration,
    ) -> Vec<(usize, Option<f64>)> {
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
            let (Some(node), Some(count)) = (element.schema, count_in(&element.value)) else {
                continue;
            };
            if !has_rate(node) {
                continue;
            }
            let reports = self.0.entry(device.clone()).or_default();
            let path = paths.of(index);
            let rate = reports.get(path).and_then(|last| {
                counter::rate(
                    node,
                    [last.count, count],
                    time.checked_sub(last.time)?,
                    last.rate,
                )
            });
            reports.insert(path.into(), Report { count, time, rate });
            rates.push((index, rate));
        }
        rates
    }
}
