//! The `coreconf` protocol: what the tracker knows about one message.

mod fields;
mod info;

use dissector::exchange::Report;
use dissector::view::printable;
use dissector::{Class, Context, Direction, Format, decode};
pub use fields::Coreconf;

use super::details::Details;
use super::payload::{self, Origin, Shown};
use super::{capture, flag, plugin, statistics};
use crate::epan::{Buffer, Item, Packet, Scalar, Tree};

/// Shows one message, whose payload starts at `payload_start`. Returns its text for the Info column.
pub fn show<'p>(
    packet: &Packet<'p>,
    message: Buffer<'p>,
    payload_start: usize,
    report: &Report,
) -> String {
    let own = &plugin().coreconf;
    let operation = report.method.map_or("", |method| method.name());
    let (whole, mut tree) = (0..message.bytes().len(), packet.tree);
    let (in_uri, target) = target(packet, report);
    if tree.wants(own.protocol.field()) || target.is_some() {
        let title = if tree.is_visible() {
            title(report, operation)
        } else {
            String::new()
        };
        tree = tree
            .add(
                Item::new(own.protocol.field(), message, whole.clone(), Scalar::None).label(&title),
            )
            .opened(own.subtree);
        add_fields(tree, message, report, target.as_deref());
    }
    let code = Some(report.code).filter(|code| !code.is_request());
    let shown = report.body.as_ref().map_or_else(Shown::default, |body| {
        let buffer = match &body.reassembled {
            Some(bytes) => packet.add_data_source("Reassembled CORECONF", bytes),
            None => message.slice(payload_start..whole.end + message.missing()),
        };
        let Report {
            device,
            client,
            direction,
            ..
        } = *report;
        let (addressed, effect) = (body.asked.as_deref().unwrap_or(&in_uri), report.effect());
        payload::show(
            packet,
            buffer,
            &Origin {
                format: body.format,
                device,
                client,
                direction,
                effect,
                operation,
                code,
                addressed,
                cut: body.cut,
            },
        )
    });
    let is_text = report.body.is_none() && report.reassembled_in.is_none();
    let diagnostic = || {
        Some(printable(
            str::from_utf8(message.bytes().get(payload_start..)?).ok()?,
            120,
        ))
        .filter(|text| is_text && !text.is_empty())
    };
    let error = report
        .code
        .is_error()
        .then(|| {
            shown
                .error
                .as_ref()
                .map(ToString::to_string)
                .or_else(diagnostic)
        })
        .flatten();
    if let Some(error) = &shown.error {
        tree.add(Item::generated(
            own.error_tag,
            message,
            Scalar::Text(&error.tag),
        ));
    }
    add_findings(packet, tree, message, report, error.as_deref());
    statistics::message(packet, report, shown.error.as_ref());
    if packet.wants_info() {
        info::line(
            report,
            error
                .or(Some(shown.summary).filter(|summary| !summary.is_empty()))
                .or(target),
        )
    } else {
        String::new()
    }
}

fn title(report: &Report, operation: &str) -> String {
    match report.direction {
        Direction::Request => format!("CORECONF, {operation} request"),
        _ if report.is_notification => "CORECONF, notification".into(),
        _ if operation.is_empty() => "CORECONF, response".into(),
        _ => format!("CORECONF, {operation} response"),
    }
}

/// The identifier in the URI, and its path.
fn target(packet: &Packet<'_>, report: &Report) -> (Vec<u8>, Option<String>) {
    if !report
        .resource
        .as_ref()
        .is_some_and(|resource| resource.names_a_node())
    {
        return (Vec::new(), None);
    }
    let (settings, id, capture) = (
        plugin().preferences.settings(),
        payload::next_id(packet),
        capture(),
    );
    let encoded = capture.session.identifier_in_uri(&settings, report, id);
    let catalogue = capture.session.catalogue(&settings, &report.device, id);
    let document = decode(
        &encoded,
        &Context {
            catalogue,
            ..Context::new(settings.library(), Format::Identifiers)
        },
    );
    let path = document
        .roots()
        .next()
        .map(|root| printable(&document.path(root), 200));
    drop(document);
    (encoded, path)
}

