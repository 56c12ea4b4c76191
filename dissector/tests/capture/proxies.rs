//! Devices behind a proxy (RFC 7252 sections 5.7 and 5.10).

use captures::Coap;

use crate::driver::*;

fn by_host(host: &str) -> Coap {
    get("/c").option(option::URI_HOST, host.as_bytes())
}

fn by_proxy_uri(uri: &str) -> Coap {
    get("").option(option::PROXY_URI, uri.as_bytes())
}

/// The datastores after each request is answered with its place as the name.
fn datastores(requests: impl IntoIterator<Item = Coap>) -> Vec<String> {
    let mut wire = Wire::new();
    for (place, request) in (1..).zip(requests) {
        wire.exchange(request, data(&named(&format!("{place}"))));
    }
    wire.read().datastores()
}

#[test]
fn a_second_host_at_one_address_is_another_device() {
    assert_eq!(
        datastores(["a.example", "b.example", "A.Example"].map(by_host)),
        [
            "192.0.2.10 /c*: /system/name = 3",
            "b.example via 192.0.2.10 /c*: /system/name = 2"
        ]
    );
}

#[test]
fn a_proxy_uri_gives_the_device_the_datastore_and_the_query() {
    let uris = [
        "coap://[2001:db8::1]/c",
        "coap://[2001:DB8:0::1]:5683/startup%2Dconfig",
        "coap://[2001:db8::1]:4000/c?c=c",
    ];
    assert_eq!(
        datastores(uris.map(by_proxy_uri)),
        [
            "2001:db8::1 via 192.0.2.10 /c*: /system/name = 1",
            "2001:db8::1 via 192.0.2.10 /startup-config: /system/name = 2",
            "[2001:db8::1]:4000 via 192.0.2.10 /c*: /system/name = 3"
        ]
    );
}

#[test]
fn both_ways_to_ask_a_proxy_name_the_same_device() {
    let in_parts = by_host("a.example")
        .number(option::URI_PORT, 4000)
        .option(option::PROXY_SCHEME, b"coap");
    assert_eq!(
        datastores([in_parts, by_proxy_uri("coap://a.example:4000/c")]),
        ["a.example:4000 via 192.0.2.10 /c*: /system/name = 2"]
    );
}

#[test]
fn the_servers_own_address_as_the_host_is_the_server() {
    assert_eq!(
        datastores([get("/c"), by_host("192.0.2.10")]),
        ["192.0.2.10 /c*: /system/name = 2"]
    );
}

#[test]
fn the_blocks_of_two_devices_are_not_joined() {
    let mut wire = Wire::new();
    for block in 0..3 {
        for letter in ["a", "b"] {
            let request = by_proxy_uri(&format!("coap://{letter}/c"));
            wire.download(&request, &data(&named(&long_name(letter, 3))), [block]);
        }
    }
    let expected = ["a", "b"].map(|letter| {
        let [value] = known_name(&long_name(letter, 3));
        format!("{letter} via 192.0.2.10 /c*: {value}")
    });
    assert_eq!(wire.read().datastores(), expected);
}

#[test]
fn a_host_cannot_act_on_a_terminal() {
    let [datastore] = &datastores([by_proxy_uri("coap://%1b[2J/c")])[..] else {
        panic!("expected one datastore");
    };
    assert!(!datastore.contains(char::is_control), "{datastore:?}");
}
