//! Builds schema nodes from data definition statements, expanding groupings.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constraints::Collector;
use super::default_prefixes;
use super::grouping_size::{GroupingSizes, Size, room_for_nodes};
use super::modules::ModuleSet;
use super::part::{Located, Missing};
use super::pyang_paths::GroupingTops;
use super::scope::Scope;
use super::targets::{self, Start};
use super::tree::Tree;
use super::types::{KnownTypes, Nesting, TypeResolver, TypedefDefaults};
use crate::catalogue::annotations::Annotations;
use crate::defaults::WrittenDefault;
use crate::defect::Defects;
use crate::files::standin::StandInTable;
use crate::limits;
use crate::node_data::{Kind, Mark, NodeId, Role};
use crate::types::Type;
use crate::yang::{Statement, is_identifier, keywords};

pub struct Expander<'a, 'd> {
    pub modules: &'a ModuleSet<'a>,
    pub defects: &'d mut Defects,
    pub tree: Tree,
    pub constraints: Collector<'a>,
    annotations: Annotations,
    standins: &'a StandInTable,
    known_types: KnownTypes,
    typedef_defaults: TypedefDefaults,
    /// Each node's `default` statement is resolved once, however often its grouping is used.
    known_defaults: FxHashMap<*const Statement, Arc<WrittenDefault>>,
    leafrefs: FxHashMap<NodeId, Located<'a>>,
    key_statements: Vec<(NodeId, Located<'a>)>,
    grouping_sizes: GroupingSizes<'a>,
    /// The groupings being expanded, outermost first.
    open_groupings: Vec<*const Statement>,
    /// The `uses` statements that have closed a cycle are never expanded again. Otherwise, groupings
    /// that all use each other would be expanded in every order.
    uses_that_close_cycles: FxHashSet<*const Statement>,
    statements_expanded: usize,
    grouping_tops: GroupingTops,
    /// Whether the statements being expanded are in a module's top-level augment, and inside no `uses`.
    records_tops: bool,
}

/// The tree, and what must wait until it is complete.
pub struct Expanded<'a> {
    pub tree: Tree,
    pub constraints: Collector<'a>,
    pub annotations: Annotations,
    /// The nodes whose type holds a leafref, each with its `type` statement.
    pub leafrefs: FxHashMap<NodeId, Located<'a>>,
    /// The lists that have keys, each with its `key` statement.
    pub key_statements: Vec<(NodeId, Located<'a>)>,
    pub grouping_tops: GroupingTops,
    pub statement_count: usize,
}

/// Where new nodes go.
#[derive(Clone, Copy)]
struct Destination<'a> {
    parent: NodeId,
    /// The module whose namespace the new nodes get.
    module: &'a Arc<str>,
    /// How many nodes and groupings enclose the new nodes.
    depth: usize,
}

impl<'a, 'd> Expander<'a, 'd> {
    pub fn new(
        modules: &'a ModuleSet<'a>,
        standins: &'a StandInTable,
        defects: &'d mut Defects,
    ) -> Self {
        Self {
            modules,
            defects,
            tree: Tree::with_room_for(room_for_nodes(modules)),
            constraints: Collector::default(),
            annotations: Annotations::default(),
            standins,
            known_types: KnownTypes::default(),
            typedef_defaults: TypedefDefaults::default(),
            known_defaults: FxHashMap::default(),
            leafrefs: FxHashMap::default(),
            key_statements: Vec::new(),
            grouping_sizes: GroupingSizes::new(modules),
            open_groupings: Vec::new(),
            uses_that_close_cycles: FxHashSet::default(),
            statements_expanded: 0,
            grouping_tops: GroupingTops::default(),
            records_tops: false,
        }
    }

