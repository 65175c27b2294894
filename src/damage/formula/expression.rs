//! The text of a rate law, parsed by exmex into a tree.
//!
//! Variables stand in braces, `^` is the power, and `max`, `min`, `above`, `when` and `unless` are infix. A sign
//! binds tighter than a power here, unlike in Python, so write every bracket: the Python package does.

use std::str::FromStr;

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};

use super::operations::{Binary, Unary};
use crate::error::{Error, Result, invalid};

const MAX_LENGTH: usize = 50_000;
const MAX_BRACKETS: usize = 100;
const MAX_DEPTH: usize = 4 * MAX_BRACKETS;

/// How a rate depends on the damage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feedback {
    None,
    Linear,
    Other,
}

#[derive(Clone, Debug)]
enum Node {
    Number(f64),
    /// The place of a name among [`Expression::names`].
    Name(usize),
    /// The place of a part that is worked out once a member.
    Folded(usize),
    Unary(Unary, Box<Node>),
    Binary(Binary, Box<(Node, Node)>),
}

impl Node {
    fn feedback(&self, damage: Option<usize>) -> Feedback {
        let opaque = |inner: Feedback| if inner == Feedback::None { inner } else { Feedback::Other };
        match self {
            Self::Name(name) if Some(*name) == damage => Feedback::Linear,
            Self::Number(_) | Self::Name(_) | Self::Folded(_) => Feedback::None,
            Self::Unary(Unary::Negate, inner) => inner.feedback(damage),
            Self::Unary(_, inner) => opaque(inner.feedback(damage)),
            Self::Binary(operation, sides) => {
                let (left, right) = (sides.0.feedback(damage), sides.1.feedback(damage));
                match operation {
                    Binary::Add | Binary::Subtract => left.max(right),
                    Binary::Multiply if left.min(right) == Feedback::None => left.max(right),
                    Binary::Divide | Binary::When | Binary::Unless => left.max(opaque(right)),
                    _ => opaque(left.max(right)),
                }
            }
        }
    }

    fn varies(&self, varying: &[bool]) -> bool {
        match self {
            Self::Number(_) | Self::Folded(_) => false,
            Self::Name(name) => varying[*name],
            Self::Unary(_, inner) => inner.varies(varying),
            Self::Binary(_, sides) => sides.0.varies(varying) || sides.1.varies(varying),
        }
    }

    /// Moves the largest parts that have no `varying` name to `folded`.
    fn fold(&mut self, varying: &[bool], folded: &mut Vec<Self>) {
        if !self.varies(varying) {
            let part = std::mem::replace(self, Self::Folded(folded.len()));
            return folded.push(part);
        }
        match self {
            Self::Unary(_, inner) => inner.fold(varying, folded),
            Self::Binary(_, sides) => {
                sides.0.fold(varying, folded);
                sides.1.fold(varying, folded);
            }
            _ => {}
        }
    }

    /// The leaves are read here, which saves half of the calls.
    #[inline(always)]
    fn value<const N: usize>(&self, folded: &[f64], named: &impl Fn(usize) -> [f64; N]) -> [f64; N] {
        match *self {
            Self::Folded(place) => [folded[place]; N],
            Self::Name(name) => named(name),
            _ => self.compute(folded, named),
        }
    }

    fn compute<const N: usize>(&self, folded: &[f64], named: &impl Fn(usize) -> [f64; N]) -> [f64; N] {
        match self {
            Self::Number(number) => [*number; N],
            Self::Unary(operation, inner) => operation.of(inner.value(folded, named)),
            Self::Binary(operation, sides) => {
                operation.of(sides.0.value(folded, named), sides.1.value(folded, named))
            }
            Self::Folded(_) | Self::Name(_) => self.value(folded, named),
        }
    }
}

/// What exmex computes with, so that its result is the tree. A tree that is too deep is cut, and keeps its depth.
#[derive(Clone, Debug)]
struct Term {
    node: Node,
    depth: usize,
}

impl Term {
    fn new(node: Node, depth: usize) -> Self {
        Self { node: if depth > MAX_DEPTH { Node::Number(f64::NAN) } else { node }, depth }
    }

    fn unary(self, operation: Unary) -> Self {
        Self::new(Node::Unary(operation, Box::new(self.node)), self.depth + 1)
    }

    fn binary(self, operation: Binary, right: Self) -> Self {
        Self::new(Node::Binary(operation, Box::new((self.node, right.node))), self.depth.max(right.depth) + 1)
    }
}

impl Default for Term {
    fn default() -> Self {
        Self::new(Node::Number(0.0), 0)
    }
}

impl FromStr for Term {
    type Err = std::num::ParseFloatError;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        Ok(Self::new(Node::Number(text.parse()?), 0))
    }
}

#[derive(Clone, Debug)]
struct Operators;

