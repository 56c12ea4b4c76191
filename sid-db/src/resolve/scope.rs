//! Finds the typedef or grouping that a name means (RFC 7950 section 5.5).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use crate::yang::{Statement, split_prefix};

/// The place of a statement: its file, and the definitions in the statements around it.
#[derive(Clone)]
pub struct Scope<'a> {
    pub part: usize,
    nested: Option<Rc<Nested<'a>>>,
}

struct Nested<'a> {
    definitions: FxHashMap<(&'a str, &'a str), &'a Statement>,
    outer: Scope<'a>,
}

pub enum Missing {
    /// The module that would define it is missing, which has been reported already.
    Module,
    Definition,
}

impl<'a> Scope<'a> {
    pub fn top(part: usize) -> Self {
        Self { part, nested: None }
    }

    /// The scope of the substatements of `statement`.
    pub fn inside(&self, statement: &'a Statement) -> Self {
        let definitions = statement
            .children
            .iter()
            .filter(|child| matches!(&*child.keyword, "typedef" | "grouping"));
        let definitions: FxHashMap<_, _> = definitions
            .map(|found| ((&*found.keyword, &*found.argument), found))
            .collect();
        if definitions.is_empty() {
            return self.clone();
        }
        Self {
            part: self.part,
            nested: Some(Rc::new(Nested {
                definitions,
                outer: self.clone(),
            })),
        }
    }

    /// The definition, and the scope that it stands in.
    pub fn find(
        &self,
        modules: &ModuleSet<'a>,
        keyword: &'a str,
        reference: &'a str,
    ) -> Result<(&'a Statement, Self), Missing> {
        let (prefix, name) = split_prefix(reference);
        let module = modules
            .prefixed(self.part, prefix)
            .ok_or(Missing::Definition)?
            .1
            .ok_or(Missing::Module)?;
        if module == modules.parts[self.part].module {
            let mut scope = self;
            while let Some(nested) = &scope.nested {
                if let Some(found) = nested.definitions.get(&(keyword, name)) {
                    return Ok((found, scope.clone()));
                }
                scope = &nested.outer;
            }
        }
        let (part, found) = modules.modules[module]
            .definitions
            .get(&(keyword, name))
            .ok_or(Missing::Definition)?;
        Ok((found, Self::top(*part)))
    }
}
