//! Ways to read a [`Document`](crate::Document). Each builds its text only when it is asked.

mod hash;
mod json;
mod label;
mod path;
mod printable;
mod raw;
mod text;

pub use json::push_json_string;
pub use label::ErrorReport;
pub use path::{Paths, path_tokens};
pub use printable::{Printable, escape_unsafe, printable, quoted};
pub use raw::{describe_head, diagnostic};
