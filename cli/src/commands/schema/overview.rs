//! Each catalogue with its modules and its defects.

use std::fmt::{self, Write};

use anyhow::Result;
use sid_db::{Catalogue, Defect, Library, Severity};

use crate::terminal::{self, Style, safe};

fn severity(defect: &Defect) -> &'static str {
    if defect.severity == Severity::Error {
        "error"
    } else {
        "note"
    }
}

pub fn print(library: &Library, style: Style) -> Result<()> {
    if style == Style::Json {
        return terminal::print_json(&as_json(library));
    }
    let mut text = String::new();
    write_defects(&mut text, "", library.defects())?;
    for catalogue in library.all() {
        write_catalogue(&mut text, catalogue)?;
    }
    terminal::print_coloured(&text)
}

fn write_defects(out: &mut String, indent: &str, defects: &[Defect]) -> fmt::Result {
    for defect in defects {
        writeln!(
            out,
            "{indent}{}: {}",
            terminal::coloured(severity(defect)),
            safe(defect)
        )?;
    }
    Ok(())
}

fn write_catalogue(out: &mut String, catalogue: &Catalogue) -> fmt::Result {
    let name = safe(&catalogue.name);
    let modules = catalogue.modules.len();
    let nodes = catalogue.data_nodes().count();
    let sids = catalogue.sids().len();
    write!(out, "{name}: {modules} modules, {nodes} nodes, {sids} SIDs")?;
    if let Some(origin) = &catalogue.origin {
        write!(out, ", from {}", safe(origin.display()))?;
    }
    writeln!(out)?;
    for checksum in checksums(catalogue) {
        writeln!(out, "  checksum {checksum}")?;
    }
    for module in &catalogue.modules {
        let mut line = module.name.to_string();
        if let Some(revision) = &module.revision {
            write!(line, "@{revision}")?;
        }
        match (&module.borrowed_from, &module.file) {
            (Some(lender), _) => write!(line, " (from catalogue {lender})")?,
            (None, None) => line.push_str(" (no .yang file, so its types are unknown)"),
            (None, Some(file)) if catalogue.origin.is_some() => write!(line, " ({file})")?,
            (None, Some(_)) => {}
        }
        writeln!(out, "  {}", safe(line))?;
    }
    write_defects(out, "  ", &catalogue.defects)
}

fn checksums(catalogue: &Catalogue) -> Vec<String> {
    catalogue.checksums.iter().map(hex::encode).collect()
}

fn as_json(library: &Library) -> serde_json::Value {
    use serde_json::json;
    let defects = |defects: &[Defect]| -> Vec<_> {
        defects
            .iter()
            .map(|defect| {
                json!({
                    "severity": severity(defect),
                    "file": defect.file,
                    "line": defect.line,
                    "cause": defect.cause,
                })
            })
            .collect()
    };
    let catalogue = |catalogue: &Catalogue| {
        let modules = catalogue.modules.iter().map(|module| {
            json!({
                "name": *module.name,
                "revision": module.revision.as_deref(),
                "file": module.file,
                "borrowed_from": module.borrowed_from,
            })
        });
        json!({
            "name": catalogue.name,
            "origin": catalogue.origin.as_ref().map(|origin| origin.to_string_lossy()),
            "checksums": checksums(catalogue),
            "modules": modules.collect::<Vec<_>>(),
            "defects": defects(&catalogue.defects),
        })
    };
    let catalogues: Vec<_> = library.all().map(catalogue).collect();
    json!({ "defects": defects(library.defects()), "catalogues": catalogues })
}
