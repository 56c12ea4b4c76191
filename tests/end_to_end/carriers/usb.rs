//! MUP1 in captures of a USB, with no settings.

use captures::carriers::mup1;
use captures::usb::{Bus, Monitor, with_ftdi_status};
use captures::{CLIENT, Capture, DEVICE};
use harness::Tshark;
use serde_json::Value;

use crate::{ALARMS, NO_FRAME, get, note};

const FT232: (u16, u16) = (0x0403, 0x6001);
const MCP2221: (u16, u16) = (0x04d8, 0x00dd);

fn request() -> Vec<u8> {
    mup1(b'c', &get().id(1, b"").datagram())
}

/// A response that is longer than one USB packet, and its JSON.
fn response(letter: char) -> (Vec<u8>, Value) {
    let (message, json) = note(letter);
    (mup1(b'C', &message.id(1, b"").datagram()), json)
}

fn documents(tshark: &Tshark) -> Vec<Value> {
    let payloads = tshark.payloads().into_iter();
    payloads.map(|(_, json)| json).collect()
}

fn devices(tshark: &Tshark) -> Vec<String> {
    let rows = tshark.output(&["-q", "-z", "yangcbor,rows"]);
    let rows = crate::json_lines(&rows).into_iter();
    rows.map(|row| row["device"].as_str().unwrap().into())
        .collect()
}

#[test]
fn each_adapter_decodes_with_and_without_its_enumeration() {
    let (answer, json) = response('a');
    for monitor in [Monitor::Usbmon, Monitor::UsbPcap] {
        let mut bus = Bus::new(monitor);
        bus.enumerate(2, FT232.0, FT232.1)
            .enumerate(3, MCP2221.0, MCP2221.1);
        for (device, is_ftdi) in [(2, true), (3, false), (4, true), (5, false)] {
            bus.to_device(device, 2, &request());
            for part in [b"booting\r\n", &answer[..5], &answer[5..]] {
                if is_ftdi {
                    bus.to_host(device, 1, &with_ftdi_status(b""));
                    bus.to_host(device, 1, &with_ftdi_status(part));
                } else {
                    bus.to_host(device, 1, part);
                }
            }
        }
        let tshark = Tshark::example(&bus.capture.bytes);
        assert_eq!(documents(&tshark), vec![json.clone(); 4], "{monitor:?}");
        assert_eq!(
            devices(&tshark),
            ["usb:1.2", "usb:1.3", "usb:1.4", "usb:1.5"]
        );
        assert_eq!(tshark.frames("coreconf.request_in").len(), 4);
        assert_eq!(tshark.frames(ALARMS), NO_FRAME);
    }
}

#[test]
fn the_ports_of_one_adapter_are_devices_of_their_own() {
    let mut bus = Bus::new(Monitor::Usbmon);
    bus.to_device(5, 2, &request()).to_device(5, 4, &request());
    bus.to_host(5, 3, &with_ftdi_status(&response('b').0));
    bus.to_host(5, 1, &with_ftdi_status(&response('a').0));
    let tshark = Tshark::example(&bus.capture.bytes);
    assert_eq!(devices(&tshark), ["usb:1.5#2", "usb:1.5"]);
    assert_eq!(tshark.fields(&["coreconf.request_in"]), ["6|3", "8|1"]);
}

#[test]
fn a_capture_may_begin_inside_a_response() {
    let (answer, json) = response('a');
    let mut bus = Bus::new(Monitor::Usbmon);
    for part in [&answer[20..], &answer[..]].concat().chunks(16) {
        bus.to_host(5, 2, part);
    }
    assert_eq!(documents(&Tshark::example(&bus.capture.bytes)), [json]);
}

#[test]
fn other_traffic_stays_as_it_is() {
    let mut ethernet = Capture::default();
    ethernet.tcp(CLIENT, DEVICE, &request());
    let mut bus = Bus::new(Monitor::Usbmon);
    bus.enumerate(2, FT232.0, FT232.1);
    bus.to_device(2, 2, b"ls >copy <file\r")
        .to_host(2, 1, &with_ftdi_status(b"router>show\r\n"))
        .to_device(6, 2, &request().repeat(512)[..512])
        .to_device(3, 2, b"AT+CSQ\r\n")
        .to_device(4, 2, &ethernet.bytes[40..]);
    let tshark = Tshark::new(&bus.capture.bytes);
    let arguments = ["-P", "-V", "-x"];
    let stock = tshark.stock_output(&arguments);
    assert!(stock.contains("FTDI FT"));
    assert_eq!(tshark.output(&arguments), stock);
}

#[test]
fn ftdi_is_still_dissected_with_mup1_disabled() {
    let mut bus = Bus::new(Monitor::Usbmon);
    bus.enumerate(2, FT232.0, FT232.1)
        .to_device(2, 2, &request());
    let tshark = Tshark::new(&bus.capture.bytes).with(&["--disable-protocol", "mup1"]);
    assert_eq!(tshark.frames("ftdi-ft && !mup1 && !coap"), [3]);
}

#[test]
fn a_board_that_never_answers_is_shown_too() {
    let mut damaged = request();
    damaged[3] ^= 2;
    let mut bus = Bus::new(Monitor::Usbmon);
    bus.to_device(5, 2, &damaged)
        .to_host(5, 2, b"HardFault")
        .to_host(5, 2, b"\0reset");
    let tshark = Tshark::new(&bus.capture.bytes);
    assert_eq!(tshark.frames("mup1.bad_checksum"), [1]);
    assert_eq!(tshark.frames("mup1.console"), [4, 6]);
}
