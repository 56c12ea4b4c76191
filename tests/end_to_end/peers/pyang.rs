//! pyang, as the oracle for the resolver.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use harness::succeed;
use sid_db::{Library, Node};

use super::python;

/// The IETF and IANA modules that come with pyang.
pub fn standard_modules() -> PathBuf {
    let program = "import sys; print(sys.prefix, end='')";
    let prefix = succeed(Command::new("python3").args(["-c", program]));
    Path::new(&prefix).join("share/yang/modules")
}

/// A line for each node in a folder's modules: its path, kind, keys and base type, between tabs.
pub fn outline(folder: &Path) -> BTreeSet<String> {
    let output = succeed(python("pyang_outline.py").arg(folder));
    let lines = output.lines().filter(|line| !line.is_empty());
    lines.map(String::from).collect()
}

fn line_of_outline(node: Node<'_>) -> String {
    let keys: Vec<_> = node.keys().map(|key| key.name.to_string()).collect();
    let base_type = node.ty.as_ref().map_or("", |ty| ty.base_name());
    [
        &node.path(),
        node.kind.keyword(),
        &keys.join(" "),
        base_type,
    ]
    .join("\t")
}

/// Checks that `catalogue`, a folder or an archive, has the nodes of pyang's outline.
pub fn assert_agrees(catalogue: &Path, theirs: &BTreeSet<String>, least_nodes: usize) {
    const MOST_SHOWN: usize = 8;
    let library = Library::load(&[catalogue.into()]);
    // pyang drops what a deviation removes.
    let ours: BTreeSet<_> = library.catalogues()[0]
        .data_nodes()
        .filter(|node| node.supported)
        .map(line_of_outline)
        .collect();
    let only_ours: Vec<_> = ours.difference(theirs).take(MOST_SHOWN).collect();
    let only_theirs: Vec<_> = theirs.difference(&ours).take(MOST_SHOWN).collect();
    assert!(
        ours == *theirs,
        "only ours: {only_ours:#?}\nonly pyang's: {only_theirs:#?}"
    );
    assert!(ours.len() >= least_nodes, "only {} nodes", ours.len());
}

#[test]
fn the_standard_modules_resolve_as_in_pyang() {
    let folder = standard_modules();
    assert_agrees(&folder, &outline(&folder), 3000);
}
