//! Translates XSD's regular expressions (part 2, appendix F) for the `regex` crate.
//!
//! Compiling every pattern would take longer than the rest of loading. So the translation itself
//! refuses a pattern that would not compile, and estimates the compiled size of any other.

use std::iter::Peekable;
use std::str::Chars;

use super::character_sets::{CharacterSet, size};

/// The estimated size above which a pattern is refused.
pub const MOST_BYTES: usize = 8 * MEBIBYTE;
const MEBIBYTE: usize = 1 << 20;

// Together, these limits stay within the engine's limit on nesting.
const MOST_NESTED_GROUPS: usize = 40;
const MOST_NESTED_CLASSES: usize = 16;

/// The syntax that a module writes its patterns in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// XSD has no anchors: `^` and `$` stand for themselves.
    Xsd,
    /// OpenConfig's: XSD with `^` and `$` as anchors, and with classes such as `[:alpha:]`.
    Posix,
}

/// An expression that matches whole strings only, or why there is none.
pub fn translate(source: &str, dialect: Dialect) -> Result<String, String> {
    let mut translator = Translator {
        input: source.chars().peekable(),
        dialect,
        out: String::from("^(?:"),
    };
    let size = translator.branches(0)?;
    if translator.input.peek().is_some() {
        return Err("a ) closes no group".into());
    }
    if size > MOST_BYTES {
        let most = MOST_BYTES / MEBIBYTE;
        return Err(format!("it would compile to more than {most} MiB"));
    }
    Ok(translator.out + ")$")
}

/// What a member of a class, or an escape, stands for.
enum Member {
    One(char),
    Set(CharacterSet),
}

/// Translates one pattern. Each method returns the estimated compiled size of what it has translated.
struct Translator<'a> {
    input: Peekable<Chars<'a>>,
    dialect: Dialect,
    out: String,
}

