//! Each datastore of each device has its own values.

use captures::numbers::format;
use captures::{Coap, cbor};
use dissector::Direction;

use crate::driver::*;

#[test]
fn the_startup_configuration_is_not_merged_with_the_main_datastore() {
    let reading = Wire::new()
        .exchange(get("/startup-config"), data(&named("saved")))
        .exchange(get("/c"), data(&named("running")))
        .exchange(put("/startup-config", &named("next")), changed())
        .read();
    assert_eq!(
        reading.datastores(),
        [
            "192.0.2.10 /c*: /system/name = running",
            "192.0.2.10 /startup-config: /system/name = next"
        ]
    );
    assert_eq!(reading.changes(), ["5: /system/name was saved in 2"]);
}

#[test]
fn without_a_usual_path_the_first_datastore_is_the_main_one() {
    let mut wire = Wire::new();
    wire.exchange(get("/data"), data(&named("first")));
    assert_eq!(wire.read().values(), known_name("first"));
    wire.exchange(get("/c"), data(&named("usual")));
    assert_eq!(
        wire.read().datastores(),
        [
            "192.0.2.10 /c*: /system/name = usual",
            "192.0.2.10 /data: /system/name = first"
        ]
    );
}

#[test]
fn neither_a_refused_write_nor_a_call_makes_a_datastore() {
    let call = Coap::request("POST", "/operations")
        .content(format::INSTANCES, &encode(r#"{"/lab:ping": {}}"#));
    let reading = Wire::new()
        .exchange(put("/mistyped", &named("a")), Coap::response(404))
        .exchange(call, changed())
        .exchange(get("/data"), data(&named("b")))
        .read();
    assert_eq!(
        reading.datastores(),
        ["192.0.2.10 /data*: /system/name = b"]
    );
}

#[test]
fn an_event_stream_updates_the_main_datastore_and_removes_nothing() {
    let uptime = r#"{"/lab:status": {"uptime": 5}}"#;
    for event in [instances(uptime), data(uptime)] {
        let reading = Wire::new()
            .exchange(get("/c"), data(&named("a")))
            .exchange(get("/s").observe(0), event.observe(1))
            .read();
        assert_eq!(
            reading.datastores(),
            ["192.0.2.10 /c*: /system/name = a, /status/uptime = 5"]
        );
    }
}

#[test]
fn an_observed_datastore_keeps_its_own_values() {
    let reading = Wire::new()
        .exchange(get("/c"), data(&named("running")))
        .exchange(
            get("/startup-config").observe(0),
            data(&named("saved")).observe(1),
        )
        .read();
    assert_eq!(reading.values(), known_name("running"));
}

#[test]
fn another_port_is_another_device_unless_it_is_coaps_own() {
    let mut wire = Wire::new();
    for (port, name) in [(5683, "a"), (4000, "b"), (5684, "c")] {
        wire.device.set_port(port);
        wire.exchange(get("/c"), data(&named(name)));
    }
    assert_eq!(
        wire.read().datastores(),
        [
            "192.0.2.10 /c*: /system/name = c",
            "192.0.2.10:4000 /c*: /system/name = b"
        ]
    );
}

#[test]
fn of_payloads_outside_an_exchange_only_a_response_is_recorded() {
    let name = |name| cbor(&format!(r#"{{"lab:system": {{"name": "{name}"}}}}"#));
    let reading = Wire::new()
        .device_sends(Sent::Alone(Direction::Response), &name("read"))
        .client_sends(Sent::Alone(Direction::Request), &name("asked"))
        .device_sends(Sent::Alone(Direction::Unknown), &name("unknown"))
        .read();
    assert_eq!(reading.frame(2).device, "192.0.2.10");
    assert_eq!(
        reading.datastores(),
        ["192.0.2.10 unnamed*: /system/name = read"]
    );
}
