//! Translates XSD's regular expressions (part 2, appendix F) for the `regex` crate.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;

type Input<'a> = Peekable<Chars<'a>>;

/// XSD (part 2, appendix F) is anchored at both ends, and has no `^` or `$` of its own.
pub fn translate(source: &str) -> Result<String, String> {
    let (mut input, mut out) = (source.chars().peekable(), String::from("^(?:"));
    let mut open_groups = 0_usize;
    while let Some(next) = input.next() {
        match next {
            '\\' => escape(&mut input, &mut out)?,
            '[' => class(&mut input, &mut out, 0)?,
            '.' => out.push_str(r"[^\n\r]"),
            '(' if input.peek() == Some(&'?') => return Err("XSD has no (?...) groups".into()),
            '(' => {
                open_groups += 1;
                out.push_str("(?:");
            }
            ')' => {
                open_groups = open_groups.checked_sub(1).ok_or("a ) closes no group")?;
                out.push(')');
            }
            '{' if input.peek().is_some_and(char::is_ascii_digit) => {
                out.push('{');
                out.extend(input.by_ref().take_while(|c| *c != '}'));
                out.push('}');
            }
            '|' | '*' | '+' | '?' => out.push(next),
            other => literal(other, &mut out),
        }
    }
    if open_groups > 0 {
        return Err("a ( is not closed".into());
    }
    Ok(out + ")$")
}

fn literal(c: char, out: &mut String) {
    if c.is_ascii_alphanumeric() {
        out.push(c);
    } else {
        let _ = write!(out, r"\x{{{:x}}}", u32::from(c));
    }
}

fn class(input: &mut Input<'_>, out: &mut String, depth: usize) -> Result<(), String> {
    out.push_str(if input.next_if_eq(&'^').is_some() {
        "[[^"
    } else {
        "[["
    });
    let mut can_start_range = false;
    loop {
        match input.next().ok_or("a [ is not closed")? {
            ']' => break out.push_str("]]"),
            '-' if input.peek() == Some(&'[') && depth < 16 => {
                input.next();
                out.push_str("]--");
                class(input, out, depth + 1)?;
                input
                    .next_if_eq(&']')
                    .ok_or("a subtraction must end its class")?;
                break out.push(']');
            }
            '-' if can_start_range && input.peek() != Some(&']') => {
                out.push('-');
                match input.next().ok_or("a [ is not closed")? {
                    '\\' => escape(input, out)?,
                    last => literal(last, out),
                }
                can_start_range = false;
            }
            '\\' => {
                can_start_range = !input.peek().is_some_and(|c| "dDsSwWiIcCpP".contains(*c));
                escape(input, out)?;
            }
            other => {
                can_start_range = true;
                literal(other, out);
            }
        }
    }
    Ok(())
}

fn escape(input: &mut Input<'_>, out: &mut String) -> Result<(), String> {
    let letter = input.next().ok_or("it ends with a backslash")?;
    let set = match letter.to_ascii_lowercase() {
        'd' => r"\p{Nd}".into(),
        's' => r" \t\n\r".into(),
        'w' => r"\p{L}\p{M}\p{N}\p{S}".into(),
        'i' => r"\p{L}\p{Nl}_:".into(),
        'c' => r"\p{L}\p{M}\p{N}_:.\-\x{b7}".into(),
        'p' => property(
            &input
                .by_ref()
                .skip(1)
                .take_while(|c| *c != '}')
                .collect::<String>(),
        )?,
        _ => {
            match letter {
                'n' | 'r' | 't' => out.extend(['\\', letter]),
                _ if letter.is_ascii_alphanumeric() => {
                    return Err(format!("XSD has no \\{letter}"));
                }
                _ => literal(letter, out),
            }
            return Ok(());
        }
    };
    let _ = write!(
        out,
        "[{}{set}]",
        if letter.is_ascii_uppercase() { "^" } else { "" }
    );
    Ok(())
}

const BLOCKS: &[(&str, u32, u32)] = &[
    ("IsBasicLatin", 0, 0x7f),
    ("IsLatin-1Supplement", 0x80, 0xff),
    ("IsLatinExtended-A", 0x100, 0x17f),
    ("IsLatinExtended-B", 0x180, 0x24f),
    ("IsGreek", 0x370, 0x3ff),
    ("IsCyrillic", 0x400, 0x4ff),
    ("IsHebrew", 0x590, 0x5ff),
    ("IsArabic", 0x600, 0x6ff),
    ("IsHiragana", 0x3040, 0x309f),
    ("IsKatakana", 0x30a0, 0x30ff),
    ("IsCJKUnifiedIdeographs", 0x4e00, 0x9fff),
];

fn property(name: &str) -> Result<String, String> {
    if let Some((_, first, last)) = BLOCKS.iter().find(|block| block.0 == name) {
        return Ok(format!(r"\x{{{first:x}}}-\x{{{last:x}}}"));
    }
    let is_category = name.len() <= 2 && name.starts_with(['L', 'M', 'N', 'P', 'Z', 'S', 'C']);
    is_category
        .then(|| format!(r"\p{{{name}}}"))
        .ok_or_else(|| format!("\\p{{{name}}} is not supported"))
}
