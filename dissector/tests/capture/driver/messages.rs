//! The model `lab`, and messages about it. Payloads are written as [`Encoder`] takes them.

use std::sync::{Arc, LazyLock};

use captures::numbers::format;
use captures::{Coap, Encoder, numbered};
use dissector::Settings;
use sid_db::{Bundle, Library};

pub const LAB_YANG: &str = include_str!("../lab.yang");
pub const LAB_FIRST_SID: u64 = 70_000;

pub static LAB: LazyLock<Arc<Settings>> = LazyLock::new(|| Arc::new(lab_settings()));

/// CoAP's options, beyond those that `captures` names.
pub mod option {
    pub use captures::numbers::option::*;

    pub const URI_HOST: u16 = 3;
    pub const ETAG: u16 = 4;
    pub const URI_PORT: u16 = 7;
    pub const OSCORE: u16 = 9;
    pub const URI_PATH_ABBREV: u16 = 13;
    pub const Q_BLOCK1: u16 = 19;
    pub const Q_BLOCK2: u16 = 31;
    pub const PROXY_URI: u16 = 35;
    pub const PROXY_SCHEME: u16 = 39;
    pub const REQUEST_TAG: u16 = 292;
}

/// The size of the tests' blocks, which is the least that CoAP has.
pub const BLOCK: usize = 16;

pub fn lab_settings() -> Settings {
    let bundle = Bundle::new("lab")
        .with_file("lab.yang", LAB_YANG)
        .with_file("lab.sid", numbered("lab", LAB_YANG, LAB_FIRST_SID));
    Settings {
        library: Library::from_bundles(vec![bundle]).into(),
        ..Settings::default()
    }
}

pub fn encoder() -> Encoder<'static> {
    Encoder::new(LAB.library())
}

pub fn encode(payload: &str) -> Vec<u8> {
    encoder().encode(payload)
}

/// A datastore that holds just this name.
pub fn named(name: &str) -> String {
    format!(r#"{{"/lab:system": {{"name": "{name}"}}}}"#)
}

/// The known values after [`named`].
pub fn known_name(name: &str) -> [String; 1] {
    [format!("/system/name = {name}")]
}

/// A name with which [`named`] fills `count` blocks. Another `letter` changes each of them.
pub fn long_name(letter: &str, count: usize) -> String {
    const AROUND_THE_NAME: usize = 12;
    letter.repeat(count * BLOCK - AROUND_THE_NAME)
}

pub fn get(uri: &str) -> Coap {
    Coap::request("GET", uri)
}

pub fn fetch(identifiers: &str) -> Coap {
    fetch_from("/c", identifiers)
}

pub fn fetch_from(uri: &str, identifiers: &str) -> Coap {
    Coap::request("FETCH", uri).content(format::IDENTIFIERS, &encode(identifiers))
}

pub fn put(uri: &str, datastore: &str) -> Coap {
    Coap::request("PUT", uri).content(format::DATA, &encode(datastore))
}

pub fn ipatch(instances: &str) -> Coap {
    Coap::request("iPATCH", "/c").content(format::INSTANCES, &encode(instances))
}

/// The response to a GET.
pub fn data(datastore: &str) -> Coap {
    Coap::response(205).content(format::DATA, &encode(datastore))
}

/// The response to a FETCH, or a notification.
pub fn instances(instances: &str) -> Coap {
    Coap::response(205).content(format::INSTANCES, &encode(instances))
}

pub fn changed() -> Coap {
    Coap::response(204)
}

/// Keeps one block of the payload, and says so in `option`.
pub fn block_in(option: u16, message: &Coap, number: usize, size: usize) -> Coap {
    let has_more = (number + 1) * size < message.payload.len();
    let mut block = message
        .clone()
        .number(option, block_value(number, has_more, size));
    block.payload = message.payload.chunks(size).nth(number).unwrap().into();
    block
}

/// RFC 7959 section 2.2.
pub fn block_value(number: usize, has_more: bool, size: usize) -> u32 {
    (number as u32) << 4 | u32::from(has_more) << 3 | (size / BLOCK).ilog2()
}
