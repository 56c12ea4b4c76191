//! What stands in brackets in a path.

/// Two are equal however they are spelt.
#[derive(PartialEq)]
pub struct Predicate<'a> {
    /// `.` in a leaf-list. A position has none, and nor has a key that no model names.
    pub key: Option<&'a str>,
    /// Without its quotes.
    pub value: &'a str,
}

impl<'a> Predicate<'a> {
    /// `None` unless `token` is in brackets. Quotes are optional, because a shell takes them away.
    pub fn parse(token: &'a str) -> Option<Self> {
        let inside = token.strip_prefix('[')?.strip_suffix(']')?.trim();
        Some(match inside.split_once('=') {
            Some((key, value)) if !inside.starts_with(QUOTES) => Self {
                key: Some(key.trim()),
                value: unquoted(value.trim()),
            },
            _ => Self {
                key: None,
                value: unquoted(inside),
            },
        })
    }
}

const QUOTES: [char; 2] = ['\'', '"'];

fn unquoted(value: &str) -> &str {
    let within = |quote: char| value.strip_prefix(quote)?.strip_suffix(quote);
    QUOTES.into_iter().find_map(within).unwrap_or(value)
}
