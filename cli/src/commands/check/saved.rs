//! Reads the findings that `--output-dir` has saved, whichever release wrote them.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result};
use dissector::report::FindingWithDetail;
use serde_json::{Map, Value};

pub fn read(path: &Path, mut visit: impl FnMut(FindingWithDetail)) -> Result<()> {
    let file = File::open(path).with_context(|| path.display().to_string())?;
    for (index, line) in BufReader::new(file).lines().enumerate() {
        let place = || format!("{}, line {}", path.display(), index + 1);
        let line = line.with_context(place)?;
        // An editor may have added a byte order mark and white space.
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.is_empty() {
            visit(parse(line).with_context(place)?);
        }
    }
    Ok(())
}

fn parse(line: &str) -> Result<FindingWithDetail> {
    let mut members: Map<String, Value> = serde_json::from_str(line)?;
    if !members.contains_key("detail") {
        migrate_version_1(&mut members);
    }
    Ok(serde_json::from_value(members.into())?)
}

/// Updates a finding of version 1, which has the detail only within the message, and whose advice
/// is for Wireshark's users.
fn migrate_version_1(members: &mut Map<String, Value>) {
    let text_of = |name| {
        members
            .get(name)
            .and_then(Value::as_str)
            .unwrap_or_default()
    };
    let message = text_of("message").replace("on yangcbor.schema_path", "given with --schema");
    let detail = match text_of("field") {
        "yangcbor.schema_error" => &message,
        "coreconf.error" => message.split(" at /").next().unwrap_or_default(),
        _ => "",
    };
    members.insert("detail".into(), detail.into());
    members.insert("message".into(), message.into());
}
