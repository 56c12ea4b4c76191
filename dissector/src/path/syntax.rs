//! Reads a path into steps, with no model.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

/// No list has this many keys, so a step with more is not read further.
const MOST_KEYS: usize = 256;
const QUOTES: [char; 2] = ['\'', '"'];

/// The text of a path, and the spellings that it may have.
#[derive(Clone, Copy, Debug)]
pub struct Path<'t> {
    pub text: &'t str,
    is_strict: bool,
}

/// A node's name, and the keys that pick one of its entries.
#[derive(Debug, PartialEq)]
pub struct Step<'t> {
    /// The node's name, with its module if the path gives one.
    pub name: Cow<'t, str>,
    pub keys: Vec<Key<'t>>,
    /// Whether the step could be read to its end. If not, no step follows.
    pub is_whole: bool,
}

/// One key of a step.
#[derive(Debug, PartialEq)]
pub enum Key<'t> {
    /// `[name='value']`. The name has no prefix, and is `.` in a leaf-list.
    Named { name: &'t str, value: &'t str },
    /// A value whose place says which key it is: RESTCONF's `list=a,b`, or `['a']` where no model names the key.
    InOrder(Cow<'t, str>),
    /// `[2]`, which counts the entries of a list from 1.
    Position(&'t str),
}

impl Key<'_> {
    pub fn value(&self) -> &str {
        match self {
            Self::Named { value, .. } | Self::Position(value) => value,
            Self::InOrder(value) => value,
        }
    }
}

impl<'t> Path<'t> {
    /// An instance-identifier, spelt as RFC 7950 section 9.13 demands.
    pub fn strict(text: &'t str) -> Self {
        Self {
            text,
            is_strict: true,
        }
    }

    /// An instance-identifier or a path of RESTCONF's (RFC 8040 section 3.5.3). The first slash and the
    /// quotes may be left out, because some routers do that, and a shell takes quotes away.
    pub fn lenient(text: &'t str) -> Self {
        Self {
            text,
            is_strict: false,
        }
    }

    /// Whether the first keys are in brackets, as in an instance-identifier, and not after `=`.
    pub fn has_predicates(self) -> bool {
        let first = self.text.find(['[', '=']);
        first.is_some_and(|first| self.text[first..].starts_with('['))
    }

