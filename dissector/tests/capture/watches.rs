//! One instance of many: which elements a watch has, what has changed, and the rates of counters.

use captures::numbers::format;
use captures::{Coap, Encoder, numbered};
use dissector::Settings;
use dissector::watch::Watch;
use sid_db::{Bundle, Library};

use crate::driver::*;

const TWO_PORTS: &str = r#"{"/lab:port": [
    {"id": 1, "label": "a", "queue": [{"id": 2, "weight": 5}]},
    {"id": 2, "label": "b", "queue": [{"id": 1, "weight": 6}, {"id": 2, "weight": 7}]}]}"#;

fn watch(path: &str) -> Result<String, String> {
    Watch::new("w", path, LAB.library()).map(|watch| watch.path().into())
}

#[test]
fn a_path_is_taken_as_it_was_copied() {
    for typed in [
        "/lab:port[id='2']/label",
        "/lab:port=%32/label",
        " /lab:port[id=02]/lab:label/ ",
        r#"lab:port[ id = "2" ]/label"#,
        "[Path: /lab:port[id='2']/label]",
        "/lab:port[id='2']/label (SID 70003): b [was a, frame 2]",
        "/lab:port[id='2']/label = b",
        r#"yangcbor.path == "/lab:port[id='2']/label""#,
    ] {
        assert_eq!(
            watch(typed).as_deref(),
            Ok("/lab:port[id='2']/label"),
            "{typed}"
        );
    }
}

#[test]
fn a_wrong_path_is_refused_with_one_that_is_taken() {
    for (typed, nearest) in [
        ("/lab:prot[id='2']/label", "/lab:port[id='2']/label"),
        ("/lab:port[name='2']/lable", "/lab:port[id='2']/label"),
        ("/lab:port=2,3/label", "/lab:port[id='2']/label"),
        ("port[id='2']", "/lab:port[id='2']"),
        ("/lab:system/drift", "/lab:system/clock/drift"),
        ("/lab:system[id='1']/name/more", "/lab:system/name"),
        ("/lab:status/log/text", "/lab:status/log[1]/text"),
    ] {
        let error = watch(typed).unwrap_err();
        assert!(
            error.ends_with(&format!("; the nearest is {nearest}")),
            "{error}"
        );
        assert_eq!(watch(nearest).as_deref(), Ok(nearest));
    }
    assert!(
        watch("/lab:port/label")
            .unwrap_err()
            .ends_with("/lab:port[id='…']/label")
    );
    assert!(watch("/lab:port[id='two']").unwrap_err().contains("uint8"));
    let unfilled = watch("/lab:port[id='…']/label").unwrap_err();
    assert!(unfilled.contains("which you must fill in"), "{unfilled}");
    for hopeless in ["", "/", "[", "/lab:port[id='2", "/…"] {
        assert!(watch(hopeless).is_err(), "{hopeless}");
    }
}

