//! FTDI's adapters start each USB packet to the host with two bytes of status.

const STATUS_BYTES: usize = 2;

/// The size of an adapter's USB packets, which the first byte of its status gives.
fn packet_size(modem_status: u8) -> Option<usize> {
    match modem_status & 0x0f {
        1 => Some(64),
        2 => Some(512),
        _ => None,
    }
}

/// The line's bytes in a transfer, which may have several packets.
pub fn without_status(transfer: &[u8]) -> Vec<u8> {
    let size = transfer.first().and_then(|first| packet_size(*first));
    let mut data = Vec::with_capacity(transfer.len());
    for packet in transfer.chunks(size.unwrap_or(usize::MAX)) {
        data.extend_from_slice(packet.get(STATUS_BYTES..).unwrap_or_default());
    }
    data
}

/// What an endpoint's transfers have shown, in a capture that does not say whose adapter it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Evidence {
    #[default]
    None,
    For,
    /// A transfer had no status. That is final.
    Against,
}

impl Evidence {
    pub fn after(self, transfer: &[u8]) -> Self {
        /// Of the line status: overrun, parity, framing, break, and an error in the queue.
        const ERROR_BITS: u8 = 0x9e;
        match *transfer {
            [modem, line, ..] if self != Self::Against && packet_size(modem).is_some() => {
                // Text such as `booting` starts as a status with errors would.
                if modem.is_ascii_control() || line & ERROR_BITS == 0 {
                    Self::For
                } else {
                    self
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
        for (status, size) in [([0x01, 0x60], 64), ([0x32, 0x60], 512)] {
            let full = vec![b'a'; size - 2];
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
        assert_eq!(after(&[b"booting"]), Evidence::None);
        assert_eq!(after(&[b">C", b"\x01\x60"]), Evidence::Against);
    }
}
