//! Evaluates an expression of XPath 1.0. A result of `None` is unknown.

use rustc_hash::{FxHashMap, FxHashSet};
use sid_db::constraints::Condition;
use sid_db::xpath::{Expr, Name, Operator, Path};
use sid_db::{Base, Library, Node, Pattern, Type};

use super::value::{Nodes, Value, any, not, number_in, order_of_numbers, text_of_number};
use crate::datastore::Place;
use crate::limits;
use crate::typing::comparable;

/// The values at the end of a path from one instance, by their hashes, and whether those are all.
/// Without this, each of many references to one long list would search that list.
pub type KnownTargets = FxHashMap<(*const Path, u64), (FxHashSet<u64>, bool)>;

/// For each list's id and the hashes of some of its leaves' paths, an index of its entries by those leaves.
type EntryIndexes<'d> = FxHashMap<(u64, Vec<u64>), EntryIndex<'d>>;

#[derive(Default)]
pub struct EntryIndex<'d> {
    pub by_values: FxHashMap<Vec<u64>, Vec<Place<'d>>>,
    /// Whether the list may have entries that are not in the index.
    pub may_have_more: bool,
}

pub struct Evaluator<'d> {
    pub library: &'d Library,
    pub steps_left: usize,
    depth: usize,
    /// What the paths of the expression at hand have led to, if that is being recorded.
    pub evidence: Option<Vec<(Option<&'d Name>, Nodes<'d>)>>,
    pub patterns: FxHashMap<String, Option<Pattern>>,
    pub known_targets: KnownTargets,
    pub entry_indexes: EntryIndexes<'d>,
    /// Whether the `when` of a node that is set is being evaluated. Such tests do not nest.
    pub is_testing_survival: bool,
}

/// The context of section 1.
#[derive(Clone, Copy)]
pub struct Context<'c, 'd> {
    /// The node with the constraint, whose module has the names without a prefix.
    pub owner: Node<'d>,
    pub current: &'c Place<'d>,
    pub place: &'c Place<'d>,
    /// The position of `place` from 1, and the size of its set; `None` if that set is not known in full.
    pub position: Option<(usize, usize)>,
}

impl<'c, 'd> Context<'c, 'd> {
    pub fn at(place: &'c Place<'d>, owner: Node<'d>) -> Self {
        Self {
            owner,
            current: place,
            place,
            position: Some((1, 1)),
        }
    }
}

impl<'d> Evaluator<'d> {
    pub fn new(library: &'d Library, steps: usize) -> Self {
        Self {
            library,
            steps_left: steps,
            depth: 0,
            evidence: None,
            patterns: FxHashMap::default(),
            known_targets: KnownTargets::default(),
            entry_indexes: EntryIndexes::default(),
            is_testing_survival: false,
        }
    }

