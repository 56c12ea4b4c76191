//! Between whom a packet travels: hosts, the two ends of a serial line, or a USB host and its device.

use dissector::carrier::lookout::Transport;
use dissector::carrier::mup1::Pipe;
use dissector::{Address, Endpoint};

use super::packet::Packet;
use super::protocol::Protocol;
use super::sys::{self, c_string, from_c};

fn bytes_of(address: &sys::address) -> &[u8] {
    match usize::try_from(address.len) {
        // SAFETY: an address has `len` bytes of data.
        Ok(length) if !address.data.is_null() => unsafe {
            std::slice::from_raw_parts(address.data.cast(), length)
        },
        _ => &[],
    }
}

fn endpoint(address: &sys::address, port: u32) -> Endpoint {
    Endpoint {
        address: Address::new(bytes_of(address)),
        port: port as u16,
    }
}

impl Packet<'_> {
    pub fn source(&self) -> Endpoint {
        endpoint(&self.info().src, self.info().srcport)
    }

    pub fn destination(&self) -> Endpoint {
        endpoint(&self.info().dst, self.info().destport)
    }

    /// Those of the source and the destination.
    pub fn ports(&self) -> Option<(Transport, [u16; 2])> {
        let info = self.info();
        let transport = match info.ptype {
            sys::PT_UDP => Transport::Udp,
            sys::PT_TCP => Transport::Tcp,
            _ => return None,
        };
        Some((transport, [info.srcport as u16, info.destport as u16]))
    }

    /// Tells the two directions of a line apart where there are no addresses.
    pub fn line_direction(&self) -> i32 {
        self.info().p2p_dir
    }

    /// Whether the capturing machine has sent it, if the capture says so.
    pub fn is_outbound(&self) -> Option<bool> {
        match u32::try_from(self.line_direction()) {
            Ok(sys::P2P_DIR_SENT) => Some(true),
            Ok(sys::P2P_DIR_RECV) => Some(false),
            _ => None,
        }
    }

    /// Sets its addresses, and so the Source and Destination columns.
    pub fn name_ends(&self, source: &str, destination: &str) {
        let (source, destination) = (c_string(source), c_string(destination));
        // SAFETY: the pointer belongs to the packet, and the shim copies the names.
        unsafe { sys::yc_name_ends(self.call.pinfo, source.as_ptr(), destination.as_ptr()) }
    }

    /// Empty if the capture has none.
    pub fn interface_name(&self) -> String {
        // SAFETY: the pointer belongs to the packet, and the result is null or a C string.
        let name = unsafe { from_c(sys::yc_interface_name(self.call.pinfo)) };
        // Wireshark's word for an interface without a name.
        if name == "unknown" {
            String::new()
        } else {
            name
        }
    }

    /// Makes `line` both ends of all that is found in this frame from here on. `owner` keeps it.
    pub fn set_line(&self, owner: Protocol, line: Endpoint) {
        let bytes = (&raw const line).cast();
        // SAFETY: the shim copies the bytes, and an endpoint holds no pointer.
        unsafe { sys::yc_keep(self.call.pinfo, owner.id, bytes, size_of_val(&line)) }
    }

    pub fn line(&self, owner: Protocol) -> Option<Endpoint> {
        if matches!(self.info().ptype, sys::PT_UDP | sys::PT_TCP) {
            return None;
        }
        // SAFETY: only `set_line` keeps anything, and the pool aligns it.
        unsafe {
            let kept = sys::yc_kept(self.call.pinfo, owner.id);
            kept.cast::<Endpoint>().as_ref().copied()
        }
    }

    /// For a USB transfer.
    pub fn usb_pipe(&self) -> Option<Pipe> {
        if self.info().ptype != sys::PT_USB {
            return None;
        }
        let is_to_host = !self.is_outbound()?;
        let info = self.info();
        let address = if is_to_host { &info.src } else { &info.dst };
        // The device and the endpoint in 32 bits each, and the bus in 16; all little-endian.
        let [
            device_low,
            device_high,
            _,
            _,
            endpoint,
            _,
            _,
            _,
            bus_low,
            bus_high,
        ] = *bytes_of(address).first_chunk()?;
        Some(Pipe {
            bus: u16::from_le_bytes([bus_low, bus_high]),
            device: u16::from_le_bytes([device_low, device_high]),
            endpoint: endpoint & 0x0f,
            is_to_host,
        })
    }
}
