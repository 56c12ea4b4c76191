//! What pyang's `type` and `key-mapping` extension says about nodes that no module describes.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::Value;

use super::tree::Tree;
use crate::catalogue::Assigned;
use crate::files::sid::{SidFile, SidItem};
use crate::node_data::{Kind, NodeData};
use crate::types::symbols::Symbols;
use crate::types::{Base, Type};

pub fn apply_type(item: &SidItem, node: &mut NodeData) {
    let Some(stated) = &item.ty else {
        return;
    };
    let lacks_type = match &node.ty {
        Some(ty) => matches!(ty.base, Base::Unknown),
        None => node.kind == Kind::Unknown,
    };
    if lacks_type {
        node.ty = Some(stated_type(stated));
    }
}

fn stated_type(stated: &Value) -> Arc<Type> {
    Arc::new(Type::new(match stated {
        Value::String(name) if name == "identityref" => Base::IdentityRef(Vec::new()),
        Value::String(name) => Base::plain(name).unwrap_or(Base::Unknown),
        Value::Array(members) if !members.is_empty() => {
            Base::union_of(members.iter().map(stated_type))
        }
        Value::Object(names) => {
            let symbol = |(number, name): (&String, &Value)| {
                let number: i32 = number.parse().ok()?;
                Some((number.into(), name.as_str()?.into()))
            };
            let symbols = names.iter().filter_map(symbol).collect();
            Base::Enumeration(Arc::new(Symbols::new(symbols)))
        }
        _ => Base::Unknown,
    }))
}

pub fn apply_key_mapping(file: &SidFile, sids: &FxHashMap<u64, Assigned>, tree: &mut Tree) {
    let node = |sid: &u64| match sids.get(sid) {
        Some(Assigned::Node(id)) => Some(*id),
        _ => None,
    };
    for (list, keys) in &file.list_keys {
        if let Some(list) = node(list)
            && tree[list].kind == Kind::Unknown
        {
            tree[list].kind = Kind::List;
            for key in keys.iter().filter_map(node) {
                if tree[key].parent == list {
                    tree[key].kind = Kind::Leaf;
                    tree[key].is_key = true;
                    tree[list].add_key(key);
                }
            }
        }
    }
}
