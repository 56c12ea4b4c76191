//! Finds where in its TCP stream a message began, which may be many frames before the one that completes it.

use std::ops::Range;

use crate::epan::{Field, Packet};

pub struct StartFields {
    tcp_part: Option<Field>,
    tls_part: Option<Field>,
}

impl StartFields {
    pub fn find() -> Self {
        Self {
            tcp_part: Field::find("tcp.segment"),
            tls_part: Field::find("tls.segment"),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Field> {
        self.tcp_part.into_iter().chain(self.tls_part)
    }

    /// The sequence number of the first byte of the frame's first message, or of a later byte of it.
    /// The frame's acknowledgement number is at `offset` in `bytes`.
    pub fn of_first_message(
        &self,
        packet: &Packet<'_>,
        bytes: &[u8],
        offset: usize,
    ) -> Option<u32> {
        const ACKNOWLEDGEMENT: usize = 8;
        let segment = bytes.get(offset.checked_sub(ACKNOWLEDGEMENT)?..)?;
        let sequence = u32::from_be_bytes(*segment.get(4..)?.first_chunk()?);
        let by_tcp = last_part(packet, self.tcp_part).map_or(0, |part| part.start);
        // Several of TLS's parts may be in this frame, so only their length in all can be relied on.
        let by_tls = last_part(packet, self.tls_part)
            .map_or(0, |part| part.end.saturating_sub(segment.len()));
        Some(sequence.wrapping_sub(by_tcp.max(by_tls) as u32))
    }
}

/// The place of the last part in the first data that the frame joins from parts.
fn last_part(packet: &Packet<'_>, field: Option<Field>) -> Option<Range<usize>> {
    let mut parts = packet.items().of(field?).map(|(_, range)| range);
    parts.next()?;
    parts.take_while(|part| part.start > 0).last()
}
