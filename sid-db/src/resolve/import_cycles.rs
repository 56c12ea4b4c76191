//! Finds cycles of imports.
//!
//! RFC 7950 section 7.1.5 forbids such cycles. The resolver does not depend on that rule, so the
//! modules still load.

use super::modules::ModuleSet;
use crate::defect::Defects;

pub fn report(set: &ModuleSet<'_>, defects: &mut Defects) {
    // For each module, the imports not yet followed.
    let mut imports = vec![Vec::new(); set.modules.len()];
    for part in &set.parts {
        for import in part.unit.root.all("import") {
            if let Some(prefix) = import.value("prefix")
                && let Some(module) = part.module_of(Some(prefix))
                && let Some(target) = module.index
            {
                imports[part.module].push((target, part.at(import)));
            }
        }
    }
    let mut on_path = vec![false; imports.len()];
    for start in 0..imports.len() {
        let mut path = vec![start];
        while let Some(&module) = path.last() {
            on_path[module] = true;
            match imports[module].pop() {
                Some((target, import)) if on_path[target] => {
                    let name = &import.statement.argument;
                    import.error(defects, format!("importing {name} makes a cycle"));
                }
                Some((target, _)) => path.push(target),
                None => {
                    on_path[module] = false;
                    path.pop();
                }
            }
        }
    }
}
