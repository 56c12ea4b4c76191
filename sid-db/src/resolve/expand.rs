//! Builds schema nodes from data definition statements, expanding groupings.

use std::sync::Arc;

use once_cell::sync::Lazy;
use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::ModuleSet;
use super::scope::{Missing, Scope};
use super::tree::Tree;
use crate::defect::Defects;
use crate::standin::StandInTable;
use crate::yang::{Statement, is_identifier, split_prefix};
use crate::{Kind, NodeId, Role, Type, limits};

/// Statements of YANG that define no node themselves.
static OTHER_KEYWORDS: Lazy<FxHashSet<&str>> = Lazy::new(|| {
    "argument augment base belongs-to bit config default description deviate deviation enum error-app-tag \
     extension feature fraction-digits grouping identity import include key length mandatory max-elements \
     min-elements modifier namespace ordered-by path pattern position prefix presence range refine \
     require-instance revision revision-date type typedef unique units value yang-version yin-element"
        .split(' ')
        .collect()
});

/// A statement, and the index of the part that it is written in.
pub type Located<'a> = (usize, &'a Statement);

pub struct Resolver<'a, 'r> {
    pub modules: &'r ModuleSet<'a>,
    pub standins: &'r StandInTable,
    pub defects: &'r mut Defects,
    pub tree: Tree,
    /// Resolved `type` and `typedef` statements; `None` while one is being resolved.
    pub types: FxHashMap<*const Statement, Option<Arc<Type>>>,
    /// The nodes whose type holds a leafref, each with its `type` statement.
    pub leafrefs: FxHashMap<NodeId, Located<'a>>,
    key_statements: Vec<(NodeId, Located<'a>)>,
    grouping_sizes: FxHashMap<*const Statement, usize>,
    /// The groupings being expanded, outermost first.
    open_groupings: Vec<*const Statement>,
    /// Nodes made and groupings expanded: empty groupings can multiply too.
    work: usize,
}

/// Where new nodes go.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub parent: NodeId,
    /// The module whose namespace they get.
    pub module: &'a Arc<str>,
    pub depth: usize,
}

impl<'a, 'r> Resolver<'a, 'r> {
    pub fn new(
        modules: &'r ModuleSet<'a>,
        standins: &'r StandInTable,
        defects: &'r mut Defects,
    ) -> Self {
        Self {
            modules,
            standins,
            defects,
            tree: Tree::new(),
            types: FxHashMap::default(),
            leafrefs: FxHashMap::default(),
            key_statements: Vec::new(),
            grouping_sizes: FxHashMap::default(),
            open_groupings: Vec::new(),
            work: 0,
        }
    }

    pub fn error(&mut self, (part, statement): Located<'_>, cause: impl Into<String>) {
        self.defects
            .error(&self.modules.parts[part].unit.file, statement.line, cause);
    }

    pub fn expand_modules(&mut self) {
        for (index, part) in self.modules.implemented_parts() {
            let target = Target {
                parent: NodeId::ROOT,
                module: self.modules.name_of(index),
                depth: 0,
            };
            self.expand_children(&part.unit.root, &Scope::top(index), target);
        }
    }

    /// Whether `statement` uses the extension `name` of `module`, under whatever prefix.
    pub fn is_extension(&self, (part, statement): Located<'_>, module: &str, name: &str) -> bool {
        let (prefix, keyword) = split_prefix(&statement.keyword);
        keyword == name
            && self
                .modules
                .prefixed(part, prefix)
                .is_some_and(|found| **found.0 == *module)
    }

