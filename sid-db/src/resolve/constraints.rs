//! Collects the constraints of each node from definitions, `uses`, augments, refines and deviations.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use super::part::Located;
use super::scope::Scope;
use super::tree::Tree;
use crate::constraints::{Condition, Constraints, Reference, Referred, Unique, When};
use crate::defect::Defects;
use crate::limits;
use crate::node_data::{Kind, NodeId};
use crate::types::{Base, Type};
use crate::xpath;
use crate::yang::{Statement, keywords, split_prefix};

#[derive(Default)]
pub struct Collector<'a> {
    by_node: FxHashMap<NodeId, Constraints>,
    /// Each expression is parsed once, however often its grouping is used.
    known_conditions: FxHashMap<*const Statement, Arc<Condition>>,
    known_references: FxHashMap<*const Statement, Option<Reference>>,
    /// The `unique` statements wait for the complete tree.
    uniques: FxHashMap<NodeId, Vec<Located<'a>>>,
}

impl<'a> Collector<'a> {
    fn of(&mut self, id: NodeId) -> &mut Constraints {
        self.by_node.entry(id).or_default()
    }

    /// Takes in one substatement of a node's definition, of a `refine` or of a `deviate`.
    pub fn add(&mut self, id: NodeId, kind: Kind, at: Located<'a>, defects: &mut Defects) {
        let argument = &at.statement.argument;
        match &*at.statement.keyword {
            "must" => {
                let condition = self.condition(at, defects);
                self.of(id).musts.push(condition);
            }
            "when" => self.add_when(id, at, kind.is_transparent(), defects),
            "if-feature" => self.of(id).needs_feature = true,
            "min-elements" => self.of(id).min_elements = argument.parse().unwrap_or_default(),
            "max-elements" => self.of(id).max_elements = argument.parse().ok(),
            "unique" => self.uniques.entry(id).or_default().push(at),
            _ => {}
        }
    }

    /// Gives the `when` and the `if-feature` of a `uses` or an `augment` to the nodes that it has made.
    pub fn hand_down(&mut self, holder: Located<'a>, made: &[NodeId], defects: &mut Defects) {
        let when = holder.statement.first("when");
        let needs_feature = holder.statement.first("if-feature").is_some();
        for id in made {
            if let Some(when) = when {
                self.add_when(*id, holder.part.at(when), true, defects);
            }
            if needs_feature {
                self.of(*id).needs_feature = true;
            }
        }
    }

    fn add_when(&mut self, id: NodeId, at: Located<'_>, is_on_parent: bool, defects: &mut Defects) {
        let condition = self.condition(at, defects);
        self.of(id).whens.push(When {
            condition,
            is_on_parent,
        });
    }

    /// Removes the `must` and `unique` statements that a `deviate delete` repeats.
    pub fn delete(&mut self, id: NodeId, deviate: &Statement) {
        for deleted in deviate.all("must") {
            let musts = &mut self.of(id).musts;
            musts.retain(|must| !is_same_text(&must.source, &deleted.argument));
        }
        for deleted in deviate.all("unique") {
            let uniques = self.uniques.entry(id).or_default();
            uniques.retain(|at| !is_same_text(&at.statement.argument, &deleted.argument));
        }
    }

    /// Records what a node refers to. `ty` is what its `type` statement has resolved to.
    pub fn set_type(
        &mut self,
        id: NodeId,
        (ty, statement): (&Type, &'a Statement),
        (scope, modules): (&Scope<'a>, &'a ModuleSet<'a>),
        defects: &mut Defects,
    ) {
        let reference = match ty.base {
            Base::LeafRef(_) | Base::InstanceIdentifier => {
                if !self
                    .known_references
                    .contains_key(&std::ptr::from_ref(statement))
                {
                    let found = self.reference(statement, scope, modules, defects);
                    self.known_references.insert(statement, found);
                }
                self.known_references[&std::ptr::from_ref(statement)].clone()
            }
            _ => ty.holds_reference().then_some(Reference {
                target: Referred::InUnion,
                requires_instance: true,
            }),
        };
        // A deviation may replace a leafref with another type.
        if reference.is_some() || self.by_node.contains_key(&id) {
            self.of(id).reference = reference;
        }
    }

    /// Follows a chain of typedefs. The nearest `require-instance` counts.
    fn reference(
        &mut self,
        mut ty: &'a Statement,
        scope: &Scope<'a>,
        modules: &'a ModuleSet<'a>,
        defects: &mut Defects,
    ) -> Option<Reference> {
        let mut scope = scope.clone();
        let mut requirement = None;
        for _ in 0..limits::DEPTH {
            requirement = requirement.or(ty.value("require-instance"));
            if keywords::is_built_in_type(&ty.argument) {
                let target = match ty.first("path") {
                    Some(path) => Referred::ByPath(self.condition(scope.at(path), defects)),
                    None => Referred::ByIdentifier,
                };
                return Some(Reference {
                    target,
                    requires_instance: requirement.is_none_or(|stated| &**stated != "false"),
                });
            }
            let (typedef, home) = scope.find(modules, "typedef", &ty.argument).ok()?;
            ty = typedef.first("type")?;
            scope = home;
        }
        None
    }

    fn condition(&mut self, at: Located<'_>, defects: &mut Defects) -> Arc<Condition> {
        let statement = at.statement;
        let parse = || {
            let module_of = |prefix: Option<&str>| Some(at.part.module_of(prefix)?.name.clone());
            let expression = xpath::parse(&statement.argument, &module_of);
            if let Err(cause) = &expression {
                let keyword = &statement.keyword;
                at.note(defects, format!("this {keyword} is not checked: {cause}"));
            }
            Arc::new(Condition {
                source: statement.argument.clone(),
                expression: expression.ok(),
                error_message: statement.value("error-message").cloned(),
                error_app_tag: statement.value("error-app-tag").cloned(),
            })
        };
        let known = self.known_conditions.entry(statement);
        known.or_insert_with(parse).clone()
    }

    pub fn finish(mut self, tree: &Tree, defects: &mut Defects) -> FxHashMap<NodeId, Constraints> {
        let mut uniques = Vec::from_iter(std::mem::take(&mut self.uniques));
        uniques.sort_unstable_by_key(|(list, _)| *list);
        for (list, statements) in uniques {
            for at in statements {
                let source = at.statement.argument.clone();
                let paths = source.split_whitespace();
                let leaves: Option<_> = paths.map(|path| leaf_at(tree, list, path)).collect();
                if leaves.is_none() {
                    at.note(defects, "this unique is not checked: it names no leaf");
                }
                self.of(list).uniques.push(Unique { source, leaves });
            }
        }
        self.by_node
    }
}

/// The leaf at a path of `unique`, which may name choices and cases too.
fn leaf_at(tree: &Tree, list: NodeId, path: &str) -> Option<NodeId> {
    let mut node = list;
    for step in path.split('/') {
        let (_, name) = split_prefix(step);
        let own = tree.schema_child(node, &tree[list].module, name);
        node = own.or_else(|| tree.named_in_any_module(node, name).next())?;
    }
    (tree[node].kind == Kind::Leaf).then_some(node)
}

fn is_same_text(first: &str, second: &str) -> bool {
    first.split_whitespace().eq(second.split_whitespace())
}
