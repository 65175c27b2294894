//! Special functions, each with full relative accuracy in both tails.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

const TINY: f64 = 1e-300;
const MAX_TERMS: usize = 200_000;

pub fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

pub fn normal_pdf(z: f64) -> f64 {
    (-0.5 * z * z).exp() / (2.0 * PI).sqrt()
}

/// The inverse of [`normal_cdf`].
pub fn normal_ppf(p: f64) -> f64 {
    if p > 0.5 {
        return -normal_ppf(1.0 - p);
    }
    if p <= 0.0 {
        return f64::NEG_INFINITY;
    }
    if p > 0.25 {
        // Through erf, which keeps the relative accuracy of a result near zero.
        let mut z = (p - 0.5) * (2.0 * PI).sqrt();
        for _ in 0..3 {
            let step = (0.5 * libm::erf(z * FRAC_1_SQRT_2) - (p - 0.5)) / normal_pdf(z);
            z -= step / (1.0 + 0.5 * z * step);
        }
        return z;
    }
    // Halley's method on ln Φ, from the leading terms of the tail's expansion.
    let target = p.max(f64::MIN_POSITIVE).ln();
    let mut z = -(-2.0 * target - (-4.0 * PI * target).ln()).max(0.4).sqrt();
    for _ in 0..3 {
        let cdf = normal_cdf(z);
        let hazard = normal_pdf(z) / cdf;
        let step = (cdf.ln() - target) / hazard;
        z -= step / (1.0 + 0.5 * step * (z + hazard));
    }
    z
}

/// 1 − e⁻ˣ for x ≥ 0. The hot loops have a small x, for which the series is exact and far quicker.
#[inline]
pub fn saturation(x: f64) -> f64 {
    if x < 0.01 {
        let tail = 1.0 / 24.0 - x * (1.0 / 120.0 - x * (1.0 / 720.0 - x * (1.0 / 5040.0)));
        x - x * x * (0.5 - x * (1.0 / 6.0 - x * tail))
    } else {
        -(-x).exp_m1()
    }
}

/// (eˣ − 1)/x.
pub fn exprel(x: f64) -> f64 {
    if x.abs() > 0.01 {
        return x.exp_m1() / x;
    }
    1.0 + x * (0.5 + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0 + x / 5040.0)))))
}

/// ln(1 + eˣ).
pub fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}

pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// ln(xᵃe⁻ˣ/Γ(a)), arranged so that a large `a` does not cancel.
fn ln_gamma_kernel(a: f64, x: f64) -> f64 {
    if a < 50.0 {
        return a * x.ln() - x - libm::lgamma(a);
    }
    let excess = (x - a) / a;
    let ln_ratio = if excess.abs() < 0.5 { excess.ln_1p() } else { (x / a).ln() };
    let stirling = (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * a * a)) / (a * a)) / a;
    a * (ln_ratio - excess) + 0.5 * (a / (2.0 * PI)).ln() - stirling
}

/// 1/(b₀ + a₁/(b₁ + a₂/(b₂ + …))) by Lentz's method; `term(k)` gives (aₖ, bₖ).
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let nonzero = |x: f64| if x.abs() < TINY { TINY } else { x };
    let (mut c, mut d) = (1.0 / TINY, 1.0 / nonzero(first));
    let mut value = d;
    for k in 1..MAX_TERMS {
        let (a, b) = term(k as f64);
        d = 1.0 / nonzero(b + a * d);
        c = nonzero(b + a / c);
        value *= c * d;
        if (c * d - 1.0).abs() < 3e-16 {
            break;
        }
    }
    value
}

/// Σ xᵏ/((a + 1)…(a + k)), the series of the lower incomplete gamma function.
pub fn gamma_series(a: f64, x: f64) -> f64 {
    let (mut term, mut sum) = (1.0, 1.0);
    for k in 1..MAX_TERMS {
        term *= x / (a + k as f64);
        sum += term;
        if term <= 1e-17 * sum {
            break;
        }
    }
    sum
}

/// The regularised incomplete gamma functions (P, Q).
pub fn incomplete_gamma(a: f64, x: f64) -> (f64, f64) {
    if x <= 0.0 {
        return (0.0, 1.0);
    }
    if x == f64::INFINITY {
        return (1.0, 0.0);
    }
    let kernel = ln_gamma_kernel(a, x).exp();
    if x < a + 1.0 {
        let lower = (kernel / a * gamma_series(a, x)).min(1.0);
        (lower, 1.0 - lower)
    } else {
        let upper = kernel * continued_fraction(x + 1.0 - a, |k| (k * (a - k), x + 1.0 - a + 2.0 * k));
        (1.0 - upper, upper)
    }
}

/// The regularised incomplete beta function and its complement. `y` is 1 − x, known to the caller.
pub fn incomplete_beta(a: f64, b: f64, x: f64, y: f64) -> (f64, f64) {
    if x <= 0.0 {
        return (0.0, 1.0);
    }
    if y <= 0.0 {
        return (1.0, 0.0);
    }
    let n = a + b;
    let kernel = (ln_gamma_kernel(a, n * x) + ln_gamma_kernel(b, n * y) - ln_gamma_kernel(n, n)).exp();
    let tail = |a: f64, b: f64, x: f64| {
        let fraction = continued_fraction(1.0, |k| {
            let m = (0.5 * k).floor();
            let top = if 2.0 * m == k { m * (b - m) } else { -(a + m) * (n + m) };
            (top * x / ((a + k - 1.0) * (a + k)), 1.0)
        });
        (kernel * fraction / a).min(1.0)
    };
    if x < (a + 1.0) / (n + 2.0) {
        let lower = tail(a, b, x);
        (lower, 1.0 - lower)
    } else {
        let upper = tail(b, a, y);
        (1.0 - upper, upper)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_quantile_inverts_the_cdf() {
        for p in [1e-300, 1e-15, 1e-3, 0.1, 0.249, 0.251, 0.499_999, 0.5] {
            assert!((normal_cdf(normal_ppf(p)) / p - 1.0).abs() < 1e-12, "{p}");
        }
    }

    #[test]
    fn the_series_for_saturation_keeps_every_digit() {
        for x in [1e-300_f64, 1e-9, 1e-3, 0.009_999] {
            assert!((saturation(x) / -(-x).exp_m1() - 1.0).abs() < 4e-16, "{x}");
        }
    }

    #[test]
    fn incomplete_functions_match_their_elementary_cases() {
        for x in [1e-8_f64, 0.3, 2.5, 40.0] {
            assert!((incomplete_gamma(2.0, x).1 / ((1.0 + x) * (-x).exp()) - 1.0).abs() < 1e-13);
        }
        for x in [1e-8_f64, 0.3, 0.9] {
            assert!((incomplete_beta(3.5, 1.0, x, 1.0 - x).0 / x.powf(3.5) - 1.0).abs() < 1e-13);
        }
    }
}
