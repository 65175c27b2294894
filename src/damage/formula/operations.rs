//! The operations of a formula, at several points at once.
//!
//! Powers and exponentials take vector code where all their arguments are ordinary. Any other argument goes to the
//! standard library, which gives the infinities and the NaN that are due.

use std::array::from_fn;

use crate::numerics::elementary;
use crate::numerics::forms::vectorised;

/// The exponential in vector code serves up to this size of its argument.
const ORDINARY_EXPONENT: f64 = 590.0;

#[derive(Clone, Copy, Debug)]
pub enum Unary {
    Negate,
    Exp,
    Expm1,
    Log,
    Log1p,
    Log10,
    Sqrt,
    Sinh,
    Cosh,
    Tanh,
    Abs,
}

#[derive(Clone, Copy, Debug)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Max,
    Min,
    Above,
    When,
    Unless,
}

fn exp<const N: usize>(x: [f64; N]) -> [f64; N] {
    if N == 1 || !x.iter().all(|x| x.abs() < ORDINARY_EXPONENT) {
        return x.map(f64::exp);
    }
    vectorised!(from_fn(
        #[inline(always)]
        |k| elementary::exp(x[k])
    ))
}

fn has_ordinary_logarithms<const N: usize>(x: &[f64; N]) -> bool {
    N > 1 && x.iter().all(|x| (f64::MIN_POSITIVE..f64::MAX).contains(x))
}

fn ln<const N: usize>(x: [f64; N]) -> [f64; N] {
    if !has_ordinary_logarithms(&x) {
        return x.map(f64::ln);
    }
    vectorised!(from_fn(
        #[inline(always)]
        |k| elementary::ln(x[k])
    ))
}

fn power<const N: usize>(base: [f64; N], exponent: [f64; N]) -> [f64; N] {
    if !(has_ordinary_logarithms(&base) && exponent.iter().all(|each| each.is_finite())) {
        return from_fn(|k| base[k].powf(exponent[k]));
    }
    let logarithms = ln(base);
    exp(from_fn(|k| exponent[k] * logarithms[k]))
}

/// `from_exp` of each exponential, but `exact` where that would lose digits or overflow too soon.
#[inline(always)]
fn by_exp<const N: usize>(x: [f64; N], from_exp: fn(f64) -> f64, exact: fn(f64) -> f64) -> [f64; N] {
    let values = exp(x).map(from_exp);
    from_fn(|k| if (0.1..ORDINARY_EXPONENT).contains(&x[k].abs()) { values[k] } else { exact(x[k]) })
}

impl Unary {
    #[inline(always)]
    pub fn of<const N: usize>(self, x: [f64; N]) -> [f64; N] {
        match self {
            Self::Negate => x.map(|x| -x),
            Self::Exp => exp(x),
            Self::Expm1 => by_exp(x, |exp| exp - 1.0, f64::exp_m1),
            Self::Log => ln(x),
            Self::Log1p => x.map(f64::ln_1p),
            Self::Log10 => x.map(f64::log10),
            Self::Sqrt => x.map(f64::sqrt),
            Self::Sinh => by_exp(x, |exp| 0.5 * (exp - 1.0 / exp), f64::sinh),
            Self::Cosh => by_exp(x, |exp| 0.5 * (exp + 1.0 / exp), f64::cosh),
            Self::Tanh => x.map(f64::tanh),
            Self::Abs => x.map(f64::abs),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn of<const N: usize>(self, a: [f64; N], b: [f64; N]) -> [f64; N] {
        match self {
            Self::Add => from_fn(|k| a[k] + b[k]),
            Self::Subtract => from_fn(|k| a[k] - b[k]),
            Self::Multiply => from_fn(|k| a[k] * b[k]),
            Self::Divide => from_fn(|k| a[k] / b[k]),
            Self::Power => power(a, b),
            // Unlike those of Rust, these two let a NaN through.
            Self::Max => from_fn(|k| if a[k] > b[k] || a[k].is_nan() { a[k] } else { b[k] }),
            Self::Min => from_fn(|k| if a[k] < b[k] || a[k].is_nan() { a[k] } else { b[k] }),
            Self::Above => {
                from_fn(|k| if (a[k] + b[k]).is_nan() { f64::NAN } else { f64::from(a[k] > b[k]) })
            }
            Self::When => from_fn(|k| if b[k] == 0.0 { 0.0 } else { a[k] * b[k] }),
            Self::Unless => from_fn(|k| if b[k] == 1.0 { 0.0 } else { a[k] * (1.0 - b[k]) }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ARGUMENTS: [f64; 14] = [
        0.0,
        1e-320,
        1e-9,
        0.11,
        1.0,
        37.5,
        589.0,
        710.2,
        1e300,
        -0.3,
        -2.0,
        -650.0,
        f64::INFINITY,
        f64::NAN,
    ];

    fn assert_alike(found: f64, expected: f64) {
        let close = (found / expected - 1.0).abs() < 1e-11;
        assert!(close || found == expected || (found.is_nan() && expected.is_nan()), "{found} {expected}");
    }

    #[test]
    fn several_points_get_what_the_standard_library_gives_each() {
        let functions = [Unary::Exp, Unary::Expm1, Unary::Log, Unary::Sinh, Unary::Cosh];
        let standard = [f64::exp, f64::exp_m1, f64::ln, f64::sinh, f64::cosh];
        for x in ARGUMENTS {
            for (function, standard) in functions.into_iter().zip(standard) {
                assert_alike(function.of([x, 2.0])[0], standard(x));
                assert_alike(function.of([x])[0], standard(x));
            }
            for y in ARGUMENTS {
                assert_alike(Binary::Power.of([x, 2.0], [y, 2.0])[0], x.powf(y));
            }
        }
    }
}
