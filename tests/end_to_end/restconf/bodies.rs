//! What a body is read as, by its URI and its media type.

use captures::carriers::http;
use captures::{CLIENT, Capture, DEVICE, push};
use harness::Tshark;
use serde_json::json;

use super::{
    JSON, NO_CONTENT, SERVER, SETTINGS, ask, assert_same_under_read_filter, exchanges, known, ok,
    power, power_of, rows, send, with_json,
};
use crate::{ALARMS, NO_FRAME, encode};

#[test]
fn keys_come_from_the_uri_in_json_and_in_cbor() {
    let in_cbor = http(
        "HTTP/1.1 200 OK",
        "application/yang-data+cbor; id=sid",
        &encode(r#"{"/:settings/channel/power": 2}"#),
    );
    let capture = exchanges(&[
        (ask("GET", "/channel=2%2F4%2C%20GHz,7/power"), ok(power(1))),
        (ask("GET", "/channel=,8/power?content=config"), in_cbor),
    ]);
    let tshark = Tshark::example(&capture.bytes);
    let expected = [
        "2 channel[band='2/4, GHz'][number='7']/power 1",
        "4 channel[band=''][number='8']/power 2",
    ];
    assert_eq!(rows(&tshark), expected);
    let values = tshark.fields(&[
        "yang.example-device.settings.channel.power",
        "yangcbor.encoding",
    ]);
    assert_eq!(values, ["2|1|json", "4|2|cbor"]);
    assert_eq!(tshark.frames("json"), [2]);
    assert_eq!(tshark.fields(&["json.value.number"]), ["2|1"]);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
    assert_same_under_read_filter(&tshark);
}

#[test]
fn plain_json_is_read_where_the_uri_is_restconfs() {
    let plain = |value| {
        let body = power(value).to_string();
        http("HTTP/1.1 200 OK", "application/json", body.as_bytes())
    };
    let capture = exchanges(&[
        (ask("GET", &power_of(1)), plain(1)),
        (b"GET /api/power HTTP/1.1\r\n\r\n".into(), plain(2)),
    ]);
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(rows(&tshark), ["2 channel[band='a'][number='1']/power 1"]);
    assert_eq!(tshark.fields(&["json.value.number"]), ["2|1", "4|2"]);
}

#[test]
fn an_rpc_and_an_action_have_input_and_output() {
    let capture = exchanges(&[
        (ask("GET", "/trim"), ok(json!({"example-device:trim": 1}))),
        (
            with_json(
                "POST /restconf/operations/example-device:restart HTTP/1.1",
                json!({"example-device:input": {"delay": 5}}),
            ),
            ok(json!({"example-device:output": {"at": "2026-01-01T12:00:05Z"}})),
        ),
        (
            send(
                "POST",
                "/channel=a,1/scan",
                json!({"example-device:input": {"passes": 2}}),
            ),
            ok(json!({"example-device:output": {"passes": "two"}})),
        ),
    ]);
    let tshark = Tshark::example(&capture.bytes);
    let expected = [
        "2 trim 1",
        "3 /example-device:restart/input/delay 5",
        "4 /example-device:restart/output/at 2026-01-01T12:00:05Z",
        "5 channel[band='a'][number='1']/scan/input/passes 2",
        "6 channel[band='a'][number='1']/scan/output/passes two",
    ];
    assert_eq!(rows(&tshark), expected);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
    assert_eq!(tshark.frames("yangcbor.restart"), [4]);
    let before_restart = tshark.with(&["-c", "3"]);
    assert_eq!(
        known(&before_restart),
        json!({"example-device:settings": {"trim": 1}})
    );
}

#[test]
fn a_posted_notification_is_its_clients_data() {
    let publisher = std::net::SocketAddr::new(DEVICE.ip(), 49200);
    let collector = std::net::SocketAddr::new(CLIENT.ip(), SERVER.port());
    let mut capture = Capture::default();
    for (number, (path, media_type)) in (1..).zip([
        ("/some/path/relay-notification", "application/json"),
        ("/telemetry", "application/json"),
        ("/telemetry", JSON),
    ]) {
        let update = push::update(7, json!({"example-device:status": {"uptime": number}}));
        let body = push::envelope("roof", "2026-01-01T12:00:00Z", number, update).to_string();
        let first_line = format!("POST {path} HTTP/1.1");
        let request = http(&first_line, media_type, body.as_bytes());
        capture
            .tcp(publisher, collector, &request)
            .tcp(collector, publisher, NO_CONTENT);
    }
    let tshark = Tshark::example(&capture.bytes);
    let fields = [
        "yangpush.subscription",
        "restconf.device",
        "coreconf.previous_value",
    ];
    let expected = ["1|7|192.0.2.10|", "3|7|192.0.2.10|1", "5|7|192.0.2.10|2"];
    assert_eq!(tshark.fields(&fields), expected);
    assert_eq!(tshark.in_both(&[]).matches("HTTPS-notif").count(), 6);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}

#[test]
fn xml_is_read_and_keeps_wiresharks_own_fields() {
    let xml = br#"<trim xmlns="urn:example:device">9</trim>"#;
    let response = http("HTTP/1.1 200 OK", "application/yang-data+xml", xml);
    let tshark = Tshark::example(&exchanges(&[(ask("GET", "/trim"), response)]).bytes);
    assert_eq!(
        tshark.frames("xml && yang.example-device.settings.trim == 9"),
        [2]
    );
}

#[test]
fn the_resources_beside_the_data_raise_no_alarm() {
    let get = |path: &str| format!("GET {path} HTTP/1.1\r\n\r\n").into_bytes();
    let root = json!({"ietf-restconf:restconf": {
        "data": {}, "operations": {}, "yang-library-version": "2019-01-04"}});
    let version = json!({"ietf-restconf:yang-library-version": "2019-01-04"});
    let operations = json!({"ietf-restconf:operations": {"example-device:restart": [null]}});
    let capture = exchanges(&[
        (get("/restconf"), ok(root)),
        (get("/restconf/yang-library-version"), ok(version)),
        (get("/restconf/operations"), ok(operations)),
        (get(SETTINGS), ok(json!({"example-device:settings": {}}))),
    ]);
    let tshark = Tshark::example(&capture.bytes);
    assert_eq!(tshark.frames("yangcbor"), [2, 4, 6, 8]);
    assert_eq!(tshark.frames(ALARMS), NO_FRAME);
}
