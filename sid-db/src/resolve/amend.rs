//! Statements that change nodes defined elsewhere: `refine`, `augment` and `deviation`.

use super::expand::{Located, Resolver, Target};
use super::scope::{Missing, Scope};
use crate::NodeId;
use crate::yang::{Statement, split_prefix};

impl<'a> Resolver<'a, '_> {
    /// Follows a schema node identifier (RFC 7950 section 6.5) from `start`.
    ///
    /// Inside a `uses`, the writer's own names have moved to `namespace`, the user's module.
    fn schema_node(
        &self,
        (part, statement): Located<'_>,
        start: NodeId,
        namespace: &str,
    ) -> Result<NodeId, Missing> {
        let steps = statement
            .argument
            .split('/')
            .map(str::trim)
            .filter(|step| !step.is_empty());
        let found = steps.into_iter().try_fold(start, |parent, step| {
            let (prefix, name) = split_prefix(step);
            let (module, loaded) = self
                .modules
                .prefixed(part, prefix)
                .ok_or(Missing::Definition)?;
            let child = self.tree.schema_child(parent, module, name);
            let moved = || self.tree.schema_child(parent, namespace, name);
            let child = if start == NodeId::ROOT && prefix.is_some() {
                child.or_else(moved)
            } else {
                moved().or(child)
            };
            child.ok_or(if loaded.is_some() {
                Missing::Definition
            } else {
                Missing::Module
            })
        })?;
        if found == start {
            Err(Missing::Definition)
        } else {
            Ok(found)
        }
    }

    fn report_missing_target(&mut self, at: Located<'_>, missing: Missing) {
        if let Missing::Definition = missing {
            self.error(
                at,
                format!(
                    "the target {} of this {} does not exist",
                    at.1.argument, at.1.keyword
                ),
            );
        }
    }

    pub fn refine_and_augment(
        &mut self,
        uses: &'a Statement,
        scope: &Scope<'a>,
        target: Target<'a>,
    ) {
        for statement in uses.all("augment").chain(uses.all("refine")) {
            let at = (scope.part, statement);
            match self.schema_node(at, target.parent, target.module) {
                Ok(id) if &*statement.keyword == "refine" => {
                    self.set_properties(id, statement, scope)
                }
                Ok(parent) => {
                    let depth = self.tree.depth(parent).max(target.depth);
                    self.expand_children(
                        statement,
                        scope,
                        Target {
                            parent,
                            depth,
                            ..target
                        },
                    );
                }
                Err(missing) => self.report_missing_target(at, missing),
            }
        }
    }

    fn top_level(&self, wanted: impl Fn(Located<'a>) -> bool) -> Vec<Located<'a>> {
        let parts = self.modules.implemented_parts();
        let all = parts.flat_map(|(index, part)| {
            part.unit
                .root
                .children
                .iter()
                .map(move |child| (index, child))
        });
        all.filter(|at| wanted(*at)).collect()
    }

    pub fn apply_augments(&mut self) {
        let mut augments = self.top_level(|at| {
            &*at.1.keyword == "augment"
                || self.is_extension(at, "ietf-yang-structure-ext", "augment-structure")
        });
        // An augment can add another's target, whose path is then the longer one.
        augments.sort_by_key(|(_, augment)| augment.argument.matches('/').count());
        for at @ (part, augment) in augments {
            let module = self.modules.name_of(part);
            match self.schema_node(at, NodeId::ROOT, module) {
                Ok(parent) => {
                    let target = Target {
                        parent,
                        module,
                        depth: self.tree.depth(parent),
                    };
                    self.expand_children(augment, &Scope::top(part), target);
                }
                Err(missing) => self.report_missing_target(at, missing),
            }
        }
    }

    pub fn apply_deviations(&mut self) {
        for at @ (part, deviation) in self.top_level(|at| &*at.1.keyword == "deviation") {
            let id = match self.schema_node(at, NodeId::ROOT, self.modules.name_of(part)) {
                Ok(id) => id,
                Err(missing) => {
                    self.report_missing_target(at, missing);
                    continue;
                }
            };
            for deviate in deviation.all("deviate") {
                match &*deviate.argument {
                    "not-supported" => self.tree[id].supported = false,
                    "add" | "replace" => {
                        let description = self.tree[id].description.take();
                        self.set_properties(id, deviate, &Scope::top(part));
                        self.tree[id].description = description;
                    }
                    "delete" if deviate.first("units").is_some() => self.tree[id].units = None,
                    "delete" => {}
                    other => {
                        self.error((part, deviate), format!("there is no deviate \"{other}\""))
                    }
                }
            }
        }
    }
}
