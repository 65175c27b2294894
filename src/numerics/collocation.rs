//! dy/dx = rate(x, y) over a ramp whose rate is smooth and spans many decades, by Gauss collocation.
//!
//! Panels are laid from the end where the rate is largest, so that those which add little can be wide. Picard
//! sweeps then bring in the effect of y on the rate. A step-by-step solver needs ten times as many rates for this.

use std::sync::LazyLock;

use super::linear::interpolate;
use super::precision::Precision;
use super::quadrature::{ORDER, RULE, panel};

const MAX_PANELS: usize = 10;
const MAX_TRIES: usize = 16;
const MAX_SWEEPS: usize = 12;
/// Feedback makes the rate steeper than it was when the panels were laid.
const ROOM_FOR_FEEDBACK: f64 = 30.0;

type Row = [f64; ORDER];

/// dy/dx, at several points at once.
pub trait Rate {
    fn at<const N: usize>(&self, x: [f64; N], y: [f64; N]) -> [f64; N];

    #[inline(always)]
    fn at_one(&self, x: f64, y: f64) -> f64 {
        self.at([x], [y])[0]
    }
}

/// A function that has no branch makes this vector code.
impl<F: Fn(f64, f64) -> f64> Rate for F {
    #[inline(always)]
    fn at<const N: usize>(&self, x: [f64; N], y: [f64; N]) -> [f64; N] {
        let mut rates = [0.0; N];
        for k in 0..N {
            rates[k] = self(x[k], y[k]);
        }
        rates
    }
}

/// On [0, 1].
struct Scheme {
    nodes: Row,
    weights: Row,
    /// What the rate at each node adds to the integral up to each node.
    partial: [Row; ORDER],
    /// From the rates at the nodes, the rate at each end.
    ends: [Row; 2],
}

static SCHEME: LazyLock<Scheme> = LazyLock::new(|| {
    let nodes = RULE.map(|(x, _)| 0.5 * (1.0 - x));
    let basis = |j: usize, x: f64| {
        interpolate(&std::array::from_fn::<_, ORDER, _>(|k| (nodes[k], f64::from(k == j))), x)
    };
    Scheme {
        nodes,
        weights: RULE.map(|(_, weight)| 0.5 * weight),
        partial: std::array::from_fn(|j| nodes.map(|node| panel(0.0, node, |x| basis(j, x)))),
        ends: [0.0, 1.0].map(|end| std::array::from_fn(|j| basis(j, end))),
    }
});

#[derive(Clone, Copy, Default)]
struct Panel {
    start: f64,
    width: f64,
    rates: Row,
}

/// The sum of products, in two chains that the processor can overlap.
#[inline(always)]
fn dot(a: &Row, b: &Row) -> f64 {
    let half = |first: usize| (first..ORDER).step_by(2).map(|k| a[k] * b[k]).sum::<f64>();
    half(0) + half(1)
}

impl Panel {
    /// The rates where y has the values `ys`.
    #[inline(always)]
    fn fill(&mut self, ys: &Row, rate: &impl Rate) {
        self.rates = rate.at(SCHEME.nodes.map(|node| self.start + self.width * node), *ys);
    }

    /// y at the nodes, from `first` at the panel's start.
    #[inline(always)]
    fn path(&self, first: f64) -> Row {
        let mut ys = [0.0; ORDER];
        for (row, rate) in SCHEME.partial.iter().zip(self.rates) {
            ys.iter_mut().zip(row).for_each(|(y, share)| *y += share * rate);
        }
        ys.map(|gain| first + self.width * if gain > 0.0 { gain } else { 0.0 })
    }

    #[inline(always)]
    fn gain(&self) -> f64 {
        self.width * dot(&SCHEME.weights, &self.rates)
    }

    #[inline(always)]
    fn miss(&self, at_ends: [f64; 2]) -> f64 {
        let misses = SCHEME.ends.iter().zip(at_ends).map(|(row, rate)| (dot(row, &self.rates) - rate).abs());
        self.width * misses.sum::<f64>()
    }
}

