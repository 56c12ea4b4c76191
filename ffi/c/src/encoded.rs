//! `yangcbor_encoded`.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dissector::Format;
use dissector::encode::{EncodeOptions, Keys, encode};

use crate::catalogue::Catalogue;
use crate::memory;

/// A flag: a text becomes a stand-in tag where it comes back unchanged.
pub const YANGCBOR_STAND_INS: u32 = 1;
/// A flag: there are bytes in spite of problems, as long as the JSON is well-formed.
pub const YANGCBOR_ALLOW_INVALID: u32 = 2;
/// A flag: with YIDs, a lone root is put in its module's map too.
pub const YANGCBOR_MODULE_FORM: u32 = 4;

/// An encoded payload, or the reasons why there is none.
pub struct Encoded {
    bytes: Option<Vec<u8>>,
    problems: Vec<String>,
}

impl Encoded {
    fn new(json: &[u8], options: &EncodeOptions<'_>, allows_invalid: bool) -> Self {
        match encode(json, options) {
            Ok(encoded) => Self {
                problems: encoded.problems.iter().map(ToString::to_string).collect(),
                bytes: (encoded.is_valid() || allows_invalid).then_some(encoded.bytes),
            },
            Err(cause) => Self {
                bytes: None,
                problems: vec![cause],
            },
        }
    }
}

/// Encodes the JSON that yangcbor_json gives. `format` is as for yangcbor_decode, and NULL for the
/// one that the shape of the JSON implies. `keys` is "sid", "name" or "yid", or NULL for those that
/// the format demands, or else SIDs. `flags` is 0, or YANGCBOR_STAND_INS and so on joined with `|`.
/// Returns NULL only for an unknown format, keys or flag, or a NULL catalogue.
///
/// # Safety
/// `json` is NULL or points to `length` bytes. `format` and `keys` are each NULL or a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_encode(
    catalogue: Option<&Catalogue>,
    json: *const c_char,
    length: usize,
    format: *const c_char,
    keys: *const c_char,
    flags: u32,
) -> *mut Encoded {
    const ALL_FLAGS: u32 = YANGCBOR_STAND_INS | YANGCBOR_ALLOW_INVALID | YANGCBOR_MODULE_FORM;
    memory::new_handle(|| {
        // SAFETY: the caller's promise.
        let (json, format, keys) = unsafe {
            (
                memory::slice(json.cast(), length),
                memory::string(format),
                memory::string(keys),
            )
        };
        if flags & !ALL_FLAGS != 0 {
            return None;
        }
        let mut options = EncodeOptions::new(&catalogue?.library);
        if let Some(name) = format {
            options.format =
                Some(Format::from_name(&name).or_else(|| Format::from_media_type(&name))?);
        }
        if let Some(name) = keys {
            options.keys = Some(Keys::from_name(&name)?);
        }
        options.uses_standins = flags & YANGCBOR_STAND_INS != 0;
        options.keeps_yid_module = flags & YANGCBOR_MODULE_FORM != 0;
        Some(Encoded::new(
            json,
            &options,
            flags & YANGCBOR_ALLOW_INVALID != 0,
        ))
    })
}

/// The payload, which `encoded` owns, and its `length`. NULL if it is refused.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_encoded_bytes(
    encoded: Option<&Encoded>,
    length: Option<&mut MaybeUninit<usize>>,
) -> *const u8 {
    let bytes = encoded.and_then(|encoded| encoded.bytes.as_deref());
    if let Some(length) = length {
        length.write(bytes.map_or(0, <[u8]>::len));
    }
    bytes.map_or(std::ptr::null(), <[u8]>::as_ptr)
}

/// A problem as "path: cause [field]"; NULL after the last. A mere note refuses no payload.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_encoded_problem(encoded: Option<&Encoded>, index: usize) -> *mut c_char {
    memory::new_string(|| encoded?.problems.get(index).cloned())
}

/// Frees an encoded payload.
///
/// # Safety
/// `encoded` is NULL, or came from yangcbor_encode and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_encoded_free(encoded: *mut Encoded) {
    // SAFETY: the caller's promise.
    unsafe { memory::free(encoded) }
}
