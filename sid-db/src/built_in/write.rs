//! Writes the table from `.yang` and `.sid` files.

use std::path::PathBuf;

use super::read::LINE_FEED_SYMBOL;
use crate::defect::Defects;
use crate::files::sid::SidFile;
use crate::inputs::Inputs;
use crate::source::schema_path;
use crate::yang::{Statement, Unit, split_prefix};

const HEADING: &str = "# Written by `cargo run --example built-in-table`; see docs/schemas.md.\n";

// What the resolver reads. Everything else is left out of the table.
const ATTRIBUTES: &str = "prefix revision config key units value position base range length \
    fraction-digits path modifier ordered-by type yang-version";
const ROWS: &str = "import include typedef grouping identity container list leaf leaf-list anydata \
    anyxml choice case rpc action input output notification uses refine augment enum bit pattern";
const EXTENSIONS: &str = "structure augment-structure yang-data";

/// The table for the `.yang` and `.sid` files in `folder`, or their first defect.
pub fn table(folder: PathBuf) -> Result<String, String> {
    let mut defects = Defects::default();
    let bundles = schema_path::discover(&[folder], &mut defects);
    let inputs = Inputs::read(bundles.into_iter().next().unwrap_or_default());
    if let Some(defect) = defects.first().or(inputs.defects.first()) {
        return Err(defect.to_string());
    }
    let mut out = String::from(HEADING);
    for unit in &inputs.units {
        write_module(unit, &mut out);
    }
    for file in &inputs.sid_files {
        write_numbers(file, &mut out);
    }
    Ok(out)
}

fn write_module(unit: &Unit, out: &mut String) {
    let is_old_revision = |child: &Statement| {
        &*child.keyword == "revision" && Some(&child.argument) != unit.revision()
    };
    let mut root = unit.root.clone();
    root.children.retain(|child| !is_old_revision(child));
    write_row(&root, 0, out);
}

fn write_numbers(file: &SidFile, out: &mut String) {
    *out += &format!("numbers\t{}\n", file.module);
    for range in &file.ranges {
        *out += &format!("sid-range\t{}\t{}\n", range.first, range.size);
    }
    for item in &file.items {
        let namespace = item.namespace.name();
        *out += &format!("sid\t{}\t{namespace}\t{}\n", item.sid, item.identifier);
    }
}

fn write_row(statement: &Statement, depth: usize, out: &mut String) {
    let facts = statement.children.iter().filter(|child| is_fact(child));
    let (cells, rows): (Vec<_>, Vec<_>) = facts.partition(|child| fits_a_cell(child, statement));
    *out += &" ".repeat(depth);
    *out += &format!("{}\t{}", statement.keyword, escaped(&statement.argument));
    for cell in cells {
        *out += &format!("\t{}={}", cell.keyword, escaped(&cell.argument));
    }
    out.push('\n');
    for row in rows {
        write_row(row, depth + 1, out);
    }
}

fn is_fact(statement: &Statement) -> bool {
    match split_prefix(&statement.keyword) {
        (Some(_), extension) => lists(EXTENSIONS, extension),
        (None, keyword) => lists(ATTRIBUTES, keyword) || lists(ROWS, keyword),
    }
}

fn fits_a_cell(child: &Statement, parent: &Statement) -> bool {
    // The members of a union stay rows, because their order matters.
    let is_union_member = child.keyword == parent.keyword;
    lists(ATTRIBUTES, &child.keyword) && !is_union_member && !child.children.iter().any(is_fact)
}

fn lists(list: &str, keyword: &str) -> bool {
    list.split(' ').any(|listed| listed == keyword)
}

fn escaped(text: &str) -> String {
    text.replace('\n', LINE_FEED_SYMBOL).replace('\t', " ")
}
