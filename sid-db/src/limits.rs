//! What a catalogue may hold. Passing a limit is a defect, not a failure.

pub(crate) const MEBIBYTE: u64 = 1 << 20;

/// Bytes in one schema file.
pub const FILE_BYTES: u64 = 64 * MEBIBYTE;
/// Bytes in one archive, unpacked.
pub const ARCHIVE_BYTES: u64 = 512 * MEBIBYTE;
/// Schema nodes in one catalogue.
pub const NODES: usize = 1_000_000;
/// Statements expanded in one catalogue, a grouping's once for each use: empty ones can multiply too.
pub const STATEMENTS: usize = 16_000_000;
/// Nesting of statements, groupings, typedefs and leafrefs. It bounds every recursion.
pub const DEPTH: usize = 256;
/// Member types in one union, once nested unions are flattened.
pub const UNION_MEMBERS: usize = 1024;
