//! The entries of the window's Conversation Filter menu.

use dissector::Described;
use dissector::carrier::Details;

use crate::epan::{self, ConversationFilter, Packet};
use crate::fields::YANGCBOR;

const DEVICE: ConversationFilter = ConversationFilter::FIRST;
const EXCHANGE: ConversationFilter = ConversationFilter::SECOND;

pub fn register() {
    DEVICE.register(YANGCBOR.protocol, "yangcbor", "YANG device");
    EXCHANGE.register(YANGCBOR.protocol, "coreconf", "YANG exchange");
}

/// Offers the packet's filters. The menu asks only about the selected packet, whose tree is visible.
pub fn feed(packet: &Packet<'_>, described: &Described<'_>) {
    if !packet.tree.is_visible() || !epan::is_in_window() {
        return;
    }
    let field = match described.details {
        Details::Coap(_) => "coreconf.device",
        Details::Http(_) => "restconf.device",
        Details::Netconf(_) => "netconf.device",
        _ if described.document().is_some() => "yangcbor.device",
        _ => return,
    };
    let device = described.message.device.to_string();
    let quoted = device.replace('\\', "\\\\").replace('"', "\\\"");
    DEVICE.offer(packet, &format!("{field} == \"{quoted}\""));
    if let (Details::Coap(_) | Details::Http(_) | Details::Netconf(_), Some(frame)) =
        (&described.details, described.exchange_start())
    {
        EXCHANGE.offer(packet, &format!("coreconf.exchange == {frame}"));
    }
}
