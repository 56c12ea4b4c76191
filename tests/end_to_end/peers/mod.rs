//! Against other people's programs: pyang, libcoap, aiocoap, libyang, pycoreconf, OpenSSL and DuckDB.

mod duckdb;
mod encryption;
mod live;
pub mod pyang;
mod pycoreconf;
mod yanglint;
mod yanglint_constraints;
mod yanglint_xml;

use std::process::Command;

/// Prepares a script of `tests/peers`.
fn python(script: &str) -> Command {
    let mut command = Command::new("python3");
    command.arg(harness::root().join("tests/peers").join(script));
    command
}
