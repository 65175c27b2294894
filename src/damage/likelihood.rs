//! The likelihood of ramp, constant-load and ramp-hold-ramp tests, for a population of specimens.
//!
//! Failures are counted in cells of time. A specimen has failed by a time if its strength is under the one that the
//! test until then just breaks. The strength therefore integrates out through its distribution function, and the other
//! random effects by a fixed rule, so that the likelihood is smooth and has no noise.
//!
//! The short-term strength is what the standard ramp measures. If damage could break a specimen in that ramp too, a
//! stronger wood with a harsher law would explain the tests equally well.

use std::sync::LazyLock;

use serde::Deserialize;

use super::barrett_foschi::BarrettFoschiRegression;
use super::family::{Family, Units};
use super::foschi_yao::FoschiYao;
use super::gamma_process::GammaConstants;
use super::gerhards::GerhardsRegression;
use super::power::PowerLaw;
use super::{Kinetics, Law, State};
use crate::distributions::Distribution;
use crate::numerics::quadrature::normal_rule;
use crate::numerics::roots::RootSearch;
use crate::numerics::special::{gamma_series, logistic, normal_cdf, normal_ppf};

/// The points that stand for the four random effects of the Canadian model other than its strength.
const EFFECTS: usize = 32;
/// No cell is less likely than this, so that a sampler can find its way out of a poor start.
const LEAST_CHANCE: f64 = 1e-12;
/// A ramp with at least this share of the first group's rate is a standard one.
const STANDARD_RATE: f64 = 0.5;

/// Sobol points and their mirror images, scaled to a variance of exactly 1.
static POINTS: LazyLock<Vec<[f64; 4]>> = LazyLock::new(|| {
    let score = |u: f32| normal_ppf(((f64::from(u) * EFFECTS as f64).floor() + 0.5) / EFFECTS as f64);
    let half = (0..EFFECTS as u32 / 2).map(|k| sobol_burley::sample_4d(k, 0, 1).map(score));
    let mut points: Vec<[f64; 4]> = half.flat_map(|point| [point, point.map(|z| -z)]).collect();
    for axis in 0..4 {
        let sd = (points.iter().map(|point| point[axis].powi(2)).sum::<f64>() / EFFECTS as f64).sqrt();
        points.iter_mut().for_each(|point| point[axis] /= sd);
    }
    points
});

/// Specimens that were all loaded alike. Times are in hours.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TestGroup {
    /// The rate of both ramps.
    pub rate: f64,
    /// The stress that is held. Absent for a ramp to failure.
    pub stress: Option<f64>,
    /// When the survivors are unloaded and ramped to failure, if they are.
    pub reload: Option<f64>,
    /// The ends of the cells, rising.
    pub edges: Vec<f64>,
    /// The specimens that failed in each cell.
    pub failed: Vec<f64>,
    /// Those that were known to be intact at its end, and no longer.
    pub withdrawn: Vec<f64>,
}

impl TestGroup {
    /// The first stress, the last and the hours of each step until `time`.
    fn steps(&self, time: f64) -> impl Iterator<Item = (f64, f64, f64)> + Clone {
        let held = self.stress.unwrap_or(f64::INFINITY).min(self.rate * time);
        let (ramp, end) = (held / self.rate, self.reload.unwrap_or(time).min(time));
        let steps =
            [(0.0, held, ramp), (held, held, end - ramp), (0.0, self.rate * (time - end), time - end)];
        steps.into_iter().filter(move |step| step.2 > 1e-12 * ramp)
    }

    fn peak(&self, time: f64) -> f64 {
        self.steps(time).map(|step| step.1).fold(0.0, f64::max)
    }

