//! Rewrites a leafref's path so that it means the same wherever its type is used.

use super::part::Part;
use crate::yang::{is_identifier, split_prefix};

/// The path without predicates, and with module names for prefixes, which hold only in one file.
///
/// A name without a prefix is in the module of the leaf (RFC 7950 section 6.4.1). YANG 1.0 leaves
/// that open for a typedef, and tools take the typedef's own module.
pub fn with_module_names(path: &str, part: &Part<'_>, in_typedef: bool) -> String {
    let names_are_local = in_typedef && !part.unit.is_yang_1_1();
    let mut named = String::new();
    for step in without_predicates(path).split_inclusive(['/', '(']) {
        let (prefix, name) = split_prefix(step);
        let is_name = is_identifier(name.trim_end_matches(['/', ')']));
        if (prefix.is_some() || (names_are_local && is_name))
            && let Some(module) = part.module_of(prefix)
        {
            named.extend([module.name, ":", name]);
        } else {
            // A prefix that no import declares says nothing.
            named.push_str(name);
        }
    }
    named
}

/// The path without its predicates and its white space.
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
