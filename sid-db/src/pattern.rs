//! YANG patterns: XSD regular expressions, run by a linear-time engine.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;
use std::sync::Arc;

use once_cell::sync::OnceCell;
use regex::{Regex, RegexBuilder};

#[derive(Debug)]
pub struct Pattern {
    pub source: Arc<str>,
    /// `modifier invert-match`.
    pub inverted: bool,
    translated: String,
    /// Compiled on first use: most patterns of a catalogue never meet a value.
    compiled: OnceCell<Option<Regex>>,
}

impl Pattern {
    const COMPILED_BYTES: usize = 4 << 20;

    pub(crate) fn new(source: Arc<str>, inverted: bool) -> Result<Self, String> {
        Ok(Self {
            translated: translate(&source)?,
            source,
            inverted,
            compiled: OnceCell::new(),
        })
    }

    /// Whether `text` meets the pattern. One that is too large to compile allows everything.
    pub fn allows(&self, text: &str) -> bool {
        let compile = || {
            RegexBuilder::new(&self.translated)
                .size_limit(Self::COMPILED_BYTES)
                .build()
                .ok()
        };
        self.compiled
            .get_or_init(compile)
            .as_ref()
            .is_none_or(|regex| regex.is_match(text) != self.inverted)
    }
}

type Input<'a> = Peekable<Chars<'a>>;

/// XSD (part 2, appendix F) is anchored at both ends, and has no `^` or `$` of its own.
fn translate(source: &str) -> Result<String, String> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_have_xsd_semantics() {
        for (source, allowed, refused) in [
            ("a|bc", "bc", "abc"),
            ("$1$[a-z]+^", "$1$x^", "1x"),
            (".+", "é", "a\rb"),
            ("[a-z-[aeiou]]+", "xyz", "xaz"),
            ("[^a-c-[x]]", "d", "x"),
            (r"[\w-]+", "a+é-", "a_b"),
            (r"[a&&b~~]", "&", "c"),
            (r"[+-]?\d{2}", "-٣4", "123"),
            (r"[a-z0-9-_]", "-", "A"),
            (r"\i\c*", "a-1", "1a"),
            (r"\p{IsBasicLatin}\P{Lu}", "Aé", "éa"),
            (r"\S\s", "\u{a0} ", "a\u{a0}"),
        ] {
            let pattern = Pattern::new(source.into(), false).unwrap();
            assert!(
                pattern.allows(allowed) && !pattern.allows(refused),
                "{source}"
            );
        }
    }

    #[test]
    fn invert_match_turns_the_result() {
        let pattern = Pattern::new("xml.*".into(), true).unwrap();
        assert!(pattern.allows("yang") && !pattern.allows("xmlns"));
    }

    #[test]
    fn backtracking_bait_is_answered() {
        assert!(
            !Pattern::new("(a*)*b".into(), false)
                .unwrap()
                .allows(&"a".repeat(100_000))
        );
    }

    #[test]
    fn syntax_outside_xsd_is_refused() {
        for source in ["(a", "a)", "[a", r"\b", "(?i)a", "a\\"] {
            assert!(Pattern::new(source.into(), false).is_err(), "{source}");
        }
    }
}
