//! Expert fields.

use std::ffi::c_int;

use dissector::{Group, Severity};

use super::protocol::Protocol;
use super::refusal::required;
use super::sys::{self, Registered, c_string};

#[derive(Clone, Copy, Debug)]
pub struct Expert {
    pub(super) field: Registered<sys::expert_field>,
}

impl Protocol {
    pub fn add_expert(
        self,
        filter_name: &str,
        group: Group,
        severity: Severity,
        summary: &str,
    ) -> Expert {
        let group = match group {
            Group::Malformed => sys::PI_MALFORMED,
            Group::Protocol => sys::PI_PROTOCOL,
            Group::Undecoded => sys::PI_UNDECODED,
            Group::Sequence => sys::PI_SEQUENCE,
            Group::Reassembly => sys::PI_REASSEMBLE,
            Group::ResponseCode => sys::PI_RESPONSE_CODE,
            Group::Checksum => sys::PI_CHECKSUM,
        };
        let level = match severity {
            Severity::Note => sys::PI_NOTE,
            Severity::Warning => sys::PI_WARN,
            Severity::Error => sys::PI_ERROR,
        };
        let module = self
            .experts
            .expect("experts belong to a protocol of this plugin")
            .pointer;
        // SAFETY: the module is registered, and the shim copies the strings.
        let field = required(|| unsafe {
            sys::yc_register_expert(
                module,
                c_string(filter_name).as_ptr(),
                group as c_int,
                level as c_int,
                c_string(summary).as_ptr(),
            )
        });
        Expert {
            field: Registered::new(field),
        }
    }
}
