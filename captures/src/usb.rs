//! Captures of a USB, as Linux and Windows make them.

use crate::numbers::link_type;
use crate::pcap::Capture;

const BUS: u16 = 1;
const CONTROL: u8 = 2;
const BULK: u8 = 3;
/// In an endpoint's address.
const TO_HOST: u8 = 0x80;

/// What has made a capture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Monitor {
    /// Linux's usbmon.
    Usbmon,
    /// USBPcap, on Windows.
    UsbPcap,
}

/// The traffic of bus 1. Each transfer is two frames: its submission and its completion.
pub struct Bus {
    /// The file so far.
    pub capture: Capture,
    monitor: Monitor,
    transfers: u64,
}

/// One half of a transfer.
struct Event<'a> {
    device: u8,
    endpoint: u8,
    kind: u8,
    is_completion: bool,
    setup: Option<[u8; 8]>,
    data: &'a [u8],
}

impl Bus {
    /// With no frames.
    pub fn new(monitor: Monitor) -> Self {
        let link_type = match monitor {
            Monitor::Usbmon => link_type::USBMON,
            Monitor::UsbPcap => link_type::USBPCAP,
        };
        Self {
            capture: Capture::with_link_type(link_type),
            monitor,
            transfers: 0,
        }
    }

    /// The host reads a device's descriptor, which has its vendor and its product.
    pub fn enumerate(&mut self, device: u8, vendor: u16, product: u16) -> &mut Self {
        const GET_DEVICE_DESCRIPTOR: [u8; 8] = [0x80, 6, 0, 1, 0, 0, 18, 0];
        let descriptor = [
            &[18, 1, 0, 2, 0, 0, 0, 8][..],
            &vendor.to_le_bytes(),
            &product.to_le_bytes(),
            &[0, 6, 0, 0, 0, 1],
        ];
        let submission = Event {
            kind: CONTROL,
            setup: Some(GET_DEVICE_DESCRIPTOR),
            ..Event::bulk(device, TO_HOST, &[])
        };
        self.transfer(submission, &descriptor.concat())
    }

    /// A bulk transfer to an OUT endpoint.
    pub fn to_device(&mut self, device: u8, endpoint: u8, data: &[u8]) -> &mut Self {
        self.transfer(Event::bulk(device, endpoint, data), &[])
    }

    /// A bulk transfer from an IN endpoint.
    pub fn to_host(&mut self, device: u8, endpoint: u8, data: &[u8]) -> &mut Self {
        self.transfer(Event::bulk(device, endpoint | TO_HOST, &[]), data)
    }

    fn transfer(&mut self, submission: Event<'_>, answer: &[u8]) -> &mut Self {
        self.transfers += 1;
        let completion = Event {
            is_completion: true,
            setup: None,
            data: answer,
            ..submission
        };
        for event in [submission, completion] {
            self.capture.frame(&match self.monitor {
                Monitor::Usbmon => event.usbmon(self.transfers),
                Monitor::UsbPcap => event.usbpcap(self.transfers),
            });
        }
        self
    }
}

impl<'a> Event<'a> {
    fn bulk(device: u8, endpoint: u8, data: &'a [u8]) -> Self {
        Self {
            device,
            endpoint,
            kind: BULK,
            is_completion: false,
            setup: None,
            data,
        }
    }

    fn usbmon(&self, id: u64) -> Vec<u8> {
        let stage = if self.is_completion { b'C' } else { b'S' };
        let setup_flag = if self.setup.is_some() { 0 } else { b'-' };
        let data_flag = if self.data.is_empty() { b'<' } else { 0 };
        let length = (self.data.len() as u32).to_le_bytes();
        let time_and_status = [0; 16];
        let parts: [&[u8]; 9] = [
            &id.to_le_bytes(),
            &[stage, self.kind, self.endpoint, self.device],
            &BUS.to_le_bytes(),
            &[setup_flag, data_flag],
            &time_and_status,
            &length,
            &length,
            &self.setup.unwrap_or_default(),
            self.data,
        ];
        parts.concat()
    }

    fn usbpcap(&self, id: u64) -> Vec<u8> {
        const FIXED_HEADER_BYTES: usize = 27;
        const CONTROL_TRANSFER: u16 = 8;
        const BULK_TRANSFER: u16 = 9;
        let (function, stage): (u16, &[u8]) = match self.kind {
            CONTROL if self.is_completion => (CONTROL_TRANSFER, &[3]),
            CONTROL => (CONTROL_TRANSFER, &[0]),
            _ => (BULK_TRANSFER, &[]),
        };
        let data = self.setup.as_ref().map_or(self.data, |setup| setup);
        let status = [0; 4];
        let parts: [&[u8]; 11] = [
            &((FIXED_HEADER_BYTES + stage.len()) as u16).to_le_bytes(),
            &id.to_le_bytes(),
            &status,
            &function.to_le_bytes(),
            &[self.is_completion.into()],
            &BUS.to_le_bytes(),
            &u16::from(self.device).to_le_bytes(),
            &[self.endpoint, self.kind],
            &(data.len() as u32).to_le_bytes(),
            stage,
            data,
        ];
        parts.concat()
    }
}

/// `data` as a full-speed FTDI adapter sends it, with a status before each 62 bytes.
pub fn with_ftdi_status(data: &[u8]) -> Vec<u8> {
    const STATUS: &[u8] = &[0x01, 0x60];
    let packets: Vec<_> = data.chunks(62).collect();
    [STATUS, &packets.join(STATUS)].concat()
}
