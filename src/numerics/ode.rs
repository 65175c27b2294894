//! One ordinary differential equation, in one short step or by the 5(4) pair of Dormand and Prince with error control.

use super::precision::Precision;

const MAX_STEPS: usize = 200_000;
const NODES: [f64; 6] = [0.2, 0.3, 0.8, 8.0 / 9.0, 1.0, 1.0];
const WEIGHTS: [&[f64]; 6] = [
    &[0.2],
    &[3.0 / 40.0, 9.0 / 40.0],
    &[44.0 / 45.0, -56.0 / 15.0, 32.0 / 9.0],
    &[19372.0 / 6561.0, -25360.0 / 2187.0, 64448.0 / 6561.0, -212.0 / 729.0],
    &[9017.0 / 3168.0, -355.0 / 33.0, 46732.0 / 5247.0, 49.0 / 176.0, -5103.0 / 18656.0],
    &[35.0 / 384.0, 0.0, 500.0 / 1113.0, 125.0 / 192.0, -2187.0 / 6784.0, 11.0 / 84.0],
];
const ERROR: [f64; 7] =
    [71.0 / 57600.0, 0.0, -71.0 / 16695.0, 71.0 / 1920.0, -17253.0 / 339200.0, 22.0 / 525.0, -1.0 / 40.0];

/// A problem whose solution never falls.
pub struct InitialValueProblem {
    pub start: f64,
    pub length: f64,
    /// Errors are relative to the solution, or to this while it is smaller.
    pub floor: f64,
    pub tolerance: f64,
}

impl InitialValueProblem {
    /// y at the end, where dy/dx = `rate(x, y)`, or at the first step for which `done(x, y)` holds.
    /// `None` if the rate is too rough to follow.
    pub fn solve(self, rate: impl Fn(f64, f64) -> f64, done: impl Fn(f64, f64) -> bool) -> Option<f64> {
        let (mut x, mut y, mut step) = (0.0, self.start, self.length);
        let mut slopes = [rate(x, y); 7];
        for _ in 0..MAX_STEPS {
            if x >= self.length || done(x, y) {
                return Some(y);
            }
            let last = step >= self.length - x;
            step = step.min(self.length - x);
            let mut reached = y;
            for (stage, weights) in WEIGHTS.iter().enumerate() {
                reached = y.max(y + step * super::linear::dot(weights, &slopes));
                slopes[stage + 1] = rate(x + NODES[stage] * step, reached);
            }
            let allowed = self.tolerance * reached.max(self.floor).max(1e-290);
            let error = (step * super::linear::dot(&ERROR, &slopes) / allowed).abs();
            // A jump or a pole cannot be resolved, only pinned down.
            let shortest = (1e-13 * x).max(1e-250 * self.length);
            let end = if last { self.length } else { x + step };
            if error <= 1.0 {
                (x, y, slopes[0]) = (end, reached, slopes[6]);
            } else if step <= shortest {
                // The stages of a stiff step may cancel, which would hold the solution still.
                (x, y) = (end, reached.max(y + step * slopes[0]));
                slopes[0] = rate(x, y);
            }
            step = (step * if error.is_nan() { 0.2 } else { (0.9 * error.powf(-0.2)).clamp(0.2, 5.0) })
                .max(shortest);
        }
        None
    }
}

/// y at x = 1 from `start` at x = 0, in one step, if the rate hardly changes on the way. It `drifts` if x has a part in
/// it, which could hide the part of y.
#[inline(always)]
pub fn short_step(
    start: f64,
    drifts: bool,
    precision: Precision,
    rate: impl Fn(f64, f64) -> f64,
) -> Option<f64> {
    let first = rate(0.0, start);
    let last = rate(1.0, start + first);
    let change = (last - first).abs();
    if !drifts && change <= precision.heun_change * first {
        return Some(start + 0.5 * (first + last));
    }
    if change > precision.runge_kutta_change * first {
        return None;
    }
    let second = rate(0.5, start + 0.5 * first);
    let third = rate(0.5, start + 0.5 * second);
    // A rate with a kink does not lie near its chord.
    let bend = (2.0 * second - first - last).abs() + (third - second).abs();
    (bend <= precision.runge_kutta_change * change + precision.tolerance * first)
        .then(|| start + (first + 2.0 * (second + third) + rate(1.0, start + third)) / 6.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_from_next_to_nothing_keeps_its_relative_accuracy() {
        let end = InitialValueProblem { start: 0.0, length: 50.0, floor: 0.0, tolerance: 1e-9 }
            .solve(|_, y| 1e-25 + y, |_, _| false);
        assert!((end.unwrap() / (1e-25 * 50f64.exp_m1()) - 1.0).abs() < 1e-7);
    }

    #[test]
    fn a_jump_is_passed() {
        let end = InitialValueProblem { start: 0.0, length: 1.0, floor: 0.0, tolerance: 1e-9 }
            .solve(|x, _| f64::from(u8::from(x > 0.3)), |_, _| false);
        assert!((end.unwrap() - 0.7).abs() < 1e-9);
    }
}
