//! YANG patterns: XSD regular expressions, run by a linear-time engine.

use std::sync::Arc;

use once_cell::sync::OnceCell;
use regex::{Regex, RegexBuilder};

use super::xsd_regex::{self, Dialect};

/// A `pattern` restriction.
#[derive(Debug)]
pub struct Pattern {
    /// The expression as the module has it.
    pub source: Arc<str>,
    /// Whether the pattern has `modifier invert-match`.
    pub inverted: bool,
    translated: String,
    /// The expression is compiled on first use, because most patterns of a catalogue never meet a
    /// value.
    compiled: OnceCell<Option<Regex>>,
}

impl Pattern {
    /// The translation only estimates sizes, so the engine gets room to spare.
    const COMPILED_BYTES: usize = 2 * xsd_regex::MOST_BYTES;

    pub(crate) fn new(source: Arc<str>, dialect: Dialect, inverted: bool) -> Result<Self, String> {
        Ok(Self {
            translated: xsd_regex::translate(&source, dialect)?,
            source,
            inverted,
            compiled: OnceCell::new(),
        })
    }

    /// The pattern of a `re-match()`, if it can be checked.
    #[doc(hidden)]
    pub fn of_xpath(source: &str) -> Option<Self> {
        let pattern = Self::new(source.into(), Dialect::Xsd, false).ok()?;
        let compiled = pattern.compiled.get_or_init(|| pattern.compile().ok());
        compiled.is_some().then_some(pattern)
    }

    /// Whether `text` meets the pattern. A pattern that is too large to compile allows everything.
    pub fn allows(&self, text: &str) -> bool {
        match self.compiled.get_or_init(|| self.compile().ok()) {
            Some(regex) => regex.is_match(text) != self.inverted,
            None => true,
        }
    }

    fn compile(&self) -> Result<Regex, regex::Error> {
        RegexBuilder::new(&self.translated)
            .size_limit(Self::COMPILED_BYTES)
            .build()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::types::character_sets::CATEGORIES;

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
            (r"<a>{b}\<#& _", "<a>{b}<#& _", "a"),
            ("a+?b{1,}", "aabb", "b"),
            (r"\S\s", "\u{a0} ", "a\u{a0}"),
        ] {
            let pattern = Pattern::new(source.into(), Dialect::Xsd, false).unwrap();
            assert!(
                pattern.allows(allowed) && !pattern.allows(refused),
                "{source}"
            );
        }
    }

    #[test]
    fn invert_match_turns_the_result() {
        let pattern = Pattern::new("xml.*".into(), Dialect::Xsd, true).unwrap();
        assert!(pattern.allows("yang") && !pattern.allows("xmlns"));
    }

    #[test]
    fn backtracking_bait_is_answered() {
        assert!(
            !Pattern::new("(a*)*b".into(), Dialect::Xsd, false)
                .unwrap()
                .allows(&"a".repeat(100_000))
        );
    }

    #[test]
    fn what_cannot_be_checked_says_why() {
        for (source, cause) in [
            ("(a", "a ( is not closed"),
            ("a)", "a ) closes no group"),
            ("[a", "a [ is not closed"),
            (r"\b", r"XSD has no \b"),
            ("(?i)a", "XSD has no (?...) groups"),
            ("a\\", "it ends with a backslash"),
            ("[z-a]", "the range z-a runs backwards"),
            (r"[a-\d]", "a range must end in one character"),
            ("[]", "a class is empty"),
            ("*a", "a * has nothing to repeat"),
            ("a|{2}", "a count has nothing to repeat"),
            ("a{3,1}", "{3,1} is not a valid count"),
            ("a{,3}", "{,3} is not a valid count"),
            ("a{3", "a } is missing"),
            (r"\p{Lx}", r"\p{Lx} is not supported"),
            (r"\w{1,1000}", "it would compile to more than 8 MiB"),
            (
                "((a{999}){999}){999}",
                "it would compile to more than 8 MiB",
            ),
            (&"(".repeat(100_000), "groups nest deeper than 40"),
            (&"[a-".repeat(100_000), "classes nest deeper than 16"),
        ] {
            let refused = Pattern::new(source.into(), Dialect::Xsd, false);
            assert_eq!(refused.unwrap_err(), cause);
        }
    }

    #[test]
    fn posix_has_anchors_and_named_classes() {
        for (source, allowed, refused) in [
            ("^[0-9]+$", "12", "^12$"),
            ("^a$|(^b$)", "b", "ab"),
            ("[0-9]+", "12", "a12"),
            (r"^\$1$a^b[$]$", "$1$a^b$", "1"),
            ("^[[:alpha:]_]+$", "a_b", "a:"),
        ] {
            let pattern = Pattern::new(source.into(), Dialect::Posix, false).unwrap();
            assert!(pattern.allows(allowed), "{source}");
            assert!(!pattern.allows(refused), "{source}");
        }
    }

    /// Whether `source` is translated. If it is, it must compile.
    fn is_translated(source: &str) -> bool {
        let mut translated = false;
        for dialect in [Dialect::Xsd, Dialect::Posix] {
            if let Ok(pattern) = Pattern::new(source.into(), dialect, false) {
                assert_eq!(pattern.compile().err(), None, "{source}");
                translated = true;
            }
        }
        translated
    }

    #[test]
    fn every_short_pattern_that_is_translated_compiles() {
        let pieces: Vec<_> = r"a z - [ ] ^ $ ( ) | * { 2 , } \ \s &".split(' ').collect();
        let mut sources = vec![String::new()];
        for _ in 0..3 {
            let longer = |start: &String| {
                pieces
                    .iter()
                    .map(|piece| format!("{start}{piece}"))
                    .collect::<Vec<_>>()
            };
            sources = sources.iter().flat_map(longer).collect();
            for source in &sources {
                is_translated(source);
                is_translated(&format!("[{source}]"));
                is_translated(&format!("a{{{source}}}"));
            }
        }
    }

    #[test]
    fn patterns_at_the_limits_compile() {
        for category in CATEGORIES.split(' ') {
            assert!(is_translated(&format!(r"\p{{{category}}}\P{{{category}}}")));
        }
        let class = "[a-".repeat(16) + r"[\W" + &"]".repeat(17);
        assert!(is_translated(
            &("(a|b".repeat(40) + &class + &")*".repeat(40))
        ));
        for source in [
            "a{0,100000}",
            "[a-z]{0,80000}",
            ".{0,6900}",
            r"\D{0,680}",
            r"\w{0,149}",
        ] {
            assert!(is_translated(source), "{source}");
        }
    }
}
