//! Identities, and what each derives from (RFC 7950 section 7.18).

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use super::part::Located;
use crate::catalogue::Identity;
use crate::defect::Defects;
use crate::limits;
use crate::name_hash::NameHash;
use crate::yang::{is_identifier, split_prefix};

/// The direct bases of each identity. A base is `None` where it cannot be found.
type Bases = FxHashMap<NameHash, Vec<Option<NameHash>>>;

pub fn resolve(modules: &ModuleSet<'_>, defects: &mut Defects) -> Vec<Identity> {
    let mut definitions = Vec::new();
    let mut bases = Bases::default();
    for part in modules.implemented_parts() {
        for identity in part.unit.root.all("identity") {
            if is_identifier(&identity.argument) {
                let hash = NameHash::of(part.module_name, &identity.argument);
                definitions.push((hash, part.at(identity)));
                bases.insert(hash, Vec::new());
            }
        }
    }
    for (hash, at) in &definitions {
        for base in at.statement.all("base") {
            let found = find_base(at.part.at(base), &bases, defects);
            bases.entry(*hash).or_default().push(found);
        }
    }
    let mut identities = Vec::with_capacity(definitions.len());
    for (hash, at) in definitions {
        let name = &at.statement.argument;
        let ancestors = ancestors(hash, &bases);
        if ancestors.as_ref().is_some_and(|all| all.contains(&hash)) {
            at.error(
                defects,
                format!("identity {name} derives from itself, in a cycle"),
            );
        }
        identities.push(Identity {
            module: at.part.module_name.clone(),
            name: name.clone(),
            sid: None,
            ancestors,
        });
    }
    identities
}

fn find_base(base: Located<'_>, defined: &Bases, defects: &mut Defects) -> Option<NameHash> {
    let reference = &base.statement.argument;
    let (prefix, name) = split_prefix(reference);
    if let Some(module) = base.part.module_of(prefix) {
        let hash = NameHash::of(module.name, name);
        if defined.contains_key(&hash) {
            return Some(hash);
        }
        // A missing module has been reported already.
        module.index?;
    }
    base.error(defects, format!("base identity {reference} is not defined"));
    None
}

/// All that `identity` derives from. `None` if a base cannot be found, or if there are too many
/// ancestors.
fn ancestors(identity: NameHash, bases: &Bases) -> Option<Vec<NameHash>> {
    let mut found = Vec::new();
    let mut pending = vec![identity];
    while let Some(next) = pending.pop() {
        for base in bases.get(&next)? {
            let base = (*base)?;
            if found.len() >= limits::DEPTH {
                return None;
            }
            if !found.contains(&base) {
                found.push(base);
                pending.push(base);
            }
        }
    }
    Some(found)
}
