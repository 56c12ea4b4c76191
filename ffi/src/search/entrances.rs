//! Decides which frames are searched for CoAP and HTTP, so that all others cost next to nothing.
//!
//! CoAP and HTTP are read at the end of a frame, mostly from the items of Wireshark's own dissectors.
//! To ask for those items as a postdissector does would make epan build a tree for every frame. So an
//! entrance stands before UDP and TCP, and asks for the items only where [`Lookout`] sees a reason.
//! Plain CoAP in a datagram needs no items at all: the entrance marks the datagram.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use dissector::carrier::http::browsing::{Browsing, SkippedRequest};
use dissector::carrier::lookout::{Lookout, Sign, Transport, tcp_payload};
use yangcbor_c::panic;

use crate::demand;
use crate::epan::{self, Dissector, Field, Packet, Protocol, Tree, Wanted};
use crate::fields::YANGCBOR;
use crate::state::preferences;

/// A dissector that an entrance stands before.
struct Guarded {
    /// The filter name of the dissector's protocol.
    protocol: &'static str,
    title: &'static str,
    table: &'static str,
    /// The transport whose bytes the lookout inspects. With `None`, every frame is searched: the
    /// protocol is rare, or is a link type that can name any dissector.
    transport: Option<Transport>,
}

const GUARDED: [Guarded; 5] = [
    Guarded {
        protocol: "udp",
        title: "UDP",
        table: "ip.proto",
        transport: Some(Transport::Udp),
    },
    Guarded {
        protocol: "tcp",
        title: "TCP",
        table: "ip.proto",
        transport: Some(Transport::Tcp),
    },
    Guarded {
        protocol: "udplite",
        title: "UDP-Lite",
        table: "ip.proto",
        transport: None,
    },
    Guarded {
        protocol: "exported_pdu",
        title: "Exported PDU",
        table: "wtap_encap",
        transport: None,
    },
    Guarded {
        protocol: "user_dlt",
        title: "User DLT",
        table: "wtap_encap",
        transport: None,
    },
];

/// The tables that are reached only through an entrance.
const TABLES_BEHIND: [&str; 4] = ["udp.port", "tcp.port", "dtls.port", "tls.port"];

/// The protocols whose segments cannot be told by their bytes.
const OVER_TCP: [&str; 3] = ["coap", "http2", "websocket"];

