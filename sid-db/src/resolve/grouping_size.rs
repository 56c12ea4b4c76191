//! Counts what a grouping expands to, so that one that multiplies is refused before it takes memory.

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use super::scope::Scope;
use crate::limits;
use crate::node_data::Kind;
use crate::yang::Statement;

pub struct GroupingSizes<'a> {
    modules: &'a ModuleSet<'a>,
    known: FxHashMap<*const Statement, usize>,
}

impl<'a> GroupingSizes<'a> {
    pub fn new(modules: &'a ModuleSet<'a>) -> Self {
        Self {
            modules,
            known: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, grouping: &'a Statement, home: &Scope<'a>, depth: usize) -> usize {
        if let Some(size) = self.known.get(&std::ptr::from_ref(grouping)) {
            return *size;
        }
        // A cycle counts as nothing here; expanding it reports it.
        self.known.insert(grouping, 0);
        let size = self.of_children(grouping, home, depth);
        self.known.insert(grouping, size);
        size
    }

    fn of_children(&mut self, holder: &'a Statement, scope: &Scope<'a>, depth: usize) -> usize {
        let mut size = 1_usize;
        if depth > limits::DEPTH {
            return size;
        }
        let scope = scope.inside(holder);
        for statement in &holder.children {
            if Kind::of_keyword(&statement.keyword).is_some() {
                size = size.saturating_add(self.of_children(statement, &scope, depth + 1));
            } else if &*statement.keyword == "uses"
                && let Ok((grouping, home)) =
                    scope.find(self.modules, "grouping", &statement.argument)
            {
                size = size.saturating_add(self.of(grouping, &home, depth + 1));
            }
        }
        size
    }
}
