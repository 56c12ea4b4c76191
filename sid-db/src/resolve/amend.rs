//! Top-level statements that change nodes defined elsewhere: `augment` and `deviation`.

use super::expand::Expander;
use super::modules::ModuleSet;
use super::part::Located;
use super::scope::Scope;
use super::targets::{self, Start};
use crate::node_data::NodeId;

pub fn is_augment(at: &Located<'_>) -> bool {
    &*at.statement.keyword == "augment"
        || at
            .part
            .is_extension(at.statement, "ietf-yang-structure-ext", "augment-structure")
}

pub fn is_deviation(at: &Located<'_>) -> bool {
    &*at.statement.keyword == "deviation"
}

pub fn apply_augments(expander: &mut Expander<'_, '_>) {
    for at in targets::shortest_first(top_level(expander.modules).filter(is_augment)) {
        if let Some(parent) = target(expander, at) {
            expander.expand_augment(at, parent);
        }
    }
}

pub fn apply_deviations(expander: &mut Expander<'_, '_>) {
    for at in top_level(expander.modules) {
        if is_deviation(&at)
            && let Some(node) = target(expander, at)
        {
            for change in at.statement.all("deviate") {
                deviate(expander, node, at.part.at(change));
            }
        }
    }
}

fn deviate<'a>(expander: &mut Expander<'a, '_>, id: NodeId, at: Located<'a>) {
    let node = &mut expander.tree[id];
    match &*at.statement.argument {
        "not-supported" => node.supported = false,
        "add" | "replace" => {
            // A description in a `deviate` is about the deviation, not about the node.
            let description = node.description.take();
            expander.set_properties(id, at.statement, &Scope::top(at.part));
            expander.tree[id].description = description;
        }
        "delete" => {
            expander.constraints.delete(id, at.statement);
            if at.statement.first("units").is_some() {
                node.units = None;
            }
            if let Some(defaults) = &mut node.defaults {
                for deleted in at.statement.all("default") {
                    defaults
                        .own
                        .retain(|default| default.text != deleted.argument);
                }
            }
        }
        other => at.error(expander.defects, format!("there is no deviate \"{other}\"")),
    }
}

pub fn top_level<'a>(modules: &'a ModuleSet<'a>) -> impl Iterator<Item = Located<'a>> {
    modules.implemented_parts().flat_map(|part| {
        let statements = part.unit.root.children.iter();
        statements.map(|statement| part.at(statement))
    })
}

fn target(expander: &mut Expander<'_, '_>, at: Located<'_>) -> Option<NodeId> {
    targets::find(&expander.tree, at, Start::Top, expander.defects)
}
