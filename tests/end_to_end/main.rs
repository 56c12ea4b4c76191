//! The built plugin in a real tshark, the built command as a process, and both beside real peers.

mod blocks;
mod c_abi;
mod carriers;
mod command;
mod devices;
mod entrances;
mod exchanges;
mod history;
mod identity;
mod manual;
mod netconf;
mod one_port;
mod peers;
mod pyang_sids;
mod reading;
mod real_files;
mod restconf;
mod robustness;
mod safety;
mod serial;
mod telemetry;
mod transports;
mod tree;
mod vendor;

use std::sync::LazyLock;

use captures::{Coap, Conversation, Encoder};
use serde_json::{Value, json};
use sid_db::Library;

static EXAMPLE: LazyLock<Library> = LazyLock::new(captures::example_library);

/// Numbers a payload for the example model, whose paths may start with `/:`.
fn encode(diagnostic: &str) -> Vec<u8> {
    Encoder::new(&EXAMPLE).encode(&diagnostic.replace("\"/:", "\"/example-device:"))
}

fn get() -> Coap {
    Coap::request("GET", "/c").number(17, 140)
}

fn data(diagnostic: &str) -> Coap {
    Coap::response(205).content(140, &encode(diagnostic))
}

fn fetch(identifiers: &str) -> Coap {
    Coap::request("FETCH", "/c").content(141, &encode(identifiers))
}

fn instances(diagnostic: &str) -> Coap {
    Coap::response(205).content(142, &encode(diagnostic))
}

fn patch(instances: &str) -> Coap {
    Coap::request("iPATCH", "/c").content(142, &encode(instances))
}

/// A response of four 16-byte blocks, all of which differ with `letter`; and its JSON.
fn note(letter: char) -> (Coap, Value) {
    let text = letter.to_string().repeat(50);
    (
        data(&format!(r#"{{"/:settings/note": "{text}"}}"#)),
        json!({ "example-device:note": text }),
    )
}

/// A capture in which each response answers a GET.
fn reads(responses: impl IntoIterator<Item = Coap>) -> Vec<u8> {
    talk(|talk| {
        responses
            .into_iter()
            .for_each(|response| _ = talk.exchange(get(), response))
    })
}

fn talk(script: impl FnOnce(&mut Conversation)) -> Vec<u8> {
    let mut conversation = Conversation::default();
    script(&mut conversation);
    conversation.capture.bytes
}

fn parsed(json: &str) -> Value {
    serde_json::from_str(json).unwrap_or_else(|error| panic!("{error} in {json:?}"))
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(parsed).collect()
}

const NO_FRAME: [u32; 0] = [];
const ALARMS: &str = "_ws.expert.severity >= warning";
