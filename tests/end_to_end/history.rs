//! Last known values, statistics, and Export Objects.

use captures::{Coap, Conversation};
use harness::Tshark;

use crate::{NO_FRAME, data, encode, fetch, get, instances, patch, talk};

fn channel(power: i8) -> Coap {
    data(&format!(
        r#"{{"/:settings": {{"channel": [{{"power": {power}, "band": "a", "number": 1}}]}}}}"#
    ))
}

const POWER: &str = r#"["/:settings/channel/power", "a", 1]"#;

/// Between two reads, of power 1 and then of power 3.
fn previous_values(between: impl FnOnce(&mut Conversation)) -> Vec<String> {
    let capture = talk(|talk| {
        between(talk.exchange(get(), channel(1)));
        talk.exchange(
            fetch(POWER),
            instances(r#"{"/:settings/channel/power": 3}"#),
        );
    });
    Tshark::example(&capture).fields(&["coreconf.previous_value", "coreconf.previous_in"])
}

#[test]
fn only_an_accepted_write_changes_what_is_known() {
    let write = || patch(&format!("{{{POWER}: 2}}"));
    assert_eq!(
        previous_values(|talk| _ = talk.exchange(write(), Coap::response(204))),
        ["3|1|2", "6|2|3"]
    );
    assert_eq!(
        previous_values(|talk| _ = talk.exchange(write(), Coap::response(400))),
        ["3|1|2", "6|1|2"]
    );
    assert_eq!(
        previous_values(|talk| _ = talk.send(&write().id(99, b""))),
        ["3|1|2", "5|1|2"]
    );
}

#[test]
fn the_previous_frame_is_the_last_that_showed_the_value() {
    assert_eq!(
        previous_values(|talk| _ = talk.exchange(get(), channel(1))),
        ["6|1|4"]
    );
}

#[test]
fn a_delete_or_a_replace_removes_what_was_beneath_it() {
    for write in [
        patch(r#"{["/:settings/channel", "a", 1]: null}"#),
        patch(r#"{"/:settings/channel": {"band": "a", "number": 1}}"#),
        patch(r#"{"/:settings": {"trim": 1}}"#),
        Coap::request("PUT", "/c").content(140, &encode(r#"{"/:network": {}}"#)),
        Coap::request("DELETE", "/c"),
    ] {
        assert_eq!(
            previous_values(|talk| _ = talk.exchange(write, Coap::response(204))),
            [""; 0]
        );
    }
    let another_entry = patch(r#"{"/:settings/channel": {"band": "b", "number": 1}}"#);
    assert_eq!(
        previous_values(|talk| _ = talk.exchange(another_entry, Coap::response(204))),
        ["6|1|2"]
    );
}

#[test]
fn each_device_has_its_own_values() {
    let other = |talk: &mut Conversation| {
        let device = std::mem::replace(&mut talk.device, "192.0.2.11:5683".parse().unwrap());
        talk.exchange(get(), channel(2)).device = device;
    };
    assert_eq!(previous_values(other), ["6|1|2"]);
}

#[test]
fn pushed_values_count_and_a_preference_turns_it_all_off() {
    let tshark = Tshark::sample("udp-notif.pcap").with(&["-d", "udp.port==10003,udpnotif"]);
    assert!(
        tshark
            .output(&["-V"])
            .contains("in-octets: 1900 [was 1200, frame 2, 686/s]")
    );
    assert_eq!(
        tshark
            .with(&["-o", "yangcbor.track_values:FALSE"])
            .frames("coreconf.previous_value"),
        NO_FRAME
    );
}

#[test]
fn statistics_count_each_operation_once() {
    let tshark = Tshark::sample("demo.pcap");
    let counts = |passes: &[&str]| {
        let table = tshark.output(&[passes, &["-q", "-z", "yangcbor,tree"]].concat());
        let rows = table.lines().map(|line| {
            line.split("  ")
                .map(str::trim)
                .filter(|cell| !cell.is_empty())
                .take(2)
                .collect::<Vec<_>>()
                .join("=")
        });
        rows.collect::<Vec<_>>()
    };
    let found = counts(&[]);
    for row in [
        "192.0.2.10=11",
        "iPATCH=2",
        "notification=1",
        "invalid-value=1",
        "Response times (ms)=5",
        "/ietf-system:system/ntp/server=1",
    ] {
        assert!(found.iter().any(|line| line == row), "{row} in {found:#?}");
    }
    assert_eq!(found, counts(&["-2"]));
    let unknown = Tshark::new(&crate::reads([channel(1)])).output(&["-q", "-z", "yangcbor,tree"]);
    assert!(
        unknown
            .lines()
            .skip_while(|line| !line.contains("Unknown SIDs"))
            .nth(1)
            .unwrap()
            .contains("60005")
    );
}

#[test]
fn export_objects_saves_cbor_and_json_under_frame_numbers() {
    let response = data(r#"{"/:settings/note": "../../x"}"#);
    let tshark = Tshark::example(&talk(|talk| {
        _ = talk.exchange(Coap::request("GET", "/../evil"), response.clone())
    }));
    tshark.output(&["-q", "--export-objects", "yangcbor,saved"]);
    let read = |name| std::fs::read(tshark.home.path("saved").join(name)).unwrap();
    assert_eq!(
        (read("frame-2.cbor"), read("frame-2.json")),
        (
            response.payload,
            b"{\"example-device:note\":\"../../x\"}\n".into()
        )
    );
    assert_eq!(tshark.home.path("saved").read_dir().unwrap().count(), 2);
}

#[test]
fn deleting_another_resource_leaves_the_datastore() {
    let delete = |talk: &mut Conversation| {
        talk.exchange(Coap::request("GET", "/sensor"), data(r#"{"/:status": {}}"#));
        talk.exchange(Coap::request("DELETE", "/sensor"), Coap::response(202));
    };
    assert_eq!(previous_values(delete), ["8|1|2"]);
}

#[test]
fn an_overtaken_notification_changes_nothing() {
    let notify = |talk: &mut Conversation| {
        talk.exchange(get().id(0, b"o").observe(0), channel(1).observe(0xff_fffe));
        // Observe values wrap at 24 bits.
        talk.send(&channel(2).observe(0).separate(8, b"o"))
            .send(&channel(9).observe(0xff_ffff).separate(9, b"o"));
    };
    assert_eq!(previous_values(notify), ["5|1|4", "8|2|5"]);
}

#[test]
fn a_key_is_the_same_in_each_of_its_encodings() {
    let peer = |address, reachable| {
        data(&format!(
            r#"{{"/:network/peer": [{{"address": {address}, "reachable": {reachable}}}]}}"#
        ))
    };
    let by_path = format!(
        r#"{{"{}": 2}}"#,
        "/example-device:settings/channel[band='a'][number='1']/power"
    );
    let tshark = Tshark::example(&crate::reads([
        peer(r#""2001:db8::1""#, true),
        peer("54(h'20010db8000000000000000000000001')", false),
        channel(1),
        Coap::response(205).content(142, &captures::cbor(&by_path)),
    ]));
    assert_eq!(
        tshark.fields(&["coreconf.previous_value"]),
        ["4|true", "8|1"]
    );
}
