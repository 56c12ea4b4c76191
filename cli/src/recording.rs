//! The pcapng that `tap` and `import` write.
//!
//! Its link type is Wireshark's exported PDU, in which each packet names its dissector. So it opens
//! with no settings.

use std::collections::HashMap;
use std::io::{self, IsTerminal};
use std::net::{IpAddr, SocketAddr};
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use dissector::carrier::netconf::is_from_client;
use line_logs::{Content, Direction, Packet, netconf};
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::pcapng::blocks::section_header::{SectionHeaderBlock, SectionHeaderOption};
use pcap_file::{DataLink, Endianness};

pub const LINK_TYPE: DataLink = DataLink::WIRESHARK_UPPER_PDU;

/// The tags of an exported PDU's header.
mod tag {
    pub const END: u16 = 0;
    pub const DISSECTOR: u16 = 12;
    pub const IPV4: [u16; 2] = [20, 21];
    pub const IPV6: [u16; 2] = [22, 23];
    pub const PORT: [u16; 2] = [25, 26];
    pub const DIRECTION: u16 = 35;
}

/// What gives the device its name in Wireshark.
#[derive(Clone)]
pub enum Line {
    Unnamed,
    SerialPort(String),
    TerminalServer { own: SocketAddr, server: SocketAddr },
}

/// Turns packets into whole blocks, so that a file that ends after any of them is sound.
pub struct Recording {
    writer: PcapNgWriter<Vec<u8>>,
    line: Line,
    /// The interface of each host in a NETCONF log.
    interfaces: HashMap<String, u32>,
}

impl Recording {
    pub fn new(line: Line) -> Result<Self> {
        let program = concat!("yangcbor ", env!("CARGO_PKG_VERSION"));
        let section = SectionHeaderBlock {
            // dumpcap takes no other byte order from a pipe.
            endianness: Endianness::native(),
            options: vec![SectionHeaderOption::UserApplication(program.into())],
            ..SectionHeaderBlock::default()
        };
        let name = match &line {
            Line::SerialPort(name) => Some(name.as_str()),
            _ => None,
        };
        let mut writer = PcapNgWriter::with_section_header(Vec::new(), section)?;
        writer.write_pcapng_block(interface(name))?;
        Ok(Self {
            writer,
            line,
            interfaces: HashMap::new(),
        })
    }

    pub fn add(&mut self, packet: &Packet) -> Result<()> {
        self.write_packet(0, packet.time, packet.direction, self.exported_pdu(packet))
    }

    /// Adds a NETCONF message of the session whose client has `port`.
    pub fn add_netconf(
        &mut self,
        origin: &netconf::Origin,
        port: u16,
        message: &[u8],
    ) -> Result<()> {
        const SERVER_PORT: u16 = 830;
        /// Wireshark refuses a packet of more than 256 KiB.
        const LARGEST_CHUNK: usize = 250_000;
        let interface = origin
            .host
            .as_deref()
            .map_or(Ok(0), |host| self.interface_of(host))?;
        let (direction, ports) = if is_from_client(message) {
            (Direction::ToDevice, [port, SERVER_PORT])
        } else {
            (Direction::FromDevice, [SERVER_PORT, port])
        };
        let mut chunks = message.chunks(LARGEST_CHUNK).peekable();
        while let Some(chunk) = chunks.next() {
            let mut data = Vec::new();
            push_tag(&mut data, tag::DISSECTOR, b"netconf\0");
            push_direction(&mut data, direction);
            for (tag, port) in tag::PORT.into_iter().zip(ports) {
                push_tag(&mut data, tag, &u32::from(port).to_be_bytes());
            }
            push_tag(&mut data, tag::END, &[]);
            data.extend(format!("\n#{}\n", chunk.len()).bytes());
            data.extend(chunk);
            if chunks.peek().is_none() {
                data.extend(b"\n##\n");
            }
            self.write_packet(interface, origin.time, Some(direction), data)?;
        }
        Ok(())
    }

