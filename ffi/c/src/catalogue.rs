//! `yangcbor_catalogue`.

use std::ffi::c_char;
use std::path::PathBuf;
use std::sync::Arc;

use sid_db::{Library, Severity};

use crate::memory;

/// Loaded schemas.
pub struct Catalogue {
    pub(crate) library: Arc<Library>,
}

/// Loads the folders and archives in order, and then the built-in modules. What cannot be used
/// becomes a defect, and the rest loads.
///
/// # Safety
/// `paths` is NULL, or points to `count` pointers, each NULL or to a string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_catalogue_open(
    paths: *const *const c_char,
    count: usize,
) -> *mut Catalogue {
    memory::new_handle(|| {
        // SAFETY: the caller's promise.
        let pointers = unsafe { memory::slice(paths, count) };
        // SAFETY: the caller's promise.
        let texts = pointers
            .iter()
            .filter_map(|path| unsafe { memory::string(*path) });
        let paths: Vec<_> = texts.map(|path| PathBuf::from(&*path)).collect();
        Some(Catalogue {
            library: Arc::new(Library::load(&paths)),
        })
    })
}

/// A defect as "file:line: cause"; NULL after the last.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_catalogue_defect(
    catalogue: Option<&Catalogue>,
    index: usize,
) -> *mut c_char {
    memory::new_string(|| {
        let mut errors = catalogue?
            .library
            .all_defects()
            .filter(|defect| defect.severity == Severity::Error);
        Some(errors.nth(index)?.to_string())
    })
}

/// Frees a catalogue.
///
/// # Safety
/// `catalogue` is NULL, or came from yangcbor_catalogue_open and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_catalogue_free(catalogue: *mut Catalogue) {
    // SAFETY: the caller's promise.
    unsafe { memory::free(catalogue) }
}