    /// The strength, from `least` up, that the test just breaks by `time`.
    fn demand(&self, time: f64, least: f64, law: impl Fn(f64) -> Law) -> f64 {
        let ln_wear = |ln_strength: f64| {
            let (strength, law) = (ln_strength.exp(), law(ln_strength));
            let step = |state, (from, to, hours): (f64, f64, f64)| {
                law.ramp(state, from / strength, to / strength, hours)
            };
            self.steps(time).fold(State::default(), step).wear.ln()
        };
        let (low, worn) = (least.ln(), ln_wear(least.ln()));
        if worn <= 0.0 {
            return least;
        }
        let guess = low + (worn / 50.0).min(0.1);
        let search = RootSearch { guess, slope: 50.0, low, high: low + 10.0, reach: 0.3, tolerance: 1e-5 };
        search.find(|t| -ln_wear(t)).exp()
    }
}

/// A model of the specimens, and what a row of its parameters holds. Constants are per hour.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Population {
    /// The two parameters of the strength, then a, b and the scatter.
    Gerhards,
    /// The two of the strength, then a, b, c, the threshold and the scatter.
    BarrettFoschi,
    /// The two of the strength, then the ramp time, b, c, n, the threshold and the scatter.
    FoschiYao,
    /// The mean and the standard deviation of each of ln a, ln b, ln c, ln n and logit σ₀, then the standard rate.
    Canadian,
    /// ξ, u, τ*, Δτ, the powers, and then the times of the breaks.
    GammaProcess,
}

/// Groups of tests, and the model that is to explain them.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Likelihood {
    /// The model.
    pub population: Population,
    /// Whether a strength that has parameters is Weibull (shape, scale) rather than lognormal (μ, σ).
    pub weibull: bool,
    /// The tests.
    pub groups: Vec<TestGroup>,
}

impl Likelihood {
    /// Whether a row of this length can be read.
    pub fn takes(&self, parameters: usize) -> bool {
        match self.population {
            Population::Gerhards => parameters == 5,
            Population::BarrettFoschi => parameters == 7,
            Population::FoschiYao => parameters == 8,
            Population::Canadian => parameters == 11,
            Population::GammaProcess => parameters >= 5 && parameters % 2 == 1,
        }
    }

    /// The probability of having failed by each edge of a group.
    pub fn failed_by(&self, row: &[f64], group: &TestGroup) -> Vec<f64> {
        match self.population {
            Population::Gerhards => self.with_scatter(&GerhardsRegression, row, group),
            Population::BarrettFoschi => self.with_scatter(&BarrettFoschiRegression, row, group),
            Population::FoschiYao => self.with_scatter(&FoschiYao::RampTime, row, group),
            Population::Canadian => with_random_effects(row, group),
            Population::GammaProcess => by_gamma_process(row, group),
        }
    }

    /// The logarithm of the likelihood.
    pub fn ln(&self, row: &[f64]) -> f64 {
        let of_group = |group: &TestGroup| {
            let mut before = 0.0;
            let cells = self.failed_by(row, group).into_iter().zip(group.failed.iter().zip(&group.withdrawn));
            let cell = |(by, (failed, withdrawn)): (f64, (&f64, &f64))| {
                let within = by - std::mem::replace(&mut before, by);
                failed * within.max(LEAST_CHANCE).ln() + withdrawn * (1.0 - by).max(LEAST_CHANCE).ln()
            };
            cells.map(cell).sum::<f64>()
        };
        self.groups.iter().map(of_group).sum()
    }

    fn with_scatter(&self, family: &dyn Family, row: &[f64], group: &TestGroup) -> Vec<f64> {
        let strength = match self.weibull {
            true => Distribution::Weibull { shape: row[0], scale: row[1], loc: 0.0 },
            false => Distribution::Lognormal { mu: row[0], sigma: row[1] },
        };
        let (mut constants, mut failed) = (row[2..].to_vec(), vec![0.0; group.edges.len()]);
        let is_standard = group.rate >= STANDARD_RATE * self.groups[0].rate;
        let in_ramp = |&time: &f64| is_standard && group.steps(time).count() == 1;
        let ramp_cells = group.edges.partition_point(in_ramp);
        for (sum, &time) in failed.iter_mut().zip(&group.edges[..ramp_cells]) {
            *sum = strength.tails(group.peak(time)).0;
        }
        for (z, weight) in normal_rule() {
            constants[row.len() - 3] = z * row[row.len() - 1];
            let (law, mut demand) = (family.law(&constants, Units { ln_hours: 0.0, stress: None }, 1.0), 0.0);
            for (sum, &time) in failed.iter_mut().zip(&group.edges).skip(ramp_cells) {
                demand = group.demand(time, group.peak(time).max(demand), |_| law.clone());
                *sum += weight * strength.tails(demand).0;
            }
        }
        failed
    }
}

