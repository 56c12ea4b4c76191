//! The files in `captures/`.

use std::net::SocketAddr;

use sid_db::Library;

use crate::carriers::{cose_sign1, http, mup1, udp_notif};
use crate::coap::Coap;
use crate::conversation::Conversation;
use crate::encoder::Encoder;
use crate::models::example_library;
use crate::numbers::{format, media_type, option, port};
use crate::payload::cbor;
use crate::pcap::{CLIENT, Capture, DEVICE};
use crate::{gates, netconf, ports, router};

/// Each file's name and content.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let built_in = Library::load(&[]);
    let example = example_library();
    let standard = Encoder::new(&built_in);
    let device = Encoder::new(&example);
    let system = standard
        .encode(r#"{"/ietf-system:system": {"hostname": "sensor-7", "clock": {"timezone-utc-offset": 60}}}"#);
    vec![
        ("demo.pcap", demo(standard)),
        ("ports.pcap", ports::polls(standard)),
        ("stand-ins.pcap", standins(device)),
        ("instance-identifiers.pcap", identifiers(device)),
        ("yid.pcap", yids(device.with_yids())),
        ("voucher.pcap", voucher(standard)),
        ("http.pcap", restconf(&system)),
        ("udp-notif.pcap", telemetry(standard)),
        ("mup1.pcap", serial(&system)),
        ("terminal.log", terminal_log(standard)),
        ("ncclient.log", netconf::ncclient_log().into()),
        ("telemetry.pcap", router::telemetry()),
        ("restconf.pcap", router::restconf()),
        ("payload.cbor", system),
        ("gates.pcap", gates::capture()),
        ("gates/ieee802-dot1q-example.sid", gates::sid_file().into()),
    ]
}

