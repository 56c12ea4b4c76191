//! What the encoder does beyond the drafts' examples: operations, and all that it refuses.

use captures::{cbor, sid_file};
use dissector::encode::{EncodeOptions, Keys, encode};
use dissector::{Format, KeyStyle};
use sid_db::{Bundle, Library};

use crate::{EXAMPLE, assert_encodes, encoded, library};

fn problems(library: &Library, json: &str) -> Vec<String> {
    let result = encoded(library, json, |_| {});
    assert!(!result.is_valid(), "{json}");
    result.problems.iter().map(ToString::to_string).collect()
}

#[test]
fn a_forbidden_value_is_named_with_its_path_and_still_has_bytes() {
    let json = r#"[{"/ietf-system:system/ntp/server[name='a']": {"udp": {"port": 70000}}}]"#;
    assert_eq!(
        problems(&EXAMPLE, json),
        [
            "/ietf-system:system/ntp/server[name='a']/udp/port: port: found 70000, \
          expected a value in 0..65535 [yangcbor.invalid_value]"
        ]
    );
    assert_encodes(
        Keys::Sid,
        &EXAMPLE,
        json,
        &cbor(r#"{[1756, "a"]: {5: {2: 70000}}}"#),
    );
}

#[test]
fn an_operation_has_its_parameters_directly_with_deltas_from_itself() {
    let module = "module m { rpc go { input { leaf a { type uint8; } } output { leaf b { type uint8; } } } }";
    let sids = [
        (10, "/go"),
        (11, "/go/input"),
        (12, "/go/input/a"),
        (14, "/go/output/b"),
    ];
    let library = library(&[("m.yang", module), ("m.sid", &sid_file("m", &sids))]);
    for (value, with_sids, with_names) in [
        (r#"{"input": {"a": 1}}"#, "{2: 1}", r#"{"a": 1}"#),
        (r#"{"output": {"b": 1}}"#, "{4: 1}", r#"{"b": 1}"#),
        (r#"{"a": 1}"#, "{2: 1}", r#"{"a": 1}"#),
        ("null", "null", "null"),
    ] {
        let json = format!(r#"[{{"/m:go": {value}}}]"#);
        assert_encodes(
            Keys::Sid,
            &library,
            &json,
            &cbor(&format!("{{10: {with_sids}}}")),
        );
        assert_encodes(
            Keys::Name,
            &library,
            &json,
            &cbor(&format!(r#"{{"/m:go": {with_names}}}"#)),
        );
    }
    let both = problems(&library, r#"[{"/m:go": {"input": {}, "output": {}}}]"#);
    assert!(both[0].contains("expected one of them"), "{both:?}");
}

#[test]
fn what_has_no_sid_is_named_with_the_file_that_should_have_it() {
    let numbered = "module m { prefix m; identity base; identity new { base base; }
        container c { leaf kind { type identityref { base base; } } container added { leaf a { type uint8; } } } }";
    let other = "module n { revision 2026-01-02; import m { prefix m; } augment /m:c { leaf b { type uint8; } } }";
    let sids = sid_file("m", &[(10, "/c"), (11, "/c/kind")]);
    let library = library(&[("m.yang", numbered), ("n.yang", other), ("m@1.sid", &sids)]);
    assert_eq!(
        problems(
            &library,
            r#"{"m:c": {"kind": "new", "added": {"a": 1}, "n:b": 2}}"#
        ),
        [
            "/m:c/kind: The identity m:new has no SID: m@1.sid lacks it [yangcbor.unknown_sid]",
            "/m:c/added: /m:c/added has no SID: m@1.sid lacks it [yangcbor.unknown_sid]",
            "/m:c/n:b: /m:c/n:b has no SID: it needs the file n@2026-01-02.sid [yangcbor.unknown_sid]",
        ]
    );
}

#[test]
fn another_catalogues_sid_is_used_only_where_a_reader_would_take_it_so() {
    let system = "module ietf-system { container system { leaf hostname { type string; } } }";
    let json = r#"{"ietf-system:system": {"hostname": "a"}}"#;
    let router = Bundle::new("router").with_file("s.yang", system);
    let unnumbered = Library::from_bundles(vec![router.clone()]);
    assert_encodes(Keys::Sid, &unnumbered, json, &cbor(r#"{1717: {35: "a"}}"#));

    let router = router.with_file("m.yang", "module m { leaf other { type uint8; } }");
    let clashing = router.with_file("m.sid", sid_file("m", &[(1717, "/other")]));
    let refused = problems(&Library::from_bundles(vec![clashing]), json);
    assert!(
        refused[0].contains("/ietf-system:system has no SID"),
        "{refused:?}"
    );
}

#[test]
fn text_of_an_unknown_type_is_not_guessed_at() {
    let module = "module m { import absent { prefix a; } leaf count { type a:counter; } }";
    let library = library(&[
        ("m.yang", module),
        ("m.sid", &sid_file("m", &[(5, "/count")])),
    ]);
    assert!(encoded(&library, r#"{"m:count": 7}"#, |_| {}).is_valid());
    let refused = problems(&library, r#"{"m:count": "7"}"#);
    assert!(
        refused[0].contains("The type of count is not known"),
        "{refused:?}"
    );
    let unknown = encoded(&library, r#"{"absent:count": "7"}"#, |options| {
        options.keys = Some(Keys::Name)
    });
    assert!(!unknown.is_valid());
}

#[test]
fn an_unknown_sid_is_written_back_as_the_decoder_has_named_it() {
    let json = r#"{"ietf-system:system": {"900": {"901": 1}}}"#;
    assert_eq!(problems(&EXAMPLE, json).len(), 1);
    assert_encodes(Keys::Sid, &EXAMPLE, json, &cbor("{1717: {-817: {1: 1}}}"));
}

#[test]
fn a_path_can_say_which_of_several_nodes_a_name_means() {
    let refused = problems(&EXAMPLE, r#"{"ietf-system:clock": {}}"#);
    assert!(
        refused[0].contains("put its path in place of its name"),
        "{refused:?}"
    );
    let as_data = |json| {
        encoded(&EXAMPLE, json, |options| {
            options.format = Some(Format::DATA)
        })
    };
    let clock = as_data(r#"{"/ietf-system:system-state/clock": {}}"#);
    assert_eq!((clock.is_valid(), clock.bytes), (true, cbor("{1721: {}}")));
    assert!(!as_data(r#"{"/ietf-system:system/ntp/server[name='a']/prefer": true}"#).is_valid());
}

#[test]
fn the_kind_follows_from_the_shape_unless_it_is_given() {
    for (json, format) in [
        ("{}", Format::DATA),
        (r#"["/ietf-system:system"]"#, Format::Identifiers),
        (
            r#"[null, {"/ietf-system:system/hostname": "a"}]"#,
            Format::Instances,
        ),
        (
            r#"{"/ietf-system:system/hostname": "a"}"#,
            Format::Instances,
        ),
    ] {
        let result = encoded(&EXAMPLE, json, |_| {});
        assert_eq!((result.format, result.is_valid()), (format, true), "{json}");
    }
    let json = r#"{"ietf-system:hostname": "a"}"#;
    let named = encoded(&EXAMPLE, json, |options| {
        options.format = Some(Format::Data(KeyStyle::Name))
    });
    assert_eq!((named.is_valid(), named.bytes), (true, cbor(json)));
}

#[test]
fn what_can_be_no_payload_is_an_error() {
    let error = |json: &str, keys, format| {
        let mut options = EncodeOptions::new(&EXAMPLE);
        (options.keys, options.format) = (keys, format);
        encode(json.as_bytes(), &options).unwrap_err()
    };
    let slip = error("{\n\"ietf-system:hostname\" \"a\"}", None, None);
    assert!(
        slip.starts_with("line 2: ") && slip.contains("no colon"),
        "{slip}"
    );
    assert!(error("[null]", Some(Keys::Yid), None).contains("not defined for the kind instances"));
    assert!(error("{}", Some(Keys::Sid), Some(Format::Yid)).contains("cannot have those keys"));
}

const DOUBTFUL: &str = "module m { prefix m; identity base; identity other; identity derived { base base; }
    container c {
        leaf flag { type empty; }
        leaf kind { type union { type identityref { base base; } type string; } }
        leaf set { type union { type bits { bit a; bit b; } type uint8; } }
        anyxml any;
        list outer { key name; leaf name { type string; } list inner { key name; leaf name { type string; } } } } }";

fn doubtful() -> Library {
    let paths = [
        "/c",
        "/c/flag",
        "/c/kind",
        "/c/set",
        "/c/any",
        "/c/outer",
        "/c/outer/name",
        "/c/outer/inner",
        "/c/outer/inner/name",
    ];
    let sids: Vec<_> = (10..).zip(paths).collect();
    library(&[("m.yang", DOUBTFUL), ("m.sid", &sid_file("m", &sids))])
}

#[test]
fn a_unions_value_stays_that_of_the_member_that_allows_it() {
    let library = doubtful();
    for (json, written) in [
        (r#""kind": "other""#, r#""kind": "other""#),
        (r#""kind": "base""#, r#""kind": "base""#),
        (r#""kind": "m:derived""#, r#""kind": 45("m:derived")"#),
        (r#""set": "b  a""#, r#""set": 43("a b")"#),
    ] {
        let payload = cbor(&format!(r#"{{"m:c": {{{written}}}}}"#));
        assert_encodes(
            Keys::Name,
            &library,
            &format!(r#"{{"m:c": {{{json}}}}}"#),
            &payload,
        );
    }
}

#[test]
fn what_a_receiver_would_read_otherwise_is_refused_or_noted() {
    let library = doubtful();
    let (refused, noted) = (false, true);
    for (json, is_valid, message) in [
        (
            r#"[{"/m:c/outer/inner[name='a']": null}]"#,
            refused,
            "Too few keys",
        ),
        (r#"[{"/m:c/outer/inner": null}]"#, noted, "lacks list keys"),
        (r#"[{"/m:c/flag": [null]}]"#, noted, "in an edit deletes it"),
        (
            r#"{"m:c": {"kind": "a", "@kind": {"m:x": 1}}}"#,
            refused,
            "defines the annotation",
        ),
        (r#"{"m:c": {"any": {"a": 1, "a": 2}}}"#, refused, "twice"),
        (r#"{"m:c": {"any": [1e999]}}"#, refused, "too large"),
        (
            r#"{"m:c": {"any": 1000000000000000000000000000000000000001}}"#,
            refused,
            "too large",
        ),
    ] {
        for keys in [Keys::Sid, Keys::Name] {
            let result = encoded(&library, json, |options| options.keys = Some(keys));
            assert_eq!(result.is_valid(), is_valid, "{json}");
            assert_eq!(result.problems.len(), 1, "{:?}", result.problems);
            assert!(
                result.problems[0].message.contains(message),
                "{:?}",
                result.problems
            );
        }
    }
    for sound in [
        r#"[{"/m:c": {"flag": [null]}}]"#,
        r#"[{"/m:c/flag": null}]"#,
        r#"[{"/m:c/outer": null}]"#,
    ] {
        assert!(
            encoded(&library, sound, |_| {}).problems.is_empty(),
            "{sound}"
        );
    }
}

#[test]
fn an_outermost_name_that_two_nodes_have_is_refused() {
    let library = doubtful();
    let with = |keys| {
        encoded(&library, r#"{"/m:c/outer/name": "a"}"#, |options| {
            options.keys = Some(keys);
            options.format = Some(Format::DATA);
        })
    };
    assert!(with(Keys::Sid).is_valid());
    let named = with(Keys::Name);
    assert!(!named.is_valid());
    assert!(
        named.problems[0]
            .message
            .contains("also that of /m:c/outer/inner/name")
    );
}
