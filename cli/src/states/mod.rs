//! What devices hold, for the subcommands that ask: `state`, `diff` and `validate`.

pub mod choice;
pub mod difference;
pub mod snapshot;
pub mod source;