    fn interface_of(&mut self, host: &str) -> Result<u32> {
        if let Some(known) = self.interfaces.get(host) {
            return Ok(*known);
        }
        self.writer.write_pcapng_block(interface(Some(host)))?;
        let number = self.interfaces.len() as u32 + 1;
        self.interfaces.insert(host.into(), number);
        Ok(number)
    }

    fn write_packet(
        &mut self,
        interface_id: u32,
        timestamp: Duration,
        direction: Option<Direction>,
        data: Vec<u8>,
    ) -> Result<()> {
        const INBOUND: u32 = 1;
        const OUTBOUND: u32 = 2;
        let flags = direction.map(|direction| match direction {
            Direction::ToDevice => EnhancedPacketOption::Flags(OUTBOUND),
            Direction::FromDevice => EnhancedPacketOption::Flags(INBOUND),
        });
        self.writer.write_pcapng_block(EnhancedPacketBlock {
            interface_id,
            timestamp,
            original_len: data.len().try_into()?,
            data: data.into(),
            options: flags.into_iter().collect(),
        })?;
        Ok(())
    }

    /// The file's next bytes: its header, and the packets that were added since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(self.writer.get_mut())
    }

    fn exported_pdu(&self, packet: &Packet) -> Vec<u8> {
        let (dissector, content) = match &packet.content {
            Content::Bytes(bytes) => ("mup1", &bytes[..]),
            Content::Gap(reason) => ("mup1.gap", reason.as_bytes()),
        };
        let mut data = Vec::new();
        push_tag(&mut data, tag::DISSECTOR, dissector.as_bytes());
        if let Some(direction) = packet.direction {
            push_direction(&mut data, direction);
        }
        if let Line::TerminalServer { own, server } = self.line {
            let ends = match packet.direction {
                Some(Direction::ToDevice) => [own, server],
                _ => [server, own],
            };
            for (side, end) in ends.iter().enumerate() {
                match end.ip() {
                    IpAddr::V4(ip) => push_tag(&mut data, tag::IPV4[side], &ip.octets()),
                    IpAddr::V6(ip) => push_tag(&mut data, tag::IPV6[side], &ip.octets()),
                }
                push_tag(
                    &mut data,
                    tag::PORT[side],
                    &u32::from(end.port()).to_be_bytes(),
                );
            }
        }
        push_tag(&mut data, tag::END, &[]);
        data.extend(content);
        data
    }
}

fn interface(name: Option<&str>) -> InterfaceDescriptionBlock<'_> {
    const NANOSECONDS: u8 = 9;
    let mut interface = InterfaceDescriptionBlock::new(LINK_TYPE, 0);
    interface.options = vec![InterfaceDescriptionOption::IfTsResol(NANOSECONDS)];
    interface
        .options
        .extend(name.map(|name| InterfaceDescriptionOption::IfName(name.into())));
    interface
}

/// Unlike a block's flags, this tag survives when the capture is saved as pcap.
fn push_direction(data: &mut Vec<u8>, direction: Direction) {
    let is_received = u32::from(direction == Direction::FromDevice);
    push_tag(data, tag::DIRECTION, &is_received.to_be_bytes());
}

/// Appends a tag of the header. Each value here has a multiple of four bytes, so no value needs padding.
fn push_tag(data: &mut Vec<u8>, tag: u16, value: &[u8]) {
    data.extend(tag.to_be_bytes());
    data.extend((value.len() as u16).to_be_bytes());
    data.extend(value);
}

/// Whether `--output` means standard output, which must then be no terminal.
pub fn is_standard_output(output: &Path) -> Result<bool> {
    let is_standard = output == Path::new("-");
    ensure!(
        !(is_standard && io::stdout().is_terminal()),
        "a capture is binary, and standard output is a terminal; name a file, or pipe it to `wireshark -k -i -`"
    );
    Ok(is_standard)
}
