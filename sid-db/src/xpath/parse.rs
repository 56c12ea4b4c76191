//! Parses an expression by recursive descent (XPath 1.0 sections 2 and 3).

use std::sync::Arc;

use super::tokens::{Token, tokens};
use super::{Axis, Expr, Function, Literal, Name, Operator, Path, Start, Step};
use crate::yang::{is_identifier, split_prefix};

/// The deepest nesting of parentheses, predicates and arguments in an expression.
pub const DEEPEST: usize = 32;

/// The operators by their precedence, the loosest first. `|` binds tighter than a unary minus.
const LEVELS: [&[(Token<'_>, Operator)]; 6] = [
    &[(Token::Name("or"), Operator::Or)],
    &[(Token::Name("and"), Operator::And)],
    &[
        (Token::Sign("="), Operator::Equal),
        (Token::Sign("!="), Operator::Unequal),
    ],
    &[
        (Token::Sign("<"), Operator::Less),
        (Token::Sign("<="), Operator::AtMost),
        (Token::Sign(">"), Operator::Greater),
        (Token::Sign(">="), Operator::AtLeast),
    ],
    &[
        (Token::Sign("+"), Operator::Plus),
        (Token::Sign("-"), Operator::Minus),
    ],
    &[
        (Token::Sign("*"), Operator::Times),
        (Token::Name("div"), Operator::Divide),
        (Token::Name("mod"), Operator::Modulo),
    ],
];

/// Gives the module of a prefix or, for `None`, the module that the expression is written in.
type ModuleOf<'m> = &'m dyn Fn(Option<&str>) -> Option<Arc<str>>;

/// Parses `text`, or says why it cannot be evaluated.
pub fn parse(text: &str, module_of: ModuleOf<'_>) -> Result<Expr, String> {
    let mut parser = Parser {
        rest: &tokens(text)?,
        module_of,
        depth: 0,
    };
    let expression = parser.expression()?;
    if !parser.rest.is_empty() {
        return Err(parser.expected("an operator"));
    }
    Ok(expression)
}

struct Parser<'p> {
    rest: &'p [Token<'p>],
    module_of: ModuleOf<'p>,
    depth: usize,
}

