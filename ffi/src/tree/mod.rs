//! Draws a message's payloads: one row a node, with its previous value and its findings.

mod details;
mod embedded;
mod payload;
mod rows;

pub use payload::draw_payload;
