//! The library by itself.

use std::hint::black_box;
use std::process::Command;
use std::time::Duration;

use captures::{Coap, Encoder};
use dissector::carrier::coap::{Framing, Message};
use dissector::exchange::{Sighting, Tracker};
use dissector::session::Settings;
use dissector::{Context, Endpoint, Format, decode};
use serde_json::json;
use sid_db::{Base, Library};

use crate::measure::{Target, cost, in_turns, ratio, report, seconds};
use crate::workload::Workload;

const ROUNDS: usize = 3000;

pub fn decoding(workload: &Workload) {
    let run = |payload: &[u8], context: &Context<'_>| decode(payload, context).elements.len();
    let checked = Context::new(&workload.library, Format::DATA);
    let unchecked = Context {
        check_values: false,
        ..checked
    };
    let times = in_turns(
        ROUNDS,
        [&|| run(&workload.payload, &checked), &|| {
            run(&workload.payload, &unchecked)
        }],
    );
    ratio(
        "decoding with value checks ÷ without",
        times,
        Target::AtMost(1.3),
    );

    let generated = Workload::generated(1);
    let (encoder, plain) = (
        Encoder::new(&generated.library),
        Context::new(&generated.library, Format::DATA),
    );
    let with_yids = encoder
        .with_yids()
        .encode(&Workload::ports(1, r#""00:00:5e:00:53:01""#));
    let times = in_turns(
        ROUNDS,
        [
            &|| {
                run(
                    &with_yids,
                    &Context {
                        format: Format::Yid,
                        ..plain
                    },
                )
            },
            &|| run(&generated.payload, &plain),
        ],
    );
    ratio("YIDs ÷ SIDs", times, Target::AtMost(1.2));

    let example = captures::example_library();
    let network = |address: &dyn Fn(u32) -> String, time: &str| {
        let peers: Vec<_> = (1..200)
            .map(|n| format!(r#"{{"address": {}, "reachable": true}}"#, address(n)))
            .collect();
        Encoder::new(&example).encode(&format!(
            r#"{{"/example-device:network": {{"seen": {time}, "peer": [{}]}}}}"#,
            peers.join(", ")
        ))
    };
    let tagged = network(
        &|n| {
            if n % 2 == 0 {
                format!("52(h'c00002{n:02x}')")
            } else {
                format!("54(h'20010db8{n:024x}')")
            }
        },
        "1(0)",
    );
    let text = network(
        &|n| {
            if n % 2 == 0 {
                format!("\"192.0.2.{n}\"")
            } else {
                format!("\"2001:db8::{n:x}\"")
            }
        },
        "\"1970-01-01T00:00:00Z\"",
    );
    let context = Context::new(&example, Format::DATA);
    assert_eq!(
        decode(&tagged, &context).json(),
        decode(&text, &context).json()
    );
    ratio(
        "stand-ins ÷ their text",
        in_turns(
            ROUNDS,
            [&|| run(&tagged, &context), &|| run(&text, &context)],
        ),
        Target::AtMost(1.2),
    );

    against_pycoreconf(&generated);
}

/// pycoreconf reads types from the `.sid` file, which the switch's lack. So it gets the generated workload.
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
    let rounds = (0..5).map(|_| {
        let output = harness::succeed(&mut python);
        let (their_time, theirs) = output.split_once('\n').expect("two lines");
        assert_eq!(parsed(theirs), parsed(&to_json()));
        let our_time =
            seconds(|| (0..ROUNDS).for_each(|_| _ = black_box(to_json()))) / ROUNDS as f64;
        [their_time.parse().expect("a number"), our_time]
    });
    ratio("to JSON: pycoreconf ÷ ours", rounds, Target::AtLeast(10.0));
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
        in_turns(5, [&|| join(&many), &|| join(&few)]),
        LINEAR,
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

/// Not in tshark, where CoAP's own reassembly takes quadratic time with or without the plugin.
fn join(datagrams: &[Vec<u8>]) {
    let (mut tracker, settings, nowhere) =
        (Tracker::default(), Settings::default(), Endpoint::default());
    let reports = (1..).zip(datagrams).filter_map(|(frame, datagram)| {
        let sighting = Sighting {
            frame,
            time: Duration::ZERO,
            source: nowhere,
            destination: nowhere,
            framing: Framing::Datagram,
        };
        let (id, _) = tracker.observe(
            &Message::parse(datagram, 0, Framing::Datagram)?,
            &sighting,
            &settings,
        )?;
        tracker.report(id)?.body?.reassembled
    });
    assert_eq!(
        reports.map(|whole| whole.len()).collect::<Vec<_>>(),
        [datagrams.len() * 32]
    );
}
