//! `yangcbor encode`. The encoding itself is tested in `dissector`.

use harness::{Ended, Tshark, run, succeed};

use super::home;

fn encode(arguments: &[&str], input: impl AsRef<[u8]>) -> Ended {
    let home = home();
    let mut command = home.plain(harness::command());
    command.args(["--schema", "models", "encode", "--format", "hex"]);
    run(command.args(arguments), input.as_ref())
}

#[test]
fn what_decode_prints_as_json_or_yaml_is_encoded_to_the_same_payload() {
    let home = home();
    let mut count = 0;
    for sample in ["demo.pcap", "stand-ins.pcap", "instance-identifiers.pcap"] {
        for (_, json) in Tshark::sample(sample).payloads() {
            let first = encode(&["--allow-invalid"], json.to_string());
            assert_eq!(first.status, 0, "{first:?}");
            home.write("payload", &first.out);
            let decode = |format| {
                home.yangcbor(&[
                    "--schema", "models", "decode", "--format", format, "payload",
                ])
                .out
            };
            assert_eq!(
                encode(&["--allow-invalid"], decode("yaml")).out,
                first.out,
                "{json}"
            );
            assert_eq!(
                encode(&["--allow-invalid"], decode("json")).out,
                first.out,
                "{json}"
            );
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} payloads");
}

#[test]
fn a_lone_instance_comes_back_as_it_was() {
    let home = home();
    for (payload, keys) in [
        (r#"{1756: {3: "pool"}}"#, "sid"),
        (r#"{1746: "example.com"}"#, "sid"),
        (r#"{"/ietf-system:system/hostname": "up"}"#, "name"),
    ] {
        let payload = captures::cbor(payload);
        home.write("payload", &payload);
        let decoded = home.yangcbor(&["decode", "--format", "json", "payload"]);
        assert_eq!((decoded.status, &*decoded.err), (0, ""));
        let encoded = encode(&["--keys", keys], decoded.out);
        assert_eq!(encoded.out.trim(), hex::encode(payload), "{encoded:?}");
    }
    // Beside another member, an entry still needs its array.
    home.write(
        "payload",
        captures::cbor(r#"{1756: {3: "pool"}, 1752: "up"}"#),
    );
    assert_eq!(home.yangcbor(&["decode", "payload"]).status, 1);
}

#[test]
fn a_finding_leaves_the_output_empty_unless_it_is_allowed() {
    let json = r#"{"ietf-system:timezone-utc-offset": 6000}"#;
    let refused = encode(&[], json);
    assert_eq!((refused.status, &*refused.out), (1, ""));
    let allowed = encode(&["--allow-invalid"], json);
    assert_eq!((allowed.status, &*allowed.out), (0, "a11906cc191770\n"));
    for said in [refused.err, allowed.err] {
        assert!(said.contains("/clock/timezone-utc-offset: "), "{said}");
    }
}

#[test]
fn a_file_as_an_editor_on_windows_saves_it_is_read() {
    let json = "{\r\n \"ietf-system:hostname\": \"up\"\r\n}\r\n";
    let utf_16 = json.encode_utf16().flat_map(u16::to_le_bytes);
    let marked = [b"\xef\xbb\xbf", json.as_bytes()].concat();
    for saved in [marked, [0xff, 0xfe].into_iter().chain(utf_16).collect()] {
        assert_eq!(encode(&[], saved).out, "a11906d8627570\n");
    }
}

#[test]
fn what_is_no_data_is_a_failure_that_names_its_cause() {
    let cases: [(&[u8], &str); 6] = [
        (b" \n", "standard input: it is empty"),
        (b"{\"a:b\": 1,\n}", "line 2: "),
        (b"{\"a:b\": 1}\n{\"a:b\": 2}", "it has 2 payloads"),
        (b"\xa1\x19\x06\xd8\x62up", "use `yangcbor decode`"),
        (b"ietf-system:location: K\xf6ln", "line 1: it is not UTF-8"),
        (b"a11906d8627570", "neither JSON, nor YAML"),
    ];
    for (input, cause) in cases {
        let ended = encode(&["--allow-invalid"], input);
        assert_eq!((ended.status, &*ended.out), (2, ""), "{ended:?}");
        assert!(ended.err.contains(cause), "{ended:?}");
    }
}

#[test]
fn binary_goes_to_a_file_and_not_to_a_terminal() {
    let home = home();
    home.write("data.json", r#"{"ietf-system:hostname": "up"}"#);
    let line = format!("'{}' encode data.json", harness::command().display());
    succeed(home.plain("sh").args(["-c", &format!("{line} > payload")]));
    assert_eq!(
        std::fs::read(home.path("payload")).unwrap(),
        b"\xa1\x19\x06\xd8\x62up"
    );

    let named = format!("{line} --output named");
    succeed(home.plain("script").args(["-qec", &named, "/dev/null"]));
    assert_eq!(
        std::fs::read(home.path("named")).unwrap(),
        b"\xa1\x19\x06\xd8\x62up"
    );

    let on_terminal = run(home.plain("script").args(["-qec", &line, "/dev/null"]), b"");
    assert_eq!(on_terminal.status, 2);
    assert!(
        on_terminal.out.contains("not written to a terminal"),
        "{on_terminal:?}"
    );
}
