//! The protocols, fields and expert items that several parts of the plugin add.

mod coreconf;
mod details;
mod exchange;
mod experts;
mod on_demand;
mod registered;
mod shared;
mod yang;
mod yang_types;
mod yangcbor;
mod yangpush;
mod yangwatch;

use std::sync::LazyLock;

pub use coreconf::CORECONF;
pub use details::DetailFields;
pub use exchange::ExchangeFields;
pub use experts::{add_finding, register_findings};
pub use on_demand::FilterFields;
pub use registered::OLD_TYPE;
pub use yang::{NodeFields, YANG};
pub use yang_types::scalar;
pub use yangcbor::YANGCBOR;
pub use yangpush::YANGPUSH;
pub use yangwatch::{WatchFields, YANGWATCH};

pub fn register() {
    LazyLock::force(&YANGCBOR);
    LazyLock::force(&YANG);
    LazyLock::force(&CORECONF);
    LazyLock::force(&YANGPUSH);
    LazyLock::force(&YANGWATCH);
    DetailFields::offer();
    FilterFields::offer();
}
