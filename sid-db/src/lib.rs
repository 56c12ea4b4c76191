//! `.sid`, `.yang` and `.yid` files in, immutable catalogues out.
//!
//! Loading never fails: what cannot be used becomes a [`Defect`], and the rest is kept.
//!
//! ```
//! let library = sid_db::Library::load(&[]);
//! let hostname = library.built_in().node_by_sid(1752).unwrap();
//! assert_eq!(hostname.path(), "/ietf-system:system/hostname");
//! ```

pub mod built_in;
mod catalogue;
mod defect;
mod library;
pub mod limits;
mod node;
mod node_table;
mod pattern;
mod registered;
mod resolve;
mod sid_file;
mod source;
mod standin;
mod types;
mod yang;
mod yid;

pub use catalogue::{Catalogue, Identity, Item, Module};
pub use defect::{Defect, Severity};
pub use library::{Library, split_schema_path};
pub use node::{Kind, NameHash, Node, NodeData, NodeId, Role};
pub use node_table::Numbering;
pub use pattern::Pattern;
pub use registered::registered_range;
pub use source::{Bundle, characters};
pub use standin::{StandIn, StandInSet};
pub use types::{Base, IntegerKind, IpForm, Ranges, Shape, Symbols, Type, UsualRange};
pub use yid::{YidCandidate, YidModule};
