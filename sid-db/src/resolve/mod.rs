//! Turns parsed files into a catalogue. Each step reports what it cannot use, and keeps the rest.
//!
//! | Step | Module | Helped by |
//! | --- | --- | --- |
//! | Choose revisions, and link imports and submodules | `gather` | `available`, `needs`, `import_cycles` |
//! | Make nodes, expanding groupings and resolving types | `expand` | `scope`, `grouping_size`, `types`, `default_prefixes`, `constraints` |
//! | Apply augments and deviations | `amend` | `targets` |
//! | Find the keys of lists | `keys` | |
//! | Give each leafref its target's type | `leafrefs` | `leafref_path` |
//! | Find what each identity derives from | `identities` | |
//! | Assign SIDs | `sids` | `sid_nodes`, `sid_paths`, `pyang_paths`, `sid_extensions` |
//! | Assign YIDs | `yids` | |
//!
//! `whole` takes all the steps. `by_modules` links all modules of a large catalogue, and leaves the other
//! steps until a module is needed.
//!
//! The steps read a `modules::ModuleSet`, whose files are each a `part::Part`, and build a `tree::Tree`
//! with its `children_by_name`.

mod amend;
mod available;
pub(crate) mod by_modules;
mod children_by_name;
mod constraints;
mod default_prefixes;
mod expand;
mod gather;
mod grouping_size;
mod identities;
mod import_cycles;
mod keys;
mod leafref_path;
mod leafrefs;
mod modules;
mod needs;
mod part;
mod pyang_paths;
mod scope;
mod sid_extensions;
mod sid_nodes;
mod sid_paths;
mod sids;
mod targets;
mod tree;
mod types;
pub(crate) mod whole;
mod yids;
