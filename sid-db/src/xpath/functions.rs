//! The functions of XPath 1.0 (section 4) and of YANG (RFC 7950 section 10) that can be evaluated.

use std::ops::RangeInclusive;

macro_rules! functions {
    ($($function:ident $name:literal $arguments:expr;)*) => {
        /// A function that an expression can call.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function {
            $(#[doc = concat!("`", $name, "()`.")] $function,)*
        }

        impl Function {
            /// The function of this name, and how many arguments it takes.
            pub(super) fn named(name: &str) -> Option<(Self, RangeInclusive<usize>)> {
                match name {
                    $($name => Some((Self::$function, $arguments)),)*
                    _ => None,
                }
            }
        }
    };
}

functions! {
    Last "last" 0..=0;
    Position "position" 0..=0;
    Count "count" 1..=1;
    LocalName "local-name" 0..=1;
    String "string" 0..=1;
    Concat "concat" 2..=usize::MAX;
    StartsWith "starts-with" 2..=2;
    Contains "contains" 2..=2;
    SubstringBefore "substring-before" 2..=2;
    SubstringAfter "substring-after" 2..=2;
    Substring "substring" 2..=3;
    StringLength "string-length" 0..=1;
    NormalizeSpace "normalize-space" 0..=1;
    Translate "translate" 3..=3;
    Boolean "boolean" 1..=1;
    Not "not" 1..=1;
    True "true" 0..=0;
    False "false" 0..=0;
    Number "number" 0..=1;
    Sum "sum" 1..=1;
    Floor "floor" 1..=1;
    Ceiling "ceiling" 1..=1;
    Round "round" 1..=1;
    Current "current" 0..=0;
    ReMatch "re-match" 2..=2;
    Deref "deref" 1..=1;
    DerivedFrom "derived-from" 2..=2;
    DerivedFromOrSelf "derived-from-or-self" 2..=2;
    EnumValue "enum-value" 1..=1;
    BitIsSet "bit-is-set" 2..=2;
}
