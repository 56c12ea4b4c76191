//! One exchange, as many programs log it.

use std::time::Duration;

use captures::Coap;
use captures::carriers::mup1;
use line_logs::Direction::{FromDevice, ToDevice};
use line_logs::{Content, Direction, Form, Log, Times};

const NO_LINE: [usize; 0] = [];

fn request() -> Coap {
    let fetch = Coap::request("FETCH", "/c?d=a").content(141, b"\x19\x72\x78");
    fetch.number(23, 4).id(0x96ab, b"")
}

fn response() -> Coap {
    let payload = b"\xa1\x19\x72\x78\x58\x1e<>\\\0\xff 37 12:00:01 ab cd 1122334";
    Coap::response(205).content(142, payload).id(0x96ab, b"")
}

fn frames() -> [Vec<u8>; 2] {
    [
        mup1(b'c', &request().datagram()),
        mup1(b'C', &response().datagram()),
    ]
}

fn read(text: &str) -> Log {
    line_logs::read(text.as_bytes()).unwrap_or_else(|| panic!("no log:\n{text}"))
}

fn traffic(log: &Log) -> Vec<(Option<Direction>, Content)> {
    let packets = log.packets.iter();
    packets
        .map(|packet| (packet.direction, packet.content.clone()))
        .collect()
}

fn exchange() -> Vec<(Option<Direction>, Content)> {
    let [sent, received] = frames().map(Content::Bytes);
    vec![(Some(ToDevice), sent), (Some(FromDevice), received)]
}

fn joined(bytes: &[u8], each: fn(&u8) -> String, between: &str) -> String {
    bytes.iter().map(each).collect::<Vec<_>>().join(between)
}

fn spaced(bytes: &[u8]) -> String {
    joined(bytes, |byte| format!("{byte:02x}"), " ")
}

fn as_text(bytes: &[u8]) -> String {
    let shown = |byte: &u8| {
        if (0x20..0x7f).contains(byte) {
            char::from(*byte)
        } else {
            '.'
        }
    };
    bytes.iter().map(shown).collect()
}

/// `row` gets an offset, and up to `width` bytes from there.
fn dump(bytes: &[u8], width: usize, row: impl Fn(usize, &[u8]) -> String) -> String {
    let rows = bytes.chunks(width).enumerate();
    rows.map(|(index, bytes)| row(index * width, bytes) + "\n")
        .collect()
}

