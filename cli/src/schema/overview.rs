//! Each catalogue with its modules and its defects.

use std::io::Write;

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
    let mut out = anstream::stdout();
    for defect in library.defects() {
        writeln!(
            out,
            "{}: {}",
            terminal::coloured(severity(defect)),
            safe(defect)
        )?;
    }
    for catalogue in library.catalogues() {
        let origin = catalogue
            .origin
            .as_ref()
            .map(|origin| format!(", from {}", origin.display()))
            .unwrap_or_default();
        let (modules, nodes, sids) = (
            catalogue.modules.len(),
            catalogue.data_nodes().count(),
            catalogue.sids().len(),
        );
        writeln!(
            out,
            "{}: {modules} modules, {nodes} nodes, {sids} SIDs{}",
            safe(&catalogue.name),
            safe(origin)
        )?;
        for checksum in checksums(catalogue) {
            writeln!(out, "  checksum {checksum}")?;
        }
        for module in &catalogue.modules {
            let revision = module
                .revision
                .as_ref()
                .map(|revision| format!("@{revision}"))
                .unwrap_or_default();
            let source = match (&module.borrowed_from, &module.file) {
                (Some(lender), _) => format!(" (from catalogue {lender})"),
                (_, None) => " (no .yang file, so its types are unknown)".into(),
                (_, Some(file)) if catalogue.origin.is_some() => format!(" ({file})"),
                _ => String::new(),
            };
            writeln!(
                out,
                "  {}",
                safe(format_args!("{}{revision}{source}", module.name))
            )?;
        }
        for defect in &catalogue.defects {
            writeln!(
                out,
                "  {}: {}",
                terminal::coloured(severity(defect)),
                safe(defect)
            )?;
        }
    }
    Ok(())
}

fn checksums(catalogue: &Catalogue) -> Vec<String> {
    catalogue
        .checksums
        .iter()
        .map(|checksum| format!("{:032x}", u128::from_be_bytes(*checksum)))
        .collect()
}

fn as_json(library: &Library) -> serde_json::Value {
    use serde_json::json;
    let defects = |defects: &[Defect]| -> Vec<_> {
        defects
            .iter()
            .map(|d| json!({ "severity": severity(d), "file": d.file, "line": d.line, "cause": d.cause }))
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
    let catalogues: Vec<_> = library.catalogues().iter().map(catalogue).collect();
    json!({ "defects": defects(library.defects()), "catalogues": catalogues })
}