    /// Reads the steps one at a time. A strict path that does not start with `/` has none.
    pub fn steps(self) -> impl Iterator<Item = Step<'t>> {
        let after_slash = self.text.strip_prefix('/');
        let mut unread = after_slash.or((!self.is_strict).then_some(self.text));
        std::iter::from_fn(move || {
            let (mut step, rest) = self.read_step(unread?);
            unread = rest.strip_prefix('/');
            step.is_whole = rest.is_empty() || unread.is_some();
            Some(step)
        })
    }

    /// Whether all of the text can be read, and it has at least one step.
    pub fn is_whole(self) -> bool {
        self.steps().last().is_some_and(|step| step.is_whole)
    }

    /// Returns the step at the start of `text`, and the text after as much of it as can be read.
    fn read_step(self, text: &'t str) -> (Step<'t>, &'t str) {
        let ends_name = |c| c == '/' || c == '[' || (c == '=' && !self.is_strict);
        let (name, mut rest) = text.split_at(text.find(ends_name).unwrap_or(text.len()));
        let mut keys = Vec::new();
        while rest.starts_with(if keys.is_empty() { '=' } else { ',' }) && keys.len() < MOST_KEYS {
            let length = rest[1..].find([',', '/']).unwrap_or(rest.len() - 1);
            let (value, after) = rest[1..].split_at(length);
            keys.push(Key::InOrder(percent_decoded(value)));
            rest = after;
        }
        while let Some((key, after)) = self.read_predicate(rest).filter(|_| keys.len() < MOST_KEYS)
        {
            keys.push(key);
            rest = after;
        }
        let step = Step {
            name: if self.is_strict {
                name.into()
            } else {
                percent_decoded(name)
            },
            keys,
            is_whole: true,
        };
        (step, rest)
    }

    /// Returns the key in the brackets at the start of `text`, and the text after them.
    fn read_predicate(self, text: &'t str) -> Option<(Key<'t>, &'t str)> {
        let inside = text.strip_prefix('[')?.trim_start();
        let (name, after_name) = inside.split_at(inside.find(['=', ']'])?);
        if let Some(literal) = after_name.strip_prefix('=')
            && !inside.starts_with(QUOTES)
        {
            let (value, rest) = self.read_value(literal.trim_start())?;
            let name = name.trim_end().rsplit(':').next()?;
            return Some((Key::Named { name, value }, rest));
        }
        let position = name.trim_end();
        if position.parse().is_ok_and(|position: i128| position > 0) {
            return Some((Key::Position(position), after_name.strip_prefix(']')?));
        }
        let (value, rest) = self.read_value(inside).filter(|_| !self.is_strict)?;
        Some((Key::InOrder(value.into()), rest))
    }

    /// Returns the value at the start of `text` without its quotes, and the text after the bracket that closes it.
    fn read_value(self, text: &'t str) -> Option<(&'t str, &'t str)> {
        match text.chars().next() {
            Some(quote) if QUOTES.contains(&quote) => {
                let (value, rest) = text[1..].split_once(quote)?;
                Some((value, rest.trim_start().strip_prefix(']')?))
            }
            _ if self.is_strict => None,
            _ => text
                .split_once(']')
                .map(|(value, rest)| (value.trim_end(), rest)),
        }
    }

    /// The path spelt as an instance-identifier, as far as is possible without a model: `list=a`
    /// becomes `list['a']`. A path that is one already, or that cannot be read, stays as it is.
    pub fn as_identifier(self) -> Cow<'t, str> {
        if (self.has_predicates() && Self::strict(self.text).is_whole()) || !self.is_whole() {
            return self.text.into();
        }
        let mut out = String::new();
        for step in self.steps() {
            out.extend(["/", &step.name]);
            for key in &step.keys {
                match key {
                    Key::Named { name, value } => push_predicate(&mut out, name, value),
                    Key::InOrder(value) => push_predicate(&mut out, "", value),
                    Key::Position(position) => out.extend(["[", position, "]"]),
                }
            }
        }
        out.into()
    }
}

/// Appends `[name='value']`, or with no name `['value']`.
pub fn push_predicate(out: &mut String, name: &str, value: &str) {
    let equals = if name.is_empty() { "" } else { "=" };
    let quote = if value.contains('\'') { "\"" } else { "'" };
    out.extend(["[", name, equals, quote, value, quote, "]"]);
}

fn percent_decoded(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8_lossy()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_becomes_an_identifier() {
        for (text, identifier) in [
            (
                "/m:a/l[k=\"1/]\"][ j = 'b' ]/x",
                "/m:a/l[k=\"1/]\"][ j = 'b' ]/x",
            ),
            ("m:a/l[m:k=eth0/1][2]", "/m:a/l[k='eth0/1'][2]"),
            ("/m%3Aa/l=1%2F2,it's,/x", "/m:a/l['1/2'][\"it's\"]['']/x"),
            ("/m:a=1/l[k=2]/n['=']", "/m:a['1']/l[k='2']/n['=']"),
            ("/m:a/l[k='1", "/m:a/l[k='1"),
        ] {
            assert_eq!(Path::lenient(text).as_identifier(), identifier);
        }
    }

    #[test]
    fn a_strict_path_has_only_the_spelling_of_the_standard() {
        assert!(Path::strict("/m:a[k='1'][2]/b").is_whole());
        for text in [
            "",
            "m:a",
            "/m:a[k=1]",
            "/m:a['1']",
            "/m:a[0]",
            "/m:a[k='1']b",
        ] {
            assert!(!Path::strict(text).is_whole(), "{text}");
        }
        let step = Path::strict("/a%41=1").steps().next().unwrap();
        assert_eq!((&*step.name, step.keys.len()), ("a%41=1", 0));
    }

    #[test]
    fn endless_keys_are_not_kept() {
        for (start, key) in [("/m:a", "[1]"), ("/m:a=1", ",1")] {
            let text = start.to_owned() + &key.repeat(1000);
            let step = Path::lenient(&text).steps().next().unwrap();
            assert_eq!((step.keys.len(), step.is_whole), (MOST_KEYS, false));
        }
    }
}
