//! The protocols and envelopes that a payload travels in. Each finds it, and decodes none of it.

pub mod coap;
pub mod mup1;
pub mod udpnotif;
pub mod voucher;
