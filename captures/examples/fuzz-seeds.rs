//! Writes the first inputs of a fuzz target to a folder, taken from the sample captures.

use std::path::PathBuf;

/// The data in each UDP datagram or TCP segment of a capture.
fn transported(mut pcap: &[u8]) -> Vec<&[u8]> {
    let mut all = Vec::new();
    pcap = &pcap[24..];
    while let Some((header, rest)) = pcap.split_first_chunk::<16>() {
        let frame;
        (frame, pcap) = rest.split_at(usize::from(u16::from_le_bytes([header[8], header[9]])));
        all.push(&frame[if frame[23] == 17 { 42 } else { 54 }..]);
    }
    all
}

fn main() -> std::io::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let (target, folder) = arguments
        .next()
        .zip(arguments.next().map(PathBuf::from))
        .expect("usage: fuzz-seeds TARGET FOLDER");
    for (name, capture) in captures::samples::all()
        .iter()
        .filter(|sample| sample.0.ends_with(".pcap"))
    {
        let packets = transported(capture);
        if target != "payload" {
            // These targets take packets, each after its length.
            let framed = packets
                .iter()
                .flat_map(|packet| [&[packet.len() as u8], &packet[..packet.len() % 256]].concat());
            std::fs::write(folder.join(name), framed.collect::<Vec<_>>())?;
            continue;
        }
        let payloads = packets.iter().filter_map(|packet| {
            packet
                .iter()
                .position(|byte| *byte == 0xff)
                .map(|at| &packet[at + 1..])
        });
        for (number, (payload, format)) in payloads
            .flat_map(|payload| (0..9).map(move |format| (payload, format)))
            .enumerate()
        {
            std::fs::write(
                folder.join(format!("{name}-{number}")),
                [&[format, 0], payload].concat(),
            )?;
        }
    }
    Ok(())
}
