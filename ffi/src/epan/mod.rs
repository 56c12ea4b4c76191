//! A safe layer over Wireshark's epan library.
//!
//! Two facts make the `unsafe` here sound. epan calls a plugin on one thread at a time. And all that
//! epan hands to a dissector stays valid until the dissector returns, which the lifetime `'p` stands
//! for.

mod buffer;
mod demand;
mod dissector;
mod ends;
mod entrance;
mod expert;
mod field;
mod listener_queue;
mod packet;
mod preferences;
mod prefixes;
mod protocol;
mod refusal;
mod report;
mod routines;
mod statistics;
pub mod sys;
mod tables;
mod tree;
mod window;

pub use buffer::Buffer;
pub use demand::{Narrowed, has_listener, primes_printed_fields, shows_hidden_items};
pub use dissector::Dissector;
pub use entrance::{Items, Marked, Wanted, close_entrances, open_entrances};
pub use expert::Expert;
pub use field::{Field, FieldType, Link, Scalar};
pub use listener_queue::ListenerQueue;
pub use packet::{MediaType, Packet};
pub use preferences::{Column, Number, Preferences, Switch, Table, Text, personal_path};
pub use prefixes::{Loaded, load_fields_by_name, load_fields_on_demand};
pub use protocol::Protocol;
pub use refusal::shut_down;
pub use report::{Layers, Listener, take_stdout, watch_frames};
pub use routines::{around_each_capture, on_secrets};
pub use statistics::{Counted, Statistics};
pub use tables::{Entry, changed_entries, entries_of};
pub use tree::{Item, Subtree, Tree};
pub use window::{ConversationFilter, complain, is_in_window};