#[test]
fn each_way_to_write_bytes_goes_with_each_way_to_mark_them() {
    let ways: [fn(&[u8]) -> String; 13] = [
        spaced,
        |bytes| hex::encode_upper(bytes),
        |bytes| joined(bytes, |byte| format!("{byte:X}"), " "),
        |bytes| joined(bytes, |byte| format!("{byte:02x}"), ":"),
        |bytes| joined(bytes, |byte| format!("{byte:02X}"), "-"),
        |bytes| joined(bytes, |byte| format!("\\x{byte:02x}"), ""),
        |bytes| format!("[{}]", joined(bytes, |byte| format!("0x{byte:02X}"), ", ")),
        |bytes| format!("b'{}'", bytes.escape_ascii()),
        |bytes| {
            format!(
                "bytearray(b'{}') ({} bytes)",
                bytes.escape_ascii(),
                bytes.len()
            )
        },
        |bytes| format!("<Buffer {}>", spaced(bytes)),
        |bytes| {
            format!(
                "(3, \"{}\", 22) = 22",
                joined(bytes, |byte| format!("\\x{byte:02x}"), "")
            )
        },
        |bytes| format!(r#"{{"hex":"{}","msg":"serial"}}"#, hex::encode(bytes)),
        |bytes| format!("{} ({} bytes)", spaced(bytes), bytes.len()),
    ];
    let marks = [
        ["", ""],
        ["TX: ", "RX: "],
        ["RX: ", "TX: "],
        ["> ", "< "],
        ["<-- ", "--> "],
        ["12:00:01.250 > ", "12:00:01.260 < "],
        ["12:00:01.250 -> ", "12:00:01.260 -> "],
        [
            "01/02/2026 12:00:01.250 [TX] - ",
            "01/02/2026 12:00:02.000 [RX] - ",
        ],
        [
            "2026-01-01 12:00:01,250 DEBUG serial: sent 22 bytes: ",
            "2026-01-01 12:00:01,251 DEBUG serial: received 50 bytes: ",
        ],
        ["[Tx(22)] ", "[Rx(50)] "],
        ["COM3: ", "COM4: "],
        [
            "\x1b[32m[  1.250] uart0 write len=22 \x1b[0m",
            "\x1b[32m[  1.260] uart0 read len=50 \x1b[0m",
        ],
        ["1767268800123,out,", "1767268800124,in,"],
    ];
    let [sent, received] = frames();
    for way in ways {
        for [to, from] in marks {
            let text = format!(
                "Baud rate: 115200\r\n{to}{}\r\n\r\n{from}{}\r\n",
                way(&sent),
                way(&received)
            );
            let log = read(&text);
            assert_eq!(traffic(&log), exchange(), "{text}");
            assert_eq!(
                (log.form, &log.unused_lines.first[..]),
                (Form::Hex, &[1][..]),
                "{text}"
            );
        }
    }
}

#[test]
fn a_dump_loses_its_offsets_and_its_text_however_long_its_last_row_is() {
    let rows: [fn(usize, &[u8]) -> String; 6] = [
        |at, row| format!("{at:08x}  {:48}  |{}|", spaced(row), as_text(row)),
        |at, row| {
            let pairs: Vec<_> = row.chunks(2).map(hex::encode).collect();
            format!("{at:08x}: {:40} {}", pairs.join(" "), as_text(row))
        },
        |at, row| format!("{at:06x} {}", spaced(row)),
        |at, row| {
            format!(
                "000012.345 RX   {at:04X}  {:49} {}",
                spaced(row),
                as_text(row)
            )
        },
        |_, row| format!(" {:48} {}", spaced(row), as_text(row)),
        |_, row| hex::encode(row),
    ];
    for row in rows {
        for padding in 0..16 {
            let console = [&b"#".repeat(padding)[..], b"\n"].concat();
            let text = dump(&[&console[..], &frames().concat()].concat(), 16, row);
            let found = traffic(&read(&text));
            assert_eq!(found[0].1, Content::Bytes(console), "{text}");
            assert_eq!(found[1..], exchange(), "{text}");
        }
    }
}

#[test]
fn a_heading_gives_its_time_and_direction_to_the_rows_beneath() {
    let [sent, received] =
        frames().map(|frame| dump(&frame, 16, |_, row| format!(" {}", spaced(row))));
    let log = read(&format!(
        "> 2026/01/01 12:00:00.000250000  length=22 from=0 to=21\n{sent}--\n\
         < 2026/01/01 12:00:01.000000500  length=50 from=0 to=49\n{received}--\n"
    ));
    assert_eq!(traffic(&log), exchange());
    assert_eq!(
        log.packets[1].time - log.packets[0].time,
        Duration::from_micros(750_500)
    );
    assert_eq!(
        (log.times, &log.unused_lines.first[..]),
        (Times::Dated, &NO_LINE[..])
    );
}

#[test]
fn a_line_with_a_slip_is_a_gap_wherever_the_slip_is() {
    let [sent, received] = frames().map(|frame| spaced(&frame));
    for place in (0..sent.len()).filter(|place| place % 3 != 2) {
        let mut damaged = sent.clone();
        damaged.replace_range(place..=place, "?");
        let log = read(&format!("TX: {damaged}\nRX: {received}\n"));
        assert_eq!(log.damaged_lines.first, [1], "{damaged}");
        assert!(matches!(log.packets[0].content, Content::Gap(_)));
        assert_eq!(traffic(&log)[1..], exchange()[1..]);
    }
}

#[test]
fn raw_bytes_keep_their_console_text_line_by_line() {
    let log =
        line_logs::read(&[&b"boot\r\n\0\xfe->done\r\n"[..], &frames().concat()].concat()).unwrap();
    let console =
        [&b"boot\r\n"[..], b"\0\xfe->done\r\n"].map(|line| (None, Content::Bytes(line.into())));
    assert_eq!(traffic(&log), [&console[..], &exchange()].concat());
    assert_eq!((log.form, log.times), (Form::Raw, Times::None));
}

#[test]
fn text_without_frames_is_no_log() {
    for text in ["", "switch>show\nswitch>config <name>\n", "TX: a1 19 06 d8"] {
        assert!(line_logs::read(text.as_bytes()).is_none(), "{text}");
    }
}

fn client_log(whole_request: &str, payload: &str) -> String {
    format!(
        "INFO: MUP1: MUP1 ON\n\
         INFO: CoAP: TX: CON [MID=0x96ab] FETCH /c?d=a ct=141 2:0/0/256 PAYLOAD=197278\n\
         {whole_request}\
         INFO: CoAP: RX: ACK [MID=0x96ab] 2.05 ct=142 PAYLOAD={payload}\n"
    )
}

/// A copy of `frame` whose checksum is the digits that ask for no check.
fn unchecked(frame: &[u8]) -> Content {
    Content::Bytes([&frame[..frame.len() - 4], b"0000"].concat())
}

#[test]
fn the_clients_messages_are_built_again_unless_it_gives_their_frame() {
    let [sent, received] = frames();
    let payload = hex::encode(response().payload);
    let whole = format!("INFO: MUP1: TX-MUP1: \"{}\"\n", sent.escape_ascii());
    let wrapped = format!("{}\n{}", &payload[..11], &payload[11..]);
    for (text, first) in [
        (client_log(&whole, &payload), Content::Bytes(sent.clone())),
        (client_log("", &wrapped), unchecked(&sent)),
        (
            client_log(&whole.replace("<", ""), &payload),
            unchecked(&sent),
        ),
    ] {
        let log = read(&text);
        let expected = [
            (Some(ToDevice), first),
            (Some(FromDevice), unchecked(&received)),
        ];
        assert_eq!(traffic(&log), expected, "{text}");
        assert_eq!((log.form, log.damaged_lines.count), (Form::Mup1cc, 0));
    }
}

#[test]
fn what_the_client_has_lost_or_the_log_has_cut_is_a_gap() {
    let log =
        read(&(client_log("", "a11") + "ERROR: MUP1: Checksum error!\nANNOUNCE: \"ready\"\n"));
    assert_eq!(log.damaged_lines.first, [3, 4]);
    assert_eq!(log.packets[3].content, unchecked(&mup1(b'A', b"ready")));
}

#[test]
fn a_number_in_a_line_of_status_is_no_byte() {
    let [sent, received] = frames();
    let (first, rest) = received.split_at(1);
    let log = read(&format!(
        "TX {}\nRX {}\nRX queue: 25\nRX {}\n",
        spaced(&sent),
        spaced(first),
        spaced(rest)
    ));
    assert_eq!(
        (traffic(&log), log.unused_lines.first),
        (exchange(), vec![3])
    );
}

#[test]
fn a_wrap_inside_a_byte_is_undone() {
    let line = frames().concat();
    for text in [spaced(&line), hex::encode(&line)] {
        for width in [79, 80, 81] {
            let rows: Vec<_> = text
                .as_bytes()
                .chunks(width)
                .map(String::from_utf8_lossy)
                .collect();
            assert_eq!(traffic(&read(&rows.join("\n"))), exchange(), "{rows:?}");
        }
    }
}

#[test]
fn a_string_of_bytes_that_is_cut_is_a_gap() {
    let log = read(&format!("TX {}\nRX b'>C`E\\x96", spaced(&frames()[0])));
    assert_eq!(log.damaged_lines.first, [2]);
}
