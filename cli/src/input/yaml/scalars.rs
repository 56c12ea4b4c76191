//! Reads a scalar without quotes as the type of its leaf demands.
//!
//! The spellings of numbers and booleans are those of YAML 1.1, which the vendor's client reads.

use dissector::encode::with_quoted_keys;
use serde::de::IgnoredAny;
use sid_db::{Base, Type};

/// The JSON for a scalar, and a note if its author may have meant something else.
pub struct Reading {
    pub json: String,
    pub note: Option<String>,
}

pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// The JSON for a scalar whose type is not known. Only JSON's own spellings are numbers, so `010` and `no` are text.
pub fn untyped(text: &str) -> String {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => "null".into(),
        "true" | "True" | "TRUE" => "true".into(),
        "false" | "False" | "FALSE" => "false".into(),
        _ if is_json_number(text) => text.into(),
        _ => quoted(text),
    }
}

fn is_json_number(text: &str) -> bool {
    text.starts_with(|first: char| first == '-' || first.is_ascii_digit())
        && serde_json::from_str::<IgnoredAny>(text).is_ok()
}

/// Reads a scalar as a value of `ty`. `None` if the type has no say, or no reading fits it.
pub fn typed(text: &str, ty: &Type) -> Option<Reading> {
    let usual = untyped(text);
    if usual == "null" {
        return None;
    }
    let members: Vec<&Type> = match &ty.base {
        Base::Union(members) => members.iter().map(|member| &**member).collect(),
        _ => vec![ty],
    };
    // Among the members that allow a value, the one that JSON would choose comes first.
    let value = members
        .iter()
        .filter_map(|member| as_number_or_boolean(text, member))
        .min_by_key(|(json, is_allowed)| (!is_allowed, *json != usual));
    let is_allowed_as_text = members.iter().any(|member| allows_text(member, text));
    match value {
        Some((json, is_allowed)) if is_allowed || !is_allowed_as_text => {
            let note = doubt(text, json.trim_matches('"'), is_allowed_as_text);
            Some(Reading { json, note })
        }
        _ if members.iter().any(|member| is_textual(member)) => Some(Reading {
            json: quoted(text),
            note: None,
        }),
        _ => None,
    }
}

/// Puts quotes around the keys of a value of the type instance-identifier. `None` for any other type.
pub fn path(text: &str, ty: &Type) -> Option<Reading> {
    let is_path = matches!(ty.base, Base::InstanceIdentifier) && text.starts_with('/');
    is_path.then(|| Reading {
        json: quoted(&with_quoted_keys(text)),
        note: None,
    })
}

/// The note for a scalar that has been read as `value`, if it has a second reading.
fn doubt(text: &str, value: &str, is_allowed_as_text: bool) -> Option<String> {
    let is_octal = |number: i128| text.parse().is_ok_and(|decimal: i128| decimal != number);
    if is_allowed_as_text && text != value {
        Some(format!(
            "{text} is read as {value}, but its union allows the text too; write {value} or '{text}' to say which"
        ))
    } else if value.parse().is_ok_and(is_octal) {
        Some(format!(
            "{text} is read as {value}, because a leading zero means octal; write {value} to say so"
        ))
    } else {
        None
    }
}

/// The JSON for `text` as a number or a boolean of `ty`, and whether the type's range allows that.
fn as_number_or_boolean(text: &str, ty: &Type) -> Option<(String, bool)> {
    match &ty.base {
        Base::Boolean => Some((boolean(text)?.to_string(), true)),
        Base::Integer { kind, ranges } => {
            let number = integer(text)?;
            let json = match kind.bits {
                64 => quoted(&number.to_string()),
                _ => number.to_string(),
            };
            Some((json, ranges.contains(number)))
        }
        Base::Decimal { digits, ranges } => {
            let text = integer(text).map_or_else(|| text.into(), |whole| whole.to_string());
            let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
            let fraction = fraction.trim_end_matches('0');
            let width = usize::from(*digits);
            let units = format!("{whole}{fraction:0<width$}").parse().ok()?;
            let is_allowed = fraction.len() <= width && ranges.contains(units);
            Some((quoted(&text), is_allowed))
        }
        _ => None,
    }
}

fn boolean(text: &str) -> Option<bool> {
    match &*text.to_ascii_lowercase() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

/// Reads `-12`, `1_000`, `0x8100`, `0b101`, and the octal `0o17` or `017`.
fn integer(text: &str) -> Option<i128> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (radix, digits) = match unsigned.as_bytes() {
        [b'0', b'x', ..] => (16, &unsigned[2..]),
        [b'0', b'b', ..] => (2, &unsigned[2..]),
        [b'0', b'o', ..] => (8, &unsigned[2..]),
        [b'0', ..] => (8, unsigned),
        [b'1'..=b'9', ..] => (10, unsigned),
        _ => return None,
    };
    if digits.contains(['+', '-']) {
        return None;
    }
    let magnitude = i128::from_str_radix(&digits.replace('_', ""), radix).ok()?;
    Some(if text.starts_with('-') {
        -magnitude
    } else {
        magnitude
    })
}

/// Whether JSON has the values of a type as text that is no number.
fn is_textual(ty: &Type) -> bool {
    matches!(
        ty.base,
        Base::String { .. }
            | Base::Enumeration(_)
            | Base::Bits(_)
            | Base::IdentityRef(_)
            | Base::Binary { .. }
    )
}

/// Whether a text that could be a number or a boolean is also a value of a string, an enumeration or bits.
fn allows_text(ty: &Type, text: &str) -> bool {
    match &ty.base {
        Base::String { lengths, patterns } => {
            lengths.contains(text.chars().count() as i128)
                && patterns.iter().all(|pattern| pattern.allows(text))
        }
        Base::Enumeration(symbols) | Base::Bits(symbols) => symbols.number(text).is_some(),
        _ => false,
    }
}
