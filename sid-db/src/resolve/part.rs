//! One file's share of a module, and the statements in it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::defect::Defects;
use crate::types::xsd_regex::Dialect;
use crate::yang::{Statement, Unit, split_prefix};

/// A module as a prefix names it.
#[derive(Clone, Copy)]
pub struct ModuleRef<'a> {
    pub name: &'a Arc<str>,
    /// The module's place in the module set; `None` if it is in no catalogue, which has been reported.
    pub index: Option<usize>,
}

/// A module, or one of its submodules.
pub struct Part<'a> {
    pub unit: &'a Unit,
    /// The index of the module that this part belongs to.
    pub module: usize,
    pub module_name: &'a Arc<str>,
    pub prefixes: FxHashMap<&'a str, ModuleRef<'a>>,
    pub pattern_dialect: Dialect,
}

impl<'a> Part<'a> {
    pub fn new(
        unit: &'a Unit,
        module: usize,
        module_name: &'a Arc<str>,
        prefixes: FxHashMap<&'a str, ModuleRef<'a>>,
    ) -> Self {
        let mut part = Self {
            unit,
            module,
            module_name,
            prefixes,
            pattern_dialect: Dialect::Xsd,
        };
        // OpenConfig's modules had POSIX patterns before there was an extension to say so.
        for extension in ["regexp-posix", "openconfig-version"] {
            let is_it =
                |statement| part.is_extension(statement, "openconfig-extensions", extension);
            if unit.root.children.iter().any(is_it) {
                part.pattern_dialect = Dialect::Posix;
            }
        }
        part
    }

    /// The module that `prefix` means here; with no prefix, the part's own.
    pub fn module_of(&self, prefix: Option<&str>) -> Option<ModuleRef<'a>> {
        match prefix {
            Some(prefix) => self.prefixes.get(prefix).copied(),
            None => Some(ModuleRef {
                name: self.module_name,
                index: Some(self.module),
            }),
        }
    }

    /// Whether `statement` uses the extension `name` of `module`, under whatever prefix.
    pub fn is_extension(&self, statement: &Statement, module: &str, name: &str) -> bool {
        if !statement.keyword.ends_with(name) {
            return false;
        }
        let (prefix, keyword) = split_prefix(&statement.keyword);
        keyword == name
            && self
                .module_of(prefix)
                .is_some_and(|found| **found.name == *module)
    }

    /// Pairs a statement of this part with the part.
    pub fn at(&'a self, statement: &'a Statement) -> Located<'a> {
        Located {
            part: self,
            statement,
        }
    }
}

/// A statement, and the part that it is written in.
#[derive(Clone, Copy)]
pub struct Located<'a> {
    pub part: &'a Part<'a>,
    pub statement: &'a Statement,
}

impl Located<'_> {
    pub fn error(self, defects: &mut Defects, cause: impl Into<String>) {
        defects.error(&self.part.unit.file, self.statement.line, cause);
    }

    pub fn note(self, defects: &mut Defects, cause: impl Into<String>) {
        defects.note(&self.part.unit.file, self.statement.line, cause);
    }
}

/// Why a name leads to nothing.
pub enum Missing {
    /// The module that would define it is missing, which has been reported already.
    Module,
    Definition,
}