/// A carrier that is read at the end of a frame.
pub struct Finder {
    pub protocol: Protocol,
    /// The name of the carrier's dissector.
    pub name: &'static str,
    pub read: fn(&Packet<'_>) -> bool,
    /// The fields of other dissectors whose items the carrier reads.
    pub fields: Vec<Field>,
    pub reads_datagrams: bool,
    /// Later passes call `read` only for a frame that has one of these protocols.
    pub layers: Vec<Protocol>,
}

struct Registered {
    /// Each of [`GUARDED`] that this Wireshark has, with its own protocol and the protocol of its
    /// entrance.
    entrances: Vec<(&'static Guarded, Protocol, Protocol)>,
    frame_end: Protocol,
}

struct Finders {
    all: Vec<(Finder, Dissector)>,
    wanted: Wanted,
}

static REGISTERED: OnceLock<Registered> = OnceLock::new();
static FINDERS: OnceLock<Finders> = OnceLock::new();
static LOOKOUT: Mutex<(Lookout, Option<Browsing>)> = Mutex::new((Lookout::new(), None));
static SEARCHES_ALL: AtomicBool = AtomicBool::new(false);
/// The sequence number of the last TCP segment, and the address of its payload.
static SEGMENT_SEQUENCE: AtomicU32 = AtomicU32::new(0);
static SEGMENT_PAYLOAD: AtomicUsize = AtomicUsize::new(0);

/// Registers the entrances' protocols. An entrance adds no layer, and is disabled only together with
/// the protocol behind it.
pub fn register() {
    let in_name_only = |parent: Protocol, title: &str, name: &str| {
        parent.register_in_name_only(
            &format!("{title}, searched for YANG data"),
            &format!("{title} (YANG)"),
            &format!("yangcbor_{name}"),
        )
    };
    let entrance_for = |guarded: &'static Guarded| {
        let original = Protocol::find(guarded.protocol)?;
        let own = in_name_only(original, guarded.title, guarded.protocol);
        Some((guarded, original, own))
    };
    if let Some(frame) = Protocol::find("frame") {
        REGISTERED.get_or_init(|| Registered {
            entrances: GUARDED.iter().filter_map(entrance_for).collect(),
            frame_end: in_name_only(frame, "Frame", "frame"),
        });
    }
}

pub fn hand_off(finders: impl IntoIterator<Item = Finder>) {
    let with_dissector = |finder: Finder| {
        let dissector = finder
            .protocol
            .inner_dissector(finder.name, YANGCBOR.bug, finder.read);
        (finder, dissector)
    };
    let all: Vec<_> = finders.into_iter().map(with_dissector).collect();
    let Some(registered) = REGISTERED.get() else {
        return;
    };
    let finders = FINDERS.get_or_init(|| Finders {
        wanted: all.iter().flat_map(|(one, _)| one.fields.clone()).collect(),
        all,
    });
    registered
        .frame_end
        .at_frame_end("yangcbor.frame_end", YANGCBOR.bug, |packet| {
            read_frame(packet, &finders.all);
            false
        });
    for (guarded, original, own) in &registered.entrances {
        let entries = epan::entries_of(guarded.table).into_iter();
        let mut dissectors = entries.filter_map(|entry| entry.dissector);
        let Some(original) = dissectors.find(|one| one.protocol() == Some(*original)) else {
            continue;
        };
        let transport = guarded.transport;
        let entrance = own.entrance(original, YANGCBOR.bug, move |packet| {
            enter(packet, transport, &finders.wanted)
        });
        entrance.take_entries_of(original, guarded.table);
    }
}

/// Opens or closes the entrances for a new capture. epan decides after this call whether it builds
/// trees.
pub fn begin_capture() {
    let Some(finders) = FINDERS.get() else {
        return;
    };
    // A change in Enabled Protocols makes Wireshark begin the capture again.
    let are_open = finders.all.iter().any(|(one, _)| one.protocol.is_enabled());
    let searches_all = are_open && (preferences::searches_all_frames() || has_other_ways_in());
    SEARCHES_ALL.store(searches_all, Ordering::Relaxed);
    if !are_open {
        return epan::close_entrances();
    }
    epan::open_entrances(searches_all.then_some(&finders.wanted));

    let over_tcp = OVER_TCP.map(Protocol::find);
    let mut lookout = Lookout::new();
    for entry in epan::entries_of("tcp.port") {
        let (Some(protocol), Ok(port)) = (
            entry.dissector.and_then(Dissector::protocol),
            entry.number.try_into(),
        ) else {
            continue;
        };
        if over_tcp.contains(&Some(protocol)) {
            lookout.watch(Transport::Tcp, port);
        } else if Some(protocol) == Protocol::find("http") {
            lookout.expect_http(port);
        }
    }
    *panic::lock(&LOOKOUT) = (lookout, None);
}

/// Whether a Lua dissector or Decode As may lead to a carrier past every entrance.
fn has_other_ways_in() -> bool {
    let leads_past = |entry: epan::Entry| {
        entry.dissector.is_some() && !TABLES_BEHIND.contains(&entry.table.as_str())
    };
    // Lua registers its own protocol, and then those of the scripts.
    let has_lua_dissector = Protocol::find("_ws.lua").is_some_and(|lua| !lua.is_newest());
    has_lua_dissector || epan::changed_entries().into_iter().any(leads_past)
}

fn searches_all() -> bool {
    SEARCHES_ALL.load(Ordering::Relaxed)
}

/// Inspects a packet at an entrance, and returns whether items were asked for.
fn enter(packet: &Packet<'_>, transport: Option<Transport>, wanted: &Wanted) -> bool {
    if transport == Some(Transport::Tcp) {
        remember_segment(packet);
    }
    if searches_all() {
        return false;
    }
    let sign = match transport {
        Some(Transport::Udp) => panic::lock(&LOOKOUT)
            .0
            .inspect(Transport::Udp, packet.buffer.bytes()),
        Some(Transport::Tcp) => {
            let (lookout, browsing) = &mut *panic::lock(&LOOKOUT);
            let sighting = || (packet.frame(), packet.time());
            lookout.inspect_with(
                browsing.get_or_insert_default(),
                packet.buffer.bytes(),
                sighting,
            )
        }
        None => Sign::Layered,
    };
    if sign == Sign::Nothing || packet.is_sampled() {
        return false;
    }
    if sign == Sign::Layered {
        packet.ask_for_items(wanted);
    } else {
        packet.mark();
    }
    sign == Sign::Layered
}

#[inline]
fn remember_segment(packet: &Packet<'_>) {
    let bytes = packet.buffer.bytes();
    if let Some(&[_, _, _, _, a, b, c, d]) = bytes.first_chunk() {
        SEGMENT_SEQUENCE.store(u32::from_be_bytes([a, b, c, d]), Ordering::Relaxed);
        SEGMENT_PAYLOAD.store(tcp_payload(bytes).as_ptr().addr(), Ordering::Relaxed);
    }
}

/// The sequence number of the packet's bytes, if this is the first pass and they are a TCP segment's
/// own payload. TCP's dissector gives that only in data whose type a named dissector cannot check.
pub fn tcp_sequence(packet: &Packet<'_>) -> Option<u32> {
    let is_own =
        SEGMENT_PAYLOAD.swap(0, Ordering::Relaxed) == packet.buffer.bytes().as_ptr().addr();
    (is_own && packet.is_first_pass()).then(|| SEGMENT_SEQUENCE.load(Ordering::Relaxed))
}

/// The tree to pass to a dissector that may call CoAP's, for a carrier that is an entrance itself.
pub fn searched_tree<'p>(packet: &Packet<'p>) -> Tree<'p> {
    if let Some(finders) = FINDERS.get()
        && packet.is_first_pass()
    {
        packet.ask_for_items(&finders.wanted);
    }
    packet.tree_with_items()
}

