//! The decoder's quick way from a number to a node.

use super::Catalogue;
use super::node::Node;
use crate::node_data::NodeId;
use crate::node_table::TableView;

/// A catalogue's nodes by their SIDs, or by those YIDs that have one meaning.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Numbering<'a> {
    catalogue: &'a Catalogue,
    table: TableView<'a>,
}

impl Catalogue {
    /// The nodes by their SIDs.
    #[doc(hidden)]
    #[inline]
    pub fn by_sid(&self) -> Numbering<'_> {
        Numbering {
            catalogue: self,
            table: self.by_sid.view(),
        }
    }

    /// The nodes by their YIDs. For a YID that several nodes share, see [`Self::yid_candidates`].
    #[doc(hidden)]
    #[inline]
    pub fn by_yid(&self) -> Numbering<'_> {
        Numbering {
            catalogue: self,
            table: self.yids.unambiguous.view(),
        }
    }
}

impl<'a> Numbering<'a> {
    /// The node with this number.
    #[inline]
    pub fn node(&self, number: u64) -> Option<Node<'a>> {
        let entry = self.table.entry(number)?;
        Some(Node::new(self.catalogue, entry.node))
    }

    /// The node with this number, if it is a child in data of `parent`, a node of the same catalogue.
    #[inline(always)]
    pub fn child(&self, parent: NodeId, number: u64) -> Option<Node<'a>> {
        let entry = self.table.entry(number)?;
        (entry.parent == parent).then(|| Node::new(self.catalogue, entry.node))
    }
}
