//! Counts what a grouping expands to, so that one that multiplies is refused before it takes memory.

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use super::scope::Scope;
use crate::limits;
use crate::node_data::Kind;
use crate::yang::Statement;

/// The cost of an expansion: nodes take memory, and statements take time.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub nodes: usize,
    pub statements: usize,
}

impl Size {
    pub const ONE_NODE: Self = Self {
        nodes: 1,
        statements: 0,
    };

    pub fn plus(self, other: Self) -> Self {
        Self {
            nodes: self.nodes.saturating_add(other.nodes),
            statements: self.statements.saturating_add(other.statements),
        }
    }

    /// Fails, with the name of the limit, if a catalogue of this size is too large.
    pub fn check(self) -> Result<(), String> {
        let passed = |most: usize, what: &str| {
            Err(format!(
                "this would pass the limit of {most} {what} in a catalogue"
            ))
        };
        if self.nodes > limits::NODES {
            return passed(limits::NODES, "schema nodes");
        }
        if self.statements > limits::STATEMENTS {
            return passed(limits::STATEMENTS, "expanded statements");
        }
        Ok(())
    }
}

/// Estimates how many nodes the modules define, with some room for implied nodes such as cases.
pub fn room_for_nodes<'a>(modules: &'a ModuleSet<'a>) -> usize {
    let mut sizes = GroupingSizes::new(modules);
    let mut all = Size::default();
    for part in modules.implemented_parts() {
        let root = &part.unit.root;
        for holder in std::iter::once(root).chain(root.all("augment")) {
            let with_it = all.plus(sizes.of_children(holder, &Scope::top(part), 0));
            // A statement that passes a limit will be refused, so no memory is reserved for it.
            if with_it.check().is_ok() {
                all = with_it;
            }
        }
    }
    (all.nodes + all.nodes / 4).min(limits::NODES)
}

pub struct GroupingSizes<'a> {
    modules: &'a ModuleSet<'a>,
    known: FxHashMap<*const Statement, Size>,
}

impl<'a> GroupingSizes<'a> {
    pub fn new(modules: &'a ModuleSet<'a>) -> Self {
        Self {
            modules,
            known: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, grouping: &'a Statement, home: &Scope<'a>, depth: usize) -> Size {
        if let Some(size) = self.known.get(&std::ptr::from_ref(grouping)) {
            return *size;
        }
        // A grouping that uses itself adds no size here. The expansion reports the cycle.
        self.known.insert(grouping, Size::default());
        let size = self.of_children(grouping, home, depth);
        self.known.insert(grouping, size);
        size
    }

    fn of_children(&mut self, holder: &'a Statement, scope: &Scope<'a>, depth: usize) -> Size {
        let mut size = Size {
            nodes: 0,
            statements: holder.children.len(),
        };
        if depth > limits::DEPTH {
            return size;
        }
        let scope = scope.inside(holder);
        for statement in &holder.children {
            if let Some(kind) = Kind::of_keyword(&statement.keyword) {
                size = size.plus(self.of_children(statement, &scope, depth + 1));
                if !kind.is_parameters() {
                    size = size.plus(Size::ONE_NODE);
                }
            } else if &*statement.keyword == "uses" {
                size = size.plus(self.of_uses(statement, &scope, depth + 1));
            }
        }
        size
    }

    fn of_uses(&mut self, uses: &'a Statement, scope: &Scope<'a>, depth: usize) -> Size {
        let mut size = Size {
            nodes: 0,
            statements: uses.children.len(),
        };
        if let Ok((grouping, home)) = scope.find(self.modules, "grouping", &uses.argument) {
            size = size.plus(self.of(grouping, &home, depth));
        }
        for augment_or_refine in &uses.children {
            size = size.plus(self.of_children(augment_or_refine, scope, depth));
        }
        size
    }
}
