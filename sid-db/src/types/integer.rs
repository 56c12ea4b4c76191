//! The integer types.

/// One of the eight built-in integer types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntegerKind {
    /// True for `int8` to `int64`.
    pub signed: bool,
    /// 8, 16, 32 or 64.
    pub bits: u8,
}

impl IntegerKind {
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let without_u = name.strip_prefix('u');
        let bits = match without_u.unwrap_or(name) {
            "int8" => 8,
            "int16" => 16,
            "int32" => 32,
            "int64" => 64,
            _ => return None,
        };
        let signed = without_u.is_none();
        Some(Self { signed, bits })
    }

    /// The type's name in YANG, such as `uint16`.
    pub fn name(self) -> &'static str {
        let [unsigned, signed] = match self.bits {
            8 => ["uint8", "int8"],
            16 => ["uint16", "int16"],
            32 => ["uint32", "int32"],
            _ => ["uint64", "int64"],
        };
        if self.signed { signed } else { unsigned }
    }

    /// The type's least and greatest value.
    pub fn bounds(self) -> (i128, i128) {
        let count = 1 << self.bits;
        if self.signed {
            (-count / 2, count / 2 - 1)
        } else {
            (0, count - 1)
        }
    }
}

/// The first interval of an integer type, as far as it lies within `i64`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct UsualRange {
    /// The least value in the interval.
    pub low: i64,
    /// The greatest value in the interval.
    pub high: i64,
    /// The built-in type.
    pub kind: IntegerKind,
}