impl MakeOperators<Term> for Operators {
    fn make<'a>() -> Vec<Operator<'a, Term>> {
        let infix = |prio, apply| BinOp { apply, prio, is_commutative: false };
        vec![
            Operator::make_bin("+", infix(1, |a: Term, b| a.binary(Binary::Add, b))),
            Operator::make_bin_unary("-", infix(2, |a, b| a.binary(Binary::Subtract, b)), |a| {
                a.unary(Unary::Negate)
            }),
            Operator::make_bin("*", infix(3, |a, b| a.binary(Binary::Multiply, b))),
            Operator::make_bin("/", infix(4, |a, b| a.binary(Binary::Divide, b))),
            Operator::make_bin("^", infix(5, |a, b| a.binary(Binary::Power, b))),
            Operator::make_bin("max", infix(0, |a, b| a.binary(Binary::Max, b))),
            Operator::make_bin("min", infix(0, |a, b| a.binary(Binary::Min, b))),
            Operator::make_bin("above", infix(0, |a, b| a.binary(Binary::Above, b))),
            Operator::make_bin("when", infix(0, |a, b| a.binary(Binary::When, b))),
            Operator::make_bin("unless", infix(0, |a, b| a.binary(Binary::Unless, b))),
            Operator::make_unary("exp", |a| a.unary(Unary::Exp)),
            Operator::make_unary("expm1", |a| a.unary(Unary::Expm1)),
            Operator::make_unary("log", |a| a.unary(Unary::Log)),
            Operator::make_unary("log1p", |a| a.unary(Unary::Log1p)),
            Operator::make_unary("log10", |a| a.unary(Unary::Log10)),
            Operator::make_unary("sqrt", |a| a.unary(Unary::Sqrt)),
            Operator::make_unary("sinh", |a| a.unary(Unary::Sinh)),
            Operator::make_unary("cosh", |a| a.unary(Unary::Cosh)),
            Operator::make_unary("tanh", |a| a.unary(Unary::Tanh)),
            Operator::make_unary("abs", |a| a.unary(Unary::Abs)),
        ]
    }
}

pub struct Expression {
    names: Vec<String>,
    root: Node,
    folded: Vec<Node>,
    pub feedback: Feedback,
}

impl Expression {
    pub fn new(text: &str, damage: &str) -> Result<Self> {
        let too_deep =
            || invalid(format!("rate is too long or too deeply nested, got {} characters", text.len()));
        let brackets = text.chars().scan(0usize, |open, c| {
            *open = (*open + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
            Some(*open)
        });
        if text.len() > MAX_LENGTH || brackets.max().unwrap_or(0) > MAX_BRACKETS {
            return too_deep();
        }
        let unreadable =
            |error: exmex::ExError| Error::Invalid(format!("rate cannot be read: {}", error.msg()));
        let parsed = FlatEx::<Term, Operators>::parse(text).map_err(unreadable)?;
        let names = parsed.var_names().to_vec();
        let leaves: Vec<Term> = (0..names.len()).map(|name| Term::new(Node::Name(name), 0)).collect();
        let Term { node: root, depth } = parsed.eval(&leaves).map_err(unreadable)?;
        if depth > MAX_DEPTH {
            return too_deep();
        }
        let feedback = root.feedback(names.iter().position(|name| name == damage));
        Ok(Self { names, root, folded: Vec::new(), feedback })
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Sets aside the parts that have no `varying` name, for [`Self::folded`].
    pub fn fold(mut self, varying: &[bool]) -> Self {
        self.root.fold(varying, &mut self.folded);
        self
    }

    /// The values of those parts, given that of each name which does not vary.
    pub fn folded(&self, named: impl Fn(usize) -> f64) -> Box<[f64]> {
        self.folded.iter().map(|part| part.value(&[], &|name| [named(name)])[0]).collect()
    }

    /// The values at `N` points, given those of each name that varies.
    #[inline]
    pub fn at<const N: usize>(&self, folded: &[f64], named: impl Fn(usize) -> [f64; N]) -> [f64; N] {
        self.root.value(folded, &named)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn feedback_is_read_from_the_structure() {
        for (text, feedback) in [
            ("exp({s})", Feedback::None),
            ("({s}^2)+((3*{w})/{s})", Feedback::Linear),
            ("((1-{w}) when ({s} above 0.5))", Feedback::Linear),
            ("{w}*{w}", Feedback::Other),
            ("{s}/(1-{w})", Feedback::Other),
            ("({w} max 0.5)", Feedback::Other),
            ("exp({w})", Feedback::Other),
        ] {
            assert_eq!(Expression::new(text, "w").unwrap().feedback, feedback, "{text}");
        }
    }

    #[test]
    fn the_constants_of_a_member_are_folded_once() {
        let text = "(sqrt({a})*{s})-(({a}-1)/(2^{s}))";
        let expression = Expression::new(text, "w").unwrap().fold(&[false, true]);
        let folded = expression.folded(|_| 9.0);
        assert_eq!(*folded, [3.0, 8.0, 2.0]);
        assert_eq!(expression.at(&folded, |_| [2.0]), [4.0]);
    }

    #[test]
    fn a_chain_without_brackets_cannot_overflow_the_stack() {
        assert!(Expression::new(&format!("{}1", "{s}+".repeat(5000)), "w").is_err());
    }
}
