//! Resolves `type` statements through their typedefs (RFC 7950 section 9).

use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::modules::ModuleSet;
use super::part::{Located, Missing};
use super::scope::Scope;
use super::{default_prefixes, leafref_path};
use crate::defaults::WrittenDefault;
use crate::defect::Defects;
use crate::files::standin::StandInTable;
use crate::limits;
use crate::name_hash::NameHash;
use crate::types::pattern::Pattern;
use crate::types::ranges::Ranges;
use crate::types::shape::Shape;
use crate::types::symbols::Symbols;
use crate::types::xsd_regex::Dialect;
use crate::types::{Base, Type};
use crate::yang::{Statement, split_prefix};

/// The `type` and `typedef` statements met so far; `None` while one is being resolved.
pub type KnownTypes = FxHashMap<*const Statement, Option<Arc<Type>>>;

/// The `default` of each typedef met so far that has one.
///
/// The key is the address of the name in [`Type::typedefs`], because nested typedefs may share a name.
pub type TypedefDefaults = FxHashMap<*const str, Arc<WrittenDefault>>;

/// How an enumeration or a bits type lists its names (sections 9.6.4 and 9.7.4).
struct SymbolSyntax {
    keyword: &'static str,
    numbered_by: &'static str,
    numbers: RangeInclusive<i64>,
}

const ENUMS: SymbolSyntax = SymbolSyntax {
    keyword: "enum",
    numbered_by: "value",
    numbers: i32::MIN as i64..=i32::MAX as i64,
};

const BITS: SymbolSyntax = SymbolSyntax {
    keyword: "bit",
    numbered_by: "position",
    numbers: 0..=u32::MAX as i64,
};

/// What lies between a leaf and the statement that is being resolved.
#[derive(Clone, Copy, Default)]
pub struct Nesting {
    depth: usize,
    in_typedef: bool,
}

pub struct TypeResolver<'a, 'r> {
    pub modules: &'a ModuleSet<'a>,
    pub standins: &'a StandInTable,
    pub known: &'r mut KnownTypes,
    pub defaults: &'r mut TypedefDefaults,
    pub defects: &'r mut Defects,
}

