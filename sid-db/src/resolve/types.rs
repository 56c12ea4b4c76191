//! Resolves `type` statements through their typedefs (RFC 7950 section 9).

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::expand::{Located, Resolver};
use super::scope::{Missing, Scope};
use crate::yang::{Statement, split_prefix};
use crate::{Base, IntegerKind, NameHash, Pattern, Ranges, Shape, Symbols, Type, limits};

/// The built-in types that need no substatement.
pub fn plain_base(name: &str) -> Option<Base> {
    let lengths = || Ranges::between((0, u64::MAX.into()), 0);
    Some(match name {
        "string" => Base::String {
            lengths: lengths(),
            patterns: Vec::new(),
        },
        "binary" => Base::Binary { lengths: lengths() },
        "boolean" => Base::Boolean,
        "empty" => Base::Empty,
        "instance-identifier" => Base::InstanceIdentifier,
        _ => {
            let kind = IntegerKind::from_name(name)?;
            Base::Integer {
                kind,
                ranges: Ranges::between(kind.bounds(), 0),
            }
        }
    })
}

/// A union of `members`, with nested unions flattened and repeats dropped.
pub fn union_of(members: impl IntoIterator<Item = Arc<Type>>) -> Base {
    let (mut flat, mut seen) = (Vec::new(), FxHashSet::default());
    for member in members {
        let inner = if let Base::Union(inner) = &member.base {
            inner.clone()
        } else {
            vec![member]
        };
        flat.extend(
            inner
                .into_iter()
                .filter(|member| seen.insert(Arc::as_ptr(member))),
        );
        if flat.len() > limits::UNION_MEMBERS {
            return Base::Unknown;
        }
    }
    Base::Union(flat)
}

