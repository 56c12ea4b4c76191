//! Identities, and what each derives from (RFC 7950 section 7.18).

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use crate::defect::Defects;
use crate::yang::{is_identifier, split_prefix};
use crate::{Identity, NameHash, limits};

pub fn resolve(modules: &ModuleSet<'_>, defects: &mut Defects) -> Vec<Identity> {
    let statements = modules.implemented_parts().flat_map(|(index, part)| {
        let valid = part
            .unit
            .root
            .all("identity")
            .filter(|identity| is_identifier(&identity.argument));
        valid.map(move |identity| {
            (
                NameHash::of(modules.name_of(index), &identity.argument),
                index,
                identity,
            )
        })
    });
    let statements: Vec<_> = statements.collect();
    // A base is `None` where it cannot be found.
    let mut bases: FxHashMap<_, Vec<Option<NameHash>>> = statements
        .iter()
        .map(|found| (found.0, Vec::new()))
        .collect();
    for (hash, part, identity) in &statements {
        for base in identity.all("base") {
            let (prefix, name) = split_prefix(&base.argument);
            let module = modules.prefixed(*part, prefix);
            let found = module
                .map(|(module, _)| NameHash::of(module, name))
                .filter(|base| bases.contains_key(base));
            if found.is_none() && module.is_none_or(|(_, loaded)| loaded.is_some()) {
                let cause = format!("base identity {} is not defined", base.argument);
                defects.error(&modules.parts[*part].unit.file, base.line, cause);
            }
            bases.entry(*hash).or_default().push(found);
        }
    }
    let identity = |(hash, part, statement): &(NameHash, usize, &crate::yang::Statement)| {
        let ancestors = ancestors(*hash, &bases);
        if ancestors
            .as_ref()
            .is_some_and(|ancestors| ancestors.contains(hash))
        {
            let cause = format!(
                "identity {} derives from itself, in a cycle",
                statement.argument
            );
            defects.error(&modules.parts[*part].unit.file, statement.line, cause);
        }
        Identity {
            module: modules.name_of(*part).clone(),
            name: statement.argument.clone(),
            sid: None,
            ancestors,
        }
    };
    statements.iter().map(identity).collect()
}

fn ancestors(
    identity: NameHash,
    bases: &FxHashMap<NameHash, Vec<Option<NameHash>>>,
) -> Option<Vec<NameHash>> {
    let (mut found, mut pending) = (Vec::new(), vec![identity]);
    while let Some(next) = pending.pop() {
        for base in bases.get(&next)? {
            let base = base.filter(|_| found.len() < limits::DEPTH)?;
            if !found.contains(&base) {
                found.push(base);
                pending.push(base);
            }
        }
    }
    Some(found)
}
