//! The `coreconf` protocol: what the tracker knows about one message, and its Info column.

use dissector::exchange::Report;
use dissector::view::printable;
use dissector::{Class, Context, Direction, Format, Severity, decode};

use super::details::Details;
use super::payload::{self, Origin, Shown};
use super::{capture, flag, plugin, statistics};
use crate::epan::{
    Buffer, Expert, Field, FieldType, Group, Item, Link, Packet, Protocol, Scalar, Subtree, Tree,
};

pub struct Coreconf {
    pub protocol: Protocol,
    pub previous_value: Field,
    pub previous_in: Field,
    subtree: Subtree,
    blocks_subtree: Subtree,
    operation: Field,
    device: Field,
    request_in: Field,
    response_in: Field,
    time: Field,
    original_in: Field,
    content: Field,
    defaults: Field,
    target: Field,
    reassembled_in: Field,
    reassembled_length: Field,
    block: Field,
    error_tag: Field,
    incomplete: Expert,
    error: Expert,
    no_request: Expert,
    retransmission: Expert,
}

impl Coreconf {
    pub fn register() -> Self {
        use FieldType::{Duration, Frame, Text, Unsigned};
        let protocol = Protocol::register("CoAP Management Interface", "CORECONF", "coreconf");
        let field = |filter: &str, name, ty, description| {
            protocol.add_field(&format!("coreconf.{filter}"), name, ty, description)
        };
        Self {
            protocol,
            subtree: Subtree::register(),
            blocks_subtree: Subtree::register(),
            operation: field("operation", "Operation", Text, "The method of the request"),
            device: field(
                "device",
                "Device",
                Text,
                "The server's address, with its port if that is not CoAP's",
            ),
            request_in: field("request_in", "Request in", Frame(Link::ToRequest), "The frame of the request"),
            response_in: field(
                "response_in",
                "Response in",
                Frame(Link::ToResponse),
                "The frame of the first response",
            ),
            time: field(
                "time",
                "Time since request",
                Duration,
                "The time between the request and this response",
            ),
            original_in: field(
                "original_in",
                "Original in",
                Frame(Link::Plain),
                "The frame that this one repeats",
            ),
            content: field("content", "Content", Text, "The c parameter: which nodes to return"),
            defaults: field(
                "defaults",
                "Defaults",
                Text,
                "The d parameter: whether to return default values",
            ),
            target: field(
                "target",
                "Target",
                Text,
                "The node that the SID or YID in the URI and the k parameter name",
            ),
            reassembled_in: field(
                "reassembled_in",
                "Reassembled in",
                Frame(Link::Plain),
                "The frame that completes this block's transfer",
            ),
            reassembled_length: field(
                "reassembled_length",
                "Reassembled length",
                Unsigned(32),
                "The bytes in all blocks",
            ),
            block: field("block", "Block in", Frame(Link::Plain), "A frame with a block of this payload"),
            error_tag: field("error_tag", "Error tag", Text, "The error-tag of an error response"),
            previous_value: field(
                "previous_value",
                "Previous value",
                Text,
                "The device's last known value, from which this one differs",
            ),
            previous_in: field(
                "previous_in",
                "Previous value in",
                Frame(Link::Plain),
                "The last frame that showed the previous value",
            ),
            incomplete: protocol.expert(
                "coreconf.incomplete",
                Group::Reassemble,
                Severity::Warning,
                "The transfer lacks blocks",
            ),
            error: protocol.expert(
                "coreconf.error",
                Group::ResponseCode,
                Severity::Warning,
                "Error response",
            ),
            no_request: protocol.expert(
                "coreconf.no_request",
                Group::Sequence,
                Severity::Note,
                "The request is not in the capture",
            ),
            retransmission: protocol.expert(
                "coreconf.retransmission",
                Group::Sequence,
                Severity::Note,
                "Retransmission",
            ),
        }
    }
}

