//! XPath 1.0 expressions as YANG uses them (RFC 7950 section 6.4), parsed into a tree.
//!
//! Prefixes have a meaning only in their own file, so the tree has module names in their place.

mod functions;
mod parse;
mod tokens;

use std::sync::Arc;

pub use functions::Function;
pub use parse::{DEEPEST, parse};

/// An expression, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A number.
    Number(f64),
    /// A text in quotes.
    Literal(Literal),
    /// A call of a function, with its arguments.
    Call(Function, Vec<Expr>),
    /// A unary minus.
    Negated(Box<Expr>),
    /// Operators of one precedence, which apply from left to right. A long chain so stays shallow.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// A location path.
    Path(Path),
}

/// A text in quotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    /// The text, without its quotes.
    pub text: Box<str>,
    /// The identity that the text would name, as `module:name`.
    pub identity: Option<Box<str>>,
}

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Operator {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Divide,
    Modulo,
    Union,
}

/// A way from some nodes to others.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// The nodes that the first step starts from.
    pub start: Start,
    /// The steps, in their order.
    pub steps: Vec<Step>,
}

/// Where a path starts.
#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// At the root of the data.
    Root,
    /// At the context node.
    Context,
    /// At the nodes of an expression, such as `current()`, that meet some predicates.
    Filtered(Box<Expr>, Vec<Expr>),
}

/// One step of a path.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// The direction of the step.
    pub axis: Axis,
    /// The name of the nodes; `None` for nodes of any name.
    pub name: Option<Name>,
    /// The conditions in brackets.
    pub predicates: Vec<Expr>,
}

/// The axes that need no order among nodes of different names, which YANG does not define.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Axis {
    Child,
    Parent,
    Itself,
    Ancestor,
    AncestorOrSelf,
    Descendant,
    DescendantOrSelf,
}

/// The name in a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    /// The module of the prefix. Without one, the name is in the module of the constrained node.
    pub module: Option<Arc<str>>,
    /// The name, without a prefix.
    pub name: Box<str>,
}