impl<'a> TypeResolver<'a, '_> {
    /// Resolves a `type` or a `typedef` statement, once however often it is used.
    pub fn resolve(
        &mut self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        nesting: Nesting,
    ) -> Arc<Type> {
        let at = scope.at(statement);
        match self.known.get(&std::ptr::from_ref(statement)) {
            Some(Some(known)) => return known.clone(),
            Some(None) => {
                let name = &statement.argument;
                return self
                    .unknown_type(at, format!("type {name} is defined by itself, in a cycle"));
            }
            None if nesting.depth > limits::DEPTH => {
                let cause = format!("types nest deeper than the limit of {}", limits::DEPTH);
                return self.unknown_type(at, cause);
            }
            None => {}
        }
        self.known.insert(statement, None);
        let is_typedef = &*statement.keyword == "typedef";
        let inside = Nesting {
            depth: nesting.depth + 1,
            in_typedef: nesting.in_typedef || is_typedef,
        };
        let ty = if is_typedef {
            self.typedef(statement, scope, inside)
        } else {
            self.restricted_type(statement, scope, inside)
        };
        self.known.insert(statement, Some(ty.clone()));
        ty
    }

    fn unknown_base(&mut self, at: Located<'_>, cause: impl Into<String>) -> Base {
        at.error(self.defects, cause);
        Base::Unknown
    }

    fn unknown_type(&mut self, at: Located<'_>, cause: String) -> Arc<Type> {
        Arc::new(Type::new(self.unknown_base(at, cause)))
    }

    fn typedef(
        &mut self,
        typedef: &'a Statement,
        scope: &Scope<'a>,
        nesting: Nesting,
    ) -> Arc<Type> {
        let name = format!("{}:{}", scope.part.module_name, typedef.argument);
        let parent = match typedef.first("type") {
            Some(inner) => self.resolve(inner, scope, nesting),
            None => self.unknown_type(scope.at(typedef), format!("typedef {name} has no type")),
        };
        let mut ty = Arc::unwrap_or_clone(parent);
        if let Some(shape) = Shape::of_typedef(&name) {
            ty.shape = Some(shape);
            // The IEEE's MAC addresses have hyphens, which no stand-in's text has.
            ty.narrows_shape = !name.starts_with("ietf-");
        }
        self.apply_standins(&name, &mut ty);
        if let Some(units) = typedef.value("units") {
            ty.units = Some(units.clone());
        }
        let name = Arc::<str>::from(name);
        if let Some(default) = typedef.first("default") {
            let default = default_prefixes::resolve(default, scope.part);
            self.defaults.insert(Arc::as_ptr(&name), default);
        }
        ty.typedefs.insert(0, name);
        Arc::new(ty)
    }

    /// Gives `ty` the stand-ins that the table lists under `name`, in place of those from further down
    /// its chain.
    fn apply_standins(&self, name: &str, ty: &mut Type) {
        if let Some(allowed) = self.standins.allowed(name) {
            ty.allow_standins(allowed);
        }
    }

    fn restricted_type(
        &mut self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        nesting: Nesting,
    ) -> Arc<Type> {
        let parent = self.named_type(statement, scope, nesting);
        if statement.children.is_empty() {
            return parent;
        }
        let at = scope.at(statement);
        let mut ty = Arc::unwrap_or_clone(parent);
        ty.narrows_shape = true;
        match &mut ty.base {
            Base::Integer { ranges, .. } | Base::Decimal { ranges, .. } => {
                self.restrict(ranges, at, "range");
            }
            Base::Binary { lengths } => self.restrict(lengths, at, "length"),
            Base::String { lengths, patterns } => {
                self.restrict(lengths, at, "length");
                let stated = statement.all("pattern");
                patterns.extend(stated.filter_map(|pattern| self.pattern(scope.at(pattern))));
            }
            Base::Enumeration(symbols) => self.symbols(symbols, at, &ENUMS),
            Base::Bits(symbols) => self.symbols(symbols, at, &BITS),
            _ => {}
        }
        Arc::new(ty)
    }

    /// The built-in type or the typedef that a `type` statement names.
    fn named_type(
        &mut self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        nesting: Nesting,
    ) -> Arc<Type> {
        let name = &statement.argument;
        if let Some(base) = self.built_in_base(statement, scope, nesting) {
            let mut ty = Type::new(base);
            self.apply_standins(name, &mut ty);
            return Arc::new(ty);
        }
        match scope.find(self.modules, "typedef", name) {
            Ok((typedef, home)) => self.resolve(typedef, &home, nesting),
            Err(Missing::Module) => Arc::new(Type::new(Base::Unknown)),
            Err(Missing::Definition) => {
                self.unknown_type(scope.at(statement), format!("type {name} is not defined"))
            }
        }
    }

    fn built_in_base(
        &mut self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        nesting: Nesting,
    ) -> Option<Base> {
        let at = scope.at(statement);
        Some(match &*statement.argument {
            "decimal64" => self.decimal(at),
            "enumeration" => Base::Enumeration(Arc::default()),
            "bits" => Base::Bits(Arc::default()),
            "identityref" => identityref(at),
            "leafref" => self.leafref(at, nesting),
            "union" => self.union(statement, scope, nesting),
            other => Base::plain(other)?,
        })
    }

    fn decimal(&mut self, at: Located<'_>) -> Base {
        let digits = at.statement.value("fraction-digits");
        match digits.and_then(|digits| digits.parse().ok()) {
            Some(digits @ 1..=18) => Base::Decimal {
                digits,
                ranges: Ranges::between((i64::MIN.into(), i64::MAX.into()), digits),
            },
            _ => self.unknown_base(at, "decimal64 needs fraction-digits from 1 to 18"),
        }
    }

    fn leafref(&mut self, at: Located<'_>, nesting: Nesting) -> Base {
        match at.statement.value("path") {
            Some(path) => Base::LeafRef(
                leafref_path::with_module_names(path, at.part, nesting.in_typedef).into(),
            ),
            None => self.unknown_base(at, "leafref needs a path"),
        }
    }

    fn union(&mut self, statement: &'a Statement, scope: &Scope<'a>, nesting: Nesting) -> Base {
        let members = statement.all("type");
        match Base::union_of(members.map(|member| self.resolve(member, scope, nesting))) {
            Base::Union(members) if !members.is_empty() => Base::Union(members),
            _ => {
                let most = limits::UNION_MEMBERS;
                let cause = format!("a union needs from 1 to {most} member types");
                self.unknown_base(scope.at(statement), cause)
            }
        }
    }

    fn restrict(&mut self, ranges: &mut Ranges, ty: Located<'_>, keyword: &str) {
        let Some(restriction) = ty.statement.first(keyword) else {
            return;
        };
        match ranges.restrict(&restriction.argument) {
            Some(restricted) => *ranges = restricted,
            None => {
                let cause = format!("\"{}\" is not a valid {keyword}", restriction.argument);
                ty.part.at(restriction).error(self.defects, cause);
            }
        }
    }

    fn pattern(&mut self, at: Located<'_>) -> Option<Arc<Pattern>> {
        let modifier = at.statement.value("modifier");
        let inverted = modifier.is_some_and(|modifier| &**modifier == "invert-match");
        let source = &at.statement.argument;
        let dialect = at.part.pattern_dialect;
        match Pattern::new(source.clone(), dialect, inverted) {
            Ok(pattern) => {
                if dialect == Dialect::Xsd && source.starts_with('^') && source.ends_with('$') {
                    let cause =
                        "this pattern asks for a ^ and a $ in the value: XSD has no anchors";
                    at.note(self.defects, cause);
                }
                Some(Arc::new(pattern))
            }
            Err(cause) => {
                at.note(
                    self.defects,
                    format!("this pattern is not checked: {cause}"),
                );
                None
            }
        }
    }

    /// Numbers enums or bits. A derived type keeps its parent's numbers.
    fn symbols(&mut self, parent: &mut Arc<Symbols>, ty: Located<'_>, syntax: &SymbolSyntax) {
        let mut symbols = Vec::new();
        let mut highest: Option<i64> = None;
        for symbol in ty.statement.all(syntax.keyword) {
            let name = &symbol.argument;
            let next = highest.map_or(0, |highest| highest + 1);
            let number = match symbol.value(syntax.numbered_by) {
                Some(stated) => stated.parse().ok(),
                None => Some(parent.number(name).unwrap_or(next)),
            };
            match number {
                Some(number) if syntax.numbers.contains(&number) => {
                    highest = highest.max(Some(number));
                    symbols.push((number, name.clone()));
                }
                _ => {
                    let cause = format!(
                        "{} {name} has no valid {}",
                        syntax.keyword, syntax.numbered_by
                    );
                    ty.part.at(symbol).error(self.defects, cause);
                }
            }
        }
        if !symbols.is_empty() {
            *parent = Arc::new(Symbols::new(symbols));
        }
    }
}

fn identityref(at: Located<'_>) -> Base {
    let mut bases = Vec::new();
    for base in at.statement.all("base") {
        let (prefix, name) = split_prefix(&base.argument);
        if let Some(module) = at.part.module_of(prefix) {
            let qualified = format!("{}:{name}", module.name);
            bases.push((qualified.into(), NameHash::of(module.name, name)));
        }
    }
    Base::IdentityRef(bases)
}
