//! What the fuzz targets share.

mod document;
mod model;
mod packets;
mod passes;

pub use document::check_document;
pub use model::{SETTINGS, load_and_use};
pub use packets::{Packet, packets};
pub use passes::check_passes;
