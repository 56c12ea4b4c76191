//! Rewrites a leafref's path so that it means the same wherever its type is used.

use super::part::Part;
use crate::yang::split_prefix;

/// The path without predicates, and with module names for prefixes, which hold only in one file.
pub fn with_module_names(path: &str, part: &Part<'_>) -> String {
    let mut named = String::new();
    for step in without_predicates(path).split_inclusive(['/', '(']) {
        if let (Some(prefix), name) = split_prefix(step)
            && let Some(module) = part.module_of(Some(prefix))
        {
            named.extend([module.name, ":", name]);
        } else {
            named.push_str(step);
        }
    }
    named
}

/// Drops white space too.
fn without_predicates(path: &str) -> String {
    let mut bare = String::with_capacity(path.len());
    let mut in_predicate = false;
    for c in path.chars() {
        match c {
            '[' => in_predicate = true,
            ']' if in_predicate => in_predicate = false,
            _ if in_predicate || c.is_whitespace() => {}
            _ => bare.push(c),
        }
    }
    bare
}
