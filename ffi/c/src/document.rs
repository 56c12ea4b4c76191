//! `yangcbor_document`.

use std::ffi::c_char;
use std::sync::Arc;

use dissector::{DecodeOptions, Document as Decoded, Encoding, Format};
use self_cell::self_cell;
use sid_db::Library;

use crate::catalogue::Catalogue;
use crate::memory;

/// All that a document borrows from.
struct Source {
    library: Arc<Library>,
    payload: Vec<u8>,
    request: Option<Vec<u8>>,
}

self_cell!(
    struct Cell {
        owner: Source,
        #[covariant]
        dependent: Decoded,
    }
);

/// A decoded payload.
pub struct Document {
    cell: Cell,
}

impl Document {
    /// Decodes the source's payload. `None` if no format has the given name.
    fn new(source: Source, format: Option<&str>) -> Option<Self> {
        let encoding = match format {
            Some(name) if Encoding::is_name_of_json(name) => Encoding::Json,
            Some(name) if Encoding::is_name_of_xml(name) => Encoding::Xml,
            Some(_) => Encoding::Cbor,
            None => Encoding::infer(&source.payload),
        };
        let format = match format {
            _ if encoding != Encoding::Cbor => Format::DATA,
            Some(name) => Format::from_name(name).or_else(|| Format::from_media_type(name))?,
            None if source.request.is_some() => Format::Instances,
            None => Format::infer(&source.payload, &source.library),
        };
        let cell = Cell::new(source, |source| {
            let mut options = DecodeOptions::new(&source.library, format);
            options.encoding = encoding;
            if let Some(request) = &source.request {
                options = options.answering(request);
            }
            Decoded::decode(&source.payload, &options)
        });
        Some(Self { cell })
    }

    pub(crate) fn decoded(&self) -> &Decoded<'_> {
        self.cell.borrow_dependent()
    }
}

/// Decodes a payload. `format` is a name such as "data", "identifiers", "instances" or "json", a
/// media type, or NULL to infer it. Returns NULL only for an unknown format or a NULL catalogue:
/// bad bytes become findings.
///
/// # Safety
/// `payload` is NULL or points to `length` bytes. `format` is NULL or a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_decode(
    catalogue: Option<&Catalogue>,
    payload: *const u8,
    length: usize,
    format: *const c_char,
) -> *mut Document {
    // SAFETY: the caller's promise.
    unsafe { yangcbor_decode_response(catalogue, payload, length, format, std::ptr::null(), 0) }
}

/// Decodes the response to a FETCH. `request` is the payload of the FETCH, and supplies the list keys
/// that the response leaves out. A NULL `format` means "instances". With a NULL `request`, this
/// function does what yangcbor_decode does.
///
/// # Safety
/// As for yangcbor_decode, and `request` is NULL or points to `request_length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_decode_response(
    catalogue: Option<&Catalogue>,
    payload: *const u8,
    length: usize,
    format: *const c_char,
    request: *const u8,
    request_length: usize,
) -> *mut Document {
    memory::new_handle(|| {
        let library = catalogue?.library.clone();
        // SAFETY: the caller's promise.
        unsafe {
            let source = Source {
                library,
                payload: memory::slice(payload, length).into(),
                request: (!request.is_null())
                    .then(|| memory::slice(request, request_length).into()),
            };
            Document::new(source, memory::string(format).as_deref())
        }
    })
}

/// Frees a document.
///
/// # Safety
/// `document` is NULL, or came from this library and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_document_free(document: *mut Document) {
    // SAFETY: the caller's promise.
    unsafe { memory::free(document) }
}

/// The payload as RFC 7951 JSON on one line; NULL if the payload is malformed.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_json(document: Option<&Document>) -> *mut c_char {
    memory::new_string(|| document?.decoded().json())
}
