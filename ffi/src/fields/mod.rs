//! The protocols, fields and expert items that several parts of the plugin add.

mod coreconf;
mod details;
mod experts;
mod yang;
mod yang_types;
mod yangcbor;

use std::sync::LazyLock;

pub use coreconf::CORECONF;
pub use details::DetailFields;
pub use experts::{add_finding, register_findings};
pub use yang::{NodeFields, YANG};
pub use yang_types::scalar;
pub use yangcbor::YANGCBOR;

pub fn register() {
    LazyLock::force(&YANGCBOR);
    LazyLock::force(&YANG);
    LazyLock::force(&CORECONF);
    DetailFields::offer();
}