impl<'a> Resolver<'a, '_> {
    /// Resolves a `type` or a `typedef` statement, once however often it is used.
    pub fn resolve_type(
        &mut self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        depth: usize,
    ) -> Arc<Type> {
        let cause = match self.types.get(&std::ptr::from_ref(statement)) {
            Some(Some(known)) => return known.clone(),
            Some(None) => format!(
                "type {} is defined by itself, in a cycle",
                statement.argument
            ),
            None if depth > limits::DEPTH => {
                format!("types nest deeper than the limit of {}", limits::DEPTH)
            }
            None => {
                self.types.insert(statement, None);
                let ty = match &*statement.keyword {
                    "typedef" => self.typedef(statement, scope, depth + 1),
                    _ => self.restricted_type(statement, scope, depth + 1),
                };
                self.types.insert(statement, Some(ty.clone()));
                return ty;
            }
        };
        Arc::new(Type::new(self.unknown((scope.part, statement), cause)))
    }

    fn unknown(&mut self, at: Located<'_>, cause: String) -> Base {
        self.error(at, cause);
        Base::Unknown
    }

    fn typedef(&mut self, typedef: &'a Statement, scope: &Scope<'a>, depth: usize) -> Arc<Type> {
        let name = format!("{}:{}", self.modules.name_of(scope.part), typedef.argument);
        let mut ty = match typedef.first("type") {
            Some(inner) => Type::clone(&self.resolve_type(inner, scope, depth)),
            None => Type::new(
                self.unknown((scope.part, typedef), format!("typedef {name} has no type")),
            ),
        };
        if let Some(shape) = Shape::of_typedef(&name) {
            // The IEEE's MAC addresses have hyphens, which no stand-in's text has.
            (ty.shape, ty.narrows_shape) = (Some(shape), !name.starts_with("ietf-"));
        }
        if let Some(allowed) = self.standins.allowed(&name) {
            ty.standins = Some(allowed);
            if let Base::Union(members) = &mut ty.base {
                members
                    .iter_mut()
                    .for_each(|member| Arc::make_mut(member).standins = Some(allowed));
            }
        }
        ty.units = typedef.value("units").cloned().or(ty.units);
        ty.typedefs.insert(0, name.into());
        Arc::new(ty)
    }

    fn restricted_type(
        &mut self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        depth: usize,
    ) -> Arc<Type> {
        let (at, name) = ((scope.part, statement), &statement.argument);
        let parent = match self.built_in_base(statement, scope, depth) {
            Some(base) => Arc::new(Type::new(base)),
            None => match scope.find(self.modules, "typedef", name) {
                Ok((typedef, home)) => self.resolve_type(typedef, &home, depth),
                Err(Missing::Module) => Arc::new(Type::new(Base::Unknown)),
                Err(Missing::Definition) => Arc::new(Type::new(
                    self.unknown(at, format!("type {name} is not defined")),
                )),
            },
        };
        if statement.children.is_empty() {
            return parent;
        }
        let mut ty = Arc::unwrap_or_clone(parent);
        ty.narrows_shape = true;
        match &mut ty.base {
            Base::Integer { ranges, .. } | Base::Decimal { ranges, .. } => {
                self.restrict(ranges, at, "range")
            }
            Base::Binary { lengths } => self.restrict(lengths, at, "length"),
            Base::String { lengths, patterns } => {
                self.restrict(lengths, at, "length");
                patterns.extend(
                    statement
                        .all("pattern")
                        .filter_map(|pattern| self.pattern((scope.part, pattern))),
                );
            }
            Base::Enumeration(symbols) => self.symbols(symbols, at, "enum", "value"),
            Base::Bits(symbols) => self.symbols(symbols, at, "bit", "position"),
            _ => {}
        }
        Arc::new(ty)
    }

    fn built_in_base(
        &mut self,
        statement: &'a Statement,
        scope: &Scope<'a>,
        depth: usize,
    ) -> Option<Base> {
        let at = (scope.part, statement);
        Some(match &*statement.argument {
            "decimal64" => match statement
                .value("fraction-digits")
                .and_then(|digits| digits.parse().ok())
            {
                Some(digits @ 1..=18) => Base::Decimal {
                    digits,
                    ranges: Ranges::between((i64::MIN.into(), i64::MAX.into()), digits),
                },
                _ => self.unknown(at, "decimal64 needs fraction-digits from 1 to 18".into()),
            },
            "enumeration" => Base::Enumeration(Arc::default()),
            "bits" => Base::Bits(Arc::default()),
            "identityref" => {
                let bases = statement.all("base").filter_map(|base| {
                    let (prefix, name) = split_prefix(&base.argument);
                    let (module, _) = self.modules.prefixed(scope.part, prefix)?;
                    Some((
                        format!("{module}:{name}").into(),
                        NameHash::of(module, name),
                    ))
                });
                Base::IdentityRef(bases.collect())
            }
            "leafref" => match statement.value("path") {
                Some(path) => Base::LeafRef(
                    super::leafrefs::with_module_names(path, self.modules, scope.part).into(),
                ),
                None => self.unknown(at, "leafref needs a path".into()),
            },
            "union" => {
                match union_of(
                    statement
                        .all("type")
                        .map(|member| self.resolve_type(member, scope, depth)),
                ) {
                    Base::Union(members) if !members.is_empty() => Base::Union(members),
                    _ => self.unknown(
                        at,
                        format!(
                            "a union needs from 1 to {} member types",
                            limits::UNION_MEMBERS
                        ),
                    ),
                }
            }
            other => return plain_base(other),
        })
    }

    fn restrict(&mut self, ranges: &mut Ranges, (part, ty): Located<'_>, keyword: &str) {
        let Some(statement) = ty.first(keyword) else {
            return;
        };
        match ranges.restrict(&statement.argument) {
            Some(restricted) => *ranges = restricted,
            None => self.error(
                (part, statement),
                format!("\"{}\" is not a valid {keyword}", statement.argument),
            ),
        }
    }

    fn pattern(&mut self, (part, statement): Located<'_>) -> Option<Arc<Pattern>> {
        let inverted = statement
            .value("modifier")
            .is_some_and(|modifier| &**modifier == "invert-match");
        let report = |cause| {
            let file = &self.modules.parts[part].unit.file;
            self.defects.note(
                file,
                statement.line,
                format!("this pattern is not checked: {cause}"),
            );
        };
        Pattern::new(statement.argument.clone(), inverted)
            .map_err(report)
            .ok()
            .map(Arc::new)
    }

    /// Numbers enums or bits (sections 9.6.4.2 and 9.7.4.2). A derived type keeps its parent's numbers.
    fn symbols(
        &mut self,
        parent: &mut Arc<Symbols>,
        (part, ty): Located<'_>,
        keyword: &str,
        numbered_by: &str,
    ) {
        let (mut symbols, mut highest) = (Vec::new(), None::<i64>);
        for symbol in ty.all(keyword) {
            let stated = symbol
                .value(numbered_by)
                .map(|number| number.parse::<i64>().ok());
            let implied = || {
                parent
                    .number(&symbol.argument)
                    .or(Some(highest.map_or(0, |highest| highest + 1)))
            };
            let allowed = if keyword == "bit" {
                0..=u32::MAX.into()
            } else {
                i32::MIN.into()..=i32::MAX.into()
            };
            match stated
                .unwrap_or_else(implied)
                .filter(|number| allowed.contains(number))
            {
                Some(number) => {
                    highest = highest.max(Some(number));
                    symbols.push((number, symbol.argument.clone()));
                }
                None => self.error(
                    (part, symbol),
                    format!("{keyword} {} has no valid {numbered_by}", symbol.argument),
                ),
            }
        }
        if !symbols.is_empty() {
            *parent = Arc::new(Symbols::new(symbols));
        }
    }
}
