//! Shows each defect of the schemas once, on the first payload that it concerns.

use rustc_hash::FxHashSet;
use sid_db::{Defect, Severity};

use crate::document::{Document, GivenDefects};
use crate::finding::{Class, Rule};
use crate::message::{Device, MessageFinding};
use crate::printable::printable;
use crate::settings::Settings;

#[derive(Debug, Default)]
pub struct ShownDefects {
    given: GivenDefects,
    /// The names in the device table that no catalogue has.
    unknown_names: FxHashSet<String>,
}

impl ShownDefects {
    /// Adds a finding for each defect that concerns `document` and has not been shown.
    pub fn add_new(
        &mut self,
        findings: &mut Vec<MessageFinding>,
        document: &Document<'_>,
        device: &Device,
        settings: &Settings,
    ) {
        let library = settings.library();
        let mut add = |message: String| {
            let mut finding =
                MessageFinding::on_payload(Class::SchemaError.kind(), printable(&message, 400));
            finding.rule = Some(Rule::SchemaError);
            findings.push(finding.told_apart_by_message());
        };
        for defects in self.given.new_for(document, library) {
            list_errors(defects).into_iter().for_each(&mut add);
        }
        if let Some(name) = device.catalogue_name(settings)
            && library.find(name).is_none()
            && self.unknown_names.insert(name.into())
        {
            add(format!(
                "The device table gives \"{name}\" for {device}, \
                 but no catalogue on the schema path has that name"
            ));
        }
    }
}

/// One line for each of the first few errors among `defects`, and one for the rest.
pub fn list_errors<'d>(defects: impl IntoIterator<Item = &'d Defect>) -> Vec<String> {
    const MOST: usize = 20;
    let mut errors = defects
        .into_iter()
        .filter(|defect| defect.severity == Severity::Error);
    let mut lines: Vec<_> = errors.by_ref().take(MOST).map(Defect::to_string).collect();
    match errors.count() {
        0 => {}
        more => lines.push(format!("And {more} more; `yangcbor schema` lists them all")),
    }
    lines
}
