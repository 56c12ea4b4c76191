//! Checks `must`, `when` and the other constraints of a model against known values (RFC 7950 section 8).
//!
//! Each answer is true, false or unknown, which is an `Option<bool>` throughout. Only what is known
//! to be false is a [`Breach`].
//!
//! | Module | Job |
//! | --- | --- |
//! | `value` | XPath's four types, their conversions, and the logic of three values. |
//! | `instances`, `entries`, `defaults` | The instances that an expression sees, with defaults and implied containers. |
//! | `evaluate`, `paths`, `functions`, `references` | Evaluates expressions, and finds what a value refers to. |
//! | `checks`, `lists`, `verdict` | Checks one node beneath one instance, and words what is broken. |
//! | `affected` | Chooses the checks that an edit calls for. |

mod affected;
mod checks;
mod defaults;
mod entries;
mod evaluate;
mod functions;
mod instances;
mod lists;
mod paths;
mod references;
mod steady_lists;
mod value;
mod verdict;

pub(crate) use affected::judge;
pub(crate) use defaults::defaults_in_use;
pub(crate) use verdict::ConstraintId;
pub use verdict::{Breach, Verdict};
