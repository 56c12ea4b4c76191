//! The rules of HTTP's framing that a reader of captures needs, to put a [`Message`](super::Message) together.

/// Whether an HTTP/2 frame is the last of its message. `header` is the frame's header up to its stream's number.
pub fn ends_stream(header: &[u8]) -> bool {
    const DATA: u8 = 0;
    const HEADERS: u8 = 1;
    const END_STREAM: u8 = 1;
    matches!(header, [.., DATA | HEADERS, flags] if flags & END_STREAM != 0)
}

/// Whether an HTTP/2 frame has more headers for the frame before it. `header` is as for [`ends_stream`].
pub fn continues_headers(header: &[u8]) -> bool {
    const CONTINUATION: u8 = 9;
    matches!(header, [.., CONTINUATION, _])
}

/// The value of a header, whether `text` is only that value or, as in HTTP/1.1, the whole line.
pub fn header_value<'t>(text: &'t str, name: &str) -> &'t str {
    match text.split_once(':') {
        Some((before, value)) if before.eq_ignore_ascii_case(name) => value.trim(),
        _ => text,
    }
}

/// The name and the value of each header of the HTTP/1.1 message whose first line `bytes` start in.
pub fn headers(bytes: &[u8]) -> impl Iterator<Item = (&[u8], &str)> {
    let lines = bytes.split(|byte| *byte == b'\n').skip(1);
    let head = lines.take_while(|line| !line.trim_ascii().is_empty());
    head.filter_map(|line| {
        let (name, rest) = line.split_at(line.iter().position(|byte| *byte == b':')?);
        Some((name, str::from_utf8(rest[1..].trim_ascii()).ok()?))
    })
}
