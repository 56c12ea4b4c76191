//! Tells from the first bytes of a text which of NETCONF's messages it is.

use memchr::memmem;

const ROOTS: [&str; 4] = ["hello", "rpc", "rpc-reply", "notification"];

/// The name of the first element in `bytes`, with any prefix.
pub fn root_name(bytes: &[u8]) -> Option<&str> {
    let mut rest = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    loop {
        rest = rest.trim_ascii_start().strip_prefix(b"<")?;
        let end: &[u8] = match rest {
            [b'?', ..] => b"?>",
            [b'!', b'-', b'-', ..] => b"-->",
            _ => break,
        };
        rest = &rest[memmem::find(rest, end)? + end.len()..];
    }
    let ends_name = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'>' | b'/');
    str::from_utf8(&rest[..rest.iter().position(ends_name)?]).ok()
}

/// The name of the first element in `bytes`, without its prefix.
pub(super) fn local_root(bytes: &[u8]) -> Option<&str> {
    root_name(bytes)?.rsplit(':').next()
}

/// Whether a stream that starts with `bytes` is NETCONF's, and no other protocol's.
pub fn starts_hello(bytes: &[u8]) -> bool {
    local_root(bytes) == Some("hello") && memmem::find(bytes, b"urn:ietf:params:").is_some()
}

/// Whether a whole message is a client's. Only a server's `hello` has a `session-id`.
pub fn is_from_client(message: &[u8]) -> bool {
    match local_root(message) {
        Some("hello") => memmem::find(message, b"session-id").is_none(),
        root => root == Some("rpc"),
    }
}

/// Whether a message may start with these bytes, in either framing. In doubt, it may.
pub(super) fn may_start_message(bytes: &[u8]) -> bool {
    let mut rest = bytes.trim_ascii_start();
    if let Some(header) = rest.strip_prefix(b"#") {
        let digits = header.iter().take_while(|byte| byte.is_ascii_digit());
        rest = header[digits.count()..].trim_ascii_start();
    }
    match local_root(rest) {
        Some(name) => ROOTS.contains(&name),
        None => rest.is_empty() || (rest.starts_with(b"<") && !rest.starts_with(b"</")),
    }
}
