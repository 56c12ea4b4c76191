//! The readers. Each walks one encoding, and drives the [builder](crate::builder).

mod cbor;
