//! A handle on a schema node, which leads to the nodes around it.

use std::fmt;
use std::ops::Deref;

use super::Catalogue;
use super::dependents::{self, Dependent};
use crate::constraints::Constraints;
use crate::node_data::{Kind, Mark, NodeData, NodeId};
use crate::types::{Base, Type};
use crate::xpath::Name;

/// A schema node, with the catalogue that it belongs to.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    catalogue: &'a Catalogue,
    data: &'a NodeData,
}

impl<'a> Node<'a> {
    #[inline]
    pub(crate) fn new(catalogue: &'a Catalogue, id: NodeId) -> Self {
        let data = match catalogue.main.nodes.get(id.index()) {
            Some(data) => data,
            None => Self::in_further_section(catalogue, id),
        };
        Self { catalogue, data }
    }

    #[inline(never)]
    fn in_further_section(catalogue: &Catalogue, id: NodeId) -> &NodeData {
        catalogue.section(id).node(id)
    }

    /// The node's place in its catalogue.
    #[inline]
    pub fn id(self) -> NodeId {
        self.data.id
    }

    /// The catalogue that the node belongs to.
    #[inline]
    pub fn catalogue(self) -> &'a Catalogue {
        self.catalogue
    }

    /// The node's facts, borrowed from the catalogue rather than from this handle.
    #[inline]
    pub fn data(self) -> &'a NodeData {
        self.data
    }

    /// The parent in data, which skips choices and cases. `None` at the top.
    #[inline]
    pub fn parent(self) -> Option<Self> {
        self.unless_root(self.data.parent)
    }

    /// The parent in the schema, which may be a choice or a case.
    pub fn schema_parent(self) -> Option<Self> {
        self.unless_root(self.data.schema_parent)
    }

    #[inline]
    fn unless_root(self, id: NodeId) -> Option<Self> {
        (id != NodeId::ROOT).then(|| Self::new(self.catalogue, id))
    }

    /// This node, then each parent in data up to the top.
    pub fn ancestry(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// The node's ancestor that is directly beneath the root in the schema, or else the node itself.
    pub(super) fn top_in_schema(self) -> Self {
        let upwards = std::iter::successors(Some(self), |node| node.schema_parent());
        upwards.last().unwrap_or(self)
    }

    /// The children in the schema, choices included.
    pub fn schema_children(self) -> impl Iterator<Item = Self> {
        let children = match &self.catalogue.sections {
            Some(sections) if self.kind == Kind::Root => sections.tops(),
            _ => &self.data.children,
        };
        children
            .iter()
            .map(move |id| Self::new(self.catalogue, *id))
    }

    /// A list's key leaves, in the order of its `key` statement.
    #[inline]
    pub fn keys(self) -> impl ExactSizeIterator<Item = Self> {
        self.data
            .keys
            .iter()
            .map(move |id| Self::new(self.catalogue, *id))
    }

    /// The child in data with this name.
    pub fn child(self, module: &str, name: &str) -> Option<Self> {
        self.catalogue.child_at(self.path_hash, module, name)
    }

    /// The children in data, those in choices included.
    #[doc(hidden)]
    pub fn data_children(self) -> Vec<Self> {
        let mut children = Vec::new();
        for child in self.schema_children() {
            if child.kind.is_transparent() {
                children.extend(child.data_children());
            } else {
                children.push(child);
            }
        }
        children
    }

    /// The child that a name means in an expression of a node in `own_module`.
    ///
    /// A grouping's nodes move to the module that uses it, whatever their prefix. And a wrong or
    /// missing prefix is harmless while only one child has the name.
    #[doc(hidden)]
    pub fn child_in_xpath(self, name: &Name, own_module: &str) -> Option<Self> {
        let module = name.module.as_deref().unwrap_or(own_module);
        if let Some(child) = self.child(module, &name.name) {
            return Some(child);
        }
        // A node of a missing module must not be confused with another module's node of the same name.
        self.catalogue.module(module)?;
        self.child(own_module, &name.name).or_else(|| {
            let children = self.data_children().into_iter();
            let mut namesakes = children.filter(|child| *child.name == *name.name);
            namesakes.next().filter(|_| namesakes.next().is_none())
        })
    }

    /// What the modules demand of this node's instances.
    #[doc(hidden)]
    pub fn constraints(self) -> &'a Constraints {
        let own = self
            .catalogue
            .section(self.id())
            .constraints
            .get(&self.id());
        own.unwrap_or(Constraints::NONE)
    }

    /// The nodes whose constraints read this node, or pass through it.
    #[doc(hidden)]
    pub fn dependents(self) -> &'a [Dependent] {
        let catalogue = self.catalogue;
        let all = catalogue
            .dependents
            .get_or_init(|| dependents::index(catalogue));
        all.get(&self.id()).map_or(&[], Vec::as_slice)
    }

    /// The `input` or `output` of an operation.
    pub fn parameters(self, kind: Kind) -> Option<Self> {
        self.schema_children().find(|child| child.kind == kind)
    }

    /// Each choice between this node and its parent in data, with the case that leads here.
    pub fn cases(self) -> impl Iterator<Item = (Self, Self)> {
        let up_to_data_parent = std::iter::successors(Some(self), |node| {
            node.schema_parent().filter(|up| up.kind.is_transparent())
        });
        up_to_data_parent.filter_map(|case| {
            let above = case.schema_parent()?;
            (above.kind == Kind::Choice).then_some((above, case))
        })
    }

    /// The default of a leaf, as canonical RFC 7951 text without quotes.
    ///
    /// It is the leaf's own default, or else its typedef's. A key and a mandatory leaf have none.
    #[doc(hidden)]
    pub fn default_value(self) -> Option<String> {
        self.canonical_defaults(Kind::Leaf).next()
    }

    /// The defaults of a leaf-list in their order, each written as by [`Self::default_value`].
    #[doc(hidden)]
    pub fn default_values(self) -> Vec<String> {
        self.canonical_defaults(Kind::LeafList).collect()
    }

    /// The defaults in force, if this node is of the given kind.
    fn canonical_defaults(self, kind: Kind) -> impl Iterator<Item = String> {
        let allows_identity = move |module: &str, name: &str, ty: &Type| {
            let identity = self.catalogue.identity(module, name);
            match (identity, &ty.base) {
                (Some(identity), Base::IdentityRef(bases)) => bases
                    .iter()
                    .all(|(_, base)| identity.may_derive_from(*base)),
                _ => false,
            }
        };
        let ty = self.data.ty.as_deref().filter(|_| self.kind == kind);
        let defaults = self.data.defaults_in_force().iter();
        defaults.filter_map(move |default| Some(default.canonical(ty?, &allows_identity)))
    }

    /// Whether this node's SID comes from the built-in table, and rests there on a draft.
    ///
    /// That includes a node of a user's module for which the user has no `.sid` file, although its
    /// [`sid`](NodeData::sid) is `None`.
    #[doc(hidden)]
    #[inline]
    pub fn has_draft_sid(self) -> bool {
        self.data.marks.has(Mark::DraftSid)
    }

    /// The module, the colon and the name. The first two are empty where a path leaves them out.
    #[doc(hidden)]
    #[inline]
    pub fn name_parts(self) -> [&'a str; 3] {
        match self.qualified {
            true => [&self.data.module, ":", &self.data.name],
            false => ["", "", &self.data.name],
        }
    }

    /// The data path without keys, such as `/ietf-system:system/ntp/server`.
    pub fn path(self) -> String {
        let steps: Vec<_> = self.ancestry().collect();
        steps.iter().rev().map(|step| format!("/{step}")).collect()
    }

    /// The name of this node's display filter field, which no other node of its catalogue has.
    #[doc(hidden)]
    pub fn filter_name(self) -> String {
        self.catalogue.section(self.id()).field_name(self.data)
    }
}

impl Deref for Node<'_> {
    type Target = NodeData;

    #[inline]
    fn deref(&self) -> &NodeData {
        self.data
    }
}

/// Nodes are equal if they have the same data path, whichever catalogues they are from.
impl PartialEq for Node<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.path_hash == other.path_hash
    }
}

/// The name as a path or a JSON member has it.
impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name_parts()
            .into_iter()
            .try_for_each(|part| f.write_str(part))
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path())
    }
}
