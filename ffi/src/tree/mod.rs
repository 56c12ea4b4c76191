//! Draws a message's payloads: one row a node, with its previous value and its findings.

mod causes;
mod changes;
mod details;
mod embedded;
mod exchange;
mod generated;
mod payload;
mod push;
mod rows;
mod watches;

pub use embedded::{draw_as_json, hand_off};
pub use exchange::ExchangeTree;
pub use generated::Generated;
pub use payload::{draw_payload, needs_drawing};