fn with_random_effects(row: &[f64], group: &TestGroup) -> Vec<f64> {
    let (mut failed, standard) = (vec![0.0; group.edges.len()], row[10]);
    for point in POINTS.iter() {
        let [ln_b, ln_c, ln_n, logit] = std::array::from_fn(|k| row[2 + 2 * k] + row[3 + 2 * k] * point[k]);
        let (b, n, threshold) = (ln_b.exp(), ln_n.exp(), logistic(logit));
        let (order, ln_room) = ((b + 1.0) / (n + 1.0), logistic(-logit).ln());
        let (ln_first, ln_second) = ((standard * (b + 1.0)).ln(), n * ln_c - (standard * (n + 1.0)).ln());
        // b·ln a of the specimen that has this strength in the standard ramp.
        let ln_source = |ln_strength: f64| {
            let growth = (ln_second + (n + 1.0) * (ln_strength + ln_room)).exp().min(500.0);
            ln_first - (b + 1.0) * (ln_strength + ln_room) - gamma_series(order, growth).ln()
        };
        let law = |ln_strength: f64| {
            let source = PowerLaw::additive(ln_source(ln_strength) + b * ln_strength, b, threshold);
            PowerLaw { ln_c: n * (ln_c + ln_strength), n, ..source }.into()
        };
        let mut demand = 0.0;
        for (sum, &time) in failed.iter_mut().zip(&group.edges) {
            let (peak, in_ramp) = (group.peak(time), group.steps(time).count() == 1);
            let least = if group.rate > standard { 0.5 * peak } else { peak }.max(demand);
            demand = if in_ramp && group.rate == standard { peak } else { group.demand(time, least, law) };
            *sum += normal_cdf((row[0] - ln_source(demand.ln()) / b) / row[1]) / EFFECTS as f64;
        }
    }
    failed
}

fn by_gamma_process(row: &[f64], group: &TestGroup) -> Vec<f64> {
    let (powers, breaks) = row[4..].split_at((row.len() - 3) / 2);
    let [scale, rate, threshold, step] = std::array::from_fn(|k| row[k]);
    let constants =
        GammaConstants { scale, rate, threshold, step, powers: powers.into(), breaks: breaks.into() };
    let ramp = constants.ramp_shapes(group.rate);
    let failed = |&time: &f64| {
        // In a ramp, η is interpolated between the moments at which levels are crossed.
        let level = (group.peak(time) / step).min((ramp.len() - 2) as f64);
        let in_ramp =
            || ramp[level as usize] * (1.0 - level.fract()) + ramp[level as usize + 1] * level.fract();
        constants
            .fates(if group.steps(time).count() == 1 {
                in_ramp()
            } else {
                constants.shape(group.steps(time))
            })
            .0
    };
    group.edges.iter().map(failed).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_one_canadian_specimen_fails_at_its_independent_time() {
        let held = 4500.0 / 388_440.0 + 36.065;
        let edges = vec![0.99 * held, 1.01 * held];
        let group = TestGroup {
            rate: 388_440.0,
            stress: Some(4500.0),
            reload: None,
            edges,
            failed: vec![],
            withdrawn: vec![],
        };
        let row = [-7.5, 1e-5, 3.2, 0.0, -22.0, 0.0, -1.0, 0.0, 0.15, 0.0, 388_440.0];
        let failed = with_random_effects(&row, &group);
        assert!(failed[0] < 1e-3 && failed[1] > 0.999, "{failed:?}");
    }
}
