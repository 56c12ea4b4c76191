//! HTTP that is not about YANG data, and RESTCONF while its protocol is disabled.

use captures::carriers::http;
use harness::Tshark;

use super::{NO_CONTENT, ask, exchanges, ok, power, power_of};
use crate::NO_FRAME;

#[test]
fn other_http_is_shown_exactly_as_without_the_plugin() {
    let get = |path: &str| format!("GET {path} HTTP/1.1\r\nHost: web\r\n\r\n").into_bytes();
    let found = |media_type, body: &str| http("HTTP/1.1 200 OK", media_type, body.as_bytes());
    let post = |path: &str, body: &str| {
        let first_line = format!("POST {path} HTTP/1.1");
        http(&first_line, "application/json", body.as_bytes())
    };
    let not_found = http("HTTP/1.1 404 Not Found", "text/plain", b"no");
    let capture = exchanges(&[
        (get("/"), found("text/html", "<p>Hello</p>")),
        (get("/data"), found("application/json", r#"{"a": 1}"#)),
        (
            get("/data/dc:title"),
            found("application/json", r#"{"dc:title": "a"}"#),
        ),
        (get("/api/operations"), found("application/xml", "<a/>")),
        (get("/docs/restconf/index.html"), not_found),
        (
            post("/hook", r#"{"notification": {"id": 1}}"#),
            NO_CONTENT.into(),
        ),
        (post("/v1/data", r#"{"xmlns:a": "b"}"#), NO_CONTENT.into()),
    ]);
    let tshark = Tshark::example(&capture.bytes);
    for view in [&["-P", "-V"][..], &["-2", "-P", "-V"], &[]] {
        assert_eq!(tshark.output(view), tshark.stock_output(view));
    }
}

#[test]
fn with_restconf_disabled_a_body_is_decoded_alone_and_check_says_so() {
    let capture = exchanges(&[(ask("GET", &power_of(1)), ok(power(10)))]);
    let disable = ["--disable-protocol", "restconf"];
    let tshark = Tshark::example(&capture.bytes).with(&disable);
    assert_eq!(tshark.frames("restconf"), NO_FRAME);
    assert_eq!(tshark.payloads(), [(2, power(10))]);
    assert_eq!(tshark.fields(&["json.value.number"]), ["2|10"]);

    let check = [&["check", "capture.pcap", "--"], &disable[..]].concat();
    let said = tshark.home.yangcbor(&check).err;
    assert!(said.contains("disabled in Wireshark: restconf"), "{said}");
}
