//! Each kind of finding as an expert field.

use std::sync::{LazyLock, Mutex};

use dissector::{FindingKind, MessageFinding};
use rustc_hash::FxHashMap;
use yangcbor_c::panic;

use crate::epan::{Buffer, Expert, Packet, Protocol, Tree};

/// The expert fields, by name.
static EXPERTS: LazyLock<Mutex<FxHashMap<&'static str, Expert>>> = LazyLock::new(Mutex::default);

pub fn register_findings(
    protocol: Protocol,
    kinds: impl IntoIterator<Item = &'static FindingKind>,
) {
    for kind in kinds {
        let expert = protocol.add_expert(kind.field, kind.group, kind.severity, kind.summary);
        panic::lock(&EXPERTS).insert(kind.field, expert);
    }
}

/// Shows a finding, whose range counts in `buffer`.
pub fn add_finding<'p>(
    packet: &Packet<'p>,
    tree: Tree<'p>,
    buffer: Buffer<'p>,
    finding: &MessageFinding,
) {
    /// An expert item takes several items of the tree. Beyond the tree's limit, epan would throw an exception.
    const ITEMS_NEEDED: usize = 16;
    let expert = panic::lock(&EXPERTS).get(finding.kind.field).copied();
    let expert = expert.expect("each kind of finding is registered");
    let tree = if tree.items_left() < ITEMS_NEEDED {
        Tree::none()
    } else {
        tree
    };
    // A finding that a later frame has settled has no range, and a finding in OSCORE has the outer
    // message's range.
    let length = buffer.bytes().len();
    let range = finding.bytes.start.min(length)..finding.bytes.end.min(length);
    packet.add_expert(tree, expert, buffer, range, &finding.message);
}
