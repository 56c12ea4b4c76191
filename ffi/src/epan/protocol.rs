//! Protocols, and the registering of their fields.

use std::ffi::c_int;

use super::field::{Field, FieldType};
use super::sys::{self, FALSE, Registered, c_string, permanent};

#[derive(Clone, Copy, Debug)]
pub struct Protocol {
    pub(super) id: c_int,
    /// Only a protocol of this plugin has them.
    pub(super) experts: Option<Registered<sys::expert_module_t>>,
}

impl PartialEq for Protocol {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Protocol {
    /// epan has -1 for none.
    pub(super) fn with_id(id: c_int) -> Option<Self> {
        (id >= 0).then_some(Self { id, experts: None })
    }

    /// Whether no protocol was registered after it.
    pub fn is_newest(self) -> bool {
        // SAFETY: it takes no arguments.
        self.id == unsafe { sys::yc_newest_protocol() }
    }

    pub fn register(name: &str, short_name: &str, filter_name: &str) -> Self {
        // SAFETY: epan keeps the strings, which are permanent.
        unsafe {
            let id = sys::proto_register_protocol(
                permanent(name),
                permanent(short_name),
                permanent(filter_name),
            );
            Self {
                id,
                experts: Some(Registered::new(sys::expert_register_protocol(id))),
            }
        }
    }

    /// For a dissector that only stands before one of this protocol's. It adds no layer to a frame.
    pub fn register_in_name_only(self, name: &str, short_name: &str, filter_name: &str) -> Self {
        // SAFETY: epan keeps the strings, which are permanent.
        let id = unsafe {
            sys::proto_register_protocol_in_name_only(
                permanent(name),
                permanent(short_name),
                permanent(filter_name),
                self.id,
                sys::FT_PROTOCOL,
            )
        };
        Self { id, experts: None }
    }

    pub fn find(filter_name: &str) -> Option<Self> {
        Field::find(filter_name).map(|field| Self {
            id: field.id,
            experts: None,
        })
    }

    /// The field that stands for the protocol as a whole.
    pub fn field(self) -> Field {
        Field::of_protocol(self.id)
    }

    pub fn is_enabled(self) -> bool {
        // SAFETY: the id is a protocol's.
        unsafe { sys::proto_is_protocol_enabled(sys::find_protocol_by_id(self.id)) != FALSE }
    }

    /// For a protocol that is only the parent of some fields.
    pub fn keep_enabled(self) {
        // SAFETY: the id is a protocol's.
        unsafe { sys::proto_set_cant_toggle(self.id) }
    }

    pub fn add_field(
        self,
        filter_name: &str,
        name: &str,
        ty: FieldType,
        description: &str,
    ) -> Field {
        self.add_field_with_names(filter_name, name, ty, description, &[])
    }

    /// `names` are those of the values of an integer field.
    pub fn add_field_with_names(
        self,
        filter_name: &str,
        name: &str,
        ty: FieldType,
        description: &str,
        names: &[(i32, &str)],
    ) -> Field {
        let filter_name = c_string(filter_name);
        let name = c_string(name);
        let description = c_string(description);
        let numbers: Vec<_> = names.iter().map(|(number, _)| *number).collect();
        let texts: Vec<_> = names.iter().map(|(_, text)| c_string(text)).collect();
        let pointers: Vec<_> = texts.iter().map(|text| text.as_ptr()).collect();
        let (type_, display, mask) = ty.encoding();
        let field = sys::yc_field {
            name: name.as_ptr(),
            filter_name: filter_name.as_ptr(),
            description: if description.is_empty() {
                std::ptr::null()
            } else {
                description.as_ptr()
            },
            type_: type_ as c_int,
            display: display as c_int,
            mask,
            numbers: numbers.as_ptr(),
            names: pointers.as_ptr(),
            name_count: names.len(),
        };
        // SAFETY: the pointers outlive the call, in which the shim copies what they point to.
        let id = unsafe { sys::yc_register_field(self.id, &field) };
        Field { id, ty }
    }

    /// epan keeps the field's memory for as long as a compiled filter may use it.
    pub fn remove_field(self, field: Field) {
        // SAFETY: both ids are registered.
        unsafe { sys::proto_deregister_field(self.id, field.id) }
    }
}
