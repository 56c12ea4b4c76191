//! The files and pipes that the subcommands read, and which kind each is.

pub mod data_file;
pub mod json_file;
mod kind;
pub mod log_file;
mod yaml;

pub use kind::{Kind, START_BYTES, has_magic_number, is_capture};
