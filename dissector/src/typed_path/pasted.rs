//! Finds the path in what a user has copied.

/// Returns the path in a row, a filter or a value of `yangcbor.instance` that was copied whole.
pub fn without_surroundings(typed: &str) -> &str {
    let mut text = typed.trim();
    if let Some(start) = text.find('/')
        && text[..start].ends_with([' ', '"', '…'])
        && !text[..start].contains('\'')
    {
        text = &text[start..];
    }
    let mut open_quote = None;
    let mut is_in_brackets = false;
    let mut end = text.len();
    for (offset, character) in text.char_indices() {
        match (open_quote, character) {
            (Some(quote), _) if character == quote => open_quote = None,
            (Some(_), _) => {}
            (None, '\'' | '"') if is_in_brackets => open_quote = Some(character),
            (None, '[') => is_in_brackets = true,
            (None, ']') if is_in_brackets => is_in_brackets = false,
            (None, ' ' | '"' | ']') if !is_in_brackets => {
                end = offset;
                break;
            }
            _ => {}
        }
    }
    text[..end].trim_end_matches([':', '/'])
}
