//! Finds where in its TCP stream a message began, which may be many frames before the one that completes it.

use std::ops::Range;

use crate::epan::{Field, Packet};

pub struct StartFields {
    sequence: Option<Field>,
    payload: Option<Field>,
    tcp_part: Option<Field>,
    tls_part: Option<Field>,
}

impl StartFields {
    pub fn find() -> Self {
        Self {
            sequence: Field::find("tcp.seq_raw"),
            payload: Field::find("tcp.payload"),
            tcp_part: Field::find("tcp.segment"),
            tls_part: Field::find("tls.segment"),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = Field> {
        [self.sequence, self.payload, self.tcp_part, self.tls_part]
            .into_iter()
            .flatten()
    }

    /// The sequence number of the first byte of the frame's first message, or of a later byte of it.
    pub fn of_first_message(&self, packet: &Packet<'_>) -> Option<u32> {
        let last_item = |field: Option<Field>| packet.items().of(field?).last();
        let (source, range) = last_item(self.sequence)?;
        let sequence = u32::from_be_bytes(*source.bytes().get(range)?.first_chunk()?);
        let by_tcp = last_part(packet, self.tcp_part).map_or(0, |part| part.start);
        // Several of TLS's parts may be in this frame, so only their length in all can be relied on.
        let by_tls = last_part(packet, self.tls_part)
            .zip(last_item(self.payload))
            .map_or(0, |(part, (_, payload))| {
                part.end.saturating_sub(payload.len())
            });
        Some(sequence.wrapping_sub(by_tcp.max(by_tls) as u32))
    }
}

/// The place of the last part in the first data that the frame joins from parts.
fn last_part(packet: &Packet<'_>, field: Option<Field>) -> Option<Range<usize>> {
    let mut parts = packet.items().of(field?).map(|(_, range)| range);
    parts.next()?;
    parts.take_while(|part| part.start > 0).last()
}