/// Whether the first pass over this frame has the items that the carriers want.
pub fn has_items(packet: &Packet<'_>) -> bool {
    searches_all() || packet.marks().has_asked_for_items()
}

/// Makes the entrances search the rest of the packet's connection.
pub fn watch_ports(packet: &Packet<'_>) {
    if let Some((transport, ports)) = packet.ports() {
        let mut lookout = panic::lock(&LOOKOUT);
        for port in ports {
            lookout.0.watch(transport, port);
        }
    }
}

/// The request of HTTP/1 that was left alone, if this frame has made its connection of interest.
pub fn take_skipped_request() -> Option<SkippedRequest> {
    panic::lock(&LOOKOUT).1.as_mut()?.take_recalled()
}

fn read_frame(packet: &Packet<'_>, finders: &[(Finder, Dissector)]) {
    let marks = packet.marks();
    if packet.is_first_pass() && packet.has_decrypted() {
        watch_ports(packet);
    }
    let has_items = searches_all() || marks.has_asked_for_items();
    for (finder, dissector) in finders {
        let has_work = if packet.is_first_pass() {
            has_items || (finder.reads_datagrams && marks.has_packets())
        } else {
            finder.layers.iter().any(|layer| packet.has_layer(*layer))
        };
        if !has_work || demand::is_idle_pass(packet) {
            continue;
        }
        // A call through epan only adds a layer. No later dissector counts that layer, and only a tree
        // shows it, so without a tree the carrier is called directly.
        if !packet.tree.is_none() {
            dissector.pass_on(packet);
        } else if finder.protocol.is_enabled() {
            (finder.read)(packet);
        }
    }
}
