//! What a module demands of the data beyond each value's type (RFC 7950 section 8).

use std::sync::Arc;

use crate::node_data::NodeId;
use crate::xpath::Expr;

/// The constraints of one node. `mandatory` is [in the node](crate::NodeData::is_mandatory).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Constraints {
    /// Each `must`.
    pub musts: Vec<Arc<Condition>>,
    /// Each `when`: the node's own, and those of the `uses` and the `augment` that have made it.
    pub whens: Vec<When>,
    /// Each `unique` of a list.
    pub uniques: Vec<Unique>,
    /// The `min-elements`.
    pub min_elements: u32,
    /// The `max-elements`, unless it is unbounded.
    pub max_elements: Option<u32>,
    /// What the value of a leaf or a leaf-list refers to.
    pub reference: Option<Reference>,
    /// Whether the node has an `if-feature`, so that a device may lack it.
    pub needs_feature: bool,
}

impl Constraints {
    /// The constraints of most nodes.
    pub(crate) const NONE: &Self = &Self {
        musts: Vec::new(),
        whens: Vec::new(),
        uniques: Vec::new(),
        min_elements: 0,
        max_elements: None,
        reference: None,
        needs_feature: false,
    };
}

/// The expression of a `must`, a `when` or a leafref's `path`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Condition {
    /// The expression as the module has it.
    pub source: Arc<str>,
    /// The parsed expression; `None` if it cannot be evaluated, which is a note on the schema.
    pub expression: Option<Expr>,
    /// The `error-message`.
    pub error_message: Option<Arc<str>>,
    /// The `error-app-tag`.
    pub error_app_tag: Option<Arc<str>>,
}

/// A condition without which a node must not exist.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct When {
    /// The condition.
    pub condition: Arc<Condition>,
    /// Whether the context of the expression is the node's parent in data, and not the node
    /// (section 7.21.5).
    pub is_on_parent: bool,
}

/// Leaves whose values no two entries of a list may share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unique {
    /// The paths of the leaves, as the module has them.
    pub source: Arc<str>,
    /// The leaves; `None` if a path leads to no leaf, which is a note on the schema.
    pub leaves: Option<Vec<NodeId>>,
}

/// A value that names another instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reference {
    /// How the value names the instance.
    pub target: Referred,
    /// Whether the instance has to exist.
    pub requires_instance: bool,
}

/// How a value names another instance.
#[derive(Clone, Debug)]
pub enum Referred {
    /// The value is a leafref with this path.
    ByPath(Arc<Condition>),
    /// The value is an instance-identifier.
    ByIdentifier,
    /// The value is of a union that has a leafref or an instance-identifier among its members.
    InUnion,
}
