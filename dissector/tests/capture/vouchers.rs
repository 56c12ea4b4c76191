//! Signed requests inside a voucher, whose findings belong to the message like any other.

use captures::Coap;
use captures::carriers::cose_sign1;
use captures::numbers::format;

use crate::driver::*;

fn signed(members: &str) -> Vec<u8> {
    cose_sign1(&encode(&format!(
        r#"{{"/ietf-voucher-request:voucher": {{{members}}}}}"#
    )))
}

fn around(inner: &[u8]) -> Vec<u8> {
    signed(&format!(
        r#""prior-signed-voucher-request": h'{}'"#,
        hex::encode(inner)
    ))
}

fn post(voucher: &[u8]) -> Coap {
    Coap::request("POST", "/.well-known/brski/rv").content(format::VOUCHER, voucher)
}

#[test]
fn a_fault_in_a_nested_request_is_in_the_one_list() {
    let request = around(&signed(r#""serial-number": 7"#));
    let reading = Wire::new().exchange(post(&request), changed()).read();
    assert_eq!(
        reading.frame(1).payloads[1],
        r#"{"ietf-voucher-request:voucher":{"serial-number":7}}"#
    );
    assert_eq!(
        reading.findings(),
        ["1 yangcbor.draft_sid", "1 yangcbor.type_mismatch"]
    );
}

#[test]
fn nesting_is_followed_only_so_deep() {
    let mut request = signed(r#""serial-number": "S""#);
    for _ in 0..5 {
        request = around(&request);
    }
    let reading = Wire::new().exchange(post(&request), changed()).read();
    assert_eq!(reading.frame(1).payloads.len(), 3);
}

#[test]
fn a_voucher_is_in_no_datastore() {
    let voucher = signed(r#""serial-number": "S""#);
    let reading = Wire::new()
        .exchange(post(&voucher), changed().content(format::VOUCHER, &voucher))
        .read();
    assert_eq!(reading.frames_with_payloads(), [1, 2]);
    assert_eq!(reading.datastores(), NONE);
}
