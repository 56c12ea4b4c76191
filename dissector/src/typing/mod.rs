//! Gives a value its YANG type, and checks it. These functions know no encoding and keep no state.

mod context;
mod fault;
mod lexical;
mod missing;
mod unions;
mod values;

pub use context::Typing;
pub use fault::{Expected, Fault, Typed};
pub use lexical::{canonical_bits, comparable, lexical_as, lexical_value};
pub use missing::{unknown_module, unknown_sid};
pub use unions::union;
pub use values::{
    binary, bit_names, breach_of_text, check_text, decimal, enum_by_name, enum_by_number,
    identity_by_name, identity_by_sid, integer, integer_value, string,
};
