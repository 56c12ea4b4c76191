//! The quick paths, all of them. `JsonReader::members` tries them if the options allow it.
//!
//! Nearly every name refers to a child in its parent's module, and most values are integers that
//! their type allows. A property test checks that the quick paths and the general code give the
//! same result.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use sid_db::{Kind, Node};

use super::state::JsonReader;
use crate::builder::{EnclosingMap, Member};
use crate::json::Stop;
use crate::typing::integer_value;

impl<'a> JsonReader<'a> {
    /// Finds a child in its parent's module and in the chosen catalogue. `place` is the member's
    /// position in the object.
    #[inline(always)]
    pub fn quick_child(&mut self, parent: Node<'a>, place: usize, name: &str) -> Option<Node<'a>> {
        let catalogue = self.builder.document().catalogue;
        let slot = (FxBuildHasher.hash_one(parent.path_hash) as usize).wrapping_add(place);
        let recent = &mut self.recent_children[slot % self.recent_children.len()];
        if let Some((path, child)) = *recent
            && path == parent.path_hash
            && child.catalogue().index == catalogue.index
            && *child.name == *name
        {
            return Some(child);
        }
        let child = catalogue.child_at(parent.path_hash, &parent.module, name)?;
        *recent = Some((parent.path_hash, child));
        Some(child)
    }

    #[inline(always)]
    pub fn quick_member(
        &mut self,
        member: Member<'a>,
        map: &EnclosingMap<'a>,
        depth: usize,
    ) -> Result<(), Stop> {
        let index = self.builder.next_index();
        let mut result = Ok(());
        if !self.small_leaf(member) {
            result = self.element_with(member, depth, Self::value);
        }
        self.builder.check_usable(index, member.schema, map.node);
        result
    }

    /// Adds a leaf in one step if its value is a small valid integer, and returns whether it did.
    #[inline(always)]
    fn small_leaf(&mut self, member: Member<'a>) -> bool {
        let leaf = member.schema.filter(|node| node.kind == Kind::Leaf);
        let Some(range) = leaf.and_then(|leaf| leaf.data().usual_range.as_ref()) else {
            return false;
        };
        let Some((number, bytes)) = self.cursor.peek_digits(range.kind.bits == 64) else {
            return false;
        };
        let is_added = (range.low..=range.high).contains(&number)
            && self
                .builder
                .add_with(member, || integer_value(range.kind, number.into()), bytes)
                .is_ok();
        if is_added {
            self.cursor.skip_digits();
        }
        is_added
    }
}
