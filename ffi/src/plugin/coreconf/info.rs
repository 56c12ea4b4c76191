//! A CORECONF message in the Info column.

use dissector::Direction;
use dissector::exchange::Report;
use dissector::view::printable;

/// `about` is the error, the payload's summary or the target; without it, a request shows its path.
pub fn line(report: &Report, about: Option<String>) -> String {
    let (operation, code) = (
        report.method.map_or("Response", |method| method.name()),
        report.code,
    );
    let mut info = String::with_capacity(256);
    match report.direction {
        Direction::Request => info.push_str(operation),
        _ if report.is_notification && code.is_success() => info.push_str("Notification"),
        _ => info.extend([
            operation,
            " ",
            code.digits(&mut [0; 4]),
            " ",
            code.name(),
            if about.is_some() { ":" } else { "" },
        ]),
    }
    let path = || {
        report
            .resource
            .as_ref()
            .filter(|_| code.is_request())
            .map(|resource| printable(&resource.path, 80))
    };
    let block = report.block.map(|number| format!("[block {number}]"));
    let marks = [
        (report.missing_blocks.is_some(), "[incomplete]"),
        (report.retransmission_of.is_some(), "[retransmission]"),
        (report.is_overtaken, "[out of order]"),
    ];
    let marks = marks
        .iter()
        .filter(|mark| mark.0)
        .map(|mark| mark.1.to_owned());
    for part in about.or_else(path).into_iter().chain(block).chain(marks) {
        info.extend([" ", &part]);
    }
    info
}
