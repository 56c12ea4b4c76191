//! Finds the typedef or grouping that a name means (RFC 7950 section 5.5).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use super::part::{Located, Missing, Part};
use crate::yang::{Statement, split_prefix};

/// The place of a statement: its file, and the definitions in the statements around it.
#[derive(Clone)]
pub struct Scope<'a> {
    pub part: &'a Part<'a>,
    nested: Option<Rc<Nested<'a>>>,
}

struct Nested<'a> {
    /// The typedefs and groupings of one enclosing statement, by keyword and name.
    definitions: FxHashMap<(&'a str, &'a str), &'a Statement>,
    outer: Scope<'a>,
}

impl<'a> Scope<'a> {
    pub fn top(part: &'a Part<'a>) -> Self {
        Self { part, nested: None }
    }

    /// A statement that stands in this scope, with its place.
    pub fn at(&self, statement: &'a Statement) -> Located<'a> {
        self.part.at(statement)
    }

    /// The scope of the substatements of `statement`.
    pub fn inside(&self, statement: &'a Statement) -> Self {
        let definitions: FxHashMap<_, _> = statement
            .definitions()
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

    /// Finds the typedef or grouping that `reference` names, and the scope in which it is defined.
    pub fn find(
        &self,
        modules: &'a ModuleSet<'a>,
        keyword: &'a str,
        reference: &'a str,
    ) -> Result<(&'a Statement, Self), Missing> {
        let (prefix, name) = split_prefix(reference);
        let module = self.part.module_of(prefix).ok_or(Missing::Definition)?;
        let module = module.index.ok_or(Missing::Module)?;
        if module == self.part.module {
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
        Ok((found, Self::top(&modules.parts[*part])))
    }
}