    pub fn expand_children(
        &mut self,
        holder: &'a Statement,
        scope: &Scope<'a>,
        target: Target<'a>,
    ) {
        if target.depth > limits::DEPTH {
            let cause = format!(
                "nodes and groupings nest deeper than the limit of {}",
                limits::DEPTH
            );
            return self.error((scope.part, holder), cause);
        }
        let target = Target {
            depth: target.depth + 1,
            ..target
        };
        for statement in &holder.children {
            let at = (scope.part, statement);
            match (&*statement.keyword, kind_of(&statement.keyword)) {
                (_, Some(kind)) => drop(self.define(kind, statement, scope, target)),
                ("uses", _) => self.uses(statement, scope, target),
                (other, _) if OTHER_KEYWORDS.contains(other) => {}
                _ if self.is_extension(at, "ietf-yang-structure-ext", "structure") => {
                    if let Some(id) = self.define(Kind::Container, statement, scope, target) {
                        self.tree[id].role = Role::Message;
                    }
                }
                _ if self.is_extension(at, "ietf-restconf", "yang-data") => {
                    let before = self.tree[target.parent].children.len();
                    self.expand_children(statement, &scope.inside(statement), target);
                    for place in before..self.tree[target.parent].children.len() {
                        let id = self.tree[target.parent].children[place];
                        self.tree[id].role = Role::Message;
                    }
                }
                (other, _) if other.contains(':') => {}
                (other, _) => self.error(at, format!("\"{other}\" is not a YANG statement")),
            }
        }
    }

    fn define(
        &mut self,
        kind: Kind,
        statement: &'a Statement,
        scope: &Scope<'a>,
        target: Target<'a>,
    ) -> Option<NodeId> {
        let at = (scope.part, statement);
        let id = if (&**target.module, &*statement.argument) == ("ietf-restconf", "data") {
            // It is defined empty, and holds the whole datastore (RFC 8040 section 3.3.1).
            self.add_node(Kind::Anydata, at, target)?
        } else if kind.is_parameters() {
            self.tree.named(target.parent, "", kind.keyword()).next()?
        } else {
            self.add_node(kind, at, target)?
        };
        self.set_properties(id, statement, scope);
        if matches!(kind, Kind::Leaf | Kind::LeafList) && self.tree[id].ty.is_none() {
            self.error(
                at,
                format!("{} {} has no type", statement.keyword, statement.argument),
            );
        }
        self.key_statements
            .extend(statement.first("key").map(|key| (id, (scope.part, key))));
        self.expand_children(
            statement,
            &scope.inside(statement),
            Target {
                parent: id,
                ..target
            },
        );
        Some(id)
    }

    fn add_node(&mut self, kind: Kind, at: Located<'a>, target: Target<'a>) -> Option<NodeId> {
        let (
            name,
            Target {
                mut parent, module, ..
            },
        ) = (&at.1.argument, target);
        let fault = if !is_identifier(name) {
            Some(format!(
                "\"{name:.40}\" is not a valid name for a {}",
                kind.keyword()
            ))
        } else if self.tree.schema_child(parent, module, name).is_some()
            && self.tree[parent].kind != Kind::Choice
        {
            Some(format!("{name} is defined twice"))
        } else {
            (self.work >= limits::NODES).then(too_many_nodes)
        };
        if let Some(cause) = fault {
            self.error(at, cause);
            return None;
        }
        self.work += 1;
        if self.tree[parent].kind == Kind::Choice && kind != Kind::Case {
            parent = self.tree.add(parent, Kind::Case, module, name);
        }
        let id = self.tree.add(parent, kind, module, name);
        if kind.is_operation() || kind == Kind::Notification {
            self.tree[id].role = Role::Message;
        }
        // An operation has both, stated or not: another module may augment them.
        for side in [Kind::Input, Kind::Output]
            .into_iter()
            .filter(|_| kind.is_operation())
        {
            self.tree.add(id, side, module, &side.keyword().into());
        }
        Some(id)
    }