#[test]
fn a_watch_has_only_its_own_entry_however_the_payload_reaches_it() {
    let mut wire = Wire::new();
    wire.watch("/lab:port[id='2']/queue[id='2']");
    wire.exchange(get("/c"), data(TWO_PORTS));
    for port in [1, 2] {
        let weight = format!(r#"["/lab:port/queue/weight", {port}, 2]"#);
        wire.exchange(
            fetch(&weight),
            instances(r#"{"/lab:port/queue/weight": 8}"#),
        );
        let queues = format!(r#"["/lab:port/queue", {port}]"#);
        wire.exchange(
            fetch(&queues),
            instances(r#"{"/lab:port/queue": [{"id": 1}, {"id": 2}]}"#),
        );
        wire.exchange(
            ipatch(&format!(
                r#"{{["/lab:port", {port}]: {{"queue": [{{"id": 2}}]}}}}"#
            )),
            changed(),
        );
    }
    assert_eq!(
        wire.read().listed(|seen| &seen.watched),
        [
            "2: /port[2]/queue[2]/id",
            "2: /port[2]/queue[2]/weight",
            "10: /port[2]/queue[2]/weight",
            "12: /port[2]/queue[2]/id",
            "13: /port[2]/queue[2]/id",
        ]
    );
}

#[test]
fn each_value_that_goes_is_changed_once() {
    let reading = Wire::new()
        .exchange(get("/c"), data(TWO_PORTS))
        .exchange(
            get("/c"),
            data(&TWO_PORTS.replace(r#""label": "a","#, "").replace('6', "9")),
        )
        .exchange(
            ipatch(r#"{["/lab:port/queue", 2, 1]: null} ; {["/lab:port/label", 2]: null}"#),
            changed(),
        )
        .exchange(
            ipatch(r#"{["/lab:port/queue", 2, 2]: {"id": 2}}"#),
            changed(),
        )
        .read();
    assert_eq!(
        reading.listed(|seen| &seen.changed_paths),
        [
            "4: /port[2]/queue[1]/weight",
            "4: /port[1]/label",
            "5: /port[2]/queue[1]/id",
            "5: /port[2]/queue[1]/weight",
            "5: /port[2]/label",
            "8: /port[2]/queue[2]/weight",
        ]
    );
}

const METER: &str = "module meter { namespace urn:example:meter; prefix m;
    typedef counter32 { type uint32; }
    typedef counter64 { type uint64; }
    container meter {
        leaf small { type counter32; config false; }
        leaf large { type counter64; config false; }
        leaf plain { type uint32; config false; }
        leaf state { type string; config false; }
        leaf discontinuity-time { type string; config false; }
        leaf limit { type uint32; } }
    notification overflow { leaf by { type uint8; } } }";

fn meter(is_watched: bool, ignores_history: bool) -> Wire {
    let bundle = Bundle::new("meter")
        .with_file("meter.yang", METER)
        .with_file("meter.sid", numbered("meter", METER, 80_000));
    let mut wire = Wire::with(Settings {
        library: Library::from_bundles(vec![bundle]).into(),
        ignores_history,
        ..Settings::default()
    });
    if is_watched {
        wire.watch("/meter:meter");
    }
    wire
}

fn polled(is_watched: bool, polls: &[String]) -> Wire {
    poll(meter(is_watched, false), polls)
}

/// A poll every two seconds, for each of these members of the container.
fn poll(mut wire: Wire, polls: &[String]) -> Wire {
    for (poll, members) in (1..).zip(polls) {
        let payload = Encoder::new(wire.settings.library())
            .encode(&format!(r#"{{"/meter:meter": {{{members}}}}}"#));
        wire.exchange(
            get("/c"),
            Coap::response(205).content(format::DATA, &payload),
        );
        wire.frame(2 * poll).time = std::time::Duration::from_secs(2 * poll as u64);
    }
    wire
}

/// The rate at each report but the first.
fn rates(is_watched: bool, leaf: &str, values: &[u64]) -> Vec<Option<f64>> {
    let polls: Vec<_> = values
        .iter()
        .map(|value| format!(r#""{leaf}": {value}"#))
        .collect();
    rates_in(&polled(is_watched, &polls).read())
}

fn rates_in(reading: &Reading) -> Vec<Option<f64>> {
    let responses = reading
        .units
        .iter()
        .filter(|seen| seen.request_frame.is_some());
    responses
        .skip(1)
        .map(|seen| seen.rates.first().copied())
        .collect()
}

#[test]
fn a_rate_is_right_across_a_wrap_and_silent_across_a_reset() {
    const TOP: u64 = 1 << 32;
    for is_watched in [true, false] {
        let rates = |leaf, values: &[u64]| rates(is_watched, leaf, values);
        assert_eq!(
            rates("small", &[TOP - 300, TOP - 100, 100]),
            [Some(100.0); 2]
        );
        assert_eq!(rates("large", &[u64::MAX - 99, 100]), [Some(100.0)]);
        assert_eq!(rates("small", &[3_000_000_000, 10, 30]), [None, Some(10.0)]);
        assert_eq!(rates("large", &[TOP - 100, 100]), [None]);
        assert_eq!(
            rates("small", &[10, TOP + 5, 30, 50]),
            [None, None, Some(10.0)]
        );
    }
}

#[test]
fn a_watch_judges_a_fall_by_the_rate_before_it() {
    let fast = [1_000_000_000, 2_500_000_000, 4_000_000_000, 1_205_032_704];
    assert_eq!(rates(true, "small", &fast), [Some(750_000_000.0); 3]);
    assert_eq!(
        rates(true, "small", &[4_000_000_000, 4_000_000_200, 5]),
        [Some(100.0), None]
    );
}

#[test]
fn a_watch_has_a_rate_for_a_counter_at_rest_and_for_a_plain_number() {
    assert_eq!(rates(true, "large", &[7, 7]), [Some(0.0)]);
    assert_eq!(
        rates(true, "plain", &[u32::MAX.into(), 2, 8]),
        [None, Some(3.0)]
    );
    assert_eq!(rates(false, "plain", &[2, 8]), [None]);
    assert_eq!(rates(true, "limit", &[2, 8]), [None]);
}

#[test]
fn a_new_discontinuity_time_is_a_reset_even_if_the_counter_has_grown() {
    let polls = [(10, "a"), (50, "b"), (70, "b")]
        .map(|(count, time)| format!(r#""large": {count}, "discontinuity-time": "{time}""#));
    for is_watched in [true, false] {
        assert_eq!(
            rates_in(&polled(is_watched, &polls).read()),
            [None, Some(10.0)]
        );
    }
    let without_history = poll(meter(true, true), &polls);
    assert_eq!(rates_in(&without_history.read()), [None, Some(10.0)]);
    let first_told = [r#""large": 10"#.into(), polls[1].clone(), polls[2].clone()];
    assert_eq!(
        rates_in(&polled(true, &first_told).read()),
        [None, Some(10.0)]
    );
}

#[test]
fn a_copy_or_an_overtaken_message_has_no_rate_and_spoils_none() {
    // Each is a message's ID, which is also the second in which it is made, and when it comes.
    let arrivals = [
        (1, 1000),
        (2, 2000),
        (2, 2500),
        (3, 3000),
        (5, 5000),
        (4, 5500),
        (6, 6000),
    ];
    for is_watched in [true, false] {
        let mut wire = meter(is_watched, false);
        for (frame, (id, milliseconds)) in (1..).zip(arrivals) {
            let contents = format!(r#"{{"meter:meter": {{"large": "{}"}}}}"#, 100 * id);
            wire.notify_as(id, &enveloped(id, &update(1, &contents)));
            wire.frame(frame).time = std::time::Duration::from_millis(milliseconds);
        }
        assert_eq!(
            wire.read()
                .units
                .iter()
                .map(|seen| seen.rates.first().copied())
                .collect::<Vec<_>>(),
            [
                None,
                Some(100.0),
                None,
                Some(100.0),
                Some(100.0),
                None,
                Some(100.0)
            ]
        );
    }
}

#[test]
fn a_watch_finds_an_event_in_its_envelope() {
    let mut wire = meter(false, false);
    wire.watch("/meter:overflow/by");
    wire.notify(r#"{"ietf-notification:notification": {"eventTime": "2025-01-01T00:00:00Z", "meter:overflow": {"by": 2}}}"#);
    assert_eq!(wire.read().frame(1).watched.len(), 1);
}

#[test]
fn a_poll_tells_of_the_entries_that_have_come_and_gone() {
    let one_port = r#"{"/lab:port": [{"id": 1, "label": "a", "queue": [{"id": 2, "weight": 5}]}]}"#;
    let last_line = |wire: &mut Wire| wire.read().lines.pop().unwrap();
    let mut wire = Wire::new();
    wire.exchange(get("/c"), data(one_port));
    for (ports, news) in [
        (TWO_PORTS, "is new"),
        (one_port, "is gone"),
        (TWO_PORTS, "is new"),
    ] {
        assert_eq!(
            last_line(wire.exchange(get("/c"), data(ports))),
            format!("GET 2.05 Content: /lab:port[id='2'] {news}")
        );
    }
    // A read of only state may have left the second port out.
    let mut wire = Wire::new();
    wire.exchange(get("/c?c=n"), data(r#"{"/lab:port": [{"id": 1}]}"#));
    assert!(!last_line(wire.exchange(get("/c"), data(TWO_PORTS))).contains("is new"));
}

#[test]
fn a_report_that_a_read_filter_drops_gives_no_wrong_rate() {
    let polls = [0, 20, 60, 120].map(|count| format!(r#""large": {count}"#));
    let without_third = |is_watched| {
        rates_in(&polled(is_watched, &polls).read_filtered(|frame| frame != 5 && frame != 6))
    };
    assert_eq!(without_third(true), [Some(10.0), Some(30.0)]);
    assert_eq!(without_third(false), [Some(10.0), Some(30.0)]);
}

#[test]
fn a_poll_leads_with_its_states_and_settings() {
    let polls = [
        (1, 1, "up", 5),
        (2, 1, "up", 5),
        (3, 2, "up", 5),
        (4, 3, "down", 6),
    ]
    .map(|(small, plain, state, limit)| {
        format!(r#""small": {small}, "plain": {plain}, "state": "{state}", "limit": {limit}"#)
    });
    let lines = polled(
        false,
        &[
            &polls[..],
            &[r#""small": 5, "plain": 3, "limit": 6"#.into()],
        ]
        .concat(),
    )
    .read()
    .lines;
    let responses: Vec<_> = lines
        .iter()
        .filter_map(|line| line.strip_prefix("GET 2.05 Content: /meter:meter"))
        .collect();
    assert_eq!(
        responses,
        [
            "",
            "/small = 2 (was 1)",
            "/plain = 2 (was 1), 1 more change",
            "/state = down (was up), /meter:meter/limit = 6 (was 5), 2 more changes",
            "/state is gone, 1 more change",
        ]
    );
}
