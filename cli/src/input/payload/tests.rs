//! Texts as people paste them, and the bytes or the message that each must give.

use super::interpret;

/// `{1752: "myhost.examp.ab"}`, which fills one row of a dump and starts a second.
const PAYLOAD: &[u8] = b"\xa1\x19\x06\xd8\x6fmyhost.examp.ab";
const PLAIN: &str = "a11906d86f6d79686f73742e6578616d702e6162";
const FIRST: &str = "a1 19 06 d8 6f 6d 79 68 6f 73 74 2e 65 78 61 6d";
const LAST: &str = "70 2e 61 62";

fn read(text: &str) -> Result<Vec<u8>, String> {
    interpret(text.as_bytes())
        .map(Vec::from)
        .map_err(|error| error.root_cause().to_string())
}

/// Checks all texts, and lists each that gives other bytes.
#[track_caller]
fn assert_all_give(expected: &[u8], texts: impl IntoIterator<Item = impl AsRef<str>>) {
    let mut faults = String::new();
    for text in texts {
        let found = read(text.as_ref());
        if found.as_deref() != Ok(expected) {
            let found = found.map(hex::encode);
            faults += &format!("{:?}\n    gave {found:?}\n", text.as_ref());
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        let found = read(text).map(hex::encode);
        let is_refused = found.as_ref().is_err_and(|error| error.starts_with(cause));
        assert!(is_refused, "{text:?} gave {found:?}");
    }
}

/// The payload, with `prefix` before each byte and `separator` between them.
fn written(prefix: &str, separator: &str) -> String {
    let bytes: Vec<_> = PAYLOAD
        .iter()
        .map(|byte| format!("{prefix}{byte:02x}"))
        .collect();
    bytes.join(separator)
}

/// Breaks each line at a column, as a terminal does.
fn wrapped(text: &str, width: usize) -> String {
    let pieces: Vec<_> = text
        .lines()
        .flat_map(|line| line.as_bytes().chunks(width))
        .map(String::from_utf8_lossy)
        .collect();
    pieces.join("\n")
}

fn dumps() -> Vec<String> {
    let words = "a119 06d8 6f6d 7968 6f73 742e 6578 616d";
    vec![
        format!("00000000  {FIRST}  |....omyhost.exam|\n00000010  {LAST}      |p.ab|\n00000014\n"),
        format!("0000   {FIRST}   ....omyhost.exam\n0010   {LAST}      p.ab"),
        format!("0000000 {FIRST}\n0000020 {LAST}\n0000024"),
        format!("0x0030: {FIRST}\n0x0040: {LAST}"),
        format!("00000000: {words}  ....omyhost.exam\n00000010: 702e 6162      p.ab"),
    ]
}

#[test]
fn every_layout_gives_the_same_bytes() {
    assert_all_give(PAYLOAD, dumps());
    let array = written("0x", ", ").replace("0x06", "0x6");
    assert_all_give(
        PAYLOAD,
        [
            PLAIN.into(),
            format!("0x{PLAIN}\r\n"),
            format!("\u{feff}{PLAIN}"),
            format!("h'{}'", PLAIN.to_uppercase()),
            format!("b'{PLAIN}'"),
            r"b'\xa1\x19\x06\xd8omyhost.examp.ab'".into(),
            written("", ":"),
            written("", "-"),
            written("", ": "),
            written("", ": ").replace("61: 62", "\n61: 62"),
            written("", "\u{a0}"),
            format!("[{}]", written("", "] [")),
            written(r"\x", ""),
            format!("uint8_t data[20] = {{\n  {array}, /* ....omyh */\n}};"),
            format!(
                "A1 # map(1)\n 19 06D8 # unsigned(1752)\n {} # text",
                &PLAIN[8..]
            ),
            format!("1: {FIRST}\n2: {LAST}"),
            format!("```text\n{FIRST}\n\n{LAST}\n```"),
            "oRkG2G9teWhvc3Qu\nZXhhbXAuYWI=\n".into(),
            "oRkG2G9teWhvc3QuZXhhbXAuYWI".into(),
        ],
    );
    let utf16: Vec<_> = format!("\u{feff}{PLAIN}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(interpret(&utf16).unwrap(), PAYLOAD);
}

#[test]
fn a_binary_payload_stays_as_it_is() {
    let starts_with_escape = b"\x1b\0\0\0\x01\x1b[0m";
    for payload in [PAYLOAD, starts_with_escape, b"\x62/a"] {
        assert_eq!(interpret(payload).unwrap(), payload);
    }
}

#[test]
fn a_letter_in_pythons_bytes_is_not_a_digit() {
    assert_all_give(b"\xd8ba\n'", [r#"b"\xd8ba\n'""#, r"payload=b'\xd8ba\n\''"]);
}

#[test]
fn base64_is_not_taken_for_words_around_a_line_of_hex() {
    assert_all_give(b"\xa1\x19\x06\xd8\x61\x31\x00", ["oRkG2GEx\nAA"]);
    assert_all_give(b"\x19\x06\x45", ["GQZF"]);
}

const TIMES: [&str; 41] = [
    "12:00:01 ",
    "9:00:01\t",
    "12:00 ",
    "12:00:01: ",
    "12:00:01,",
    "12:00:01 PM ",
    "12:00:01.250 -> ",
    "12:00:01:250 ",
    "[12:00:01] ",
    "[12:00:01.250]",
    "(12:00:01) ",
    "[12.345] ",
    "[   12.345678] ",
    "[00001234] ",
    "12.345 ",
    "1234ms ",
    "2026-01-01 ",
    "2026-01-01 12:00:01 ",
    "2026-01-01T12:00:01Z ",
    "2026-01-01T12:00:01.250+01:00 ",
    "2026-01-01 12:00:01 -0500 ",
    "2026-01-01 12:00:01 CET ",
    "20260101T120001Z ",
    "20260101-120001 ",
    "20260101 12:00:01 ",
    "\"12:00:01\",",
    "2026/01/01 12:00:01 ",
    "01.02.2026 12:00:01 ",
    "01-02 12:00:01.250 ",
    "Dec 12 12:00:01 ",
    "Thu Feb  5 12:00:01 2026 ",
    "Feb  5 12:00:01 gateway coap[1234]: ",
    "1767268800 ",
    "1767268800: ",
    "1767268800250 ",
    "1767268800.250 ",
    "1d.00:00:01.250 ",
    "12:00:01 [00:00:01.250,000] ",
    "INFO 12:00:01 ",
    "[rx] 1767268800 ",
    "2026-01-01 12:00:01,250 # ",
];

#[test]
fn a_time_is_not_payload_on_any_line_before_any_layout() {
    for time in TIMES {
        let mut texts = vec![
            format!("{time}{FIRST}\n{time}{LAST}"),
            format!("{time}{FIRST}\n{LAST}"),
            format!("{time}{PLAIN}"),
            format!("{time}a119 06d8 6f6d 7968 6f73 742e 6578 616d 702e\n{time}6162"),
            format!("{time}{}", written("", ":")),
            format!("{time}{}", written("0x", ", ")),
            format!("{time}rx: {FIRST} {LAST}"),
            format!("{time}{}\n{time}{}", &PLAIN[..21], &PLAIN[21..]),
            format!("{}\n{FIRST}\n{LAST}", time.trim_end()),
        ];
        for dump in dumps() {
            texts.push(dump.lines().map(|line| format!("{time}{line}\n")).collect());
        }
        assert_all_give(PAYLOAD, texts);
    }
    assert_all_give(PAYLOAD, [format!("{FIRST}\n12:00:01 {LAST}")]);
    let not_a_year = ["2026-01-01T12:00:01Z 1907 0b", "Dec 12 12:00:01 1907 0b"];
    assert_all_give(b"\x19\x07\x0b", not_a_year);
}

#[test]
fn bytes_that_look_like_a_time_stay_bytes() {
    for text in [
        "a1:19:06",
        "19:06:18",
        "[19:06:18]",
        "19:06:18 # a SID",
        "12:00:01:02:03",
        "19:06:18\n19:06:19",
        "19:06:18:\n19:06:d8",
        "a1:19:06:d8:43\n12:00:01",
        "a1:19:06 d8:45:00\n12:00:01 02",
        "1906181819",
        "[19] [06] [18]",
        "a1 19 06 d8 45\n1767268800",
        "a11906d84a\n1767268800 0102030405",
    ] {
        let digits = text.split('#').next().unwrap();
        let digits: String = digits.chars().filter(char::is_ascii_hexdigit).collect();
        assert_all_give(&hex::decode(digits).unwrap(), [text]);
    }
}

#[test]
fn what_may_be_a_time_or_bytes_is_refused_with_the_fix() {
    let advice = "line 1: 19:06:18 may be bytes, or a time, a count or an offset; \
                  write it as bytes with spaces between them, or remove it";
    assert_refused(&[
        ("19:06:18 19:06:19", advice),
        ("19:06:18\na1:19:06:d8:60", advice),
        ("a1 19 06 d8 60 19:06:18", advice),
        ("1767268800 a11906d860", "line 1: 1767268800 may be"),
        ("\n123456 a1 19 06 d8 60", "line 2: 123456 may be"),
        ("00a0  a1 19 06 d8 60", "line 1: 00a0 may be"),
        ("[1906] [18]", "line 1: [1906] may be"),
        ("12345678 a11906d860", "line 1: 12345678 may be"),
        ("26-01-01 a1 19 06 d8 60", "line 1: 26-01-01 may be"),
        ("a11906d860 19:06:18", advice),
        ("1907591906451906 19", "line 1: 1907591906451906 may be"),
        ("[20] a1 19 06 d8 60", "line 1: [20] may be"),
    ]);
}

#[test]
fn colours_are_removed_however_they_were_copied() {
    for escape in ["\u{1b}", "^[", r"\033", r"\x1b", "#033", "␛", ""] {
        assert_all_give(
            PAYLOAD,
            [
                format!("{escape}[32m{FIRST} {LAST}{escape}[0m"),
                format!("{escape}[0;32mI (12) coap: {FIRST}{escape}[0m\r\n{LAST}"),
                format!("a{escape}[38;5;208m{}{escape}[0m", &PLAIN[1..]),
                format!("{escape}[1moRkG2G9teWhvc3QuZXhhbXAuYWI={escape}[0m"),
            ],
        );
    }
    assert_all_give(
        PAYLOAD,
        [format!(
            "\u{1b}]0;title\u{7}\u{1b}[K{PLAIN}\u{1b}(B\u{1b}[m"
        )],
    );
    assert_all_give(b"\x63[1m", ["00000000  63 5b 31 6d  |c[1m|"]);
}

#[test]
fn a_label_is_not_payload() {
    for label in [
        "PAYLOAD=",
        "payload = ",
        "Payload: ",
        "RX:",
        "buffer:",
        "RX ",
        "Übergabe: ",
        "got 20 bytes ",
        "rx <- ",
        "[INFO] ",
        "<dbg> coap: rx (20 bytes): ",
        "DEBUG:coap:",
        "coap - DEBUG - ",
        "INFO: CoAP: RX: ACK [MID=0x96ab] 2.05 ct=142 2:0/0/256 PAYLOAD=",
    ] {
        assert_all_give(
            PAYLOAD,
            [
                format!("{label}{PLAIN}"),
                format!("{label}{}", written("", ":")),
                format!("{label}{FIRST}\n{LAST}"),
                format!("{label}{FIRST}\n{label}{LAST}"),
                format!("{label}\n{FIRST}\n{LAST}"),
            ],
        );
    }
    assert_all_give(
        PAYLOAD,
        [
            format!("payload={PLAIN} token=0102030405060708"),
            format!("{FIRST} {LAST} len=20"),
            format!("face: {FIRST}\nface: {LAST}"),
            format!("D: {FIRST}\nD: {LAST}"),
            format!("from 00:00:5e:00:53:07: {PLAIN}"),
            format!("len: 20\n{FIRST}\n{LAST}"),
            format!("Token: aa66\nContent-Format: 60\nPayload: {PLAIN}"),
            format!(r#"{{"payload": "{PLAIN}", "rssi": 70}}"#),
            format!("I (10) coap: payload: {FIRST}\nI (11) coap: {LAST}"),
        ],
    );
}

#[test]
fn the_logs_of_common_stacks_are_read() {
    let upper = FIRST.to_uppercase();
    let (left, right) = upper.split_at(upper.len() / 2);
    let zephyr = format!(
        "[00:00:01.250,000] \u{1b}[0m<dbg> coap: handle: payload\r\n\
         \x20   {left} {right} |....omyh ost.exam\r\n\
         \x20   {LAST}             |p.ab             \u{1b}[0m\r\n"
    );
    let esp_idf = format!(
        "I (1234) coap: Received 20 bytes\n\
         I (1234) coap: 0x3ffb4280   {left} {right}  |....omyhost.exam|\n\
         I (1244) coap: 0x3ffb4290   {LAST}         |p.ab|"
    );
    let open_thread = |padding: &str| {
        format!(
            "00:00:01.250 [D] Coap----------: ==========[RX len=020]==========\n\
             00:00:01.250 [D] Coap----------: | {left} |{right} | ....omyhost.exam |\n\
             00:00:01.251 [D] Coap----------: | {LAST} {padding} | {padding} | p.ab     |\n\
             00:00:01.251 [D] Coap----------: --------------------------------"
        )
    };
    let riot = format!(
        "2026-01-01 12:00:01,250 # gcoap: response Success, code 2.05, 20 bytes\n\
         2026-01-01 12:00:01,251 # 00000000  {}\n\
         2026-01-01 12:00:01,252 # 00000010  70  2E  61  62",
        upper.replace(' ', "  ")
    );
    let aiocoap = format!(
        "INFO:coap.aiocoap-client:2.05 Content from coap://192.0.2.10\n\
         INFO:coap.aiocoap-client:Payload: {PLAIN} (20 bytes)\n\
         DEBUG:coap:Shutting down context"
    );
    assert_all_give(
        PAYLOAD,
        [
            zephyr,
            esp_idf,
            open_thread("     "),
            open_thread(".. .."),
            riot,
            libcoap(),
            aiocoap,
        ],
    );
    assert_all_give(b"\x62up", ["I (1) coap: 0x3ffb4280   62 75 70   |bup|"]);
}

fn libcoap() -> String {
    format!(
        "Jan 01 12:00:01.250 DEBG *  192.0.2.1:49152 <-> 192.0.2.10:5683 UDP : received 28 bytes\n\
         v:1 t:ACK c:2.05 i:5176 {{0102030405}} [ Content-Format:140 ] :: binary data length 20\n\
         <<{PLAIN}>>\n\
         <<. . . . o m y h o s t . e x a m p . a b >>\n\
         Jan 01 12:00:01.251 DEBG ** process incoming 2.05 response:"
    )
}

#[test]
fn a_mail_may_quote_and_wrap_a_dump() {
    let mut texts = dumps();
    texts.push(libcoap());
    texts.push(wrapped(PLAIN, 7));
    texts.push("oRkG2G9teWhvc3Qu\nZXhhbXAuYWI=".into());
    texts.push(format!(
        "0000  {FIRST}\n|....omyhost.exam|\n0010  {LAST}\n|p.ab|"
    ));
    for marks in ["> ", ">> ", " > > "] {
        let quoted = |text: &String| -> String {
            text.lines()
                .map(|line| format!("{marks}{line}\n"))
                .collect()
        };
        assert_all_give(PAYLOAD, texts.iter().map(quoted));
    }
    let mail = format!("On 1 Jan 2026 at 12:00:01, Kim wrote:\n> {FIRST}\n> {LAST}\n\nAny idea?");
    assert_all_give(PAYLOAD, [mail]);
}

#[test]
fn a_line_may_be_wrapped_at_any_column() {
    for line in [
        PLAIN.into(),
        written("", " "),
        written("", ":"),
        written("0x", ", "),
        written(r"\x", ""),
    ] {
        assert_all_give(PAYLOAD, (2..line.len()).map(|width| wrapped(&line, width)));
        for start in ["12:00:01 ", "[00:00:01.250] <dbg> coap: rx: ", "PAYLOAD="] {
            let line = format!("{start}{line}");
            let widths = start.len() + 1..line.len();
            assert_all_give(PAYLOAD, widths.map(|width| wrapped(&line, width)));
        }
    }
    assert_all_give(PAYLOAD, [wrapped(PLAIN, 7).replace('\n', "\\\n  ")]);
    assert_all_give(b"\x61\\\xf6", ["0000: 615c  a\\\n0002: f6    ."]);
    let clock = b"\xa1\x19\x06\xd8\x43\x12\x00\x01";
    assert_all_give(clock, ["a1:19:06:d8:43:1\n2:00:01"]);
}

#[test]
fn a_wrap_inside_a_logs_own_words_never_changes_the_bytes() {
    let client = format!("INFO: CoAP: RX: ACK [MID=0x96ab] 2.05 ct=142 2:0/0/256 PAYLOAD={PLAIN}");
    for log in [client, libcoap()] {
        for width in 20..100 {
            let text = wrapped(&log, width);
            match read(&text) {
                Ok(bytes) => assert_eq!(bytes, PAYLOAD, "{text}"),
                Err(error) => assert!(error.starts_with("line"), "{text}: {error}"),
            }
        }
    }
}

#[test]
fn a_slip_is_reported_and_not_guessed_at() {
    assert_refused(&[
        ("a1 19 0 d8", "line 1 is not whole bytes in hex"),
        ("a11906d8627570a1190g", "line 1 is not whole bytes in hex"),
        ("a1:gg:06:d8", "line 1 is not whole bytes in hex"),
        ("rx: a1 1g\nrx: 06 d8", "line 1 is not whole bytes in hex"),
        ("rx: a1 19\nrx: 0g", "line 2 is not whole bytes in hex"),
        (
            "rx: a119 06d8\nrx: 627g 70 bup",
            "line 2 is not whole bytes",
        ),
        ("A1-19-06-D8-62-75-7", "line 1 is not whole bytes in hex"),
        ("rx: a1 19\nrx: e9 eg |..|", "line 2 is not whole bytes"),
        ("0x3ffb0: a1 19\n0x3ffd0: 62", "line 2: its offset does not"),
        ("we got a1 19\n06 d8", "line 1 is not whole bytes in hex"),
        ("a1 19\n...\n06 d8", "line 2 is not whole bytes in hex"),
        ("a1 19 0\nd8 62", "lines 1 to 2 are not whole bytes in hex"),
        ("a11906\nd86f6\n79686f\n73742", "line 2 is not whole bytes"),
        ("int a;\nchar b[] = {\n0xa1, 0xg };", "line 3 is not whole"),
        (
            "0000 a1 19\n0002 06 d8\n0008 62",
            "line 3: its offset does not",
        ),
        ("0000 a1 19\n0008 62 75", "line 2: its offset does not"),
        ("0030: a1 19\n0050: 62 75", "line 2: its offset does not"),
    ]);
}

#[test]
fn other_data_beside_the_payload_is_refused() {
    assert_refused(&[
        (
            "TX: 19 06 d8\nRX: a1 19",
            "lines 1 and 2 have different labels",
        ),
        (
            "TX: 19 06 d8 RX: a1 19",
            "line 1 has bytes both before and after",
        ),
        (
            "a11906d860 crc=3f",
            "line 1 has bytes both before and after",
        ),
        (
            "Token: aa66\na1 19 06 d8 60",
            "line 1: aa66 may be the start",
        ),
        ("19 06 d8\nand the answer\na1 19", "line 2 is text between"),
        (
            "Payload: a119... (20 bytes total)",
            "line 1 shows only 2 of 20",
        ),
    ]);
}
