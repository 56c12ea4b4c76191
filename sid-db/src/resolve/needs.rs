//! Tells whether a revision of a module defines all that an importer uses from it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::available::{Available, Found};
use crate::yang::{Statement, Unit, split_prefix};

/// Typedefs, groupings and identities, by keyword and name.
type Definitions<'a> = FxHashSet<(&'a str, &'a str)>;

/// Caches what each unit uses and defines. A unit is searched only if an import has several revisions
/// to choose from.
#[derive(Default)]
pub struct Needs<'a> {
    /// The definitions that each importer uses, by the prefix with which it names them.
    used: FxHashMap<*const Unit, FxHashMap<&'a str, Definitions<'a>>>,
    defined: FxHashMap<*const Unit, Definitions<'a>>,
}

impl<'a> Needs<'a> {
    /// Whether `module` defines all that `importer` names with `prefix`.
    pub fn are_met(
        &mut self,
        importer: &'a Unit,
        prefix: &str,
        module: Found<'a>,
        available: &Available<'a>,
    ) -> bool {
        let used = self.used.entry(importer).or_insert_with(|| {
            let mut used = FxHashMap::default();
            add_used(&importer.root, &mut used);
            used
        });
        let Some(used) = used.get(prefix) else {
            return true;
        };
        let defined = self.defined.entry(module.unit);
        used.is_subset(defined.or_insert_with(|| defined_by(module, available)))
    }
}

fn add_used<'a>(statement: &'a Statement, used: &mut FxHashMap<&'a str, Definitions<'a>>) {
    let defining_keyword = match &*statement.keyword {
        "type" => Some("typedef"),
        "uses" => Some("grouping"),
        "base" => Some("identity"),
        _ => None,
    };
    if let Some(keyword) = defining_keyword
        && let (Some(prefix), name) = split_prefix(&statement.argument)
    {
        used.entry(prefix).or_default().insert((keyword, name));
    }
    for child in &statement.children {
        add_used(child, used);
    }
}

/// What the module and its submodules define.
fn defined_by<'a>(module: Found<'a>, available: &Available<'a>) -> Definitions<'a> {
    let mut defined = Definitions::default();
    let mut pending = vec![module.unit];
    while let Some(unit) = pending.pop() {
        for statement in &unit.root.children {
            let is_new = defined.insert((&statement.keyword, &statement.argument));
            if is_new
                && &*statement.keyword == "include"
                && let Some(submodule) = available.submodule(statement, module.source)
            {
                pending.push(submodule);
            }
        }
    }
    defined
}
