//! The named sets of characters that a pattern may use.

/// About how many bytes the `regex` crate compiles each thing to, rounded up.
pub mod size {
    pub const CHARACTER: usize = 80;
    pub const ASCII_IN_CLASS: usize = 20;
    /// A few ranges that reach beyond ASCII.
    pub const ANY_CHARACTER: usize = 1_200;
    pub const DIGITS: usize = 5_500;
    /// A category of Unicode that has no letters.
    pub const SMALL_CATEGORY: usize = 20_000;
    pub const LETTERS: usize = 56_000;
    pub const LARGEST_CLASS: usize = 90_000;
}

const BLOCKS: &[(&str, char, char)] = &[
    ("IsBasicLatin", '\0', '\u{7f}'),
    ("IsLatin-1Supplement", '\u{80}', '\u{ff}'),
    ("IsLatinExtended-A", '\u{100}', '\u{17f}'),
    ("IsLatinExtended-B", '\u{180}', '\u{24f}'),
    ("IsGreek", '\u{370}', '\u{3ff}'),
    ("IsCyrillic", '\u{400}', '\u{4ff}'),
    ("IsHebrew", '\u{590}', '\u{5ff}'),
    ("IsArabic", '\u{600}', '\u{6ff}'),
    ("IsHiragana", '\u{3040}', '\u{309f}'),
    ("IsKatakana", '\u{30a0}', '\u{30ff}'),
    ("IsCJKUnifiedIdeographs", '\u{4e00}', '\u{9fff}'),
];

pub const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
    Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";
const POSIX_CLASSES: &str =
    "alnum alpha blank cntrl digit graph lower print punct space upper xdigit";

pub struct CharacterSet {
    /// The set as a class of the `regex` crate, with its brackets.
    pub class: String,
    pub size: usize,
}

impl CharacterSet {
    fn new(members: &str, size: usize) -> Self {
        let class = format!("[{members}]");
        Self { class, size }
    }

    /// The set of `\d`, `\W` and their like.
    pub fn escape(letter: char) -> Result<Self, String> {
        let set = match letter.to_ascii_lowercase() {
            'd' => Self::new(r"\p{Nd}", size::DIGITS),
            's' => Self::new(r" \t\n\r", 2 * size::CHARACTER),
            'w' => Self::new(r"\p{L}\p{M}\p{N}\p{S}", size::LETTERS),
            'i' => Self::new(r"\p{L}\p{Nl}_:", size::LETTERS),
            'c' => Self::new(r"\p{L}\p{M}\p{N}_:.\-\x{b7}", size::LETTERS),
            _ => return Err(format!("XSD has no \\{letter}")),
        };
        Ok(if letter.is_ascii_uppercase() {
            set.negated()
        } else {
            set
        })
    }

    /// The set of `\p{name}`.
    pub fn property(name: &str) -> Result<Self, String> {
        if let Some((_, first, last)) = BLOCKS.iter().find(|(block, ..)| *block == name) {
            return Ok(Self::new(&format!("{first}-{last}"), size::ANY_CHARACTER));
        }
        if !CATEGORIES.split(' ').any(|category| category == name) {
            return Err(format!("\\p{{{name:.40}}} is not supported"));
        }
        let size = match name {
            "Nd" => size::DIGITS,
            _ if name.starts_with(['L', 'C']) => size::LETTERS,
            _ => size::SMALL_CATEGORY,
        };
        Ok(Self::new(&format!(r"\p{{{name}}}"), size))
    }

    /// The set of `[:name:]`, given what stands between its `[:` and its `]`.
    pub fn posix(text: &str) -> Result<Self, String> {
        match text.strip_suffix(':') {
            Some(name) if POSIX_CLASSES.split(' ').any(|class| class == name) => {
                Ok(Self::new(&format!("[:{name}:]"), size::CHARACTER))
            }
            _ => Err(format!("POSIX has no [:{text:.40}]")),
        }
    }

    pub fn negated(self) -> Self {
        // The gaps between scattered ranges take more room than the ranges.
        let size = (2 * self.size + size::ANY_CHARACTER).min(size::LETTERS);
        Self::new(&format!("^{}", self.class), size)
    }
}