    /// Counts some work, and returns whether there are steps left after it.
    pub fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        !self.is_exhausted()
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps_left == 0
    }

    /// Runs `work` without recording any evidence.
    pub fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let evidence = self.evidence.take();
        let result = work(self);
        self.evidence = evidence;
        result
    }

    pub fn holds(
        &mut self,
        condition: &'d Condition,
        owner: Node<'d>,
        place: &Place<'d>,
    ) -> Option<bool> {
        self.truth(condition.expression.as_ref()?, Context::at(place, owner))
    }

    pub fn truth(&mut self, expression: &'d Expr, context: Context<'_, 'd>) -> Option<bool> {
        self.value(expression, context)?.truth()
    }

    pub fn value(&mut self, expression: &'d Expr, context: Context<'_, 'd>) -> Option<Value<'d>> {
        if self.depth == limits::EXPRESSION_DEPTH || !self.spend(1) {
            return None;
        }
        self.depth += 1;
        let value = match expression {
            Expr::Number(number) => Some(Value::Number(*number)),
            Expr::Literal(literal) => {
                self.spend(literal.text.len() / BYTES_A_STEP);
                Some(Value::Text(literal.text.to_string()))
            }
            Expr::Call(function, arguments) => self.call(*function, arguments, context),
            Expr::Negated(operand) => self
                .number(operand, context)
                .map(|number| Value::Number(-number)),
            Expr::Chain(first, others) => self.chain(first, others, context),
            Expr::Path(path) => self.recorded_path(path, context).map(Value::Nodes),
        };
        self.depth -= 1;
        value
    }

    pub fn number(&mut self, expression: &'d Expr, context: Context<'_, 'd>) -> Option<f64> {
        let value = self.value(expression, context)?;
        self.as_number(&value)
    }

    pub fn as_number(&mut self, value: &Value<'d>) -> Option<f64> {
        match value {
            Value::Number(number) => Some(*number),
            Value::Bool(truth) => Some(f64::from(*truth)),
            Value::Nodes(_) | Value::Text(_) => Some(number_in(&self.as_text(value)?)),
        }
    }

    pub fn as_text(&mut self, value: &Value<'d>) -> Option<String> {
        match value {
            Value::Nodes(nodes) => match nodes.all()? {
                [] => Some(String::new()),
                [first, ..] => self.text_at(first),
            },
            Value::Text(text) => Some(text.clone()),
            Value::Number(number) => Some(text_of_number(*number)),
            Value::Bool(truth) => Some(truth.to_string()),
        }
    }

    /// The text of a leaf. That of any other node depends on an order that YANG does not define.
    pub fn text_at(&mut self, place: &Place<'d>) -> Option<String> {
        let base = &place.node().data().ty.as_ref()?.base;
        let text = place.value()?;
        self.spend(1 + text.len() / BYTES_A_STEP).then_some(())?;
        match base {
            Base::Unknown => None,
            Base::Empty => Some(String::new()),
            _ => Some(text),
        }
    }

    fn chain(
        &mut self,
        first: &'d Expr,
        others: &'d [(Operator, Expr)],
        context: Context<'_, 'd>,
    ) -> Option<Value<'d>> {
        let operands = [first]
            .into_iter()
            .chain(others.iter().map(|(_, operand)| operand));
        match others.first()?.0 {
            Operator::Or => any(operands.map(|one| self.truth(one, context))).map(Value::Bool),
            Operator::And => {
                not(any(operands.map(|one| not(self.truth(one, context))))).map(Value::Bool)
            }
            _ => {
                let mut left = (Some(first), self.value(first, context)?);
                for (operator, operand) in others {
                    let right = (Some(operand), self.value(operand, context)?);
                    left = (None, self.apply(*operator, left, right)?);
                }
                Some(left.1)
            }
        }
    }

    fn apply(
        &mut self,
        operator: Operator,
        left: Operand<'d>,
        right: Operand<'d>,
    ) -> Option<Value<'d>> {
        let calculate: fn(f64, f64) -> f64 = match operator {
            Operator::Plus => |a, b| a + b,
            Operator::Minus => |a, b| a - b,
            Operator::Times => |a, b| a * b,
            Operator::Divide => |a, b| a / b,
            Operator::Modulo => |a, b| a % b,
            Operator::Union => {
                let mut nodes = left.1.into_nodes()?;
                nodes.append(right.1.into_nodes()?);
                nodes.remove_repeats();
                return Some(Value::Nodes(nodes));
            }
            _ => return self.compare(operator, &left, &right).map(Value::Bool),
        };
        Some(Value::Number(calculate(
            self.as_number(&left.1)?,
            self.as_number(&right.1)?,
        )))
    }

    /// Section 3.4. A set of nodes passes if any of its nodes does.
    fn compare(
        &mut self,
        operator: Operator,
        left: &Operand<'d>,
        right: &Operand<'d>,
    ) -> Option<bool> {
        let has_bool = matches!(left.1, Value::Bool(_)) || matches!(right.1, Value::Bool(_));
        if let Value::Nodes(nodes) = &left.1 {
            if has_bool {
                return self.compare(operator, &(None, Value::Bool(left.1.truth()?)), right);
            }
            return nodes.any(|place| {
                let leaf = place.node();
                let respelt = |text: &str| (None, Value::Text(comparable(&leaf, text).into()));
                let own = respelt(&self.text_at(place)?);
                match (identity_for(leaf, right.0, &own.1), &right.1) {
                    (Some(identity), _) => self.compare(operator, &own, &respelt(identity)),
                    (None, Value::Text(other)) => self.compare(operator, &own, &respelt(other)),
                    (None, _) => self.compare(operator, &own, right),
                }
            });
        }
        if let Value::Nodes(_) = right.1 {
            return self.compare(mirrored(operator), right, left);
        }
        let (left, right) = (&left.1, &right.1);
        let is_equality = matches!(operator, Operator::Equal | Operator::Unequal);
        let order = match (left, right) {
            _ if is_equality && has_bool => left.truth()?.partial_cmp(&right.truth()?),
            (Value::Text(left), Value::Text(right)) if is_equality => left.partial_cmp(right),
            (Value::Text(left), Value::Text(right))
                if let (Ok(left), Ok(right)) = (left.parse::<i128>(), right.parse()) =>
            {
                left.partial_cmp(&right)
            }
            _ => order_of_numbers(self.as_number(left)?, self.as_number(right)?)?,
        };
        Some(
            order.map_or(operator == Operator::Unequal, |order| match operator {
                Operator::Less => order.is_lt(),
                Operator::AtMost => order.is_le(),
                Operator::Greater => order.is_gt(),
                Operator::AtLeast => order.is_ge(),
                Operator::Unequal => order.is_ne(),
                _ => order.is_eq(),
            }),
        )
    }

    fn recorded_path(&mut self, path: &'d Path, context: Context<'_, 'd>) -> Option<Nodes<'d>> {
        /// A longer list of values would hide the one that matters.
        const MOST_EVIDENCE: usize = 6;
        let nodes = self.quietly(|own| own.path(path, context, None))?;
        if let Some(evidence) = self
            .evidence
            .as_mut()
            .filter(|all| all.len() < MOST_EVIDENCE)
        {
            let name = path.steps.last().and_then(|step| step.name.as_ref());
            evidence.push((name, nodes.clone()));
        }
        Some(nodes)
    }
}

/// Copying this much text counts as one step.
const BYTES_A_STEP: usize = 32;

/// A value, and its expression unless it is an intermediate result.
type Operand<'d> = (Option<&'d Expr>, Value<'d>);

fn mirrored(operator: Operator) -> Operator {
    match operator {
        Operator::Less => Operator::Greater,
        Operator::AtMost => Operator::AtLeast,
        Operator::Greater => Operator::Less,
        Operator::AtLeast => Operator::AtMost,
        _ => operator,
    }
}

/// The identity that `other` names, if that is a literal and is compared with a leaf whose `value` is an identity.
fn identity_for<'d>(leaf: Node<'_>, other: Option<&'d Expr>, value: &Value<'_>) -> Option<&'d str> {
    let (Expr::Literal(literal), Value::Text(text)) = (other?, value) else {
        return None;
    };
    let takes_identities = |ty: &Type| matches!(ty.base, Base::IdentityRef(_));
    let is_identity = match &leaf.ty.as_ref()?.base {
        Base::Union(members) => {
            text.contains(':') && members.iter().any(|member| takes_identities(member))
        }
        base => matches!(base, Base::IdentityRef(_)),
    };
    literal.identity.as_deref().filter(|_| is_identity)
}
