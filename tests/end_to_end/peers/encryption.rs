//! CoAP inside OSCORE, TLS and DTLS, as other people's programs encrypt it.

use std::net::SocketAddr;

use captures::carriers::mup1_with_crc;
use captures::numbers::{link_type, port};
use captures::usb::{Bus, Monitor};
use captures::{CLIENT, Capture, DEVICE, hex};
use harness::{Home, Tshark, succeed};
use serde_json::Value;

use super::python;
use crate::{NO_FRAME, get, note};

const SECURE_DEVICE: SocketAddr = SocketAddr::new(DEVICE.ip(), port::SECURE_COAP);

/// What the client and the device send in turn, to protect a request and its response.
fn protect(home: &Home, protocol: &str, messages: [Vec<u8>; 2]) -> Vec<[Vec<u8>; 2]> {
    let mut script = python("protect.py");
    script.current_dir(home.path(""));
    script.arg(protocol).args(messages.map(hex::encode));
    let flights: Vec<_> = succeed(&mut script).lines().map(hex).collect();
    flights.as_chunks().0.to_vec()
}

/// The preference for the keys that the peers have written to `keys.log`.
fn key_log(home: &Home) -> String {
    format!("tls.keylog_file:{}", home.path("keys.log").display())
}

/// Checks that nothing is decoded without `keys`, and returns a tshark that has them.
fn silent_without(keys: &str, capture: &Capture) -> Tshark {
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.frames("coreconf || yangcbor"), NO_FRAME);
    tshark.with(&["-o", keys])
}

fn documents(tshark: &Tshark) -> Vec<Value> {
    assert!(tshark.lines().concat().contains("CORECONF"));
    let payloads = tshark.payloads().into_iter();
    payloads.map(|(_, json)| json).collect()
}

#[test]
fn oscore_from_aiocoap_decodes_only_with_its_key() {
    let (response, json) = note('a');
    let messages = [get(), response].map(|message| message.id(7, b"t").datagram());
    let mut capture = Capture::default();
    for [request, response] in protect(&Home::default(), "oscore", messages) {
        capture.udp(CLIENT, DEVICE, &request);
        capture.udp(DEVICE, CLIENT, &response);
    }

    let context = r#"uat:oscore_contexts:"01","02","000102030405060708090a0b0c0d0e0f","","","AES-CCM-16-64-128 (CCM*)""#;
    let tshark = silent_without(context, &capture);
    assert_eq!(tshark.frames(r#"coreconf.operation == "GET""#), [1, 2]);
    assert_eq!(documents(&tshark), [json]);
}

#[test]
fn tls_from_openssl_decodes_only_with_its_key() {
    let home = Home::default();
    succeed(
        home.plain("openssl")
            .args(["req", "-x509", "-subj", "/CN=device"])
            .args(["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"])
            .args(["-nodes", "-keyout", "key.pem", "-out", "certificate.pem"]),
    );
    let (response, json) = note('a');
    let messages = [get(), response].map(|message| message.id(7, b"t").on_tcp());
    let mut capture = Capture::default();
    for [from_client, from_device] in protect(&home, "tls", messages) {
        capture.tcp(CLIENT, SECURE_DEVICE, &from_client);
        capture.tcp(SECURE_DEVICE, CLIENT, &from_device);
    }

    let tshark = silent_without(&key_log(&home), &capture);
    assert_eq!(tshark.frames(r#"coreconf.operation == "GET""#), [3, 4]);
    assert_eq!(documents(&tshark), [json]);
}

/// One datagram of DTLS.
struct Recorded {
    session: u16,
    is_from_client: bool,
    datagram: Vec<u8>,
}

/// libcoap's client writes a note in blocks and reads it back, each time in a session of its own.
fn write_and_read_in_dtls(home: &Home, note: &[u8]) -> Vec<Recorded> {
    home.write("note.cbor", note);
    let mut script = python("dtls.py");
    script.current_dir(home.path(""));
    script.args([
        "-b 16 -m put -t 140 -f note.cbor",
        "-b 16 -m get -o got.cbor",
    ]);
    let mut all = Vec::new();
    for line in succeed(&mut script).lines() {
        let [session, sender, datagram] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line}");
        };
        all.push(Recorded {
            session: session.parse().unwrap(),
            is_from_client: sender == "client",
            datagram: hex(datagram),
        });
    }
    assert_eq!(std::fs::read(home.path("got.cbor")).unwrap(), note);
    all
}

#[test]
fn dtls_in_mup1_decodes_with_its_key_in_one_session_after_another() {
    const TERMINAL_SERVER: SocketAddr = SocketAddr::new(DEVICE.ip(), 4000);
    let home = Home::default();
    let (message, json) = note('a');
    let mut tcp = Capture::default();
    let mut line = Capture::with_link_type(link_type::USER_0);
    let mut bus = Bus::new(Monitor::Usbmon);
    // All that one end sends in a row is one packet of the line.
    let mut flight: Vec<u8> = Vec::new();
    for recorded in write_and_read_in_dtls(&home, &message.payload) {
        let letter = if recorded.is_from_client { b'd' } else { b'D' };
        let frame = mup1_with_crc(letter, &recorded.datagram);
        if recorded.is_from_client {
            tcp.tcp(CLIENT, TERMINAL_SERVER, &frame);
            bus.to_device(5, 2, &frame);
        } else {
            tcp.tcp(TERMINAL_SERVER, CLIENT, &frame);
            bus.to_host(5, 1, &frame);
        }
        if flight.get(1).is_some_and(|before| *before != letter) {
            line.frame(&std::mem::take(&mut flight));
        }
        flight.extend(frame);
    }
    line.frame(&flight);

    for capture in [tcp, bus.capture, line] {
        let tshark = Tshark::example(&capture.bytes)
            .with(&["-d", "tcp.port==4000,mup1", "-o", &key_log(&home)])
            .with(&[
                "-o",
                r#"uat:user_dlts:"User 0 (DLT=147)","mup1","0","","0","""#,
            ]);
        let mut notes = documents(&tshark);
        assert!(notes.len() >= 2, "{notes:?}");
        notes.dedup();
        assert_eq!(notes, std::slice::from_ref(&json));
    }
}

#[test]
fn dtls_from_libcoap_decodes_only_with_its_key() {
    let home = Home::default();
    let (message, json) = note('a');
    let mut capture = Capture::default();
    for recorded in write_and_read_in_dtls(&home, &message.payload) {
        let client = SocketAddr::new(CLIENT.ip(), CLIENT.port() + recorded.session);
        if recorded.is_from_client {
            capture.udp(client, SECURE_DEVICE, &recorded.datagram);
        } else {
            capture.udp(SECURE_DEVICE, client, &recorded.datagram);
        }
    }

    let tshark = silent_without(&key_log(&home), &capture);
    assert_eq!(tshark.frames("!dtls"), NO_FRAME);
    // On a slow machine, libcoap sends a message again.
    let mut notes = documents(&tshark);
    notes.dedup();
    assert_eq!(notes, [json]);
    for operation in ["PUT", "GET"] {
        let filter = format!(r#"yangcbor && coreconf.operation == "{operation}""#);
        assert_ne!(tshark.frames(&filter), NO_FRAME, "{operation}");
    }
}
