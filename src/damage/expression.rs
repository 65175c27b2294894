//! The text of a rate law, parsed by exmex.
//!
//! Variables stand in braces, `^` is the power, and `max`, `min`, `above`, `when` and `unless` are infix. A sign
//! binds tighter than a power here, unlike in Python, so write every bracket: the Python package does.

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};

use crate::error::{Error, Result, invalid};

const MAX_LENGTH: usize = 50_000;
const MAX_DEPTH: usize = 100;

type Binary = fn(f64, f64) -> f64;
type Unary = fn(f64) -> f64;

/// Each operator, and what it makes of its operands' degrees in α: finite for none, ∞ for linear, NaN for any other.
const BINARY: [(&str, i64, Binary, Binary); 10] = [
    ("+", 1, |a, b| a + b, |a, b| degree(a) + degree(b)),
    ("-", 2, |a, b| a - b, |a, b| degree(a) + degree(b)),
    ("*", 3, |a, b| a * b, |a, b| degree(a) - degree(b)),
    ("/", 4, |a, b| a / b, |a, b| degree(a) + opaque(b)),
    ("^", 5, f64::powf, |a, b| opaque(a) + opaque(b)),
    // Unlike those of Rust, these two let a NaN through.
    ("max", 0, |a, b| if a > b || a.is_nan() { a } else { b }, |a, b| opaque(a) + opaque(b)),
    ("min", 0, |a, b| if a < b || a.is_nan() { a } else { b }, |a, b| opaque(a) + opaque(b)),
    (
        "above",
        0,
        |a, b| if (a + b).is_nan() { f64::NAN } else { f64::from(u8::from(a > b)) },
        |a, b| opaque(a) + opaque(b),
    ),
    ("when", 0, |a, test| if test == 0.0 { 0.0 } else { a * test }, |a, test| degree(a) + opaque(test)),
    (
        "unless",
        0,
        |a, test| if test == 1.0 { 0.0 } else { a * (1.0 - test) },
        |a, test| degree(a) + opaque(test),
    ),
];

const UNARY: [(&str, Unary); 10] = [
    ("exp", f64::exp),
    ("expm1", f64::exp_m1),
    ("log", f64::ln),
    ("log1p", f64::ln_1p),
    ("log10", f64::log10),
    ("sqrt", f64::sqrt),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("abs", f64::abs),
];

fn degree(value: f64) -> f64 {
    if value.is_finite() { 0.0 } else { value.abs() }
}

fn opaque(value: f64) -> f64 {
    if value.is_finite() { 0.0 } else { f64::NAN }
}

/// The operators on numbers, or on degrees.
#[derive(Clone, Debug)]
struct Operators<const DEGREES: bool>;

impl<const DEGREES: bool> MakeOperators<f64> for Operators<DEGREES> {
    fn make<'a>() -> Vec<Operator<'a, f64>> {
        let binary = BINARY.into_iter().map(|(name, prio, on_numbers, on_degrees)| {
            let operation =
                BinOp { apply: if DEGREES { on_degrees } else { on_numbers }, prio, is_commutative: false };
            if name == "-" {
                Operator::make_bin_unary(name, operation, |a| -a)
            } else {
                Operator::make_bin(name, operation)
            }
        });
        binary
            .chain(
                UNARY.map(|(name, apply)| Operator::make_unary(name, if DEGREES { opaque } else { apply })),
            )
            .collect()
    }
}

/// How a rate depends on the damage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feedback {
    None,
    Linear,
    Other,
}

pub struct Expression {
    parsed: FlatEx<f64, Operators<false>>,
    pub feedback: Feedback,
}

impl Expression {
    pub fn new(text: &str, damage: &str) -> Result<Self> {
        let depths = text.chars().scan(0usize, |depth, c| {
            *depth = (*depth + usize::from(c == '(')).saturating_sub(usize::from(c == ')'));
            Some(*depth)
        });
        if text.len() > MAX_LENGTH || depths.max().unwrap_or(0) > MAX_DEPTH {
            return invalid(format!("rate is too long or too deeply nested, got {} characters", text.len()));
        }
        let unreadable =
            |error: exmex::ExError| Error::Invalid(format!("rate cannot be read: {}", error.msg()));
        let degrees = FlatEx::<f64, Operators<true>>::parse(text).map_err(unreadable)?;
        let marks: Vec<f64> =
            degrees.var_names().iter().map(|name| if name == damage { f64::INFINITY } else { 0.0 }).collect();
        let feedback = match degrees.eval(&marks).map_err(unreadable)? {
            degree if degree.is_finite() => Feedback::None,
            degree if degree.is_infinite() => Feedback::Linear,
            _ => Feedback::Other,
        };
        Ok(Self { parsed: FlatEx::parse(text).map_err(unreadable)?, feedback })
    }

    pub fn names(&self) -> &[String] {
        self.parsed.var_names()
    }

    /// `values` go with [`Self::names`].
    #[inline]
    pub fn at(&self, values: &[f64]) -> f64 {
        self.parsed.eval(values).unwrap_or(f64::NAN)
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
}
