//! `yangcbor_node`.

use std::ffi::c_char;
use std::mem::MaybeUninit;

use dissector::Form;

use crate::document::Document;
use crate::{memory, panic};

/// The index that means no node. The header calls it `YANGCBOR_NO_NODE`.
pub(crate) const NO_NODE: usize = usize::MAX;

/// A form: it holds keyed nodes.
pub const YANGCBOR_MAP: u32 = 0;
/// A form: it holds entries.
pub const YANGCBOR_ARRAY: u32 = 1;
/// A form: it has one value.
pub const YANGCBOR_VALUE: u32 = 2;
/// A form: it is a member of an identifier sequence.
pub const YANGCBOR_IDENTIFIER: u32 = 3;

/// A node's string: its name, as JSON has it.
pub const YANGCBOR_NAME: u32 = 0;
/// A node's string: its instance path.
pub const YANGCBOR_PATH: u32 = 1;
/// A node's string: its value.
pub const YANGCBOR_TEXT: u32 = 2;
/// A node's string: the name of its type, or of its kind.
pub const YANGCBOR_TYPE: u32 = 3;
/// A node's string: its line in a tree.
pub const YANGCBOR_LABEL: u32 = 4;

/// One node of the data.
#[repr(C)]
pub struct Node {
    /// The index of the node's parent, or YANGCBOR_NO_NODE.
    parent: usize,
    /// The offset in the payload of the key, or of an entry of an array.
    start: usize,
    /// The length in bytes of the key and the value together.
    length: usize,
    /// The node's absolute SID; 0 if it has none.
    sid: u64,
    /// YANGCBOR_MAP, YANGCBOR_ARRAY, YANGCBOR_VALUE or YANGCBOR_IDENTIFIER.
    form: u32,
}

/// The number of nodes. Nodes are in wire order, each before the nodes beneath it.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_node_count(document: Option<&Document>) -> usize {
    document.map_or(0, |document| document.decoded().elements.len())
}

/// Fills in `node`, if there is one at `index`.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_node_get(
    document: Option<&Document>,
    index: usize,
    node: Option<&mut MaybeUninit<Node>>,
) -> bool {
    let written = panic::or_default(|| {
        let decoded = document?.decoded();
        let element = decoded.elements.get(index)?;
        Some(node?.write(Node {
            parent: element.parent().unwrap_or(NO_NODE),
            start: element.bytes().start,
            length: element.bytes().len(),
            sid: decoded.sid(index).unwrap_or(0),
            form: match element.form {
                Form::Map | Form::Module => YANGCBOR_MAP,
                Form::Array => YANGCBOR_ARRAY,
                Form::Value => YANGCBOR_VALUE,
                Form::Identifier => YANGCBOR_IDENTIFIER,
            },
        }))
    });
    written.is_some()
}

/// One of a node's strings, which `which` selects with YANGCBOR_NAME and so on. NULL if the node has no
/// such string.
#[unsafe(no_mangle)]
pub extern "C" fn yangcbor_node_string(
    document: Option<&Document>,
    index: usize,
    which: u32,
) -> *mut c_char {
    memory::new_string(|| {
        let decoded = document?.decoded();
        let element = decoded.elements.get(index)?;
        let mut text = String::new();
        match which {
            YANGCBOR_NAME => decoded.write_name(&mut text, index).ok()?,
            YANGCBOR_PATH => text = decoded.path(index),
            YANGCBOR_TEXT if element.form == Form::Value => text = decoded.text(&element.value),
            YANGCBOR_TYPE => text.push_str(decoded.type_name(index)?),
            YANGCBOR_LABEL => decoded.push_label(&mut text, index, usize::MAX),
            _ => return None,
        }
        Some(text)
    })
}
