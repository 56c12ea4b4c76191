//! What the start of a payload tells: its first key, and its format if nothing announced one.

use sid_db::{Kind, Library};

use super::wrapped::start_of_wrapped;
use crate::builder::FirstKey;
use crate::cbor::{Atom, Cursor, Header, major, simple};
use crate::cose::SIGN1_TAG;
use crate::format::Format;

/// The first number or text that is not inside a value.
pub fn first_key(payload: &[u8]) -> Option<FirstKey<'_>> {
    const MOST_HEADS: usize = 8;
    let mut cursor = Cursor::new(payload);
    for _ in 0..MOST_HEADS {
        let mut before_head = cursor;
        match cursor.head().ok()? {
            Header::Map(_) | Header::Array(_) | Header::Tag(_) | Header::Simple(_) => {}
            Header::Positive(number) => return Some(FirstKey::Number(number)),
            _ => {
                return match before_head.atom(0).ok()? {
                    Atom::Text(name) => Some(FirstKey::Name(name)),
                    _ => None,
                };
            }
        }
    }
    None
}

impl Format {
    /// Guesses the format of a payload that nothing announces.
    pub fn infer(payload: &[u8], library: &Library) -> Self {
        let payload = &payload[start_of_wrapped(payload).unwrap_or(0)..];
        let mut cursor = Cursor::new(payload);
        let first = cursor.head().ok();
        let second = cursor.head().ok();
        let has_yids = starts_with_yid(payload, library);
        match (first, second) {
            (Some(Header::Tag(SIGN1_TAG)), _) => Self::Voucher,
            (Some(Header::Array(Some(4))), Some(Header::Bytes(_))) => Self::Voucher,
            (Some(Header::Array(_)), Some(Header::Map(_))) if has_yids => {
                let has_key = cursor.skip(0).is_ok();
                if has_key && matches!(cursor.head(), Ok(Header::Positive(_))) {
                    Self::YidIdentifiers
                } else {
                    Self::Yid
                }
            }
            (Some(Header::Map(_)), _) if has_yids => Self::Yid,
            (Some(Header::Array(_)), Some(Header::Map(_))) => Self::Instances,
            (Some(Header::Map(_)), Some(Header::Array(_))) => Self::Instances,
            (Some(Header::Positive(_) | Header::Array(_) | Header::Text(_)), _) => {
                Self::Identifiers
            }
            // Only a sequence has `null` for a whole node, or anything after its first map.
            (Some(Header::Simple(simple::NULL | simple::UNDEFINED)), _) => Self::Instances,
            _ if cursor.is_at_simple(simple::NULL) || cursor.is_at_simple(simple::UNDEFINED) => {
                Self::Instances
            }
            _ if has_second_instance(payload) => Self::Instances,
            _ if is_lone_instance(payload, library) == Some(true) => Self::Instances,
            _ => Self::DATA,
        }
    }
}

fn starts_with_yid(payload: &[u8], library: &Library) -> bool {
    let Some(FirstKey::Number(number)) = first_key(payload) else {
        return false;
    };
    let catalogues = || library.with_number(number);
    catalogues().all(|catalogue| catalogue.node_by_sid(number).is_none())
        && catalogues().any(|catalogue| catalogue.yid_module(number).is_some())
}

fn has_second_instance(payload: &[u8]) -> bool {
    let mut cursor = Cursor::new(payload);
    cursor.skip(0).is_ok()
        && matches!(
            cursor.head(),
            Ok(Header::Map(_) | Header::Simple(simple::NULL | simple::UNDEFINED))
        )
}

/// Whether the only member of a map has a path as its key, or is one entry of a list or a leaf-list
/// with no array around it. The latter is how CORECONF adds an entry. `None` if that cannot be
/// told.
fn is_lone_instance(payload: &[u8], library: &Library) -> Option<bool> {
    let mut cursor = Cursor::new(payload);
    let Header::Map(mut left) = cursor.head().ok()? else {
        return Some(false);
    };
    if !cursor.has_next(&mut left).ok()? {
        return Some(false);
    }
    let key = cursor.atom(1).ok()?;
    let value = cursor.peek_major().ok()?;
    let is_entry = |kind| match kind {
        Kind::List => value == major::MAP,
        Kind::LeafList => value != major::MAP && value != major::ARRAY,
        _ => false,
    };
    let is_instance = match key {
        Atom::Text(name) => name.starts_with('/'),
        Atom::Integer(number) => {
            let sid = number.try_into().ok()?;
            let mut catalogues = library.with_number(sid);
            is_entry(catalogues.find_map(|one| one.node_by_sid(sid))?.kind)
        }
        _ => false,
    };
    Some(is_instance && cursor.skip(1).is_ok() && !cursor.has_next(&mut left).ok()?)
}
