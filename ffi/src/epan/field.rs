//! Display filter fields, and the values that they take.

use std::ffi::c_int;
use std::net::{Ipv4Addr, Ipv6Addr};

use super::refusal::checked;
use super::sys::{self, c_string};

/// What a frame number points to, which Wireshark marks in the packet list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Plain,
    ToRequest,
    ToResponse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldType {
    /// A field that has no value, and is only present or absent.
    Label,
    Bool,
    Unsigned(u8),
    Hex(u8),
    Signed(u8),
    /// Some bits of one byte, as a number.
    Bits(u8),
    /// One bit of one byte.
    Flag(u8),
    Character,
    Double,
    Text,
    Bytes,
    Ipv4,
    Ipv6,
    Mac,
    Time,
    Duration,
    Frame(Link),
}

/// The value of one item in the tree.
#[derive(Clone, Copy, Debug)]
pub enum Scalar<'v> {
    /// No value is given: the field is a label, or epan is to read its number or bytes from the packet.
    None,
    Number(i128),
    Double(f64),
    Text(&'v str),
    Bytes(&'v [u8]),
    Ipv4(Ipv4Addr),
    Ipv6(Ipv6Addr),
    Mac([u8; 6]),
    /// Seconds and nanoseconds.
    Time(i64, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    pub(super) id: c_int,
    pub ty: FieldType,
}

impl Field {
    pub(super) fn of_protocol(id: c_int) -> Self {
        Self {
            id,
            ty: FieldType::Label,
        }
    }

    /// Another dissector's field, for finding its items.
    pub fn find(filter_name: &str) -> Option<Self> {
        // SAFETY: a lookup by a C string.
        let id = checked(|| unsafe { sys::yc_find_field(c_string(filter_name).as_ptr()) }).ok()?;
        (id >= 0).then(|| Self::of_protocol(id))
    }

    /// Whether a filter or a column names this field. For a protocol, naming one of its fields does not
    /// count.
    pub fn is_named(self) -> bool {
        // SAFETY: the id is registered.
        unsafe { sys::yc_is_named(self.id) }
    }

    /// Whether a filter, a column or a colouring rule has named this field in any frame so far.
    pub fn was_ever_named(self) -> bool {
        // SAFETY: the id is registered.
        unsafe { sys::yc_was_ever_named(self.id) }
    }

    /// Replaces the names of the values of an integer field of this plugin.
    pub fn set_names(self, names: &[(i32, &str)]) {
        // SAFETY: the id is registered, and the shim copies the names.
        with_raw_names(names, |names| unsafe { sys::yc_set_names(self.id, &names) })
    }

    /// Returns this field with room for the values of `ty` too, if compiled filters can bear that.
    /// epan keeps integers of one sign and up to 32 bits in the same form.
    pub fn widened_to(self, ty: FieldType) -> Option<Self> {
        use FieldType::{Signed, Unsigned};
        match (self.ty, ty) {
            (Unsigned(old), Unsigned(new)) | (Signed(old), Signed(new)) if new <= old => Some(self),
            (Unsigned(_), Unsigned(..=32)) | (Signed(_), Signed(..=32)) => {
                // SAFETY: the id is registered, and both types are as the shim needs them.
                unsafe { sys::yc_widen(self.id, ty.encoding().0 as c_int) };
                Some(Self { ty, ..self })
            }
            (old, new) => (old == new).then_some(self),
        }
    }

    /// Replaces the description of a field of this plugin.
    pub fn set_description(self, description: &str) {
        // SAFETY: the id is registered, and the shim copies the text.
        unsafe { sys::yc_set_description(self.id, c_string(description).as_ptr()) }
    }

    /// Whether `scalar` fits this field's type, so that the shim reads the member of `yc_value` that it
    /// fills.
    pub fn accepts(self, scalar: &Scalar<'_>) -> bool {
        use FieldType::*;
        match (self.ty, scalar) {
            (Unsigned(bits) | Hex(bits), Scalar::Number(number)) => (0..1 << bits).contains(number),
            (Signed(bits), Scalar::Number(number)) => {
                let limit = 1 << (bits - 1);
                (-limit..limit).contains(number)
            }
            (Label | Unsigned(_) | Hex(_) | Bits(_) | Flag(_) | Bytes, Scalar::None)
            | (Bool | Character | Frame(_), Scalar::Number(_))
            | (Double, Scalar::Double(_))
            | (Text, Scalar::Text(_))
            | (Bytes, Scalar::Bytes(_))
            | (Ipv4, Scalar::Ipv4(_))
            | (Ipv6, Scalar::Ipv6(_))
            | (Mac, Scalar::Mac(_))
            | (Time | Duration, Scalar::Time(..)) => true,
            _ => false,
        }
    }
}

/// Calls `call` with the names of an enumeration's values, in the form that the shim takes.
pub(super) fn with_raw_names<T>(names: &[(i32, &str)], call: impl FnOnce(sys::yc_names) -> T) -> T {
    let numbers: Vec<_> = names.iter().map(|(number, _)| *number).collect();
    let texts: Vec<_> = names.iter().map(|(_, text)| c_string(text)).collect();
    let pointers: Vec<_> = texts.iter().map(|text| text.as_ptr()).collect();
    call(sys::yc_names {
        numbers: numbers.as_ptr(),
        texts: pointers.as_ptr(),
        count: names.len(),
    })
}

impl FieldType {
    /// The type, the display and the mask with which epan registers such a field.
    pub(super) fn encoding(self) -> (sys::ftenum, sys::field_display_e, u64) {
        const BITS_IN_A_BYTE: sys::field_display_e = 8;
        let sized = |bits: u8, types: [sys::ftenum; 4]| match bits {
            8 => types[0],
            16 => types[1],
            32 => types[2],
            _ => types[3],
        };
        let signed = [sys::FT_INT8, sys::FT_INT16, sys::FT_INT32, sys::FT_INT64];
        let unsigned = [
            sys::FT_UINT8,
            sys::FT_UINT16,
            sys::FT_UINT32,
            sys::FT_UINT64,
        ];
        match self {
            Self::Label => (sys::FT_NONE, sys::BASE_NONE, 0),
            Self::Bool => (sys::FT_BOOLEAN, sys::BASE_NONE, 0),
            Self::Unsigned(bits) => (sized(bits, unsigned), sys::BASE_DEC, 0),
            Self::Hex(bits) => (sized(bits, unsigned), sys::BASE_HEX, 0),
            Self::Signed(bits) => (sized(bits, signed), sys::BASE_DEC, 0),
            Self::Bits(mask) => (sys::FT_UINT8, sys::BASE_DEC, mask.into()),
            Self::Flag(mask) => (sys::FT_BOOLEAN, BITS_IN_A_BYTE, mask.into()),
            Self::Character => (sys::FT_CHAR, sys::BASE_HEX, 0),
            Self::Double => (sys::FT_DOUBLE, sys::BASE_NONE, 0),
            Self::Text => (sys::FT_STRING, sys::BASE_NONE, 0),
            Self::Bytes => (sys::FT_BYTES, sys::BASE_NONE, 0),
            Self::Ipv4 => (sys::FT_IPv4, sys::BASE_NONE, 0),
            Self::Ipv6 => (sys::FT_IPv6, sys::BASE_NONE, 0),
            Self::Mac => (sys::FT_ETHER, sys::BASE_NONE, 0),
            Self::Time => (sys::FT_ABSOLUTE_TIME, sys::ABSOLUTE_TIME_UTC, 0),
            Self::Duration => (sys::FT_RELATIVE_TIME, sys::BASE_NONE, 0),
            Self::Frame(link) => {
                let kind = match link {
                    Link::Plain => sys::FT_FRAMENUM_NONE,
                    Link::ToRequest => sys::FT_FRAMENUM_REQUEST,
                    Link::ToResponse => sys::FT_FRAMENUM_RESPONSE,
                };
                (sys::FT_FRAMENUM, sys::BASE_NONE, kind as u64)
            }
        }
    }
}
