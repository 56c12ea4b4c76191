//! Under a cap on memory, a file of messages is read as a stream, and what does not fit is an error.

use captures::carriers::mup1;
use captures::{Coap, hex};
use harness::{Ended, Home, run, wrapped};

/// Runs the command with at most 40 MiB of data.
fn capped(home: &Home, arguments: &[&str], input: &[u8]) -> Ended {
    let mut command = home.plain(harness::command());
    let limit = format!("--data={}", 40 << 20);
    run(
        &mut wrapped(&["prlimit", &limit], command.args(arguments)),
        input,
    )
}

#[test]
fn a_payload_that_does_not_fit_is_an_error_and_decodes_without_the_cap() {
    let home = Home::default();
    // A leaf-list of the built-in model, with a million empty strings.
    let search = [hex("a1 1906d2 9f"), vec![0x60; 1_000_000], hex("ff")].concat();
    home.write("large.cbor", search);
    for subcommand in ["decode", "size"] {
        let ended = capped(&home, &[subcommand, "large.cbor"], b"");
        assert_eq!(ended.status, 2, "{}", ended.err);
        assert!(
            ended.err.starts_with("error: out of memory: "),
            "{}",
            ended.err
        );
    }
    let uncapped = home.yangcbor(&["size", "--format", "json", "large.cbor"]);
    assert!(uncapped.out.contains(r#""payloads": 1,"#), "{uncapped:?}");
}

#[test]
fn aliases_that_stand_for_millions_of_nodes_are_refused() {
    let mut yaml = String::from("m:a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n");
    for level in 1..8 {
        let aliases = vec![format!("*a{}", level - 1); 9].join(",");
        yaml += &format!("m:a{level}: &a{level} [{aliases}]\n");
    }
    let ended = capped(
        &Home::default(),
        &["encode", "--format", "hex"],
        yaml.as_bytes(),
    );
    assert_eq!(ended.status, 2);
    assert!(
        ended.err.contains("the limit of 1000000 nodes"),
        "{}",
        ended.err
    );
}

#[test]
fn a_file_of_json_may_be_larger_than_memory() {
    const COUNT: usize = 1000;
    let home = Home::default();
    let padding = " ".repeat(50_000);
    let text =
        format!("{{\"ietf-system:system\":{padding}{{\"hostname\":\"a\"}}}}\n").repeat(COUNT);
    home.write("large.json", &text);
    for arguments in [&["decode", "--format", "json"][..], &["export"]] {
        let ended = capped(&home, &[arguments, &["large.json"]].concat(), b"");
        assert_eq!(
            (ended.status, ended.out.lines().count()),
            (0, COUNT),
            "{}",
            ended.err
        );
    }
    let sizes = capped(&home, &["size", "--format", "json", "-"], text.as_bytes());
    assert!(sizes.out.contains(r#""payloads": 1000,"#), "{sizes:?}");
}

#[test]
fn so_may_a_log() {
    const COUNT: usize = 5000;
    let home = Home::default();
    let (mut raw, mut in_hex) = (Vec::new(), String::new());
    for id in 0..COUNT {
        let response = Coap::response(205).content(140, &hex("a1 1906d8 627570"));
        let frame = mup1(b'C', &response.id(id as u16, b"").datagram());
        in_hex += &format!("RX: {}{}\n", hex::encode(&frame), " ".repeat(10_000));
        raw.extend([frame, vec![b' '; 10_000], b"\n".into()].concat());
    }
    // A line may start with noise, which here could be the start of a CBOR map.
    home.write("raw.log", [vec![0xa0], raw].concat());
    home.write("hex.log", in_hex);
    for log in ["raw.log", "hex.log"] {
        let imported = capped(&home, &["import", log, "--output", "out.pcapng"], b"");
        assert!(
            imported.status == 0 && imported.err.contains("5000 frames"),
            "{imported:?}"
        );
    }
    let of_raw = capped(&home, &["decode", "--format", "json", "raw.log"], b"");
    assert_eq!(of_raw.out.lines().count(), COUNT, "{}", of_raw.err);
    let decoded = capped(&home, &["decode", "--format", "json", "hex.log"], b"");
    assert_eq!(
        (decoded.status, decoded.out.lines().count()),
        (0, COUNT),
        "{}",
        decoded.err
    );
}
