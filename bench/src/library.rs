//! Measures the library in this process, without Wireshark.

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;

use captures::{Coap, Encoder};
use dissector::carrier::Unit;
use dissector::carrier::coap::{Framing, Message};
use dissector::encode::{EncodeOptions, encode};
use dissector::{Capture, DecodeOptions, Document, Endpoint, Format, Sighting};
use serde_json::json;
use sid_db::{Base, Library};

use crate::measure::{Target, cost, in_turns, ratio, report, seconds};
use crate::workload::Workload;

const ROUNDS: usize = 3000;

pub fn decoding(workload: &Workload) {
    let generated = Workload::generated(1);
    value_checks(workload);
    yids(&generated);
    standins();
    against_pycoreconf(&generated);
}

/// The times to decode each of two payloads with its options.
fn decoding_times(sides: [(&[u8], DecodeOptions<'_>); 2]) -> Vec<[f64; 2]> {
    let [first, second] =
        sides.map(|(payload, options)| move || Document::decode(payload, &options).elements.len());
    in_turns(ROUNDS, [&first, &second])
}

fn value_checks(workload: &Workload) {
    let checked = DecodeOptions::new(&workload.library, Format::DATA);
    let mut unchecked = checked;
    unchecked.check_values = false;
    let times = decoding_times([(&workload.payload, checked), (&workload.payload, unchecked)]);
    ratio(
        "decoding with value checks ÷ without",
        times,
        Target::AtMost(1.3),
    );
}

fn yids(generated: &Workload) {
    let library = &generated.library;
    let with_yids = Encoder::new(library)
        .with_yids()
        .encode(&Workload::ports(1));
    let times = decoding_times([
        (&with_yids, DecodeOptions::new(library, Format::Yid)),
        (
            &generated.payload,
            DecodeOptions::new(library, Format::DATA),
        ),
    ]);
    ratio("YIDs ÷ SIDs", times, Target::AtMost(1.2));
}

fn standins() {
    let example = captures::example_library();
    let network = |address: fn(u32) -> String, time: &str| {
        let peer = |number| format!(r#"{{"address": {}, "reachable": true}}"#, address(number));
        let peers: Vec<_> = (1..200).map(peer).collect();
        Encoder::new(&example).encode(&format!(
            r#"{{"/example-device:network": {{"seen": {time}, "peer": [{}]}}}}"#,
            peers.join(", ")
        ))
    };
    let tagged = network(tagged_address, "1(0)");
    let text = network(text_address, r#""1970-01-01T00:00:00Z""#);
    let options = DecodeOptions::new(&example, Format::DATA);
    assert_eq!(
        Document::decode(&tagged, &options).json(),
        Document::decode(&text, &options).json()
    );
    let times = decoding_times([(&tagged, options), (&text, options)]);
    ratio("stand-ins ÷ their text", times, Target::AtMost(1.2));
}

fn tagged_address(number: u32) -> String {
    match number % 2 {
        0 => format!("52(h'c00002{number:02x}')"),
        _ => format!("54(h'20010db8{number:024x}')"),
    }
}

fn text_address(number: u32) -> String {
    match number % 2 {
        0 => format!(r#""192.0.2.{number}""#),
        _ => format!(r#""2001:db8::{number:x}""#),
    }
}

/// Compares with pycoreconf, always on the generated workload. pycoreconf reads types from the `.sid`
/// files, and the switch's have none.
fn against_pycoreconf(workload: &Workload) {
    let nodes = workload.library.catalogues()[0]
        .data_nodes()
        .filter(|node| &*node.module == "m0");
    let items = nodes.map(|node| {
        let mut item = json!({ "namespace": "data", "identifier": node.path(), "sid": node.sid });
        match node.ty.as_ref().map(|ty| (&ty.base, ty.base_name())) {
            Some((Base::Enumeration(symbols), _)) => {
                item["type"] = symbols
                    .iter()
                    .map(|(value, name)| (value.to_string(), name))
                    .collect()
            }
            Some((_, name)) => item["type"] = name.into(),
            None => {}
        }
        item
    });
    let items: Vec<_> = items.collect();
    let file = json!({ "ietf-sid-file:sid-file": { "module-name": "m0", "item": items, "key-mapping": {} } });
    let mut python = Command::new("python3");
    python
        .arg(harness::root().join("bench/time_pycoreconf.py"))
        .arg(workload.home.write("payload.cbor", &workload.payload));
    python.arg(workload.home.write("typed.sid", file.to_string()));
    let to_json = || workload.decoded().json().expect("it is whole");
    let parsed = |json: &str| serde_json::from_str::<serde_json::Value>(json).expect("it is JSON");
    let json = to_json();
    python.arg(workload.home.write("data.json", &json));
    let to_cbor = || encoded(workload, &json);
    let our_time = |work: &dyn Fn() -> usize| {
        seconds(|| (0..ROUNDS).for_each(|_| _ = black_box(work()))) / ROUNDS as f64
    };
    let (mut decodings, mut encodings) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        let output = harness::succeed(&mut python);
        let lines: Vec<_> = output.lines().collect();
        let [decoding, their_json, encoding, their_cbor] = lines[..] else {
            panic!("{output}");
        };
        assert_eq!(parsed(their_json), parsed(&json));
        assert_eq!(captures::hex(their_cbor), to_cbor());
        let number = |line: &str| line.parse().expect("a number");
        decodings.push([number(decoding), our_time(&|| to_json().len())]);
        encodings.push([number(encoding), our_time(&|| to_cbor().len())]);
    }
    ratio(
        "to JSON: pycoreconf ÷ ours",
        decodings,
        Target::AtLeast(10.0),
    );
    ratio(
        "from JSON: pycoreconf ÷ ours",
        encodings,
        Target::AtLeast(20.0),
    );
}

fn encoded(workload: &Workload, json: &str) -> Vec<u8> {
    let result = encode(json.as_bytes(), &EncodeOptions::new(&workload.library));
    result.expect("it is JSON").bytes
}

/// Ten times the input should cost about ten times as much.
pub fn scale(_: &Workload) {
    const LINEAR: Target = Target::AtMost(15.0);
    let [large, small] = [10, 1].map(Workload::generated);
    let load = |workload: &Workload| Library::load(std::slice::from_ref(&workload.schemas));
    ratio(
        "time to load: 10 × the catalogue ÷ 1 ×",
        in_turns(5, [&|| load(&large), &|| load(&small)]),
        LINEAR,
    );
    ratio(
        "time to JSON: 10 × the payload ÷ 1 ×",
        in_turns(
            300,
            [&|| large.decoded().json(), &|| small.decoded().json()],
        ),
        LINEAR,
    );
    let [much, little] = [&large, &small].map(|one| one.decoded().json().expect("it is whole"));
    ratio(
        "time to encode: 10 × the payload ÷ 1 ×",
        in_turns(
            300,
            [&|| encoded(&large, &much), &|| encoded(&small, &little)],
        ),
        LINEAR,
    );
    let decode = |workload: &Workload| {
        let mut command = workload.home.plain(harness::command());
        command
            .args(["decode", "--schema", "models"])
            .arg(workload.home.write("payload.cbor", &workload.payload));
        command
    };
    let [of_large, of_small] = [&large, &small].map(|workload| cost(&decode(workload)).bytes / 1e6);
    report(
        "peak memory of decode: 10 × both ÷ 1 ×",
        of_large / of_small,
        Target::AtMost(10.0),
        &format!("{of_large:.0} ÷ {of_small:.0} MB"),
    );
    let [many, few] = [200_000, 20_000].map(blocks);
    ratio(
        "time to join: 10 × the blocks ÷ 1 ×",
        in_turns(9, [&|| join(&many), &|| join(&few)]),
        Target::AtMost(12.0),
    );
    crate::wireshark::scale(&small, LINEAR);
}

/// The requests and responses of one transfer, in blocks of 64 bytes.
fn blocks(count: u32) -> Vec<Vec<u8>> {
    let exchange = |number: u32| {
        let option = number << 4 | u32::from(number + 1 < count) << 3 | 2;
        let halves = [
            Coap::request("GET", "/c").number(23, option & !8),
            Coap::response(205)
                .content(140, &[0; 64])
                .number(23, option),
        ];
        halves.map(|half| half.id(number as u16, &number.to_be_bytes()).datagram())
    };
    (0..count).flat_map(exchange).collect()
}

/// Joins the blocks in this process. In tshark, CoAP's own reassembly takes quadratic time with or
/// without the plugin.
fn join(datagrams: &[Vec<u8>]) {
    let mut capture = Capture::new(Default::default());
    let nowhere = Endpoint::default();
    let mut lengths = Vec::new();
    for (frame, datagram) in (1..).zip(datagrams) {
        let message = Message::parse(datagram, 0, Framing::Datagram).expect("it is CoAP");
        let sighting = Sighting::new(frame, Duration::ZERO, nowhere, nowhere);
        let described = capture.observe(&sighting, &Unit::Coap(message, Framing::Datagram));
        let document = described
            .as_ref()
            .and_then(|described| described.document());
        lengths.extend(document.map(|document| document.payload.len()));
    }
    assert_eq!(lengths, [datagrams.len() * 32]);
}
