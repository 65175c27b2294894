//! One-dimensional searches.

/// A search for the point where an increasing function passes zero.
///
/// Secant steps, kept honest by bisection: the function may jump, and may be infinite on either side.
#[derive(Clone, Copy)]
pub struct RootSearch {
    pub guess: f64,
    /// The slope expected at `guess`.
    pub slope: f64,
    /// Limits, never evaluated. The search ends beside one if there is no crossing between them.
    pub low: f64,
    pub high: f64,
    /// The longest first step. It doubles each time it binds.
    pub reach: f64,
    pub tolerance: f64,
}

impl RootSearch {
    /// A search on the whole line, to the last digits.
    pub fn near(guess: f64) -> Self {
        Self { guess, slope: 1.0, low: -745.0, high: 709.0, reach: 1.0, tolerance: 1e-14 }
    }

    pub fn find(self, mut f: impl FnMut(f64) -> f64) -> f64 {
        let Self { guess: mut x, mut slope, mut low, mut high, mut reach, tolerance } = self;
        let mut previous = (f64::NAN, f64::NAN);
        let (mut last_step, mut step_before) = (f64::INFINITY, f64::INFINITY);
        let (mut seen_low, mut seen_high) = (false, false);
        for _ in 0..300 {
            let value = f(x);
            if value < 0.0 {
                (low, seen_low) = (x, true);
            } else {
                (high, seen_high) = (x, true);
            }
            let secant = (value - previous.1) / (x - previous.0);
            let measured = secant > 0.0 && secant.is_finite();
            if measured {
                slope = secant;
            }
            let mut step = -value / slope;
            let tolerance = tolerance.max(4.0 * f64::EPSILON * x.abs());
            // A small step proves nothing if it comes from a slope measured across a jump.
            if value == 0.0 || (measured && step.abs() < tolerance && value.abs() < 1e3 * tolerance) {
                return (x + step).clamp(low, high);
            }
            if high - low < tolerance {
                break;
            }
            let stalled = step.abs() > 0.5 * step_before;
            if step.abs() > reach || (stalled && !(seen_low && seen_high)) {
                step = reach.copysign(step);
                reach *= 2.0;
            }
            if !(x + step > low && x + step < high) || (stalled && seen_low && seen_high) {
                step = 0.5 * (low + high) - x;
            }
            if value.is_finite() {
                previous = (x, value);
            }
            (step_before, last_step) = (last_step, step.abs());
            x += step;
        }
        0.5 * (low + high)
    }
}

/// The first point of `[0, end]` at which `reached` holds, given that it holds from there on.
pub fn first_true(end: f64, mut reached: impl FnMut(f64) -> bool) -> f64 {
    let (mut low, mut high) = (0.0, end);
    for _ in 0..200 {
        let middle = 0.5 * (low + high);
        *(if reached(middle) { &mut high } else { &mut low }) = middle;
        if high - low <= 1e-13 * high {
            break;
        }
    }
    high
}

/// Place and value of the maximum of a function with one peak on `[0, end]`, by golden section.
pub fn golden_section_maximum(end: f64, mut f: impl FnMut(f64) -> f64) -> (f64, f64) {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    let (mut near, mut far) = (0.0, end);
    let mut best = (GOLDEN * end, f(GOLDEN * end));
    for _ in 0..16 {
        let x = near + far - best.0;
        let value = f(x);
        let loser = if value > best.1 { std::mem::replace(&mut best, (x, value)).0 } else { x };
        *(if loser < best.0 { &mut near } else { &mut far }) = loser;
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_crossing_takes_few_steps() {
        let mut calls = 0;
        let root = RootSearch::near(0.0).find(|x| {
            calls += 1;
            x.exp() - 3.0
        });
        assert!((root - 3f64.ln()).abs() < 1e-14);
        assert!(calls <= 9, "{calls}");
    }

    #[test]
    fn a_jump_between_infinities_is_found() {
        let root = RootSearch::near(0.0).find(|x| if x < 17.25 { f64::NEG_INFINITY } else { f64::INFINITY });
        assert!((root - 17.25).abs() < 1e-12);
    }

    #[test]
    fn no_crossing_ends_at_the_limit() {
        assert!(RootSearch::near(0.0).find(|_| -1.0) > 708.9);
    }

    #[test]
    fn the_maximum_of_a_parabola() {
        assert!((golden_section_maximum(2.0, |x| -(x - 0.3).powi(2)).0 - 0.3).abs() < 2.0 * 0.62f64.powi(16));
    }
}
