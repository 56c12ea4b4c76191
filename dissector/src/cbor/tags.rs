//! The tags that YANG-CBOR uses (RFC 8949 section 3.4, RFC 9254 section 9.3).

pub const TEXT_DATE: u64 = 0;
pub const BIGNUM: u64 = 2;
pub const NEGATIVE_BIGNUM: u64 = 3;
pub const DECIMAL_FRACTION: u64 = 4;
pub const ENCODED_ITEM: u64 = 24;
pub const BITS: u64 = 43;
pub const ENUMERATION: u64 = 44;
pub const IDENTITY: u64 = 45;
pub const IDENTIFIER: u64 = 46;
pub const ABSOLUTE_SID: u64 = 47;
pub const ENCODED_SEQUENCE: u64 = 63;
