//! A set of bits as bytes, with a count in place of each long run of zeros (RFC 9254 section 6.7).

use crate::cbor::{self, Header};

/// The fewest zero bytes that are skipped. A shorter run takes no more room than its count and the
/// head of the bytes after it.
const SHORTEST_SKIPPED: u64 = 4;

/// Some bytes, and how many zero bytes come before them.
struct Part {
    skipped: u64,
    bytes: Vec<u8>,
}

pub fn push_bits(out: &mut Vec<u8>, mut positions: Vec<u64>) {
    positions.sort_unstable();
    let mut parts = vec![Part {
        skipped: 0,
        bytes: Vec::new(),
    }];
    let mut length = 0;
    for position in positions {
        let offset = position / 8;
        if offset >= length + SHORTEST_SKIPPED {
            parts.push(Part {
                skipped: offset - length,
                bytes: Vec::new(),
            });
            length = offset;
        }
        if let Some(Part { bytes, .. }) = parts.last_mut() {
            bytes.resize(bytes.len() + (offset + 1 - length) as usize, 0);
            let last = bytes.len() - 1;
            bytes[last] |= 1 << (position % 8);
        }
        length = offset + 1;
    }
    if let [only] = &parts[..] {
        return cbor::push_bytes(out, &only.bytes);
    }
    let has_first_bytes = !parts[0].bytes.is_empty();
    let count = 2 * (parts.len() - 1) + usize::from(has_first_bytes);
    cbor::push_head(out, Header::Array(Some(count)));
    for part in parts.iter().filter(|part| !part.bytes.is_empty()) {
        if part.skipped > 0 {
            cbor::push_head(out, Header::Positive(part.skipped));
        }
        cbor::push_bytes(out, &part.bytes);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_long_run_of_zeros_is_skipped() {
        let cases: [(&[u64], &str); 6] = [
            (&[], "40"),
            (&[2, 1, 1], "4106"),
            (&[0, 32], "450100000001"),
            (&[0, 40], "834101044101"),
            (&[32], "82044101"),
            (&[u32::MAX as u64], "821a1fffffff4180"),
        ];
        for (positions, expected) in cases {
            let mut out = Vec::new();
            super::push_bits(&mut out, positions.into());
            assert_eq!(hex::encode(out), expected, "{positions:?}");
        }
    }
}
