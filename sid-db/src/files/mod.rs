//! Parses the three JSON formats: `.sid`, `.yid` and `.standin`.

mod json;
pub(crate) mod sid;
pub(crate) mod standin;
pub(crate) mod yid;
