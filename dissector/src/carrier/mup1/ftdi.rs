//! FTDI's adapters start each USB packet to the host with two bytes of status.

const STATUS_BYTES: usize = 2;

const FULL_SPEED_PACKET: usize = 64;
const HIGH_SPEED_PACKET: usize = 512;
/// The bits of the modem status that give the speed: always 1 at full speed, and 2 at high speed.
const SPEED_BITS: u8 = 0x0f;

/// The size of a transfer's USB packets. Not every chip states its speed truly, so the bytes after
/// the first 64 decide.
fn packet_size(transfer: &[u8]) -> usize {
    let is_full_speed = match (transfer, transfer.get(FULL_SPEED_PACKET..)) {
        ([first, ..], Some([second, ..])) if first & SPEED_BITS == 1 => second & SPEED_BITS == 1,
        (_, Some(rest)) => rest.starts_with(&transfer[..STATUS_BYTES]),
        _ => true,
    };
    if is_full_speed {
        FULL_SPEED_PACKET
    } else {
        HIGH_SPEED_PACKET
    }
}

/// The line's bytes in a transfer, which may have several packets.
pub fn without_status(transfer: &[u8]) -> Vec<u8> {
    let mut data = Vec::with_capacity(transfer.len());
    for packet in transfer.chunks(packet_size(transfer)) {
        data.extend_from_slice(packet.get(STATUS_BYTES..).unwrap_or_default());
    }
    data
}

/// What an endpoint's transfers have shown, in a capture that does not say whose adapter it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Evidence {
    #[default]
    None,
    /// One transfer has started with this byte, but may be text that only looks like a status with errors.
    Weak(u8),
    For,
    /// A transfer had no status. That is final.
    Against,
}

impl Evidence {
    pub fn after(self, transfer: &[u8]) -> Self {
        /// The error bits of the line status: overrun, parity, framing, break, and an error in the queue.
        const ERROR_BITS: u8 = 0x9e;
        match *transfer {
            [modem, line, ..] if self != Self::Against && matches!(modem & SPEED_BITS, 1 | 2) => {
                // Text such as `booting` starts as a status with errors would.
                let is_plain_status = modem.is_ascii_control() || line & ERROR_BITS == 0;
                if is_plain_status || self == Self::For || self == Self::Weak(modem) {
                    Self::For
                } else {
                    Self::Weak(modem)
                }
            }
            _ => Self::Against,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_packet_of_a_transfer_has_a_status() {
        for (status, size) in [
            ([0x01, 0x60], 64),
            ([0x02, 0x60], 64),
            ([0x32, 0x60], 512),
            ([0x01, 0x60], 512),
        ] {
            let full = vec![b'x'; size - 2];
            let transfer = [&status, &full[..], &status, b"b"].concat();
            assert_eq!(without_status(&transfer), [&full[..], b"b"].concat());
        }
    }

    #[test]
    fn one_transfer_without_a_status_settles_it() {
        let after = |transfers: &[&[u8]]| {
            let all = transfers.iter();
            all.fold(Evidence::None, |so_far, transfer| so_far.after(transfer))
        };
        assert_eq!(after(&[b"\x01\x62", b"\x01\x00>C"]), Evidence::For);
        assert_eq!(after(&[b"booting"]), Evidence::Weak(b'b'));
        assert_eq!(after(&[b"\x31\x62", b"\x31\x62"]), Evidence::For);
        assert_eq!(after(&[b">C", b"\x01\x60"]), Evidence::Against);
    }
}
