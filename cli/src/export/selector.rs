//! Which rows `--path` selects.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};

use dissector::typed_path::Predicate;
use dissector::view::{is_envelope_name, path_tokens};

/// An instance path, from which any keys may be left out.
#[derive(Clone)]
pub struct Selector(String);

impl Selector {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        if !text.starts_with('/') {
            return Err("a path starts with /, as in /ietf-system:system/ntp");
        }
        let selector = Self(text.trim_end_matches('/').into());
        let is_unclosed = |token: &str| token.starts_with('[') && !token.ends_with(']');
        if selector.tokens().any(is_unclosed) {
            return Err("a key is written as in \"/module:list[name='eth0/1']\"");
        }
        Ok(selector)
    }

    /// Each step, such as `/name`, and each predicate, such as `[key='value']`.
    pub fn tokens(&self) -> impl Iterator<Item = &str> {
        path_tokens(&self.0)
    }

    /// Whether `path` is this one or lies beneath it. Keys that this one leaves out may be anything.
    fn selects(&self, path: &str) -> bool {
        is_at_or_beneath(path, &self.0)
            || is_at_or_beneath(without_envelope(path), without_envelope(&self.0))
    }
}

/// What a notification carries is selected with its envelope's steps or without.
fn without_envelope(path: &str) -> &str {
    const HOLDERS: [&str; 3] = [
        "/datastore-contents/",
        "/contents/",
        "/notification-contents/",
    ];
    let is_wrapped = path.starts_with("/ietf-yang-push:")
        || path_tokens(path)
            .next()
            .is_some_and(|first| is_envelope_name(first.trim_start_matches('/')));
    let after = |holder: &str| Some(&path[path.find(holder)? + holder.len() - 1..]);
    match HOLDERS.into_iter().find_map(after) {
        Some(carried) if is_wrapped => carried,
        _ => path,
    }
}

fn is_at_or_beneath(path: &str, selector: &str) -> bool {
    let mut found = path_tokens(path).peekable();
    // Those of the step that has been reached. The user may give them in any order.
    let mut predicates = Vec::new();
    for wanted in path_tokens(selector) {
        if let Some(wanted) = Predicate::parse(wanted) {
            if !predicates.contains(&wanted) {
                return false;
            }
            continue;
        }
        if found.next() != Some(wanted) {
            return false;
        }
        predicates.clear();
        while let Some(token) = found.next_if(|token| token.starts_with('[')) {
            predicates.extend(Predicate::parse(token));
        }
    }
    true
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The selectors of one run, each with whether it has selected a row.
pub struct Selection {
    selectors: Vec<(Selector, AtomicBool)>,
    is_broken_off: AtomicBool,
}

impl Selection {
    pub fn new(selectors: &[Selector]) -> Self {
        let unmatched = |selector: &Selector| (selector.clone(), AtomicBool::new(false));
        Self {
            selectors: selectors.iter().map(unmatched).collect(),
            is_broken_off: AtomicBool::new(false),
        }
    }

    pub fn is_all(&self) -> bool {
        self.selectors.is_empty()
    }

    pub fn selects(&self, path: &str) -> bool {
        let mut is_selected = self.is_all();
        for (selector, has_matched) in &self.selectors {
            if selector.selects(path) {
                has_matched.store(true, Ordering::Relaxed);
                is_selected = true;
            }
        }
        is_selected
    }

    /// Records that some rows will never be offered.
    pub fn break_off(&self) {
        self.is_broken_off.store(true, Ordering::Relaxed);
    }

    pub fn is_finished(&self) -> bool {
        !self.is_broken_off.load(Ordering::Relaxed)
    }

    /// The selectors that have selected no row, each with its index.
    pub fn unmatched(&self) -> impl Iterator<Item = (usize, &Selector)> {
        let all = self.selectors.iter().enumerate();
        all.filter(|(_, (_, has_matched))| !has_matched.load(Ordering::Relaxed))
            .map(|(index, (selector, _))| (index, selector))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn selects(selector: &str, path: &str) -> bool {
        Selector(selector.into()).selects(path)
    }

    #[test]
    fn carried_data_is_selected_with_its_envelope_or_without() {
        let update = "/ietf-yp-notification:envelope/contents/ietf-yang-push:push-update";
        let long = format!("{update}/datastore-contents/m:a/b");
        assert!(selects("/m:a", &long));
        assert!(selects(&long, "/m:a/b"));
        assert!(selects(
            "/ietf-yang-push:push-update/id",
            &format!("{update}/id")
        ));
        assert!(!selects("/m:b", "/m:a/contents/m:b"));
    }

    #[test]
    fn a_selector_takes_whole_steps_and_any_keys_that_it_omits() {
        let path = "/m:a/list[x='1/[2'][y='b']/leaf";
        for selector in [
            "",
            "/m:a",
            "/m:a/list/leaf",
            "/m:a/list[y=\"b\"]",
            "/m:a/list[x='1/[2']/leaf",
            "/m:a/list[y='b'][x='1/[2']",
            "/m:a/list[y=b]",
            "/m:a/list[ y = 'b' ]",
            path,
        ] {
            assert!(selects(selector, path), "{selector}");
        }
        for selector in [
            "/m:a/li",
            "/m:a/list[y='c']",
            "/m:a/list[x='b']",
            "/m:a[y='b']",
            "/m:a/list/leaf[y='b']",
            "/m:a/leaf",
            "/m:a/list/leaf/more",
        ] {
            assert!(!selects(selector, path), "{selector}");
        }
    }
}
