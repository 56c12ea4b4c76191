//! No module uses one that `lib.rs` declares after it, and the files of a folder make no cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// A file, or a folder with all its files: without comments, the tests at their ends, and the lines
/// that keep a deprecated item under its old path.
fn code(module: &Path) -> String {
    if module.is_dir() {
        return parts(module).iter().map(|part| code(part)).collect();
    }
    let text = fs::read_to_string(module.with_extension("rs")).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines
        .filter(|line| !line.starts_with("pub use crate::deprecated::"))
        .map(|line| format!("{}\n", line.split("//").next().unwrap()))
        .collect()
}

fn parts(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

/// The name after each `prefix`; for `prefix{a, b::c}`, those are `a` and `b`.
fn names_after(prefix: &str, code: &str) -> BTreeSet<String> {
    let first_name = |path: &str| {
        let characters = path.trim_start().chars();
        characters
            .take_while(|c| c.is_alphanumeric() || *c == '_')
            .collect()
    };
    let mut names = BTreeSet::new();
    for rest in code.split(prefix).skip(1) {
        match rest.strip_prefix('{') {
            Some(group) => {
                let (group, _) = group.split_once("};").unwrap();
                let paths = group.split(',').filter(|path| !path.trim().is_empty());
                names.extend(paths.map(first_name));
            }
            None => names.extend([first_name(rest)]),
        }
    }
    names
}

#[test]
fn a_module_uses_only_those_before_it() {
    let lib = code(&source_folder().join("lib.rs"));
    let layers: Vec<_> = lib
        .lines()
        .filter_map(|line| line.split_once("mod ")?.1.strip_suffix(';'))
        .collect();
    assert_eq!(layers.len(), parts(&source_folder()).len() - 1);
    for (index, layer) in layers.iter().enumerate() {
        // What the root exports again is refused too, because its name hides its layer.
        for used in names_after("crate::", &code(&source_folder().join(layer))) {
            assert!(layers[..=index].contains(&&*used), "{layer} uses {used}");
        }
    }
}

/// `module` is the folder's path in the crate, such as `crate::carrier::`.
fn assert_has_no_cycle(folder: &Path, module: &str) {
    let mut uses = BTreeMap::new();
    for part in parts(folder) {
        let name = part.file_stem().unwrap().to_str().unwrap().to_owned();
        let mut used = names_after(module, &code(&part));
        if part.is_dir() {
            assert_has_no_cycle(&part, &format!("{module}{name}::"));
        } else {
            used.extend(names_after("super::", &code(&part)));
        }
        used.remove(&name);
        uses.insert(name, used);
    }
    assert_is_acyclic(uses, module);
}

fn assert_is_acyclic(mut uses: BTreeMap<String, BTreeSet<String>>, module: &str) {
    // Whatever uses none of the others is in no cycle.
    while let Some(name) = uses
        .keys()
        .find(|name| uses[*name].iter().all(|used| !uses.contains_key(used)))
    {
        uses.remove(&name.clone());
    }
    assert!(uses.is_empty(), "{module} has a cycle among {uses:?}");
}

#[test]
fn the_parts_of_a_module_make_no_cycle() {
    assert_has_no_cycle(&source_folder(), "crate::");
}

/// A method needs no import, so the files of `Builder` could call each other in circles unseen.
#[test]
fn the_builders_files_do_not_call_each_other_in_circles() {
    let mut files = BTreeMap::new();
    for part in parts(&source_folder().join("builder")) {
        let name = part.file_stem().unwrap().to_str().unwrap().to_owned();
        let on_one_line = Vec::from_iter(code(&part).split_whitespace()).join(" ");
        files.insert(name, on_one_line.replace(" .", "."));
    }
    let mut calls = BTreeMap::new();
    for (caller, code) in &files {
        let methods = names_after("self.", code);
        let is_called = |code: &str| {
            let of_builder = code.split_once(" Builder<'").map_or("", |(_, rest)| rest);
            let defines = |method| of_builder.contains(&format!("fn {method}("));
            methods
                .iter()
                .any(|method| defines(method) && files[caller].contains(&format!("self.{method}(")))
        };
        let others = files
            .iter()
            .filter(|(name, code)| *name != caller && is_called(code));
        calls.insert(
            caller.clone(),
            others.map(|(name, _)| name.clone()).collect(),
        );
    }
    assert!(
        calls
            .values()
            .any(|called: &BTreeSet<String>| !called.is_empty())
    );
    assert_is_acyclic(calls, "builder");
}
