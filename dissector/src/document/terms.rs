//! The terms of a subscription, as `subscription-started` and `subscription-modified` give them.

use std::fmt;
use std::time::Duration;

use super::element::Form;
use super::nodes::Document;
use crate::printable::printable;

/// The leaves that say what is subscribed to, the most telling first.
const FILTERS: [&str; 7] = [
    "datastore-xpath-filter",
    "datastore-subtree-filter",
    "selection-filter-ref",
    "stream-xpath-filter",
    "stream-subtree-filter",
    "stream-filter-name",
    "stream",
];

/// The terms of a subscription.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Terms {
    /// The subscription's filter, or else its stream, as printable text.
    pub filter: Option<String>,
    /// The identity of the subscription's datastore.
    pub datastore: Option<String>,
    /// When the subscription sends.
    pub trigger: Trigger,
}

/// When a subscription sends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// The publisher has not said, or the subscription is for a stream of events.
    #[default]
    Unstated,
    /// The subscription sends once in each such period.
    Periodic(Duration),
    /// The subscription sends whenever a value changes.
    OnChange,
}

impl fmt::Display for Trigger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unstated => Ok(()),
            Self::Periodic(period) => write!(f, "every {} s", period.as_secs_f64()),
            Self::OnChange => f.write_str("on change"),
        }
    }
}

/// A module that a publisher says it has.
pub struct NamedRevision {
    /// The index of the entry that names the module.
    pub element: usize,
    pub module: String,
    pub revision: String,
}

impl Document<'_> {
    /// The terms in the notification at `index`.
    pub(crate) fn terms(&self, index: usize) -> Terms {
        const MILLISECONDS_A_CENTISECOND: u64 = 10;
        let period = self
            .beneath_named(index, "periodic")
            .and_then(|periodic| self.number_named(periodic, &["period"]));
        let trigger = match period {
            Some(centiseconds @ 1..) => Trigger::Periodic(Duration::from_millis(
                u64::from(centiseconds) * MILLISECONDS_A_CENTISECOND,
            )),
            _ if self.beneath_named(index, "on-change").is_some() => Trigger::OnChange,
            _ => Trigger::Unstated,
        };
        let text_of = |name| {
            let element = &self.elements[self.beneath_named(index, name)?];
            (element.form == Form::Value).then(|| printable(&self.text(&element.value), 200))
        };
        Terms {
            filter: FILTERS.into_iter().find_map(text_of),
            datastore: text_of("datastore"),
            trigger,
        }
    }

    /// The filter of the subscription that the notification at `index` starts, and whether it is
    /// XPath. Unlike the filter in its terms, this one is not cut short.
    pub(crate) fn whole_filter(&self, index: usize) -> Option<(String, bool)> {
        let (name, filter) = FILTERS
            .into_iter()
            .find_map(|name| Some((name, self.beneath_named(index, name)?)))?;
        Some((self.text(&self.elements[filter].value), name == FILTERS[0]))
    }

    /// Finds a name at any depth, because some routers send the names of choices and cases too.
    fn beneath_named(&self, index: usize, name: &str) -> Option<usize> {
        (index + 1..self.elements[index].subtree_end())
            .find(|beneath| self.local_name(*beneath) == name)
    }

    /// The entries of `module-version` in the notification at `index`.
    pub(crate) fn named_revisions(&self, index: usize) -> Vec<NamedRevision> {
        let Some(list) = self.member_named(index, &["module-version"]) else {
            return Vec::new();
        };
        let revision_in = |entry| {
            Some(NamedRevision {
                element: entry,
                module: self.text_named(entry, &["module-name", "name"])?,
                revision: self.text_named(entry, &["revision"])?,
            })
        };
        self.children(Some(list)).filter_map(revision_in).collect()
    }
}