/// An operator reads a device, moves it to new time servers, mistypes a time zone, and sees a link fail.
fn demo(encoder: Encoder<'_>) -> Vec<u8> {
    const UP: u8 = 1;
    const DOWN: u8 = 2;
    let datastore = encoder.encode(
        r#"{"/ietf-system:system": {
              "hostname": "sensor-7", "clock": {"timezone-utc-offset": 60},
              "ntp": {"enabled": false, "server": [{"name": "primary", "udp": {"address": "192.0.2.123", "port": 123}}]}},
            "/ietf-interfaces:interfaces-state": {"interface": [
              {"name": "eth0", "type": "iana-if-type:ethernetCsmacd", "oper-status": 1, "speed": 100000000,
               "statistics": {"in-octets": 1200, "in-errors": 0}}]}}"#,
    );
    let edit = encoder.encode(
        r#"{"/ietf-system:system/ntp/enabled": true} ;
           {["/ietf-system:system/ntp/server", "primary"]: {"name": "primary", "udp": {"address": "ntp1.example.net", "port": 123}}} ;
           {["/ietf-system:system/ntp/server", "backup"]: {"name": "backup", "udp": {"address": "ntp2.example.net"}, "association-type": 2}}"#,
    );
    let mistake = encoder.encode(r#"{"/ietf-system:system/clock/timezone-utc-offset": 6000}"#);
    let refusal = encoder.encode(
        r#"{"/ietf-coreconf:error": {"error-tag": "invalid-value", "error-app-tag": "not-in-range",
            "error-data-node": "/ietf-system:system/clock/timezone-utc-offset", "error-message": "Too far east"}}"#,
    );
    let link = "/ietf-interfaces:interfaces-state/interface/oper-status";
    let status = |value: u8| {
        Coap::response(205).observe(value.into()).content(
            format::INSTANCES,
            &encoder.encode(&format!(r#"{{"{link}": {value}}}"#)),
        )
    };
    let watch = Coap::request("FETCH", "/c")
        .id(0, b"link")
        .observe(0)
        .content(
            format::IDENTIFIERS,
            &encoder.encode(&format!(r#"["{link}", "eth0"]"#)),
        );

    let mut talk = Conversation::default();
    talk.exchange(
        get(format::DATA),
        Coap::response(205).content(format::DATA, &datastore),
    );
    talk.upload(
        &Coap::request("iPATCH", "/c").content(format::INSTANCES, &edit),
        64,
        Coap::response(204),
    );
    talk.exchange(
        Coap::request("iPATCH", "/c").content(format::INSTANCES, &mistake),
        Coap::response(400).content(format::DATA, &refusal),
    );
    talk.exchange(watch, status(UP));
    talk.capture.wait(5);
    talk.send(&status(DOWN).separate(0x7000, b"link"));
    talk.capture.bytes
}

fn get(format: u16) -> Coap {
    Coap::request("GET", "/c").number(option::ACCEPT, format.into())
}

fn read(format: u16, payload: &[u8]) -> Conversation {
    let mut talk = Conversation::default();
    talk.exchange(get(format), Coap::response(205).content(format, payload));
    talk
}

fn standins(encoder: Encoder<'_>) -> Vec<u8> {
    let network = r#"{"/example-device:network": {
        "seen": 1(1767268800.5), "built": 100(20454), "id": 37(h'0123456789ab4def8123456789abcdef'),
        "mac": 113(h'00005e005307'), "router": 114(3221225985), "uplink": 52(h'c0000207'),
        "local": 54([h'fe800000000000000000000000000007', null, "eth0"]),
        "route": [52([24, h'c63364']), 54([32, h'20010db8'])], "assigned": [52([h'c0000207', 24])],
        "peer": [{"address": 54(h'20010db8000000000000000000000001'), "reachable": true}]}}"#;
    read(format::DATA, &encoder.encode(network)).capture.bytes
}

fn identifiers(encoder: Encoder<'_>) -> Vec<u8> {
    let asked = r#"["/example-device:status/log/text", 2] ; ["/example-device:settings/tag", "roof"] ; "/example-device:settings/watched""#;
    let answer = r#"{"/example-device:status/log/text": "lid opened"} ; {"/example-device:settings/tag": "roof"} ;
                    {"/example-device:settings/watched": ["/example-device:settings/channel/noise", "eu868", 3]}"#;
    let mut talk = Conversation::default();
    talk.exchange(
        Coap::request("FETCH", "/c").content(format::IDENTIFIERS, &encoder.encode(asked)),
        Coap::response(205).content(format::INSTANCES, &encoder.encode(answer)),
    );
    talk.capture.bytes
}

fn yids(encoder: Encoder<'_>) -> Vec<u8> {
    // The draft assigns no Content-Formats, so these are from the experimental range.
    const YID_DATA: u16 = 65000;
    const YID_PATCH: u16 = 65001;
    // As in `example-device.yid`.
    const MODULE_ID: u32 = 9;
    const LOCAL_BITS: u32 = 17;

    let mut talk = read(
        YID_DATA,
        &encoder.encode(
            r#"{"/example-device:settings": {"name": "roof", "interval": 60, "active": true}}"#,
        ),
    );
    // The module as a whole, and in it `settings`, where a null deletes `name`.
    let module = MODULE_ID << LOCAL_BITS;
    let patch = cbor(&format!("{{{module}: {{65537: {{1: null, 2: 300}}}}}}"));
    talk.exchange(
        Coap::request("iPATCH", "/c").content(YID_PATCH, &patch),
        Coap::response(204),
    );
    talk.capture.bytes
}

/// A registrar's request, with the pledge's inside it, and the voucher.
fn voucher(encoder: Encoder<'_>) -> Vec<u8> {
    // A P-256 public key in DER, whose point is made up.
    let key = format!(
        "h'3059301306072a8648ce3d020106082a8648ce3d03010703420004{}'",
        "07".repeat(64)
    );
    let signed = |node: &str, more: &str| {
        let leaves = format!(
            r#""assertion": 2, "nonce": h'0011223344556677', "serial-number": "SENSOR-7", {more}"#
        );
        cose_sign1(&encoder.encode(&format!(r#"{{"{node}": {{{leaves}}}}}"#)))
    };
    let pledge = signed(
        "/ietf-voucher-request:voucher",
        &format!(r#""proximity-registrar-pubk": {key}"#),
    );
    let pledge = hex::encode(pledge);
    let request = signed(
        "/ietf-voucher-request:voucher",
        &format!(r#""prior-signed-voucher-request": h'{pledge}'"#),
    );
    let voucher = signed(
        "/ietf-voucher:voucher",
        &format!(r#""created-on": "2026-01-01T12:00:00Z", "pinned-domain-pubk": {key}"#),
    );
    let mut talk = Conversation::default();
    talk.exchange(
        Coap::request("POST", "/.well-known/brski/rv").content(format::VOUCHER, &request),
        Coap::response(204).content(format::VOUCHER, &voucher),
    );
    talk.capture.bytes
}

fn restconf(payload: &[u8]) -> Vec<u8> {
    let server = SocketAddr::new(DEVICE.ip(), port::HTTP);
    let mut capture = Capture::default();
    capture.tcp(
        CLIENT,
        server,
        b"GET /restconf/data/ietf-system:system HTTP/1.1\r\nHost: sensor-7\r\n\r\n",
    );
    capture.tcp(
        server,
        CLIENT,
        &http(
            "HTTP/1.1 200 OK",
            "application/yang-data+cbor; id=sid",
            payload,
        ),
    );
    capture.bytes
}

/// A counter, pushed to port 10003 once a second in two segments.
fn telemetry(encoder: Encoder<'_>) -> Vec<u8> {
    const PUBLISHER_ID: u32 = 7;
    let publisher = SocketAddr::new(DEVICE.ip(), 49200);
    let collector = SocketAddr::new(CLIENT.ip(), 10003);
    let mut capture = Capture::default();
    for (id, octets) in (1..).zip([1200, 1900, 4100, 4300, 9800]) {
        let interface = format!(r#"{{"name": "eth0", "statistics": {{"in-octets": {octets}}}}}"#);
        let payload = encoder.encode(&format!(
            r#"{{"/ietf-interfaces:interfaces-state": {{"interface": [{interface}]}}}}"#
        ));
        for (number, part) in (0..).zip(payload.chunks(payload.len().div_ceil(2))) {
            let is_last = number == 1;
            let datagram = udp_notif(
                media_type::CBOR,
                PUBLISHER_ID,
                id,
                Some((number, is_last)),
                part,
            );
            capture.udp(publisher, collector, &datagram);
        }
        capture.wait(1);
    }
    capture.bytes
}

/// Through a terminal server on port 4000.
fn serial(payload: &[u8]) -> Vec<u8> {
    let server = SocketAddr::new(DEVICE.ip(), 4000);
    let greeting = [&b"booting\r\n"[..], &mup1(b'A', b"sensor-7 ready")].concat();
    let request = mup1(b'c', &get(format::DATA).id(1, b"").datagram());
    let response = Coap::response(205)
        .id(1, b"")
        .content(format::DATA, payload);
    let response = mup1(b'C', &response.datagram());
    let (start, rest) = response.split_at(16);

    let mut capture = Capture::default();
    capture
        .tcp(server, CLIENT, &greeting)
        .tcp(CLIENT, server, &request)
        .tcp(server, CLIENT, start)
        .tcp(server, CLIENT, rest);
    capture.bytes
}

/// An edit, as a terminal logs it in hex.
fn terminal_log(encoder: Encoder<'_>) -> Vec<u8> {
    let edit = encoder.encode(r#"{"/ietf-system:system/hostname": "switch-2"}"#);
    let request = Coap::request("iPATCH", "/c").content(format::INSTANCES, &edit);
    let mut text = String::from("Opened COM3 at 115200 baud\n");
    for (label, letter, message) in [
        ("[09:10:10.250] TX:", b'c', request),
        ("[09:10:10.262] RX:", b'C', Coap::response(204)),
    ] {
        let frame = mup1(letter, &message.id(1, b"").datagram());
        let bytes: Vec<_> = frame.chunks(1).map(hex::encode).collect();
        text += &format!("{label} {}\n", bytes.join(" "));
    }
    text.into()
}
