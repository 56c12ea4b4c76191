//! The sizes as a table for people.

use dissector::encode::{Bytes, Sizes};

use crate::terminal::{counted, safe};

pub fn of(sizes: &Sizes, subtrees: &[(&str, Bytes)]) -> String {
    let is_estimate = !sizes.estimated_modules.is_empty();
    let mark = if is_estimate { " (estimate)" } else { "" };
    let has_yids = sizes.total_with_yids.yids.is_some();
    let cells = |bytes: &Bytes, show: &dyn Fn(u64) -> String| {
        let always = [
            bytes.sent,
            bytes.json,
            bytes.names,
            bytes.sids,
            bytes.stand_ins,
        ];
        let yids = has_yids.then(|| bytes.yids.map_or("-".into(), show));
        always.map(show).into_iter().chain(yids).collect::<Vec<_>>()
    };
    let plain = |count: u64| count.to_string();
    let of_json = |count: u64| format!("{:.0}%", 100.0 * count as f64 / sizes.total.json as f64);

    let mut titles = ["as given", "JSON", "names"].map(String::from).to_vec();
    titles.extend([format!("SIDs{mark}"), format!("stand-ins{mark}")]);
    titles.extend(has_yids.then(|| "YIDs".into()));
    let mut rows = vec![
        (titles, String::new()),
        (
            cells(&sizes.total, &plain),
            format!("bytes in {}", counted(sizes.payloads, "payload")),
        ),
        (cells(&sizes.total, &of_json), "of the JSON".into()),
    ];
    rows.extend(
        subtrees
            .iter()
            .map(|(path, bytes)| (cells(bytes, &plain), safe(path))),
    );
    aligned(&rows)
}

/// Aligns rows in columns. Each row has figures, and then a label.
fn aligned(rows: &[(Vec<String>, String)]) -> String {
    let width = |column: usize| {
        rows.iter()
            .map(|(cells, _)| cells[column].len())
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows[0].0.len()).map(width).collect();
    let mut text = String::new();
    for (cells, label) in rows {
        let mut line = String::new();
        for (cell, width) in cells.iter().zip(&widths) {
            line += &format!("{cell:>width$}  ");
        }
        line += label;
        text.extend([line.trim_end(), "\n"]);
    }
    text
}