    pub fn finish(self) -> Expanded<'a> {
        Expanded {
            tree: self.tree,
            constraints: self.constraints,
            annotations: self.annotations,
            leafrefs: self.leafrefs,
            key_statements: self.key_statements,
            grouping_tops: self.grouping_tops,
            statement_count: self.statements_expanded,
        }
    }

    pub fn expand_modules(&mut self) {
        for part in self.modules.implemented_parts() {
            let top = Destination {
                parent: NodeId::ROOT,
                module: part.module_name,
                depth: 0,
            };
            self.expand_children(&part.unit.root, &Scope::top(part), top);
        }
    }

    /// Adds the nodes of a top-level augment to its target.
    pub fn expand_augment(&mut self, augment: Located<'a>, target: NodeId) {
        let into = Destination {
            parent: target,
            module: augment.part.module_name,
            depth: self.tree.depth(target),
        };
        // pyang numbers nothing in a submodule's augments.
        self.records_tops = !augment.part.unit.is_submodule();
        self.expand_for(augment, augment.statement, &Scope::top(augment.part), into);
        self.records_tops = false;
    }

    /// Adds the nodes of `holder` on behalf of a `uses` or an `augment`, whose conditions they get.
    fn expand_for(
        &mut self,
        cause: Located<'a>,
        holder: &'a Statement,
        scope: &Scope<'a>,
        into: Destination<'a>,
    ) {
        let known_children = self.tree[into.parent].children.len();
        self.expand_children(holder, scope, into);
        let made = &self.tree[into.parent].children[known_children..];
        self.constraints.hand_down(cause, made, self.defects);
    }

    /// Adds the nodes that the substatements of `holder` define.
    fn expand_children(
        &mut self,
        holder: &'a Statement,
        scope: &Scope<'a>,
        mut into: Destination<'a>,
    ) {
        if into.depth > limits::DEPTH {
            let most = limits::DEPTH;
            let cause = format!("nodes and groupings nest deeper than the limit of {most}");
            scope.at(holder).error(self.defects, cause);
            return;
        }
        into.depth += 1;
        self.statements_expanded += holder.children.len();
        for statement in &holder.children {
            let keyword = &*statement.keyword;
            if let Some(kind) = Kind::of_keyword(keyword) {
                self.define(kind, statement, scope, into);
            } else if keyword == "uses" {
                self.uses(statement, scope, into);
            } else if keywords::defines_no_node(keyword) {
                // Such a statement is a property, which the code that needs it reads from `holder`.
            } else if keyword.contains(':') {
                self.extension(statement, scope, into);
            } else {
                let cause = format!("\"{keyword}\" is not a YANG statement");
                scope.at(statement).error(self.defects, cause);
            }
        }
    }

    /// Expands `structure` and `yang-data`, whose nodes are in no datastore, and records an `annotation`.
    /// No other extension defines anything that is sent.
    fn extension(&mut self, statement: &'a Statement, scope: &Scope<'a>, into: Destination<'a>) {
        let part = scope.part;
        let known_children = self.tree[into.parent].children.len();
        if part.is_extension(statement, "ietf-yang-structure-ext", "structure") {
            self.define(Kind::Container, statement, scope, into);
        } else if part.is_extension(statement, "ietf-restconf", "yang-data") {
            self.expand_children(statement, &scope.inside(statement), into);
        } else if part.is_extension(statement, "ietf-yang-metadata", "annotation") {
            let ty = statement
                .first("type")
                .map(|ty| self.resolve_type(ty, scope));
            self.annotations.entry(into.module, &statement.argument).ty = ty;
        }
        for place in known_children..self.tree[into.parent].children.len() {
            let id = self.tree[into.parent].children[place];
            self.tree[id].role = Role::Message;
        }
    }

    fn define(
        &mut self,
        kind: Kind,
        statement: &'a Statement,
        scope: &Scope<'a>,
        into: Destination<'a>,
    ) {
        let at = scope.at(statement);
        let name = &*statement.argument;
        let id = if &**into.module == "ietf-restconf" && name == "data" {
            // The container `data` is defined empty, but holds the whole datastore (RFC 8040 section
            // 3.3.1).
            self.add_node(Kind::Anydata, at, into)
        } else if kind.is_parameters() {
            self.tree
                .named_in_any_module(into.parent, kind.keyword())
                .next()
        } else {
            self.add_node(kind, at, into)
        };
        let Some(id) = id else {
            return;
        };
        self.set_properties(id, statement, scope);
        if matches!(kind, Kind::Leaf | Kind::LeafList) && self.tree[id].ty.is_none() {
            at.error(
                self.defects,
                format!("{} {name} has no type", kind.keyword()),
            );
        }
        if let Some(key) = statement.first("key") {
            self.key_statements.push((id, scope.at(key)));
        }
        let inside = Destination { parent: id, ..into };
        self.expand_children(statement, &scope.inside(statement), inside);
    }

    fn add_node(&mut self, kind: Kind, at: Located<'a>, into: Destination<'a>) -> Option<NodeId> {
        let name = &at.statement.argument;
        if let Err(cause) = self.check_new_node(kind, name, into) {
            at.error(self.defects, cause);
            return None;
        }
        let mut parent = into.parent;
        if self.tree[parent].kind == Kind::Choice && kind != Kind::Case {
            parent = self.tree.add(parent, Kind::Case, into.module, name);
        }
        let id = self.tree.add(parent, kind, into.module, name);
        if kind.is_operation() || kind == Kind::Notification {
            self.tree[id].role = Role::Message;
        }
        // An operation has an input and an output even if it states neither, because another module
        // may augment them.
        if kind.is_operation() {
            for side in [Kind::Input, Kind::Output] {
                self.tree.add(id, side, into.module, &side.keyword().into());
            }
        }
        Some(id)
    }

    fn check_new_node(&self, kind: Kind, name: &str, into: Destination<'_>) -> Result<(), String> {
        if !is_identifier(name) {
            let keyword = kind.keyword();
            return Err(format!(
                "\"{name:.40}\" is not a valid name for a {keyword}"
            ));
        }
        if self.tree[into.parent].kind != Kind::Choice
            && self
                .tree
                .schema_child(into.parent, into.module, name)
                .is_some()
        {
            return Err(format!("{name} is defined twice"));
        }
        self.check_room_for(Size::ONE_NODE)
    }

    fn check_room_for(&self, more: Size) -> Result<(), String> {
        let so_far = Size {
            nodes: self.tree.node_count(),
            statements: self.statements_expanded,
        };
        so_far.plus(more).check()
    }

    /// Applies what a definition, a `refine` or a `deviate` says about a node.
    pub fn set_properties(&mut self, id: NodeId, statement: &'a Statement, scope: &Scope<'a>) {
        let part = scope.part;
        for property in &statement.children {
            let node = &mut self.tree[id];
            self.constraints
                .add(id, node.kind, scope.at(property), self.defects);
            match &*property.keyword {
                "description" => node.description = Some(property.argument.clone()),
                "presence" => node.is_presence = true,
                "ordered-by" => node.is_user_ordered = &*property.argument == "user",
                "units" => node.units = Some(property.argument.clone()),
                "config" if node.role != Role::Message => {
                    node.role = match &*property.argument {
                        "false" => Role::State,
                        _ => Role::Config,
                    };
                }
                "mandatory" => node
                    .marks
                    .set(Mark::Mandatory, &*property.argument == "true"),
                "min-elements" => node.marks.set(Mark::Mandatory, &*property.argument != "0"),
                "type" => self.set_type(id, property, scope),
                _ if part.is_extension(property, "ietf-yang-schema-mount", "mount-point") => {
                    let can_mount = matches!(node.kind, Kind::Container | Kind::List);
                    node.marks.set(Mark::MountPoint, can_mount);
                }
                _ => {}
            }
        }
        if statement.first("default").is_some() {
            self.set_defaults(id, scope.at(statement));
        }
    }

    /// New defaults replace the old ones, except that `deviate add` adds to those of a leaf-list.
    fn set_defaults(&mut self, id: NodeId, at: Located<'a>) {
        let node = &mut self.tree[id];
        let is_addition = &*at.statement.keyword == "deviate" && &*at.statement.argument == "add";
        let own = &mut node.defaults.get_or_insert_default().own;
        if !(is_addition && node.kind == Kind::LeafList) {
            own.clear();
        }
        for default in at.statement.all("default") {
            let resolve = || default_prefixes::resolve(default, at.part);
            let known = self.known_defaults.entry(default).or_insert_with(resolve);
            own.push(known.clone());
        }
    }

    fn resolve_type(&mut self, statement: &'a Statement, scope: &Scope<'a>) -> Arc<Type> {
        let mut resolver = TypeResolver {
            modules: self.modules,
            standins: self.standins,
            known: &mut self.known_types,
            defaults: &mut self.typedef_defaults,
            defects: self.defects,
        };
        resolver.resolve(statement, scope, Nesting::default())
    }

    fn set_type(&mut self, id: NodeId, statement: &'a Statement, scope: &Scope<'a>) {
        let ty = self.resolve_type(statement, scope);
        if ty.holds_leafref() {
            self.leafrefs.insert(id, scope.at(statement));
        }
        self.constraints
            .set_type(id, (&ty, statement), (scope, self.modules), self.defects);
        let of_typedef = |name| self.typedef_defaults.get(&Arc::as_ptr(name));
        let of_type = ty.typedefs.iter().find_map(of_typedef).cloned();
        let node = &mut self.tree[id];
        if of_type.is_some() || node.defaults.is_some() {
            node.defaults.get_or_insert_default().of_type = of_type;
        }
        node.ty = Some(ty);
    }

    fn uses(&mut self, uses: &'a Statement, scope: &Scope<'a>, into: Destination<'a>) {
        let Some((grouping, home)) = self.usable_grouping(uses, scope) else {
            return;
        };
        self.statements_expanded += uses.children.len();
        let first_node = self.tree.next_id();
        let records_tops = std::mem::take(&mut self.records_tops);
        self.open_groupings.push(grouping);
        self.expand_for(scope.at(uses), grouping, &home.inside(grouping), into);
        self.open_groupings.pop();
        self.augment_and_refine(uses, scope, into);
        self.records_tops = records_tops;
        if records_tops {
            self.grouping_tops
                .add(&self.tree, first_node, home.part.unit.name());
        }
    }

    /// The grouping that `uses` names, and the scope of its definition. `None` if it is missing, closes
    /// a cycle or is too large.
    fn usable_grouping(
        &mut self,
        uses: &'a Statement,
        scope: &Scope<'a>,
    ) -> Option<(&'a Statement, Scope<'a>)> {
        let at = scope.at(uses);
        let name = &uses.argument;
        if self
            .uses_that_close_cycles
            .contains(&std::ptr::from_ref(uses))
        {
            return None;
        }
        let (grouping, home) = match scope.find(self.modules, "grouping", name) {
            Ok(found) => found,
            Err(Missing::Module) => return None,
            Err(Missing::Definition) => {
                at.error(self.defects, format!("grouping {name} is not defined"));
                return None;
            }
        };
        if self.open_groupings.contains(&std::ptr::from_ref(grouping)) {
            self.uses_that_close_cycles.insert(uses);
            at.error(
                self.defects,
                format!("grouping {name} uses itself, in a cycle"),
            );
            return None;
        }
        let size = self.grouping_sizes.of(grouping, &home, 0);
        if let Err(cause) = self.check_room_for(size) {
            at.error(self.defects, cause);
            return None;
        }
        Some((grouping, home))
    }

    /// Applies the substatements of a `uses` to the nodes that it has just made.
    fn augment_and_refine(
        &mut self,
        uses: &'a Statement,
        scope: &Scope<'a>,
        into: Destination<'a>,
    ) {
        let augments = uses.all("augment").map(|augment| scope.at(augment));
        for augment in targets::shortest_first(augments) {
            if let Some(parent) = self.descendant(augment, into) {
                let inside = Destination {
                    parent,
                    module: into.module,
                    depth: self.tree.depth(parent).max(into.depth),
                };
                self.expand_for(augment, augment.statement, scope, inside);
            }
        }
        for refine in uses.all("refine") {
            if let Some(id) = self.descendant(scope.at(refine), into) {
                self.set_properties(id, refine, scope);
            }
        }
    }

    fn descendant(&mut self, at: Located<'_>, from: Destination<'_>) -> Option<NodeId> {
        let start = Start::Uses {
            parent: from.parent,
            module: from.module,
        };
        targets::find(&self.tree, at, start, self.defects)
    }
}
