//! Leaves undone what nobody will read.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering};

use dissector::Described;

use crate::epan::{self, Field, Narrowed, Packet};
use crate::fields::YANGCBOR;
use crate::listeners;
use crate::state::printed_fields::PRINTED_FIELDS;

/// The fields that a payload can add to or change, besides those of certificates and signatures.
static AFFECTED: LazyLock<Vec<Field>> = LazyLock::new(|| {
    let own = [
        "yangcbor",
        "yang",
        "coreconf",
        "restconf",
        "netconf",
        "udpnotif",
        "yangpush",
        "yangwatch",
    ];
    let others = [
        "json",
        "xml",
        "text",
        "frame.protocols",
        "_ws.expert",
        "_ws.malformed",
    ];
    own.into_iter()
        .chain(others)
        .filter_map(Field::find)
        .collect()
});

/// Whether a payload of this capture may have had bytes for other dissectors, whose fields are too many to ask about.
static MAY_EMBED: AtomicBool = AtomicBool::new(false);

pub fn forget_capture() {
    MAY_EMBED.store(false, Ordering::Relaxed);
}

/// Takes note of a message that the first pass has described.
#[inline]
pub fn learn(described: &Described<'_>) {
    let embeds = |own: &dissector::Decoded<'_>| {
        let document = own.document();
        document.format == dissector::Format::Voucher
            || document
                .binary_elements()
                .any(|index| own.embedded(index).is_some())
    };
    if described.payloads.iter().any(embeds) {
        MAY_EMBED.store(true, Ordering::Relaxed);
    }
}

/// Whether this is a later pass that asks nothing of YANG data, as a filter on an address makes.
#[inline]
pub fn is_idle_pass(packet: &Packet<'_>) -> bool {
    !packet.is_first_pass()
        && !packet.has_columns()
        && !MAY_EMBED.load(Ordering::Relaxed)
        && !AFFECTED.iter().any(|field| packet.tree.wants(*field))
        && !listeners::has_any()
        && !epan::has_listener(c"expert")
}

/// Makes the tree keep only what `-T fields` prints, for as long as the result lives.
#[inline]
pub fn narrow_tree<'p>(packet: &Packet<'p>) -> Option<Narrowed<'p>> {
    if packet.tree.is_none() {
        return None;
    }
    packet.narrow_tree(PRINTED_FIELDS.as_ref()?, YANGCBOR.unchecked)
}
