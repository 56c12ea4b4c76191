//! Bytes from CBOR's diagnostic notation, from hex and from values.

use ciborium::Value;

/// The items of a sequence in diagnostic notation.
pub fn items(diagnostic: &str) -> impl Iterator<Item = &str> {
    diagnostic.split(" ;").map(str::trim)
}

/// Encodes diagnostic notation as it stands. A `;` after a space separates the items of a sequence.
pub fn cbor(diagnostic: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for text in items(diagnostic) {
        // cbor-diag has no \u escapes, and tests need this one.
        let text = text.replace(r"\u001b", "\u{1b}");
        let item = cbor_diag::parse_diag(&text)
            .unwrap_or_else(|_| panic!("not diagnostic notation: {text}"));
        bytes.extend(item.to_bytes());
    }
    bytes
}

/// Decodes hex digits, which may have white space between them.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    hex::decode(digits).expect("hex digits")
}

/// Encodes a value in CBOR's shortest form.
pub fn to_bytes(value: &Value) -> Vec<u8> {
    let mut bytes = Vec::new();
    ciborium::into_writer(value, &mut bytes).expect("a vector takes any bytes");
    bytes
}

/// Encodes one item again as a device that streams it does: no map or array states its length.
pub fn with_indefinite_lengths(item: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    push_indefinite(&mut bytes, &ciborium::from_reader(item).expect("CBOR"));
    bytes
}

fn push_indefinite(bytes: &mut Vec<u8>, value: &Value) {
    const INDEFINITE_ARRAY: u8 = 0x9f;
    const INDEFINITE_MAP: u8 = 0xbf;
    const BREAK: u8 = 0xff;
    match value {
        Value::Map(members) => {
            bytes.push(INDEFINITE_MAP);
            for (key, value) in members {
                bytes.extend(to_bytes(key));
                push_indefinite(bytes, value);
            }
            bytes.push(BREAK);
        }
        Value::Array(entries) => {
            bytes.push(INDEFINITE_ARRAY);
            for entry in entries {
                push_indefinite(bytes, entry);
            }
            bytes.push(BREAK);
        }
        other => bytes.extend(to_bytes(other)),
    }
}
