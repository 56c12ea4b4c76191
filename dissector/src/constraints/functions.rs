//! The functions of XPath 1.0 (section 4) and of YANG (RFC 7950 section 10).

use rustc_hash::FxHashMap;
use sid_db::xpath::{Expr, Function};
use sid_db::{Base, NameHash, Pattern};

use super::evaluate::{Context, Evaluator};
use super::value::{Nodes, Value, number_in};
use crate::datastore::Place;

impl<'d> Evaluator<'d> {
    pub fn call(
        &mut self,
        function: Function,
        arguments: &'d [Expr],
        context: Context<'_, 'd>,
    ) -> Option<Value<'d>> {
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.value(argument, context)?);
        }
        // A function that takes no argument, or may go without one, works on the context node.
        if values.is_empty() {
            values.push(Value::Nodes(Nodes::one(context.place.clone())));
        }
        let first = &values[0];
        Some(match function {
            Function::Current => Value::Nodes(Nodes::one(context.current.clone())),
            Function::Position => Value::Number(context.position?.0 as f64),
            Function::Last => Value::Number(context.position?.1 as f64),
            Function::True => Value::Bool(true),
            Function::False => Value::Bool(false),
            Function::Boolean => Value::Bool(first.truth()?),
            Function::Not => Value::Bool(!first.truth()?),
            Function::Number => Value::Number(self.as_number(first)?),
            Function::Floor => Value::Number(self.as_number(first)?.floor()),
            Function::Ceiling => Value::Number(self.as_number(first)?.ceil()),
            Function::Round => Value::Number(round(self.as_number(first)?)),
            Function::Count
            | Function::Sum
            | Function::LocalName
            | Function::Deref
            | Function::DerivedFrom
            | Function::DerivedFromOrSelf
            | Function::EnumValue
            | Function::BitIsSet => {
                let second = match (arguments.get(1), values.get(1)) {
                    (Some(Expr::Literal(literal)), _) if function != Function::BitIsSet => {
                        literal.identity.as_deref()?.into()
                    }
                    (_, Some(value)) => self.as_text(value)?,
                    (_, None) => String::new(),
                };
                self.on_nodes(function, &values.swap_remove(0).into_nodes()?, &second)?
            }
            _ => {
                let texts = values.iter().map(|value| self.as_text(value));
                let texts: Vec<_> = texts.collect::<Option<_>>()?;
                self.on_texts(function, &texts)?
            }
        })
    }

    fn on_nodes(
        &mut self,
        function: Function,
        nodes: &Nodes<'d>,
        second: &str,
    ) -> Option<Value<'d>> {
        if matches!(
            function,
            Function::DerivedFrom | Function::DerivedFromOrSelf
        ) {
            let includes_self = function == Function::DerivedFromOrSelf;
            return nodes
                .any(|place| self.derives(place, second, includes_self))
                .map(Value::Bool);
        }
        let places = nodes.all()?;
        Some(match (function, places.first()) {
            (Function::Count, _) => Value::Number(places.len() as f64),
            (Function::Sum, _) => {
                let numbers = places
                    .iter()
                    .map(|place| Some(number_in(&self.text_at(place)?)));
                Value::Number(numbers.sum::<Option<f64>>()?)
            }
            (Function::LocalName, first) => Value::Text(
                first
                    .map(|place| place.node().name.to_string())
                    .unwrap_or_default(),
            ),
            (Function::Deref, None) => Value::Nodes(Nodes::default()),
            (Function::Deref, Some(place)) => {
                Value::Nodes(self.quietly(|own| own.referred(place))?)
            }
            (Function::EnumValue, None) => Value::Number(f64::NAN),
            (Function::EnumValue, Some(place)) => {
                let Base::Enumeration(symbols) = &place.node().data().ty.as_ref()?.base else {
                    return None;
                };
                Value::Number(symbols.number(&self.text_at(place)?)? as f64)
            }
            (Function::BitIsSet, None) => Value::Bool(false),
            (Function::BitIsSet, Some(place)) => {
                Value::Bool(self.text_at(place)?.split(' ').any(|bit| bit == second))
            }
            _ => return None,
        })
    }

    fn derives(&mut self, place: &Place<'d>, base: &str, includes_self: bool) -> Option<bool> {
        let value = self.text_at(place)?;
        if value == base {
            return Some(includes_self);
        }
        let catalogue = place.node().catalogue();
        let identity_named = |text: &str| {
            let (module, name) = text.split_once(':')?;
            catalogue.identity(module, name)
        };
        let base = identity_named(base)?;
        identity_named(&value)?.derives_from(NameHash::of(&base.module, &base.name))
    }

    fn on_texts(&mut self, function: Function, texts: &[String]) -> Option<Value<'d>> {
        let [text, others @ ..] = texts else {
            return None;
        };
        Some(match (function, others) {
            (Function::String | Function::Concat, _) => Value::Text(texts.concat()),
            (Function::StringLength, _) => Value::Number(text.chars().count() as f64),
            (Function::NormalizeSpace, _) => {
                Value::Text(Vec::from_iter(text.split_ascii_whitespace()).join(" "))
            }
            (Function::StartsWith, [start]) => Value::Bool(text.starts_with(start)),
            (Function::Contains, [part]) => Value::Bool(text.contains(part)),
            (Function::SubstringBefore, [part]) => {
                Value::Text(text.split_once(part).unwrap_or_default().0.into())
            }
            (Function::SubstringAfter, [part]) => {
                Value::Text(text.split_once(part).unwrap_or_default().1.into())
            }
            (Function::Substring, [start, length @ ..]) => {
                Value::Text(substring(text, start, length.first()))
            }
            (Function::Translate, [from, to]) => Value::Text(translate(text, from, to)),
            (Function::ReMatch, [pattern]) => Value::Bool(self.matches(text, pattern)?),
            _ => return None,
        })
    }

    fn matches(&mut self, text: &str, pattern: &str) -> Option<bool> {
        /// A pattern may come from the wire, and compiling one is slow.
        const STEPS_TO_COMPILE: usize = 10_000;
        if !self.patterns.contains_key(pattern) && self.spend(STEPS_TO_COMPILE) {
            self.patterns
                .insert(pattern.into(), Pattern::of_xpath(pattern));
        }
        Some(self.patterns.get(pattern)?.as_ref()?.allows(text))
    }
}

/// A half is rounded up, also below zero.
fn round(number: f64) -> f64 {
    (number + 0.5).floor()
}

fn substring(text: &str, start: &str, length: Option<&String>) -> String {
    // The arguments have been made text. Rust's parser reads `Infinity` back, which XPath's would not.
    let number = |text: &str| round(text.parse().unwrap_or(f64::NAN));
    let start = number(start);
    let end = length.map_or(f64::INFINITY, |length| start + number(length));
    let numbered = (1_u32..).zip(text.chars());
    let inside = numbered.filter(|(position, _)| (start..end).contains(&f64::from(*position)));
    inside.map(|(_, character)| character).collect()
}

fn translate(text: &str, from: &str, to: &str) -> String {
    let mut replacements = FxHashMap::default();
    let mut to = to.chars();
    for character in from.chars() {
        let replacement = to.next();
        replacements.entry(character).or_insert(replacement);
    }
    let replaced = |character| {
        replacements
            .get(&character)
            .copied()
            .unwrap_or(Some(character))
    };
    text.chars().filter_map(replaced).collect()
}
