//! The built-in catalogue: a table of facts about the standard modules, and the tool that writes it.
//!
//! A row is a kind, a name and `attribute=value` cells, separated by tabs; leading spaces give its
//! depth. `numbers`, `sid-range` and `sid` rows at depth 0 hold what the `.sid` files assign.

use std::fmt::Write;
use std::path::PathBuf;

use crate::defect::Defects;
use crate::resolve::Inputs;
use crate::sid_file::{Namespace, SidFile, SidItem};
use crate::source;
use crate::yang::{Statement, Unit};

const NAME: &str = "built-in";
const TABLE: &str = include_str!("../data/built-in.tsv");

const NAMESPACES: [(Namespace, &str); 4] = [
    (Namespace::Module, "module"),
    (Namespace::Identity, "identity"),
    (Namespace::Feature, "feature"),
    (Namespace::Data, "data"),
];

/// What the resolver reads. Everything else is left out of the table.
const ATTRIBUTES: &str = "prefix revision config key units value position base range length \
    fraction-digits path modifier ordered-by type";
const ROWS: &str = "import include typedef grouping identity container list leaf leaf-list anydata anyxml \
    choice case rpc action input output notification uses refine augment enum bit pattern";

pub(crate) fn inputs() -> Inputs {
    let mut inputs = Inputs {
        name: NAME.into(),
        ..Inputs::default()
    };
    let mut modules = Vec::new();
    for (line, row) in (1..)
        .zip(TABLE.lines())
        .filter(|(_, row)| !row.starts_with('#'))
    {
        let cells: Vec<_> = row.trim_start().split('\t').collect();
        let number = |cell: &str| cell.parse().unwrap_or_default();
        match (&cells[..], inputs.sid_files.last_mut()) {
            (["numbers", module], _) => {
                inputs.sid_files.push(SidFile {
                    file: NAME.into(),
                    module: (*module).into(),
                    ..SidFile::default()
                });
            }
            (["sid-range", first, size], Some(file)) => {
                file.ranges.push((number(first), number(size)))
            }
            (["sid", sid, namespace, identifier], Some(file)) => {
                let namespace = NAMESPACES
                    .iter()
                    .find(|known| known.1 == *namespace)
                    .map_or(Namespace::Data, |n| n.0);
                let (identifier, line) = ((*identifier).into(), Some(line));
                file.items.push(SidItem {
                    namespace,
                    identifier,
                    sid: number(sid),
                    line,
                    ty: None,
                });
            }
            ([keyword, argument, attributes @ ..], _) => {
                let statement = |(keyword, argument): (&str, &str), children| Statement {
                    keyword: keyword.into(),
                    argument: argument.replace('\u{240a}', "\n").into(),
                    line,
                    children,
                };
                let attributes = attributes.iter().filter_map(|cell| cell.split_once('='));
                let children = attributes
                    .map(|attribute| statement(attribute, Vec::new()))
                    .collect();
                attach(
                    &mut modules,
                    row.len() - row.trim_start().len(),
                    statement((keyword, argument), children),
                );
            }
            _ => {}
        }
    }
    inputs.units = modules
        .into_iter()
        .map(|root| Unit {
            file: NAME.into(),
            root,
        })
        .collect();
    inputs
}

fn attach(siblings: &mut Vec<Statement>, depth: usize, statement: Statement) {
    match siblings.last_mut() {
        Some(parent) if depth > 0 => attach(&mut parent.children, depth - 1, statement),
        _ => siblings.push(statement),
    }
}

/// The table for the `.yang` and `.sid` files in `folder`, or their first defect.
pub fn table(folder: PathBuf) -> Result<String, String> {
    let mut defects = Defects::default();
    let bundle = source::discover(&[folder], &mut defects).into_iter().next();
    let inputs = Inputs::read(bundle.unwrap_or_default());
    if let Some(defect) = defects
        .into_vec()
        .iter()
        .chain(&inputs.defects.clone().into_vec())
        .next()
    {
        return Err(defect.to_string());
    }
    let mut out =
        String::from("# Written by `cargo run --example built-in-table`; see docs/schemas.md.\n");
    for unit in &inputs.units {
        let mut root = unit.root.clone();
        root.children.retain(|child| {
            &*child.keyword != "revision" || Some(&child.argument) == unit.revision()
        });
        write_row(&root, 0, &mut out);
    }
    for file in &inputs.sid_files {
        let _ = writeln!(out, "numbers\t{}", file.module);
        for (first, size) in &file.ranges {
            let _ = writeln!(out, "sid-range\t{first}\t{size}");
        }
        for item in &file.items {
            let namespace = NAMESPACES[item.namespace as usize].1;
            let _ = writeln!(out, "sid\t{}\t{namespace}\t{}", item.sid, item.identifier);
        }
    }
    Ok(out)
}

fn write_row(statement: &Statement, depth: usize, out: &mut String) {
    let listed =
        |list: &str, child: &Statement| list.split(' ').any(|keyword| keyword == &*child.keyword);
    let is_fact = |child: &&Statement| {
        let is_template = [":structure", ":augment-structure", ":yang-data"]
            .iter()
            .any(|e| child.keyword.ends_with(e));
        listed(ATTRIBUTES, child) || listed(ROWS, child) || is_template
    };
    // The members of a union stay rows, because their order matters.
    let is_cell = |child: &&Statement| {
        listed(ATTRIBUTES, child)
            && child.keyword != statement.keyword
            && !child.children.iter().any(|c| is_fact(&c))
    };
    let cell = |text: &str| text.replace('\n', "\u{240a}").replace('\t', " ");
    let (cells, rows): (Vec<_>, Vec<_>) =
        statement.children.iter().filter(is_fact).partition(is_cell);
    let _ = write!(
        out,
        "{:depth$}{}\t{}",
        "",
        statement.keyword,
        cell(&statement.argument)
    );
    for attribute in cells {
        let _ = write!(out, "\t{}={}", attribute.keyword, cell(&attribute.argument));
    }
    out.push('\n');
    for row in rows {
        write_row(row, depth + 1, out);
    }
}