impl Parser<'_> {
    fn take(&mut self, token: Token<'_>) -> bool {
        let is_next = self.rest.first() == Some(&token);
        if is_next {
            self.rest = &self.rest[1..];
        }
        is_next
    }

    fn require(&mut self, sign: &'static str) -> Result<(), String> {
        if self.take(Token::Sign(sign)) {
            return Ok(());
        }
        Err(self.expected(sign))
    }

    fn expected(&self, wanted: &str) -> String {
        match self.rest.first() {
            None => format!("it ends where {wanted} is due"),
            Some(Token::Number(number)) => format!("found {number}, expected {wanted}"),
            Some(Token::Literal(text) | Token::Name(text) | Token::Sign(text)) => {
                format!("found \"{text:.40}\", expected {wanted}")
            }
        }
    }

    fn expression(&mut self) -> Result<Expr, String> {
        if self.depth == DEEPEST {
            return Err(format!("it nests deeper than the limit of {DEEPEST}"));
        }
        self.depth += 1;
        let expression = self.chain(0);
        self.depth -= 1;
        expression
    }

    fn chain(&mut self, level: usize) -> Result<Expr, String> {
        let Some(operators) = LEVELS.get(level) else {
            return self.unary();
        };
        let first = self.chain(level + 1)?;
        let mut others = Vec::new();
        while let Some((_, operator)) = operators.iter().find(|(token, _)| self.take(*token)) {
            others.push((*operator, self.chain(level + 1)?));
        }
        Ok(chained(first, others))
    }

    fn unary(&mut self) -> Result<Expr, String> {
        let mut minuses = 0_usize;
        while self.take(Token::Sign("-")) {
            minuses += 1;
        }
        let first = self.path()?;
        let mut others = Vec::new();
        while self.take(Token::Sign("|")) {
            others.push((Operator::Union, self.path()?));
        }
        let operand = chained(first, others);
        Ok(match minuses {
            0 => operand,
            _ if minuses.is_multiple_of(2) => Expr::Call(Function::Number, vec![operand]),
            _ => Expr::Negated(operand.into()),
        })
    }

    fn path(&mut self) -> Result<Expr, String> {
        let mut steps = Vec::new();
        let start = if let Some(primary) = self.primary()? {
            let predicates = self.predicates()?;
            if predicates.is_empty() && !self.is_at_slash() {
                return Ok(primary);
            }
            Start::Filtered(primary.into(), predicates)
        } else if self.is_at_slash() {
            Start::Root
        } else {
            steps.push(self.step()?);
            Start::Context
        };
        while self.is_at_slash() {
            if self.take(Token::Sign("//")) {
                steps.push(any_node(Axis::DescendantOrSelf));
            } else {
                self.take(Token::Sign("/"));
            }
            let is_bare_root = start == Start::Root && steps.is_empty() && !self.is_at_step();
            if is_bare_root {
                break;
            }
            steps.push(self.step()?);
        }
        steps.shrink_to_fit();
        Ok(Expr::Path(Path { start, steps }))
    }

    fn is_at_slash(&self) -> bool {
        matches!(self.rest, [Token::Sign("/" | "//"), ..])
    }

    fn is_at_step(&self) -> bool {
        matches!(
            self.rest,
            [Token::Name(_) | Token::Sign("." | ".." | "*"), ..]
        )
    }

    /// A number, a literal, a call or an expression in parentheses, if one of those comes next.
    fn primary(&mut self) -> Result<Option<Expr>, String> {
        let primary = match self.rest {
            [Token::Number(number), rest @ ..] => {
                self.rest = rest;
                Expr::Number(*number)
            }
            [Token::Literal(text), rest @ ..] => {
                self.rest = rest;
                Expr::Literal(self.literal(text))
            }
            [Token::Sign("("), rest @ ..] => {
                self.rest = rest;
                let inner = self.expression()?;
                self.require(")")?;
                inner
            }
            [Token::Name(name), Token::Sign("("), rest @ ..] if *name != "node" => {
                self.rest = rest;
                self.call(name)?
            }
            _ => return Ok(None),
        };
        Ok(Some(primary))
    }

    fn literal(&self, text: &str) -> Literal {
        let (prefix, name) = split_prefix(text);
        let module = (self.module_of)(prefix).filter(|_| is_identifier(name));
        Literal {
            text: text.into(),
            identity: module.map(|module| format!("{module}:{name}").into()),
        }
    }

    fn call(&mut self, name: &str) -> Result<Expr, String> {
        let (function, counts) = Function::named(name)
            .ok_or_else(|| format!("the function {name:.40}() is not supported"))?;
        let mut arguments = Vec::new();
        while !self.take(Token::Sign(")")) {
            if !arguments.is_empty() {
                self.require(",")?;
            }
            arguments.push(self.expression()?);
        }
        if !counts.contains(&arguments.len()) {
            return Err(format!("{name}() has the wrong number of arguments"));
        }
        Ok(Expr::Call(function, arguments))
    }

    fn step(&mut self) -> Result<Step, String> {
        let mut step = if self.take(Token::Sign(".")) {
            any_node(Axis::Itself)
        } else if self.take(Token::Sign("..")) {
            any_node(Axis::Parent)
        } else {
            Step {
                axis: self.axis()?,
                name: self.name()?,
                predicates: Vec::new(),
            }
        };
        step.predicates = self.predicates()?;
        Ok(step)
    }

    fn axis(&mut self) -> Result<Axis, String> {
        let [Token::Name(axis), Token::Sign("::"), rest @ ..] = self.rest else {
            return Ok(Axis::Child);
        };
        self.rest = rest;
        Ok(match *axis {
            "child" => Axis::Child,
            "parent" => Axis::Parent,
            "self" => Axis::Itself,
            "ancestor" => Axis::Ancestor,
            "ancestor-or-self" => Axis::AncestorOrSelf,
            "descendant" => Axis::Descendant,
            "descendant-or-self" => Axis::DescendantOrSelf,
            _ => return Err(format!("the axis {axis:.40} is not supported")),
        })
    }

    fn name(&mut self) -> Result<Option<Name>, String> {
        match self.rest {
            [Token::Sign("*"), rest @ ..]
            | [
                Token::Name("node"),
                Token::Sign("("),
                Token::Sign(")"),
                rest @ ..,
            ] => {
                self.rest = rest;
                Ok(None)
            }
            [Token::Name(qualified), rest @ ..] => {
                self.rest = rest;
                let (prefix, name) = split_prefix(qualified);
                // A prefix that no import declares says nothing, as in a leafref's path.
                let module = prefix.and_then(|prefix| (self.module_of)(Some(prefix)));
                let name = name.into();
                Ok(Some(Name { module, name }))
            }
            _ => Err(self.expected("a name")),
        }
    }

    fn predicates(&mut self) -> Result<Vec<Expr>, String> {
        let mut predicates = Vec::new();
        while self.take(Token::Sign("[")) {
            predicates.push(self.expression()?);
            self.require("]")?;
        }
        predicates.shrink_to_fit();
        Ok(predicates)
    }
}

fn chained(first: Expr, mut others: Vec<(Operator, Expr)>) -> Expr {
    if others.is_empty() {
        return first;
    }
    others.shrink_to_fit();
    Expr::Chain(first.into(), others)
}

fn any_node(axis: Axis) -> Step {
    Step {
        axis,
        name: None,
        predicates: Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Expr, String> {
        parse(text, &|prefix| Some(prefix.unwrap_or("own").into()))
    }

    #[test]
    fn abbreviations_and_precedence_are_xpaths() {
        for (short, long) in [
            ("../a", "parent::node()/child::a"),
            ("//a", "/descendant-or-self::node()/a"),
            ("a or b and c", "a or (b and c)"),
            ("1 + 2 * 3 < 4 = 5", "((1 + (2 * 3)) < 4) = 5"),
            ("-a | b", "-(a | b)"),
            ("div div mod mod *", "(div) div (mod) mod (*)"),
            ("a-b - .5", "(a-b) - (0.5)"),
        ] {
            assert_eq!(parsed(short).unwrap(), parsed(long).unwrap(), "{short}");
        }
    }

    #[test]
    fn what_cannot_be_evaluated_says_why() {
        let deep = "(".repeat(100_000);
        for (text, cause) in [
            ("", "it ends where a name is due"),
            ("a b", "found \"b\", expected an operator"),
            ("a[1", "it ends where ] is due"),
            ("'a", "a quote is not closed"),
            ("1.2.3", "1.2.3 is no number"),
            ("$é", "\"$\" has no meaning here"),
            ("not()", "not() has the wrong number of arguments"),
            ("id('a')", "the function id() is not supported"),
            ("following::a", "the axis following is not supported"),
            (&deep, "it nests deeper than the limit of 32"),
        ] {
            assert_eq!(parsed(text).unwrap_err(), cause);
        }
    }
}
