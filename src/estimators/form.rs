//! The first-order reliability method for the short-term limit state.
//!
//! The search is that of Hasofer, Lind, Rackwitz and Fiessler with a line search, on ln resistance − ln stress.

use serde::Serialize;

use crate::control::Control;
use crate::error::{Error, Result, invalid};
use crate::numerics::linear::dot;
use crate::numerics::roots::RootSearch;
use crate::scenario::{Dimension, Engine, Member, NEXT_TO_NOTHING, check_phi, check_target_beta};

/// A smooth limit state takes under twenty.
const MAX_ITERATIONS: usize = 300;
/// The step of the central differences, in standard deviations: well above the error of the quantile tables.
const DIFFERENCE: f64 = 1e-3;
/// Past this distance a probability underflows.
const FARTHEST: f64 = 35.0;
/// The line search halves its step at most so often.
const MAX_HALVINGS: i32 = 12;
/// How far, in standard deviations, the design point may lie off the limit state, and off its normal.
const OFF_SURFACE: f64 = 1e-6;
const OFF_NORMAL: f64 = 1e-4;

/// The most likely point of failure.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DesignPoint {
    /// The resistance factor.
    pub phi: f64,
    /// Its distance from the origin, in standard normal space.
    pub beta: f64,
    /// Each variable's name, value and sensitivity factor, which is positive for a resistance.
    pub variables: Vec<(String, f64, f64)>,
    /// ln resistance − ln stress there.
    pub residual: f64,
    /// The steps that the search took.
    pub iterations: usize,
}

impl Engine {
    /// The design point against overload at `phi`.
    pub fn form(&self, phi: f64) -> Result<DesignPoint> {
        check_phi(phi)?;
        if self.checks.is_some() {
            return invalid("FORM cannot follow checks: use reliability(limit_state='overload')");
        }
        if self.timeline.matters {
            return invalid("FORM cannot follow a schedule: use reliability(limit_state='overload')");
        }
        if self.sources.iter().any(|source| source.offset < 0.0) {
            return invalid("FORM cannot follow a time_of_year: use reliability(limit_state='overload')");
        }
        if self.sources.len() > 1 || self.sources.iter().any(|source| !source.outline.peaks_at_largest) {
            let names: Vec<_> = self.sources.iter().map(|source| &source.name).collect();
            return invalid(format!(
                "FORM needs the largest load as one variable, and {names:?} have no such maximum in closed form: \
                 give it as a Constant load, or use reliability(limit_state='overload')"
            ));
        }
        let mut member = Member::new(self, &Control::default());
        let mut margin = |z: &[f64]| {
            member.place(self, z);
            let varying: f64 = (0..self.sources.len()).map(|i| self.largest(&member, i, true)).sum();
            let (resistance, stress) = (member.strength * member.capacity, phi * (member.base + varying));
            resistance.max(NEXT_TO_NOTHING).ln() - stress.max(NEXT_TO_NOTHING).ln()
        };
        let mut z = vec![0.0; self.dimension_count()];
        let mut value = margin(&z);
        for iterations in 0..MAX_ITERATIONS {
            let gradient = gradient(&mut z, &mut margin);
            let steepness = dot(&gradient, &gradient).sqrt();
            if !(steepness > 0.0 && steepness.is_finite()) || dot(&z, &z) > FARTHEST * FARTHEST {
                break;
            }
            let alpha: Vec<f64> = gradient.iter().map(|g| g / steepness).collect();
            let beta = value / steepness - dot(&alpha, &z);
            let step: Vec<f64> = z.iter().zip(&alpha).map(|(z, alpha)| -beta * alpha - z).collect();
            if (value / steepness).abs() < OFF_SURFACE && dot(&step, &step).sqrt() < OFF_NORMAL {
                let variables = self.describe(&z, &alpha);
                return Ok(DesignPoint { phi, beta, variables, residual: value, iterations });
            }
            let penalty = (2.0 * dot(&z, &z).sqrt().max(beta.abs()) + 1.0) / steepness;
            let merit = |z: &[f64], value: f64| 0.5 * dot(z, z) + penalty * value.abs();
            let before = merit(&z, value);
            for halvings in 0..=MAX_HALVINGS {
                let tried: Vec<f64> =
                    z.iter().zip(&step).map(|(z, step)| z + step * 0.5f64.powi(halvings)).collect();
                let reached = margin(&tried);
                if merit(&tried, reached) < before + 1e-8 || halvings == MAX_HALVINGS {
                    (z, value) = (tried, reached);
                    break;
                }
            }
        }
        Err(Error::NotConverged(format!(
            "FORM found no design point at phi = {phi}: it ended with ln(resistance/stress) = {value:.3e}"
        )))
    }

    /// The design point of the φ at which FORM gives `target`.
    pub fn form_for(&self, target: f64) -> Result<DesignPoint> {
        check_target_beta(target)?;
        let search = RootSearch {
            slope: 3.0,
            low: -25.0,
            high: 25.0,
            reach: 0.5,
            tolerance: 1e-8,
            ..RootSearch::near(0.0)
        };
        let root = search
            .find(|t| self.form(t.exp()).map_or(f64::INFINITY.copysign(t - 1e-9), |at| target - at.beta));
        match self.form(root.exp()) {
            Ok(found) if (found.beta - target).abs() < 1e-4 => Ok(found),
            Err(Error::Invalid(message)) => invalid(message),
            _ => invalid(format!(
                "target_beta is out of reach: no phi gives this scenario that beta, got {target}"
            )),
        }
    }

    /// The largest event of a source: as a stress at φ = 1, or in its own unit.
    fn largest(&self, member: &Member, index: usize, as_stress: bool) -> f64 {
        let source = &self.sources[index];
        let scale = if as_stress { member.scales[source.term] } else { 1.0 };
        scale * source.process.largest(member.largest_events[index].largest).unwrap_or(0.0)
    }

    fn describe(&self, z: &[f64], alpha: &[f64]) -> Vec<(String, f64, f64)> {
        let mut member = Member::new(self, &Control::default());
        member.place(self, z);
        let mut variables = Vec::new();
        // A strength that follows from the damage constants stands for them all.
        let rest = &alpha[self.dimensions.len()..];
        if dot(rest, rest) > 0.0 {
            variables.push((
                "strength".into(),
                member.strength / self.strength_factor,
                dot(rest, rest).sqrt(),
            ));
        }
        for (dimension, &alpha) in self.dimensions.iter().zip(alpha) {
            match *dimension {
                Dimension::Largest(i) => {
                    variables.push((self.sources[i].name.clone(), self.largest(&member, i, false), alpha))
                }
                Dimension::Scalar(i) => {
                    variables.push((self.scalars[i].name.clone(), member.scalars[i], alpha))
                }
                _ => {}
            }
        }
        variables
    }
}

fn gradient(z: &mut [f64], f: &mut impl FnMut(&[f64]) -> f64) -> Vec<f64> {
    let count = z.len();
    let slope = |i: usize| {
        let centre = z[i];
        let [ahead, behind] = [DIFFERENCE, -DIFFERENCE].map(|by| {
            z[i] = centre + by;
            f(z)
        });
        z[i] = centre;
        (ahead - behind) / (2.0 * DIFFERENCE)
    };
    (0..count).map(slope).collect()
}

#[cfg(test)]
mod tests {
    use crate::scenario::examples::dead_load;

    #[test]
    fn two_lognormals_are_exact() {
        assert!((dead_load().form(0.5).unwrap().beta - 2f64.ln() / 0.2f64.hypot(0.1)).abs() < 1e-6);
    }
}
