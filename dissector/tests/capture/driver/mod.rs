//! What the tests share: put messages of the model `lab` on a [`Wire`], and ask its [`Reading`].

mod http;
mod messages;
mod notifications;
mod reading;
mod wire;

pub use http::*;
pub use messages::*;
pub use notifications::*;
pub use reading::{Reading, Seen, shown, target};
pub use wire::{Frame, Sent, Wire};

/// For a comparison with a list of texts.
pub const NONE: [&str; 0] = [];
