//! The `console` examples in the README and the manual do what they show, and their links lead somewhere.

use std::ffi::OsString;
use std::path::PathBuf;
use std::{env, fs};

use harness::{Home, root, succeed};

/// The README and the pages of the manual.
fn pages() -> Vec<PathBuf> {
    let mut pages = vec![root().join("README.md")];
    for entry in root().join("docs").read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    pages
}

struct Example<'a> {
    commands: Vec<&'a str>,
    output: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let mut examples = Vec::new();
    for block in page.split("```console\n").skip(1) {
        let mut commands = Vec::new();
        let mut output = Vec::new();
        for line in block.lines().take_while(|line| *line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => commands.push(command),
                None => output.push(line),
            }
        }
        examples.push(Example { commands, output });
    }
    examples
}

/// `PATH`, with the programs under test first.
fn search_path() -> OsString {
    let mut folders = Vec::new();
    for program in [harness::command(), harness::tshark()] {
        if program.is_absolute() {
            folders.push(program.parent().unwrap().to_owned());
        }
    }
    folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
    env::join_paths(folders).unwrap()
}

/// What a script prints in a folder that has the samples.
pub fn output_of(script: &str) -> String {
    let home = Home::default();
    succeed(home.plain("cp").arg("-r").arg(captures::folder()).arg("."));
    let mut bash = home.with_plugin("bash");
    bash.env("PATH", search_path());
    succeed(bash.args(["-e", "-o", "pipefail", "-c", script]))
}

/// Whether `output` is `expected`, in which `...` stands for anything.
fn matches(expected: &str, output: &str) -> bool {
    let Some((start, rest)) = expected.split_once("...") else {
        return expected == output;
    };
    let Some(after_start) = output.strip_prefix(start.trim_end()) else {
        return false;
    };
    (0..=after_start.len())
        .filter_map(|skipped| after_start.get(skipped..))
        .any(|tail| matches(rest.trim_start(), tail))
}

#[test]
fn the_matcher_can_fail() {
    assert!(matches("a\n...\nd...", "a\nb\nc\nde"));
    assert!(!matches("a...d", "abde"));
    assert!(!matches("...c...b", "abc"));
}

#[test]
fn every_example_prints_what_it_shows() {
    let mut count = 0;
    for page in pages() {
        for example in examples(&fs::read_to_string(&page).unwrap()) {
            let script = example.commands.join("\n");
            let output = output_of(&script);
            assert!(
                matches(&example.output.join("\n"), output.trim_end()),
                "{}: {script:?} printed\n{output}",
                page.display()
            );
            count += 1;
        }
    }
    assert!(count >= 20, "only {count} examples");
}

#[test]
fn every_link_leads_to_a_file() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        for after_title in text.split("](").skip(1) {
            let link = after_title.split([')', '#']).next().unwrap();
            assert!(
                link.starts_with("https:") || page.parent().unwrap().join(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
}
