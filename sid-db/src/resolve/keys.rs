//! Finds the leaves that a list's `key` statement names.

use super::part::Located;
use super::tree::Tree;
use crate::defect::Defects;
use crate::node_data::{Kind, NodeId};
use crate::yang::split_prefix;

/// Marks the keys of each of `lists`, which comes with its `key` statement.
pub fn assign(lists: &[(NodeId, Located<'_>)], tree: &mut Tree, defects: &mut Defects) {
    for &(list, at) in lists {
        for name in at.statement.argument.split_whitespace() {
            let (_, unprefixed) = split_prefix(name);
            match tree.data_child(list, &tree[list].module, unprefixed) {
                Some(key) if tree[key].kind == Kind::Leaf && !tree[key].is_key => {
                    tree[key].is_key = true;
                    tree[list].add_key(key);
                }
                _ => at.error(
                    defects,
                    format!("key {name} is not a leaf of {}", tree[list].name),
                ),
            }
        }
    }
}
