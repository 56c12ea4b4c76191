//! Writes the table from `.yang` and `.sid` files.

use std::path::PathBuf;

use super::read::LINE_FEED_SYMBOL;
use crate::defect::Defects;
use crate::files::sid::SidFile;
use crate::inputs::Inputs;
use crate::source::schema_path;
use crate::yang::{Statement, Unit, split_prefix};

const HEADING: &str = "# Written by `cargo run --example built-in-table`; see docs/schemas.md.\n";

// The table keeps these statements, which the resolver reads, and leaves out all others.
const ATTRIBUTES: &str = "namespace prefix revision config key units value position base range length \
    fraction-digits path modifier ordered-by type yang-version default presence mandatory \
    min-elements max-elements must when unique require-instance error-app-tag if-feature";
const ROWS: &str = "import include typedef grouping identity container list leaf leaf-list anydata \
    anyxml choice case rpc action input output notification uses refine augment enum bit pattern";
const EXTENSIONS: &str = "structure augment-structure yang-data mount-point annotation";

/// The table for the `.yang` and `.sid` files in `folder`, or their first defect.
pub fn table(folder: PathBuf) -> Result<String, String> {
    let mut defects = Defects::default();
    let bundles = schema_path::discover(&[folder], None, &mut defects);
    let inputs = Inputs::read(bundles.into_iter().next().unwrap_or_default());
    if let Some(defect) = defects.first().or(inputs.defects().first()) {
        return Err(defect.to_string());
    }
    Ok(text_of(&inputs))
}

fn text_of(inputs: &Inputs) -> String {
    let mut out = String::from(HEADING);
    for unit in inputs.models.units() {
        write_module(unit, &mut out);
    }
    for file in &inputs.sid_files {
        write_numbers(file, &mut out);
    }
    out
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
        *out += &format!("\t{}={}", cell.keyword, fact_of(cell));
    }
    out.push('\n');
    for row in rows {
        write_row(row, depth + 1, out);
    }
}

/// The text of a cell. The argument of `presence` is prose, so the table keeps only the keyword.
fn fact_of(cell: &Statement) -> String {
    match &*cell.keyword {
        "presence" => String::new(),
        _ => escaped(&cell.argument),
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

#[cfg(test)]
mod tests {
    use std::fs;

    use super::super::read;
    use super::*;
    use crate::catalogue::Catalogue;
    use crate::files::standin::StandInTable;
    use crate::resolve;
    use crate::source::bundle::Bundle;

    /// This module and `MODULE` have every statement that the table keeps, and some that it drops.
    const LIBRARY: &str = r#"module lib {
        prefix l; revision 2020-01-01; revision 2024-01-01;
        identity kind; identity round { base kind; }
        typedef level { type decimal64 { fraction-digits 2; range "0..9.5"; } units dB; }
        typedef link { type leafref { path "/id"; } }
        leaf id { type uint8; }
        grouping g { container c { presence p; leaf a { type level; default 1; } } }
    }"#;

    const MODULE: &str = r#"module m {
        yang-version 1.1; prefix m; import lib { prefix l; }
        import ietf-yang-structure-ext { prefix sx; } import ietf-restconf { prefix rc; }
        import ietf-yang-schema-mount { prefix mnt; } container root { mnt:mount-point root; }
        leaf needed { type l:level; mandatory true; } leaf-list some { type l:level; min-elements 1; }
        typedef link { type leafref { path "/id"; } }
        leaf id { type boolean; } leaf ours { type link; } leaf theirs { type l:link; }
        list entry {
            key name; ordered-by user; max-elements 9; unique mode; if-feature f;
            must "name != 'a'" { error-app-tag tag; } when "/id";
            leaf loose { type link { require-instance false; } }
            leaf name { type string { length "1..8"; pattern "a=\n"; pattern "x.*" { modifier invert-match; } } }
            leaf-list mixed { type union { type int8 { range "1..5"; } type binary; type l:level; } }
            leaf mode { type enumeration { enum off; enum on { value 7; } } }
            leaf flags { type bits { bit low; bit high { position 9; } } }
            leaf kind { type identityref { base l:kind; } }
            choice how { default one; case one { anydata any; } anyxml xml; }
            uses l:g { refine c/a { config false; } augment c { leaf b { type empty; } } }
            action reset { input { leaf i { type int8; } } output { leaf o { type int8; } } }
        }
        rpc ping; notification event; augment /entry { container more; }
        sx:structure shape { container body; } sx:augment-structure /shape/body { container extra; }
        rc:yang-data template { container error; }
    } module ietf-yang-structure-ext; module ietf-restconf; module ietf-yang-schema-mount;"#;

    const SIDS: &str = r#"{"module-name": "m", "assignment-range": [{"entry-point": 10, "size": 9}], "item": [
        {"namespace": "module", "identifier": "m", "sid": 10},
        {"namespace": "identity", "identifier": "i", "sid": 11},
        {"namespace": "feature", "identifier": "f", "sid": 12},
        {"namespace": "data", "identifier": "/m:entry/name", "sid": 13}]}"#;

    const FILES: [(&str, &str); 3] = [("lib.yang", LIBRARY), ("m.yang", MODULE), ("m.sid", SIDS)];

    fn table_of(files: &[(&str, &str)]) -> Result<String, String> {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }
        table(folder.path().into())
    }

    fn resolved(inputs: Inputs) -> Catalogue {
        let catalogue = resolve::whole::catalogue(&[inputs], 0, StandInTable::draft());
        assert_eq!(catalogue.defects, []);
        catalogue
    }

    fn facts(catalogue: &Catalogue) -> Vec<String> {
        let nodes = catalogue.main.nodes.iter().map(|node| format!("{node:?}"));
        let mut facts: Vec<_> = nodes.collect();
        for module in &catalogue.modules {
            facts.push(format!("{} {:?}", module.name, module.revision));
        }
        facts.push(format!("{:?}", catalogue.identities));
        facts.extend(
            catalogue
                .nodes()
                .map(|node| format!("{:?}", node.constraints())),
        );
        for sid in 0..20 {
            facts.push(format!(
                "{:?} {}",
                catalogue.item(sid),
                catalogue.reserves(sid)
            ));
        }
        facts
    }

    #[test]
    fn a_table_resolves_as_its_files_do() {
        let mut bundle = Bundle::new("files");
        for (name, text) in FILES {
            bundle = bundle.with_file(name, text);
        }
        let from_files = resolved(Inputs::read(bundle));
        let from_table = resolved(read::inputs_of(&table_of(&FILES).unwrap()));
        assert_eq!(facts(&from_table), facts(&from_files));
    }

    #[test]
    fn the_committed_table_is_as_the_tool_writes_it() {
        let table = include_str!("../../data/built-in.tsv");
        assert!(text_of(&read::inputs_of(table)) == table);
    }

    #[test]
    fn a_defect_gives_no_table() {
        let refused = table_of(&[("m.yang", "module m {")]);
        assert_eq!(
            refused.unwrap_err(),
            "m.yang:1: the { of module m is not closed"
        );
    }
}
