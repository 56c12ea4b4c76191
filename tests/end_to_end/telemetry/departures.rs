//! Senders that depart from the drafts are read as they mean it.

use captures::carriers::udp_notif;
use captures::numbers::media_type::JSON;
use harness::Tshark;
use serde_json::json;

use super::{datagram, enveloped, hostname_update, sent};
use crate::{ALARMS, NO_FRAME};

const HOSTNAME: &str = "yang.ietf-system.system.hostname";

#[test]
fn version_0_is_read_with_a_note() {
    let mut old = datagram(1, hostname_update("a"));
    old[0] = JSON;
    let tshark = Tshark::new(&sent(&[old]));
    assert_eq!(tshark.fields(&[HOSTNAME, "udpnotif.version"]), ["1|a|0"]);
    assert_eq!(tshark.frames("udpnotif.old_version"), [1]);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn segments_join_with_the_last_flag_in_the_top_bit() {
    const SEGMENT_BYTES: std::ops::Range<usize> = 14..16;
    const TOP_BIT: u16 = 0x8000;
    let mut datagrams = Vec::new();
    for (id, name, count) in [(1, "a", 3), (2, "b", 2), (3, "c", 1)] {
        let message = enveloped(id, hostname_update(name));
        for (number, part) in (0..).zip(message.chunks(message.len().div_ceil(count))) {
            let is_last = usize::from(number) == count - 1;
            let packed = if is_last { number | TOP_BIT } else { number };
            let mut datagram = udp_notif(JSON, 1, id, Some((0, false)), part);
            datagram[SEGMENT_BYTES].copy_from_slice(&packed.to_be_bytes());
            datagrams.push(datagram);
        }
    }
    let tshark = Tshark::new(&sent(&datagrams));
    assert_eq!(tshark.fields(&[HOSTNAME]), ["3|a", "5|b", "6|c"]);
    assert_eq!(tshark.frames("udpnotif.misplaced_flag"), [3, 5, 6]);
}

#[test]
fn older_envelopes_and_none_at_all_are_read() {
    let wrapped = |envelope: &str, name| {
        let mut content = hostname_update(name);
        content["eventTime"] = json!("2026-01-01T12:00:00Z");
        json!({ envelope: content })
    };
    let messages = [
        wrapped("ietf-notification:notification", "a"),
        wrapped("ietf-restconf:notification", "b"),
        hostname_update("c"),
    ];
    let datagrams: Vec<_> = (1..)
        .zip(messages)
        .map(|(id, message)| udp_notif(JSON, 1, id, None, message.to_string().as_bytes()))
        .collect();
    let tshark = Tshark::new(&sent(&datagrams));
    assert_eq!(
        tshark.fields(&[HOSTNAME, "yangpush.kind", "coreconf.previous_value"]),
        ["1|a|push-update|", "2|b|push-update|a", "3|c|push-update|b"]
    );
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}
