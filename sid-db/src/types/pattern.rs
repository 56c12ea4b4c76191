//! YANG patterns: XSD regular expressions, run by a linear-time engine.

use std::sync::Arc;

use once_cell::sync::OnceCell;
use regex::{Regex, RegexBuilder};

use super::xsd_regex::translate;

/// A `pattern` restriction.
#[derive(Debug)]
pub struct Pattern {
    /// The expression as the module has it.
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
