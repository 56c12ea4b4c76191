//! `yangcbor_catalogue`.

use std::ffi::{CStr, c_char};
use std::path::PathBuf;
use std::sync::Arc;

use sid_db::{Library, Severity};

use crate::panic;

pub struct Catalogue(pub Arc<Library>);

/// # Safety
/// `paths` is null, or points to `count` pointers, each null or to a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_catalogue_open(
    paths: *const *const c_char,
    count: usize,
) -> *mut Catalogue {
    panic::or_default(|| {
        // SAFETY: the caller's promise.
        let paths = unsafe { super::slice(paths, count) };
        // SAFETY: the caller's promise.
        let paths = paths
            .iter()
            .filter(|path| !path.is_null())
            .map(|path| unsafe { CStr::from_ptr(*path) });
        let paths: Vec<_> = paths
            .map(|path| PathBuf::from(&*path.to_string_lossy()))
            .collect();
        Box::into_raw(Box::new(Catalogue(Arc::new(Library::load(&paths)))))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_catalogue_defect(
    catalogue: Option<&Catalogue>,
    index: usize,
) -> *mut c_char {
    super::into_c_string(panic::or_default(|| {
        let defects = catalogue?.0.all_defects();
        defects
            .filter(|defect| defect.severity == Severity::Error)
            .nth(index)
            .map(ToString::to_string)
    }))
}

/// # Safety
/// `catalogue` is null, or came from [`yangcbor_catalogue_open`] and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_catalogue_free(catalogue: *mut Catalogue) {
    // SAFETY: the caller's promise.
    unsafe { super::free(catalogue) }
}
