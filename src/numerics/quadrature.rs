//! Gaussian quadrature.

use std::sync::LazyLock;

pub const ORDER: usize = 10;

/// Nodes and weights on [−1, 1], by Newton's method on the Legendre polynomial.
pub static RULE: LazyLock<[(f64, f64); ORDER]> = LazyLock::new(|| {
    let n = ORDER as f64;
    std::array::from_fn(|i| {
        let mut x = (std::f64::consts::PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let mut derivative = 0.0;
        for _ in 0..8 {
            let (mut below, mut value) = (1.0, x);
            for k in (2..=ORDER).map(|k| k as f64) {
                (below, value) = (value, ((2.0 * k - 1.0) * x * value - (k - 1.0) * below) / k);
            }
            derivative = n * (x * value - below) / (x * x - 1.0);
            x -= value / derivative;
        }
        (x, 2.0 / ((1.0 - x * x) * derivative * derivative))
    })
});

/// The integral of `f` from `a` to `b` by one ten-point panel.
pub fn panel(a: f64, b: f64, mut f: impl FnMut(f64) -> f64) -> f64 {
    let (middle, half) = (0.5 * (a + b), 0.5 * (b - a));
    half * RULE.iter().map(|&(x, weight)| weight * f(middle + half * x)).sum::<f64>()
}

/// The seven-point Gauss-Hermite rule for a standard normal variable: its nodes and their weights.
pub fn normal_rule() -> [(f64, f64); 7] {
    // The roots of the Hermite polynomial x⁷ − 21x⁵ + 105x³ − 105x; the weights follow from the one before it.
    let [a, b, c] = [1.154_405_394_739_968, 2.366_759_410_734_541, 3.750_439_717_725_742f64];
    [0.0, a, -a, b, -b, c, -c].map(|z| {
        let q = z * z;
        (z, 720.0 / (7.0 * (((q - 15.0) * q + 45.0) * q - 15.0).powi(2)))
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn degree_nineteen_is_exact() {
        assert!((super::panel(0.0, 1.0, |x| x.powi(19)) - 0.05).abs() < 1e-15);
    }
}
