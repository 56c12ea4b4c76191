//! Protocols, and the registering of their fields.

use std::ffi::c_int;

use super::field::{Field, FieldType, with_raw_names};
use super::refusal::{checked, required};
use super::sys::{self, FALSE, Registered, c_string, permanent};

#[derive(Clone, Copy, Debug)]
pub struct Protocol {
    pub(super) id: c_int,
    /// The protocol's expert fields. Only a protocol of this plugin has any.
    pub(super) experts: Option<Registered<sys::expert_module_t>>,
}

impl PartialEq for Protocol {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Protocol {
    /// The protocol with this id. `None` for -1, which is epan's id for no protocol.
    pub(super) fn with_id(id: c_int) -> Option<Self> {
        (id >= 0).then_some(Self { id, experts: None })
    }

    /// Whether this is the protocol that was registered last.
    pub fn is_newest(self) -> bool {
        // SAFETY: it takes no arguments.
        self.id == unsafe { sys::yc_newest_protocol() }
    }

    pub fn register(name: &str, short_name: &str, filter_name: &str) -> Self {
        const NO_PARENT: c_int = -1;
        let id = register_beneath(NO_PARENT, [name, short_name, filter_name]);
        // SAFETY: the id is a protocol's.
        let experts = unsafe { sys::expert_register_protocol(id) };
        Self {
            id,
            experts: Some(Registered::new(experts)),
        }
    }

    /// Registers a protocol for a dissector that only stands before one of this protocol's. Such a
    /// dissector adds no layer to a frame.
    pub fn register_in_name_only(self, name: &str, short_name: &str, filter_name: &str) -> Self {
        let id = register_beneath(self.id, [name, short_name, filter_name]);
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

    /// Keeps the user from disabling this protocol, which is only the parent of some fields.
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

    /// Adds an integer field whose values have these `names`.
    pub fn add_field_with_names(
        self,
        filter_name: &str,
        name: &str,
        ty: FieldType,
        description: &str,
        names: &[(i32, &str)],
    ) -> Field {
        required(|| self.register_field(filter_name, name, ty, description, names))
    }

    /// Adds a field that is made from a model, whose name epan may refuse. The new field takes the
    /// name from any earlier one, which stays valid for the filters that were compiled with it.
    pub fn add_field_of_model(
        self,
        filter_name: &str,
        name: &str,
        ty: FieldType,
        description: &str,
        names: &[(i32, &str)],
    ) -> Result<Field, String> {
        let field = checked(|| self.register_field(filter_name, name, ty, description, names))?;
        // SAFETY: the id is registered.
        unsafe { sys::yc_part_from_namesake(field.id) };
        Ok(field)
    }

    /// Makes a name unknown to new filters. Its field stays valid for the filters that are compiled
    /// already.
    pub fn withdraw_name(self, filter_name: &str) {
        // epan forgets a name only together with a field. So the name goes to a new field that no
        // filter holds.
        if let Ok(unheld) = self.add_field_of_model(filter_name, "-", FieldType::Label, "", &[]) {
            // SAFETY: both ids are registered, and the field is not used again.
            unsafe { sys::proto_deregister_field(self.id, unheld.id) }
        }
    }

    /// Registers a field. The caller must check whether epan has refused it.
    fn register_field(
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
        let (type_, display, mask) = ty.encoding();
        let id = with_raw_names(names, |names| {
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
                names,
            };
            // SAFETY: the pointers outlive the call, in which the shim copies what they point to.
            unsafe { sys::yc_register_field(self.id, &field) }
        });
        Field { id, ty }
    }
}

/// Registers a protocol. `names` are its long name, its short name, and its name in filters.
fn register_beneath(parent: c_int, names: [&str; 3]) -> c_int {
    let [name, short_name, filter_name] = names.map(permanent);
    // SAFETY: epan keeps the strings, which are permanent.
    required(|| unsafe { sys::yc_register_protocol(name, short_name, filter_name, parent) })
}