fn add_fields<'p>(tree: Tree<'p>, message: Buffer<'p>, report: &Report, target: Option<&str>) {
    let own = &plugin().coreconf;
    let add = |field, value| tree.add(Item::generated(field, message, value));
    let link = |tree: Tree<'p>, field, frame: u32| {
        tree.add(Item::generated(
            field,
            message,
            Scalar::Number(frame.into()),
        ))
    };
    if let Some(method) = report.method {
        tree.add(
            Item::generated(own.operation, message, Scalar::Text(method.name())).detail(false),
        );
    }
    tree.add(
        Item::generated(
            own.device,
            message,
            Scalar::Text(&report.device.to_string()),
        )
        .detail(false),
    );
    if let Some(target) = target {
        add(own.target, Scalar::Text(target));
        if let Some(details) = Details::in_use().filter(|_| report.direction == Direction::Request)
        {
            tree.add(Item::generated(details.path, message, Scalar::Text(target)).detail(false));
        }
    }
    let meanings: [(_, _, &[_]); 2] = [
        (
            own.content,
            "c",
            &[("c", "config"), ("n", "nonconfig"), ("a", "all")],
        ),
        (own.defaults, "d", &[("a", "report-all"), ("t", "trim")]),
    ];
    for (field, name, meanings) in meanings {
        if let Some(letter) = report
            .resource
            .as_ref()
            .and_then(|resource| resource.parameter(name))
        {
            add(
                field,
                Scalar::Text(
                    meanings
                        .iter()
                        .find(|meaning| meaning.0 == letter)
                        .map_or(letter, |meaning| meaning.1),
                ),
            );
        }
    }
    if let Some((frame, elapsed)) = report.request_in {
        link(tree, own.request_in, frame);
        add(
            own.time,
            Scalar::Time(elapsed.as_secs() as i64, elapsed.subsec_nanos()),
        );
    }
    let links = [
        (own.response_in, report.response_in),
        (own.original_in, report.retransmission_of),
        (own.reassembled_in, report.reassembled_in),
    ];
    for (field, frame) in links
        .into_iter()
        .filter_map(|(field, frame)| Some((field, frame?)))
    {
        link(tree, field, frame);
    }
    if let Some(bytes) = report
        .body
        .as_ref()
        .and_then(|body| body.reassembled.as_ref())
        .filter(|_| !report.block_frames.is_empty())
    {
        let label = format!(
            "{} blocks ({} bytes)",
            report.block_frames.len(),
            bytes.len()
        );
        let blocks = tree.add(
            Item::generated(
                own.reassembled_length,
                message,
                Scalar::Number(bytes.len() as i128),
            )
            .label(&label),
        );
        let blocks = blocks.opened(own.blocks_subtree);
        for frame in report.block_frames.iter().take(tree.items_left() / 4) {
            link(blocks, own.block, *frame);
        }
    }
}

fn add_findings<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    message: Buffer<'p>,
    report: &Report,
    error: Option<&str>,
) {
    let own = &plugin().coreconf;
    let add = |expert, text: &str| {
        flag(
            packet,
            tree,
            expert,
            (message, 0..message.bytes().len()),
            report.device,
            text,
        )
    };
    if let Some(original) = report.retransmission_of {
        return add(
            own.retransmission,
            &format!("Retransmission of frame {original}"),
        );
    }
    if report.code.is_error() {
        let detail = error.map(|error| format!(": {error}")).unwrap_or_default();
        add(
            own.error,
            &printable(
                &format!("{} {}{detail}", report.code, report.code.name()),
                230,
            ),
        );
    }
    if report.method.is_none() {
        let lacks_keys = report
            .body
            .as_ref()
            .is_some_and(|body| body.format == Format::Instances);
        let consequence = if lacks_keys {
            ", so paths may lack their list keys"
        } else {
            ""
        };
        add(
            own.no_request,
            &format!("The request is not in the capture{consequence}"),
        );
    }
    if let Some(blocks) = &report.missing_blocks {
        add(
            own.incomplete,
            &format!("This is the last block, but the transfer lacks block {blocks}"),
        );
    }
    if let Some(limit) = &report.limit {
        add(plugin().yangcbor.expert(Class::Limit), limit);
    }
}
