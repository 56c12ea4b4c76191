//! Checks the default profile, and the catalogues that it names.

use std::path::PathBuf;

use sid_db::{Catalogue, Severity};

use super::verdict::Verdict;
use crate::terminal::counted;
use crate::{catalogues, profile};

pub fn protocols() -> Verdict {
    let disabled = profile::disabled_protocols();
    if disabled.is_empty() {
        return Verdict::Fine("no protocol that it needs is disabled".into());
    }
    Verdict::problem(
        format!("disabled in the default profile: {}", disabled.join(", ")),
        "enable it under Analyze > Enabled Protocols, or remove its line from the file disabled_protos",
    )
}

pub fn schemas(given: &[PathBuf]) -> Vec<Verdict> {
    const FIX: &str = "correct yangcbor.schema_path under Edit > Preferences > Protocols > YANG-CBOR, or --schema";
    let library = sid_db::Library::on_demand(&catalogues::all_paths(given));
    let of_paths = library
        .defects()
        .iter()
        .map(|defect| Verdict::problem(defect.to_string(), FIX));
    of_paths.chain(library.all().map(catalogue)).collect()
}

fn catalogue(catalogue: &Catalogue) -> Verdict {
    let name = &catalogue.name;
    let modules = counted(catalogue.modules.len() as u64, "module");
    let first_error = catalogue
        .defects
        .iter()
        .find(|defect| defect.severity == Severity::Error);
    match first_error {
        Some(defect) => Verdict::problem(
            format!("catalogue {name}: {defect}"),
            "`yangcbor schema` lists each defect",
        ),
        None if !catalogue.modules.is_empty() && !catalogue.has_sids() => Verdict::Remark(format!(
            "catalogue {name} has {modules} and no SIDs, so it cannot name the SIDs in a payload; \
             for that it needs the .sid files that the device was built with"
        )),
        None => Verdict::Fine(format!("catalogue {name} has {modules}")),
    }
}
