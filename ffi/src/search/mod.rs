//! The machinery by which CoAP and HTTP are found: which frames are searched, and where their messages were.

pub mod entrances;
pub mod locations;
