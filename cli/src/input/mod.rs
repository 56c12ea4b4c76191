//! The files and pipes that the subcommands read.
//!
//! [`Input`] opens one, and [`Input::kind`] says which module can read it: [`log_file`], [`netconf_log`], [`messages`]
//! or [`payload`]. Captures are left to tshark.

pub mod data;
pub mod data_file;
mod kind;
pub mod log_file;
pub mod messages;
pub mod netconf_log;
mod pasted;
pub mod payload;
pub mod pipes;
mod source;
pub mod traffic;
pub mod yaml;

pub use kind::{Kind, Syntax, has_name_of_capture, is_capture, is_of_messages};
pub use source::{Input, name};