    /// Applies what a definition, a `refine` or a `deviate` says about a node.
    pub fn set_properties(&mut self, id: NodeId, statement: &'a Statement, scope: &Scope<'a>) {
        for property in &statement.children {
            let node = &mut self.tree[id];
            match &*property.keyword {
                "description" => node.description = Some(property.argument.clone()),
                "ordered-by" => node.is_user_ordered = &*property.argument == "user",
                "units" => node.units = Some(property.argument.clone()),
                "config" if node.role != Role::Message => {
                    node.role = if &*property.argument == "false" {
                        Role::State
                    } else {
                        Role::Config
                    };
                }
                "type" => {
                    let ty = self.resolve_type(property, scope, 0);
                    if super::leafrefs::holds_leafref(&ty) {
                        self.leafrefs.insert(id, (scope.part, property));
                    }
                    self.tree[id].ty = Some(ty);
                }
                _ => {}
            }
        }
    }

    fn uses(&mut self, uses: &'a Statement, scope: &Scope<'a>, target: Target<'a>) {
        let (at, name) = ((scope.part, uses), &uses.argument);
        let (grouping, home) = match scope.find(self.modules, "grouping", name) {
            Ok(found) => found,
            Err(Missing::Module) => return,
            Err(Missing::Definition) => {
                return self.error(at, format!("grouping {name} is not defined"));
            }
        };
        if self.open_groupings.contains(&std::ptr::from_ref(grouping)) {
            return self.error(at, format!("grouping {name} uses itself, in a cycle"));
        }
        // Counting first refuses a grouping that multiplies, before it takes any memory.
        if self
            .work
            .saturating_add(self.grouping_size(grouping, &home, 0))
            > limits::NODES
        {
            return self.error(at, too_many_nodes());
        }
        self.work += 1;
        self.open_groupings.push(grouping);
        self.expand_children(grouping, &home.inside(grouping), target);
        self.open_groupings.pop();
        self.refine_and_augment(uses, scope, target);
    }

    fn grouping_size(&mut self, grouping: &'a Statement, home: &Scope<'a>, depth: usize) -> usize {
        if let Some(size) = self.grouping_sizes.get(&std::ptr::from_ref(grouping)) {
            return *size;
        }
        // A cycle counts as nothing here; expanding it reports it.
        self.grouping_sizes.insert(grouping, 0);
        let size = self.size_of_children(grouping, home, depth);
        self.grouping_sizes.insert(grouping, size);
        size
    }

    fn size_of_children(
        &mut self,
        holder: &'a Statement,
        scope: &Scope<'a>,
        depth: usize,
    ) -> usize {
        let (scope, mut size) = (scope.inside(holder), 1_usize);
        for statement in holder.children.iter().filter(|_| depth <= limits::DEPTH) {
            let keyword = &*statement.keyword;
            if let Some(Ok((grouping, home))) = (keyword == "uses")
                .then(|| scope.find(self.modules, "grouping", &statement.argument))
            {
                size = size.saturating_add(self.grouping_size(grouping, &home, depth + 1));
            } else if kind_of(keyword).is_some() {
                size = size.saturating_add(self.size_of_children(statement, &scope, depth + 1));
            }
        }
        size
    }

    pub fn assign_keys(&mut self) {
        for (list, at) in std::mem::take(&mut self.key_statements) {
            for name in at.1.argument.split_whitespace() {
                let key = self
                    .tree
                    .data_child(list, &self.tree[list].module, split_prefix(name).1);
                match key
                    .filter(|key| self.tree[*key].kind == Kind::Leaf && !self.tree[*key].is_key)
                {
                    Some(key) => {
                        self.tree[key].is_key = true;
                        self.tree[list].keys.push(key);
                    }
                    None => self.error(
                        at,
                        format!("key {name} is not a leaf of {}", self.tree[list].name),
                    ),
                }
            }
        }
    }
}

fn too_many_nodes() -> String {
    format!(
        "this would pass the limit of {} schema nodes in a catalogue",
        limits::NODES
    )
}

fn kind_of(keyword: &str) -> Option<Kind> {
    use Kind::*;
    [
        Container,
        List,
        Leaf,
        LeafList,
        Anydata,
        Anyxml,
        Choice,
        Case,
        Rpc,
        Action,
        Input,
        Output,
        Notification,
    ]
    .into_iter()
    .find(|kind| kind.keyword() == keyword)
}