impl Translator<'_> {
    fn take_if(&mut self, wanted: char) -> bool {
        self.input.next_if_eq(&wanted).is_some()
    }

    /// Takes the text before `end`, and `end` too.
    fn take_until(&mut self, end: char) -> Result<String, String> {
        let mut text = String::new();
        for c in self.input.by_ref() {
            if c == end {
                return Ok(text);
            }
            text.push(c);
        }
        Err(format!("a {end} is missing"))
    }

    /// Translates up to the `)` of this group, or to the end.
    fn branches(&mut self, depth: usize) -> Result<usize, String> {
        let mut total = size::CHARACTER;
        let mut starts_branch = true;
        while let Some(next) = self.input.next_if(|c| *c != ')') {
            let ends_branch = matches!(self.input.peek(), None | Some('|' | ')'));
            let is_anchor = (next == '^' && starts_branch) || (next == '$' && ends_branch);
            if next == '|' || (is_anchor && self.dialect == Dialect::Posix) {
                self.out.push(next);
                total = total.saturating_add(size::CHARACTER);
            } else {
                let atom = self.atom(next, depth)?;
                total = total.saturating_add(atom.saturating_mul(self.quantifier()?));
            }
            starts_branch = next == '|';
        }
        Ok(total)
    }

    fn atom(&mut self, first: char, depth: usize) -> Result<usize, String> {
        match first {
            '(' => self.group(depth + 1),
            '[' => self.class(0),
            '.' => {
                self.out.push_str(r"[^\n\r]");
                Ok(size::ANY_CHARACTER)
            }
            '*' | '+' | '?' => Err(format!("a {first} has nothing to repeat")),
            '{' if self.input.peek().is_some_and(is_in_count) => {
                Err("a count has nothing to repeat".into())
            }
            _ => {
                let member = self.member(first)?;
                Ok(self.write(&member))
            }
        }
    }

    fn group(&mut self, depth: usize) -> Result<usize, String> {
        if self.take_if('?') {
            return Err("XSD has no (?...) groups".into());
        }
        if depth > MOST_NESTED_GROUPS {
            return Err(format!("groups nest deeper than {MOST_NESTED_GROUPS}"));
        }
        self.out.push_str("(?:");
        let size = self.branches(depth)?;
        if !self.take_if(')') {
            return Err("a ( is not closed".into());
        }
        self.out.push(')');
        Ok(size)
    }

    /// Translates a quantifier, and returns how many copies of the preceding atom the engine makes.
    fn quantifier(&mut self) -> Result<usize, String> {
        let copies = if let Some(sign) = self.input.next_if(|c| matches!(c, '*' | '+' | '?')) {
            self.out.push(sign);
            1
        } else if self.is_at_count() {
            self.count()?
        } else {
            return Ok(1);
        };
        // Other dialects' lazy quantifiers allow the same strings.
        self.take_if('?');
        Ok(copies)
    }

    /// Whether a count such as `{2,3}` comes next. Any other `{` stands for itself.
    fn is_at_count(&self) -> bool {
        let mut ahead = self.input.clone();
        ahead.next() == Some('{') && ahead.peek().is_some_and(is_in_count)
    }

    /// Translates `{n}`, `{n,}` or `{n,m}`.
    fn count(&mut self) -> Result<usize, String> {
        self.take_if('{');
        let text = self.take_until('}')?;
        let invalid = || format!("{{{text:.20}}} is not a valid count");
        let number = |digits: &str| digits.trim().parse::<u32>().map_err(|_| invalid());
        let (least, most) = text.split_once(',').unwrap_or((&text, &text));
        let least = number(least)?;
        if most.is_empty() {
            self.out += &format!("{{{least},}}");
            return Ok((least as usize).saturating_add(1));
        }
        let most = number(most)?;
        if least > most {
            return Err(invalid());
        }
        self.out += &format!("{{{least},{most}}}");
        Ok(most as usize)
    }

    /// Translates a class from after its `[`. It writes two nested classes, so that the outer one can
    /// hold a subtraction.
    fn class(&mut self, depth: usize) -> Result<usize, String> {
        let mut total = size::CHARACTER;
        self.out.push_str("[[");
        if self.take_if('^') {
            self.out.push('^');
            total += size::ANY_CHARACTER;
        }
        let mut is_empty = true;
        loop {
            match self.next_in_class()? {
                ']' if is_empty => return Err("a class is empty".into()),
                ']' => {
                    self.out.push_str("]]");
                    return Ok(total);
                }
                '-' if !is_empty && self.take_if('[') => {
                    return Ok(total + self.subtraction(depth + 1)?);
                }
                first => total = (total + self.class_member(first)?).min(size::LARGEST_CLASS),
            }
            is_empty = false;
        }
    }

    fn next_in_class(&mut self) -> Result<char, String> {
        self.input.next().ok_or_else(|| "a [ is not closed".into())
    }

    fn subtraction(&mut self, depth: usize) -> Result<usize, String> {
        if depth > MOST_NESTED_CLASSES {
            return Err(format!("classes nest deeper than {MOST_NESTED_CLASSES}"));
        }
        self.out.push_str("]--");
        let size = self.class(depth)?;
        if !self.take_if(']') {
            return Err("a subtraction must end its class".into());
        }
        self.out.push(']');
        Ok(size)
    }

    /// Translates one member of a class: a character, a range of characters or a named set.
    fn class_member(&mut self, first: char) -> Result<usize, String> {
        if self.dialect == Dialect::Posix && first == '[' && self.take_if(':') {
            let name = self.take_until(']')?;
            return Ok(self.write(&Member::Set(CharacterSet::posix(&name)?)));
        }
        let start = self.member(first)?;
        let size = self.write(&start);
        let Member::One(low) = start else {
            return Ok(size);
        };
        let high = if self.is_at_range_end() {
            self.range_end(low)?
        } else {
            low
        };
        Ok(if high.is_ascii() {
            size::ASCII_IN_CLASS
        } else {
            size::ANY_CHARACTER
        })
    }

    /// Translates from the `-`, and returns the last character of the range.
    fn range_end(&mut self, low: char) -> Result<char, String> {
        self.take_if('-');
        let next = self.next_in_class()?;
        let Member::One(high) = self.member(next)? else {
            return Err("a range must end in one character".into());
        };
        if low > high {
            let range = format!("{low}-{high}");
            return Err(format!("the range {} runs backwards", range.escape_debug()));
        }
        self.out.push('-');
        self.write(&Member::One(high));
        Ok(high)
    }

    /// Whether a `-` and the end of a range come next. A `-` stands for itself at the end of a class,
    /// and starts a subtraction before a `[`.
    fn is_at_range_end(&self) -> bool {
        let mut ahead = self.input.clone();
        ahead.next() == Some('-') && !matches!(ahead.next(), Some(']' | '['))
    }

    /// The member that starts with `first`. If `first` starts an escape, this reads the rest of the
    /// escape.
    fn member(&mut self, first: char) -> Result<Member, String> {
        if first != '\\' {
            return Ok(Member::One(first));
        }
        let letter = self.input.next().ok_or("it ends with a backslash")?;
        Ok(match letter {
            'n' => Member::One('\n'),
            'r' => Member::One('\r'),
            't' => Member::One('\t'),
            'p' | 'P' if self.take_if('{') => {
                let set = CharacterSet::property(&self.take_until('}')?)?;
                Member::Set(if letter == 'P' { set.negated() } else { set })
            }
            _ if letter.is_ascii_alphanumeric() => Member::Set(CharacterSet::escape(letter)?),
            _ => Member::One(letter),
        })
    }

    fn write(&mut self, member: &Member) -> usize {
        match member {
            Member::Set(set) => {
                self.out.push_str(&set.class);
                set.size
            }
            Member::One(c) => {
                // To the engine, `\<` and `\>` are the edges of words.
                if c.is_ascii_punctuation() && !matches!(c, '<' | '>') {
                    self.out.push('\\');
                }
                self.out.push(*c);
                if c.is_ascii() {
                    size::CHARACTER
                } else {
                    size::ANY_CHARACTER
                }
            }
        }
    }
}

fn is_in_count(c: &char) -> bool {
    c.is_ascii_digit() || *c == ','
}
