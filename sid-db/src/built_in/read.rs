//! Reads the table back into statements and SIDs, as if its files had been parsed.

use crate::files::sid::{Namespace, SidFile, SidItem, SidRange};
use crate::inputs::Inputs;
use crate::models::Models;
use crate::source::bundle::Provenance;
use crate::yang::{Statement, Unit};

const NAME: &str = "built-in";
const TABLE: &str = include_str!("../../data/built-in.tsv");

/// What a cell has in place of a line feed.
pub const LINE_FEED_SYMBOL: &str = "\u{240a}";

/// The grouping of ietf-distributed-notif whose leaf-list was renamed after revision 2024-04-21.
const PUBLISHERS_GROUPING: &str = " grouping\tmessage-publisher-ids\n";
/// Routers send either name, so the built-in module has the older leaf-list too.
const OLDER_PUBLISHERS: &str = "  leaf-list\tmessage-publisher-ids\ttype=uint32\tconfig=false\n";

pub fn inputs() -> Inputs {
    let with_older = [PUBLISHERS_GROUPING, OLDER_PUBLISHERS].concat();
    inputs_of(&TABLE.replacen(PUBLISHERS_GROUPING, &with_older, 1))
}

pub(super) fn inputs_of(table: &str) -> Inputs {
    let mut modules = Vec::new();
    let mut sid_files = Vec::new();
    for (line, row) in (1..).zip(table.lines()) {
        if row.starts_with('#') {
            continue;
        }
        let unindented = row.trim_start();
        let cells: Vec<_> = unindented.split('\t').collect();
        match cells[..] {
            ["numbers", module] => sid_files.push(SidFile {
                file: NAME.into(),
                module: module.into(),
                ..SidFile::default()
            }),
            ["sid-range" | "sid", ..] => {
                if let Some(file) = sid_files.last_mut() {
                    add_numbers(file, &cells, line);
                }
            }
            [keyword, argument, ref attributes @ ..] => {
                let mut parent = statement(keyword, argument, line);
                for (keyword, argument) in attributes.iter().filter_map(|cell| cell.split_once('='))
                {
                    parent.children.push(statement(keyword, argument, line));
                }
                let depth = row.len() - unindented.len();
                attach(&mut modules, depth, parent);
            }
            _ => {}
        }
    }
    let unit = |root| Unit {
        file: NAME.into(),
        root,
    };
    Inputs {
        provenance: Provenance::named(NAME),
        defines_module: true,
        models: Models::of_units(modules.into_iter().map(unit).collect()),
        sid_files,
        ..Inputs::default()
    }
}

fn add_numbers(file: &mut SidFile, cells: &[&str], line: u32) {
    let number = |cell: &str| cell.parse().unwrap_or_default();
    match *cells {
        ["sid-range", first, size] => file.ranges.push(SidRange {
            first: number(first),
            size: number(size),
        }),
        ["sid", sid, namespace, identifier] => file.items.push(SidItem {
            namespace: Namespace::from_name(namespace).unwrap_or(Namespace::Data),
            identifier: identifier.into(),
            sid: number(sid),
            line: Some(line),
            ty: None,
        }),
        _ => {}
    }
}

fn statement(keyword: &str, argument: &str, line: u32) -> Statement {
    let argument = if argument.is_ascii() {
        argument.into()
    } else {
        argument.replace(LINE_FEED_SYMBOL, "\n").into()
    };
    Statement {
        keyword: keyword.into(),
        argument,
        line,
        children: Vec::new(),
    }
}

fn attach(siblings: &mut Vec<Statement>, depth: usize, statement: Statement) {
    match siblings.last_mut() {
        Some(parent) if depth > 0 => attach(&mut parent.children, depth - 1, statement),
        _ => siblings.push(statement),
    }
}
