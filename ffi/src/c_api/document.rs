//! `yangcbor_document`, with its nodes and findings.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;
use std::sync::Arc;

use dissector::{Context, Form, Format};
use sid_db::Library;

use super::catalogue::Catalogue;
use super::into_c_string;
use crate::panic;

const NO_NODE: usize = usize::MAX;

pub struct Document {
    /// It borrows from the two fields below, which are dropped after it.
    decoded: dissector::Document<'static>,
    _payload: Arc<[u8]>,
    _library: Arc<Library>,
}

#[repr(C)]
pub struct Node {
    parent: usize,
    start: usize,
    length: usize,
    sid: u64,
    form: u32,
}

#[repr(C)]
pub struct Finding {
    node: usize,
    start: usize,
    length: usize,
    severity: u32,
}

/// # Safety
/// `payload` is null or points to `length` bytes. `format` is null or a C string.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_decode(
    catalogue: Option<&Catalogue>,
    payload: *const u8,
    length: usize,
    format: *const c_char,
) -> *mut Document {
    // SAFETY: the caller's promise.
    let payload = unsafe { super::slice(payload, length) };
    // SAFETY: the caller's promise.
    let format = (!format.is_null()).then(|| unsafe { CStr::from_ptr(format) }.to_string_lossy());
    let document = panic::or_default(|| decode(&catalogue?.0, payload.into(), format.as_deref()));
    document.map_or(std::ptr::null_mut(), |document| {
        Box::into_raw(Box::new(document))
    })
}

fn decode(library: &Arc<Library>, payload: Arc<[u8]>, format: Option<&str>) -> Option<Document> {
    let format = match format {
        Some(name) => Format::from_name(name).or_else(|| Format::from_media_type(name))?,
        None => Format::infer(&payload, library),
    };
    // SAFETY: both stay where they are for as long as the document holds their `Arc`s, and nothing
    // that borrows from them leaves this module.
    let (bytes, schemas) = unsafe { (&*Arc::as_ptr(&payload), &*Arc::as_ptr(library)) };
    let decoded = dissector::decode(bytes, &Context::new(schemas, format));
    Some(Document {
        decoded,
        _payload: payload,
        _library: library.clone(),
    })
}

/// # Safety
/// `document` is null, or came from [`yangcbor_decode`] and is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn yangcbor_document_free(document: *mut Document) {
    // SAFETY: the caller's promise.
    unsafe { super::free(document) }
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_node_count(document: Option<&Document>) -> usize {
    document.map_or(0, |document| document.decoded.elements.len())
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_node_get(
    document: Option<&Document>,
    index: usize,
    node: Option<&mut MaybeUninit<Node>>,
) -> bool {
    let written = panic::or_default(|| {
        let decoded = &document?.decoded;
        let element = decoded.elements.get(index)?;
        let form = match element.form {
            Form::Map | Form::Module => 0,
            Form::Array => 1,
            Form::Value => 2,
            Form::Identifier => 3,
        };
        let (parent, bytes) = (element.parent().unwrap_or(NO_NODE), element.bytes());
        Some(node?.write(Node {
            parent,
            start: bytes.start,
            length: bytes.len(),
            sid: decoded.sid(index).unwrap_or(0),
            form,
        }))
    });
    written.is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_node_string(
    document: Option<&Document>,
    index: usize,
    which: u32,
) -> *mut c_char {
    into_c_string(panic::or_default(|| {
        let decoded = &document?.decoded;
        let (element, mut text) = (decoded.elements.get(index)?, String::new());
        match which {
            0 => decoded.write_name(&mut text, index).ok()?,
            1 => text = decoded.path(index),
            2 if element.form == Form::Value => text = decoded.text(&element.value),
            3 => text.push_str(decoded.type_name(index)?),
            4 => decoded.push_label(&mut text, index, usize::MAX),
            _ => return None,
        }
        Some(text)
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_finding_count(document: Option<&Document>) -> usize {
    document.map_or(0, |document| document.decoded.findings.len())
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_finding_get(
    document: Option<&Document>,
    index: usize,
    finding: Option<&mut MaybeUninit<Finding>>,
) -> bool {
    let written = panic::or_default(|| {
        let found = document?.decoded.findings.get(index)?;
        let (node, severity) = (
            found.element.unwrap_or(NO_NODE),
            found.rule.class().severity() as u32,
        );
        Some(finding?.write(Finding {
            node,
            start: found.bytes.start,
            length: found.bytes.len(),
            severity,
        }))
    });
    written.is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_finding_message(
    document: Option<&Document>,
    index: usize,
) -> *mut c_char {
    into_c_string(panic::or_default(|| {
        let finding = document?.decoded.findings.get(index)?;
        Some(format!(
            "{}: {}",
            finding.rule.class().field(),
            finding.message
        ))
    }))
}

#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_json(document: Option<&Document>) -> *mut c_char {
    into_c_string(panic::or_default(|| document?.decoded.json()))
}
