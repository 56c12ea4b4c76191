//! The `console` examples in the README and the manual do what they show.

use std::fs;

use harness::{Home, root, succeed};

/// Whether `output` is `expected`, in which `...` stands for anything.
fn matches(expected: &str, output: &str) -> bool {
    match expected.split_once("...") {
        None => expected == output,
        Some((start, rest)) => output.strip_prefix(start.trim_end()).is_some_and(|after| {
            let mut places = after
                .char_indices()
                .map(|found| found.0)
                .chain([after.len()]);
            places.any(|at| matches(rest.trim_start(), &after[at..]))
        }),
    }
}

#[test]
fn the_matcher_can_fail() {
    assert!(
        matches("a\n...\nd...", "a\nb\nc\nde")
            && !matches("a...d", "abde")
            && !matches("...c...b", "abc")
    );
}

#[test]
fn every_example_prints_what_it_shows() {
    let pages = root()
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root().join("README.md")]);
    let programs =
        [harness::command(), harness::tshark()].map(|program| program.parent().unwrap().to_owned());
    let inherited = std::env::var_os("PATH").unwrap();
    let path = std::env::join_paths(
        programs
            .into_iter()
            .filter(|folder| folder.is_absolute())
            .chain(std::env::split_paths(&inherited)),
    )
    .unwrap();
    let mut count = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|extension| extension == "md")) {
        for block in fs::read_to_string(&page)
            .unwrap()
            .split("```console\n")
            .skip(1)
        {
            let (commands, expected): (Vec<_>, Vec<_>) = block
                .lines()
                .take_while(|line| *line != "```")
                .partition(|line| line.starts_with("$ "));
            let script: Vec<_> = commands.iter().map(|line| &line[2..]).collect();
            let home = Home::default();
            succeed(home.plain("cp").arg("-r").arg(captures::folder()).arg("."));
            let output = succeed(home.with_plugin("bash").env("PATH", &path).args([
                "-e",
                "-o",
                "pipefail",
                "-c",
                &script.join("\n"),
            ]));
            assert!(
                matches(&expected.join("\n"), output.trim_end()),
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
    for page in root()
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([root().join("README.md")])
    {
        let text = fs::read_to_string(&page).unwrap_or_default();
        for link in text
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
        {
            assert!(
                link.starts_with("https:") || page.parent().unwrap().join(link).exists(),
                "{}: {link}",
                page.display()
            );
        }
    }
}
