//! What a catalogue may hold. Passing a limit is a defect, not a failure.

pub(crate) const MEBIBYTE: u64 = 1 << 20;

/// The most bytes in one schema file.
pub const FILE_BYTES: u64 = 64 * MEBIBYTE;
/// The most bytes in one archive, once it is unpacked.
pub const ARCHIVE_BYTES: u64 = 512 * MEBIBYTE;
/// The most schema nodes in one catalogue.
pub const NODES: usize = 1_000_000;
/// The most statements that one catalogue expands. Those of a grouping count once for each `uses`,
/// because even groupings without nodes can multiply.
pub const STATEMENTS: usize = 16_000_000;
/// The deepest nesting of statements, groupings, typedefs and leafrefs. It bounds every recursion.
pub const DEPTH: usize = 256;
/// The most member types in one union, once nested unions are flattened.
pub const UNION_MEMBERS: usize = 1024;