/// y at x = 1, from `start` at x = 0. `None` if the rate is too rough, or y changes it too much.
#[inline(always)]
pub fn collocate(
    start: f64,
    rising: bool,
    feeds_back: bool,
    precision: Precision,
    rate: impl Rate,
) -> Option<f64> {
    // Sweeps end when what is left of the change is under this share of the gain.
    let tolerance = 0.1 * precision.tolerance;
    let mut panels = [Panel::default(); MAX_PANELS];
    let (count, gain) = lay_panels(&mut panels, start, rising, feeds_back, precision, &rate)?;
    let unmoved = |x: f64| (rate.at_one(x, start + gain) - rate.at_one(x, start)).abs() <= tolerance * gain;
    if !feeds_back || gain == 0.0 || (gain < precision.tolerance && unmoved(1.0) && unmoved(0.0)) {
        return Some(start + gain);
    }
    if rising {
        panels[..count].reverse();
    }
    let (mut y, mut first) = (start, rate.at_one(0.0, start));
    for panel in &mut panels[..count] {
        let mut last_change = panel.gain() + (y - start);
        for sweep in 0.. {
            let before = panel.gain();
            panel.fill(&panel.path(y), &rate);
            // The sweeps converge faster than a geometric series of this ratio.
            let change = (panel.gain() - before).abs();
            let ratio = if sweep == 0 { 1.0 } else { change / last_change };
            if change * ratio <= tolerance * gain {
                break;
            }
            last_change = Some(change).filter(|_| sweep < MAX_SWEEPS && ratio <= 1.0)?;
        }
        y += panel.gain();
        let last = rate.at_one(panel.start + panel.width, y);
        Some(panel.miss([std::mem::replace(&mut first, last), last]))
            .filter(|&miss| miss <= 4.0 * precision.miss * gain)?;
    }
    Some(y)
}

/// Their number, and the integral over them.
#[inline(always)]
fn lay_panels(
    panels: &mut [Panel],
    y: f64,
    rising: bool,
    feeds_back: bool,
    precision: Precision,
    rate: &impl Rate,
) -> Option<(usize, f64)> {
    let place = |depth: f64| if rising { 1.0 - depth } else { depth };
    let mut near = rate.at_one(place(0.0), y);
    let share = if feeds_back { precision.miss / ROOM_FOR_FEEDBACK } else { precision.miss };
    let mut width = precision.first_falls[usize::from(feeds_back)] * 1e-3
        / (near / rate.at_one(place(1e-3), y)).ln().abs();
    let (mut depth, mut count, mut gain) = (0.0, 0, 0.0);
    for _ in 0..MAX_TRIES {
        let next = Some((depth + width).min(1.0)).filter(|&next| next > depth)?;
        let (start, far) = (place(depth).min(place(next)), rate.at_one(place(next), y));
        let mut panel = Panel { start, width: next - depth, ..Panel::default() };
        panel.fill(&[y; ORDER], rate);
        let allowed = share * (gain + panel.gain());
        let miss = panel.miss(if rising { [far, near] } else { [near, far] });
        width = panel.width * 0.9 * (allowed / miss).powf(0.1).clamp(0.3, 5.0);
        if miss <= allowed {
            *panels.get_mut(count)? = panel;
            (depth, count, gain) = (next, count + 1, gain + panel.gain());
            if depth == 1.0 {
                return Some((count, gain));
            }
            // The next panel starts from a smaller rate, and may miss by more of it.
            width *= if far > 0.0 { (near / far).powf(0.1).clamp(1.0, 3.0) } else { 3.0 };
            near = far;
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steep_rate_that_feeds_back_meets_its_closed_form() {
        for rising in [true, false] {
            let source = |x: f64| 3.0 * (-30.0 * if rising { 1.0 - x } else { x }).exp();
            let end =
                collocate(0.1, rising, true, Precision::FINE, |x, y: f64| source(x) * (1.0 + y)).unwrap();
            assert!((end / (1.1 * (-0.1 * (-30f64).exp_m1()).exp() - 1.0) - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn a_jump_next_to_an_end_is_not_smoothed_over() {
        let end = collocate(0.0, true, false, Precision::FINE, |x: f64, _| if x > 0.999 { 2.0 } else { 1.0 });
        assert!(end.is_none_or(|end| (end - 1.001).abs() < 1e-5));
    }
}
