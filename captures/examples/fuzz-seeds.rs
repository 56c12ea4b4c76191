//! Writes the first inputs of a fuzz target to a folder, taken from the sample captures.

use std::path::Path;
use std::{env, fs, io};

use etherparse::{SlicedPacket, TransportSlice};

fn main() -> io::Result<()> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [target, folder, ..] = &arguments[..] else {
        panic!("usage: fuzz-seeds TARGET FOLDER");
    };
    let folder = Path::new(folder);
    for (name, capture) in captures::samples::all() {
        if !name.ends_with(".pcap") {
            continue;
        }
        let packets = transported(&capture);
        if target == "payload" {
            for (number, seed) in payload_seeds(&packets).into_iter().enumerate() {
                fs::write(folder.join(format!("{name}-{number}")), seed)?;
            }
        } else {
            fs::write(folder.join(name), packets_seed(&packets))?;
        }
    }
    Ok(())
}

/// The data in each UDP datagram or TCP segment of a capture.
fn transported(pcap: &[u8]) -> Vec<&[u8]> {
    const FILE_HEADER_BYTES: usize = 24;
    const FRAME_HEADER_BYTES: usize = 16;
    let mut packets = Vec::new();
    let mut rest = &pcap[FILE_HEADER_BYTES..];
    while let Some((header, after_header)) = rest.split_first_chunk::<FRAME_HEADER_BYTES>() {
        let length = u32::from_le_bytes(*header.last_chunk().expect("it ends with the length"));
        let (frame, after_frame) = after_header.split_at(length as usize);
        match SlicedPacket::from_ethernet(frame)
            .expect("a frame")
            .transport
        {
            Some(TransportSlice::Udp(datagram)) => packets.push(datagram.payload()),
            Some(TransportSlice::Tcp(segment)) => packets.push(segment.payload()),
            _ => {}
        }
        rest = after_frame;
    }
    packets
}

/// The packets as `fuzz/src/packets.rs` reads them. A length is one byte, so a longer packet is
/// split, which does no harm to a stream.
fn packets_seed(packets: &[&[u8]]) -> Vec<u8> {
    const USUAL_CIRCUMSTANCES: u8 = 0;
    let mut seed = Vec::new();
    for packet in packets {
        for part in packet.chunks(u8::MAX.into()) {
            seed.extend([USUAL_CIRCUMSTANCES, part.len() as u8]);
            seed.extend(part);
        }
    }
    seed
}

/// Each CoAP payload in each format: the format's number, the length of a request, and the bytes.
fn payload_seeds(packets: &[&[u8]]) -> Vec<Vec<u8>> {
    const PAYLOAD_MARKER: u8 = 0xff;
    const FORMATS: u8 = 9;
    const NO_REQUEST: u8 = 0;
    let mut seeds = Vec::new();
    for packet in packets {
        if let Some(marker) = packet.iter().position(|byte| *byte == PAYLOAD_MARKER) {
            for format in 0..FORMATS {
                seeds.push([&[format, NO_REQUEST], &packet[marker + 1..]].concat());
            }
        }
    }
    seeds
}
