//! cBRSKI vouchers, with the certificates and requests inside them.

use std::fs;
use std::sync::LazyLock;

use captures::carriers::cose_sign1;
use captures::numbers::format;
use captures::{Coap, Encoder, cbor};
use harness::{Home, Tshark, succeed};
use serde_json::json;
use sid_db::Library;

use crate::{ALARMS, NO_FRAME, reads};

const REQUEST: &str = "ietf-voucher-request:voucher";
const VOUCHER: &str = "ietf-voucher:voucher";

/// A new P-256 key and its certificate from openssl: DER in diagnostic notation, and in base64.
struct Registrar {
    certificate: String,
    public_key: String,
    certificate_in_base64: String,
}

impl Registrar {
    fn new() -> Self {
        let home = Home::default();
        let openssl = |arguments: &str| succeed(home.plain("openssl").args(arguments.split(' ')));
        openssl("genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out key.pem");
        openssl("pkey -in key.pem -pubout -outform DER -out key.der");
        openssl("req -x509 -key key.pem -subj /CN=registrar -outform DER -out certificate.der");
        let read = |name| byte_string(&fs::read(home.path(name)).unwrap());
        Self {
            certificate: read("certificate.der"),
            public_key: read("key.der"),
            certificate_in_base64: openssl("base64 -A -in certificate.der").trim().into(),
        }
    }
}

fn byte_string(bytes: &[u8]) -> String {
    format!("h'{}'", hex::encode(bytes))
}

/// A voucher or a request with these leaves, numbered and not signed.
fn content(node: &str, leaves: &str) -> Vec<u8> {
    static BUILT_IN: LazyLock<Library> = LazyLock::new(|| Library::load(&[]));
    Encoder::new(&BUILT_IN).encode(&format!(r#"{{"/{node}": {{{leaves}}}}}"#))
}

/// COSE_Sign1 that claims ES256, from two of its parts in diagnostic notation.
fn envelope(unprotected: &str, payload: &str) -> Vec<u8> {
    let signature = byte_string(&[0; 64]);
    cbor(&format!(
        "18([h'a10126', {unprotected}, {payload}, {signature}])"
    ))
}

/// The vouchers are in frames 2, 4, 6 and so on.
fn served(vouchers: &[Vec<u8>]) -> Tshark {
    let response = |voucher: &Vec<u8>| Coap::response(205).content(format::VOUCHER, voucher);
    Tshark::new(&reads(vouchers.iter().map(response)))
}

#[test]
fn a_voucher_has_its_envelope_its_key_and_its_nested_request() {
    let tshark = Tshark::sample("voucher.pcap");
    assert_eq!(
        tshark.fields(&["yang.ietf-voucher-request.voucher.serial-number"]),
        ["1|SENSOR-7,SENSOR-7"]
    );
    assert_eq!(
        tshark.frames("cose.msg.signature && x509af.subjectPublicKey"),
        [1, 2]
    );
    let payloads = tshark.payloads();
    assert_eq!(payloads.len(), 2);
    assert!(payloads[0].1[REQUEST]["prior-signed-voucher-request"].is_string());
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn keys_and_certificates_show_at_each_step_of_an_enrolment() {
    const X5BAG: u8 = 32;
    let Registrar {
        certificate,
        public_key,
        certificate_in_base64,
    } = Registrar::new();
    let unsigned = content(
        REQUEST,
        &format!(r#""serial-number": "S7", "proximity-registrar-pubk": {public_key}"#),
    );
    let from_pledge = cose_sign1(&unsigned);
    let nested = byte_string(&from_pledge);
    let forwarded = content(
        REQUEST,
        &format!(r#""serial-number": "S7", "prior-signed-voucher-request": {nested}"#),
    );
    let from_registrar = envelope(
        &format!("{{{X5BAG}: [{certificate}, {certificate}]}}"),
        &byte_string(&forwarded),
    );
    let voucher = cose_sign1(&content(
        VOUCHER,
        &format!(r#""assertion": 2, "serial-number": "S7", "pinned-domain-cert": {certificate}"#),
    ));

    let tshark = served(&[unsigned, from_pledge, from_registrar, voucher]);
    assert_eq!(tshark.frames("cose.msg.signature"), [4, 6, 8]);
    assert_eq!(tshark.frames("x509af.subjectPublicKey"), [2, 4, 6, 8]);
    assert_eq!(
        tshark.frames(r#"x509sat.uTF8String == "registrar""#),
        [6, 8]
    );
    assert_eq!(
        tshark.fields(&["yang.ietf-voucher-request.voucher.serial-number"]),
        ["2|S7", "4|S7", "6|S7,S7"]
    );
    let leaves = json!({
        "assertion": "proximity", "serial-number": "S7", "pinned-domain-cert": certificate_in_base64
    });
    assert_eq!(tshark.payloads()[3..], [(8, json!({ VOUCHER: leaves }))]);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn deviant_vouchers_give_their_values_and_a_warning() {
    let certificate = Registrar::new().certificate;
    let text_for_other_types = cose_sign1(&content(
        VOUCHER,
        r#""assertion": "proximity", "nonce": "12345678", "serial-number": "S1""#,
    ));
    let map_for_a_byte_string = envelope(
        "{}",
        &format!(r#"{{2451: {{11: "S2", 8: {certificate}}}}}"#),
    );
    let unknown_module = cose_sign1(&cbor(
        r#"{"acme-voucher:voucher": {"serial-number": "S3"}}"#,
    ));

    let tshark = served(&[text_for_other_types, map_for_a_byte_string, unknown_module]);
    let payloads = tshark.payloads();
    assert_eq!(payloads[0].1[VOUCHER]["assertion"], "proximity");
    assert_eq!(payloads[1].1[VOUCHER]["serial-number"], "S2");
    assert_eq!(payloads[2].1["acme-voucher:voucher"]["serial-number"], "S3");
    assert_eq!(tshark.frames("count(yangcbor.type_mismatch) == 2"), [2]);
    assert_eq!(tshark.frames("yangcbor.nonconforming"), [4, 6]);
    assert_eq!(tshark.frames(r#"x509sat.uTF8String == "registrar""#), [4]);
}