/// Shows one message, whose payload starts at `payload_start`. Returns its text for the Info column.
pub fn show<'p>(packet: &Packet<'p>, message: Buffer<'p>, payload_start: usize, report: &Report) -> String {
    let own = &plugin().coreconf;
    let operation = report.method.map_or("", |method| method.name());
    let (whole, mut tree) = (0..message.bytes().len(), packet.tree);
    let (in_uri, target) = target(packet, report);
    if tree.wants(own.protocol.field()) || target.is_some() {
        let title = if tree.is_visible() { title(report, operation) } else { String::new() };
        tree = tree
            .add(Item::new(own.protocol.field(), message, whole.clone(), Scalar::None).label(&title))
            .opened(own.subtree);
        add_fields(tree, message, report, target.as_deref());
    }
    let code = Some(report.code).filter(|code| !code.is_request());
    let shown = report.body.as_ref().map_or_else(Shown::default, |body| {
        let buffer = match &body.reassembled {
            Some(bytes) => packet.add_data_source("Reassembled CORECONF", bytes),
            None => message.slice(payload_start..whole.end + message.missing()),
        };
        let Report { device, client, direction, .. } = *report;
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
        Some(printable(str::from_utf8(message.bytes().get(payload_start..)?).ok()?, 120))
            .filter(|text| is_text && !text.is_empty())
    };
    let error = report
        .code
        .is_error()
        .then(|| shown.error.as_ref().map(ToString::to_string).or_else(diagnostic))
        .flatten();
    if let Some(error) = &shown.error {
        tree.add(Item::generated(own.error_tag, message, Scalar::Text(&error.tag)));
    }
    add_findings(packet, tree, message, report, error.as_deref());
    statistics::message(packet, report, shown.error.as_ref());
    if packet.wants_info() {
        info(report, error.or(Some(shown.summary).filter(|summary| !summary.is_empty())).or(target))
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
    if !report.resource.as_ref().is_some_and(|resource| resource.names_a_node()) {
        return (Vec::new(), None);
    }
    let (settings, id, capture) = (plugin().preferences.settings(), payload::next_id(packet), capture());
    let encoded = capture.session.identifier_in_uri(&settings, report, id);
    let catalogue = capture.session.catalogue(&settings, &report.device, id);
    let document =
        decode(&encoded, &Context { catalogue, ..Context::new(settings.library(), Format::Identifiers) });
    let path = document.roots().next().map(|root| printable(&document.path(root), 200));
    drop(document);
    (encoded, path)
}

fn add_fields<'p>(tree: Tree<'p>, message: Buffer<'p>, report: &Report, target: Option<&str>) {
    let own = &plugin().coreconf;
    let add = |field, value| tree.add(Item::generated(field, message, value));
    let link = |tree: Tree<'p>, field, frame: u32| {
        tree.add(Item::generated(field, message, Scalar::Number(frame.into())))
    };
    if let Some(method) = report.method {
        tree.add(Item::generated(own.operation, message, Scalar::Text(method.name())).detail(false));
    }
    tree.add(Item::generated(own.device, message, Scalar::Text(&report.device.to_string())).detail(false));
    if let Some(target) = target {
        add(own.target, Scalar::Text(target));
        if let Some(details) = Details::in_use().filter(|_| report.direction == Direction::Request) {
            tree.add(Item::generated(details.path, message, Scalar::Text(target)).detail(false));
        }
    }
    let meanings: [(_, _, &[_]); 2] = [
        (own.content, "c", &[("c", "config"), ("n", "nonconfig"), ("a", "all")]),
        (own.defaults, "d", &[("a", "report-all"), ("t", "trim")]),
    ];
    for (field, name, meanings) in meanings {
        if let Some(letter) = report.resource.as_ref().and_then(|resource| resource.parameter(name)) {
            add(
                field,
                Scalar::Text(
                    meanings.iter().find(|meaning| meaning.0 == letter).map_or(letter, |meaning| meaning.1),
                ),
            );
        }
    }
    if let Some((frame, elapsed)) = report.request_in {
        link(tree, own.request_in, frame);
        add(own.time, Scalar::Time(elapsed.as_secs() as i64, elapsed.subsec_nanos()));
    }
    let links = [
        (own.response_in, report.response_in),
        (own.original_in, report.retransmission_of),
        (own.reassembled_in, report.reassembled_in),
    ];
    for (field, frame) in links.into_iter().filter_map(|(field, frame)| Some((field, frame?))) {
        link(tree, field, frame);
    }
    if let Some(bytes) = report
        .body
        .as_ref()
        .and_then(|body| body.reassembled.as_ref())
        .filter(|_| !report.block_frames.is_empty())
    {
        let label = format!("{} blocks ({} bytes)", report.block_frames.len(), bytes.len());
        let blocks = tree.add(
            Item::generated(own.reassembled_length, message, Scalar::Number(bytes.len() as i128))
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
        flag(packet, tree, expert, (message, 0..message.bytes().len()), report.device, text)
    };
    if let Some(original) = report.retransmission_of {
        return add(own.retransmission, &format!("Retransmission of frame {original}"));
    }
    if report.code.is_error() {
        let detail = error.map(|error| format!(": {error}")).unwrap_or_default();
        add(own.error, &printable(&format!("{} {}{detail}", report.code, report.code.name()), 230));
    }
    if report.method.is_none() {
        let lacks_keys = report.body.as_ref().is_some_and(|body| body.format == Format::Instances);
        let consequence = if lacks_keys { ", so paths may lack their list keys" } else { "" };
        add(own.no_request, &format!("The request is not in the capture{consequence}"));
    }
    if let Some(blocks) = &report.missing_blocks {
        add(own.incomplete, &format!("This is the last block, but the transfer lacks block {blocks}"));
    }
    if let Some(limit) = &report.limit {
        add(plugin().yangcbor.expert(Class::Limit), limit);
    }
}

fn info(report: &Report, about: Option<String>) -> String {
    let (operation, code) = (report.method.map_or("Response", |method| method.name()), report.code);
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
        report.resource.as_ref().filter(|_| code.is_request()).map(|resource| printable(&resource.path, 80))
    };
    let block = report.block.map(|number| format!("[block {number}]"));
    let marks = [
        (report.missing_blocks.is_some(), "[incomplete]"),
        (report.retransmission_of.is_some(), "[retransmission]"),
        (report.is_overtaken, "[out of order]"),
    ];
    let marks = marks.iter().filter(|mark| mark.0).map(|mark| mark.1.to_owned());
    for part in about.or_else(path).into_iter().chain(block).chain(marks) {
        info.extend([" ", &part]);
    }
    info
}
