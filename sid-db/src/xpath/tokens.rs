//! Cuts an expression into tokens (XPath 1.0 section 3.7).

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'t> {
    Number(f64),
    Literal(&'t str),
    /// A name, with its prefix if it has one. The parser tells an operator such as `and` from a node.
    Name(&'t str),
    Sign(&'static str),
}

/// A longer sign comes before the sign that it starts with.
const SIGNS: [&str; 20] = [
    "//", "::", "..", "!=", "<=", ">=", "/", ".", "(", ")", "[", "]", ",", "|", "+", "-", "=", "<",
    ">", "*",
];

pub fn tokens(text: &str) -> Result<Vec<Token<'_>>, String> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (token, length) = first_token(rest)?;
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The token at the start of `text`, and its length.
fn first_token(text: &str) -> Result<(Token<'_>, usize), String> {
    if text.starts_with(['"', '\'']) {
        let (quote, rest) = text.split_at(1);
        let (literal, _) = rest.split_once(quote).ok_or("a quote is not closed")?;
        return Ok((Token::Literal(literal), literal.len() + 2));
    }
    let is_digit = |c: char| c.is_ascii_digit();
    if text.strip_prefix('.').unwrap_or(text).starts_with(is_digit) {
        let end = text.find(|c| !is_digit(c) && c != '.');
        let digits = &text[..end.unwrap_or(text.len())];
        let number = digits.parse();
        let number = number.map_err(|_| format!("{digits:.40} is no number"))?;
        return Ok((Token::Number(number), digits.len()));
    }
    let mut length = name_length(text);
    if length > 0 {
        let after_prefix = text[length..].strip_prefix(':').map_or(0, name_length);
        if after_prefix > 0 {
            length += 1 + after_prefix;
        }
        return Ok((Token::Name(&text[..length]), length));
    }
    match SIGNS.iter().find(|sign| text.starts_with(**sign)) {
        Some(sign) => Ok((Token::Sign(sign), sign.len())),
        None => Err(format!("\"{text:.1}\" has no meaning here")),
    }
}

fn name_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
        return 0;
    }
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-.".contains(byte);
    text.bytes().take_while(is_in_name).count()
}
