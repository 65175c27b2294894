//! The load-duration factor: φ in the long term over φ against overload, at one β and from the same histories.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::{Sampling, TRUSTED_HISTORIES};
use crate::control::Control;
use crate::error::{Result, invalid, positive};
use crate::numerics::linear::interpolate;
use crate::numerics::random::branch;
use crate::numerics::special::{normal_cdf, normal_pdf, normal_ppf};
use crate::response::Query;
use crate::sampling::{Goal, LN_PHI_LIMIT, Pilot, Replicates, Tally};
use crate::scenario::{Engine, LimitState, Member, check_target_beta};

/// Each φ is interpolated between three that give the target β and about this much more and less.
const SPREAD: f64 = 0.2;
/// A target that so many moves of the grid do not bracket is out of reach.
const MAX_RECENTRINGS: u64 = 9;
/// The first grid is judged by at least 2 to this power of histories, and each later one by twice as many,
/// or four times after the search has turned back.
const FIRST_JUDGED_BITS: u64 = 7;
/// A grid serves if the target lies within this share of its span in β from the middle,
const CENTRED: f64 = 0.4;
/// if the middle divides that span within these shares, so that a parabola fits,
const EVEN: RangeInclusive<f64> = 0.2..=0.8;
/// and if the span is under this.
const WIDEST_SPAN: f64 = 5.0 * SPREAD;
/// The largest step of a grid, in ln φ.
const WIDEST_STEP: f64 = 0.5;
/// The factors on the step of a grid whose ends say nothing of the slope: too far apart, or too close.
const SHRINK: f64 = 0.4;
const WIDEN: f64 = 2.5;
/// Where each history is a yes or a no, the factor rests on the few that fail on one side alone. Its error allows for
/// this many more of them than were seen.
const UNSEEN_DIFFERENCES: f64 = 4.0;
/// Where the plain path starts its search for the long-term φ, over that against overload.
const USUAL_FACTOR: f64 = 0.75;

/// The outcome of [`Engine::calibrate`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Calibration {
    /// The φ that gives the target β against overload.
    pub phi_overload: f64,
    /// Its standard error.
    pub phi_overload_se: f64,
    /// The φ that gives the target β in the long term.
    pub phi_long_term: f64,
    /// Its standard error.
    pub phi_long_term_se: f64,
    /// The load-duration factor: the second φ over the first.
    pub factor: f64,
    /// Its standard error.
    pub factor_se: f64,
    /// Whether the errors asked for were reached, and can be trusted.
    pub converged: bool,
    /// The lifetimes that were tried.
    pub histories: usize,
    /// The share of members with a damage constant outside its domain.
    pub out_of_domain: f64,
}

/// Three values of ln φ.
#[derive(Clone, Copy)]
struct Grid {
    centre: f64,
    step: f64,
}

fn beta(tally: Tally) -> f64 {
    if tally.mostly_fails() { normal_ppf(tally.mean(true)) } else { -normal_ppf(tally.mean(false)) }
}

impl Grid {
    fn nodes(self) -> [f64; 3] {
        [self.centre - self.step, self.centre, self.centre + self.step]
    }

    fn phi_at(self, target: f64, tallies: &[Tally]) -> f64 {
        let points: Vec<(f64, f64)> = tallies.iter().map(|&tally| beta(tally)).zip(self.nodes()).collect();
        interpolate(&points, target).exp()
    }

    /// A better grid, unless this one holds the target well inside it.
    fn recentred(self, target: f64, [high, middle, low]: [f64; 3]) -> Option<Self> {
        let drop = high - low;
        let even = EVEN.contains(&((high - middle) / drop));
        if even && drop < WIDEST_SPAN && (middle - target).abs() < CENTRED * drop {
            return None;
        }
        let slope = drop / (2.0 * self.step);
        Some(if middle.is_infinite() {
            // All or none fail, which says only in which direction the target lies.
            Self { centre: self.centre + (3.0 * self.step).max(0.2).copysign(middle), ..self }
        } else if slope > 0.0 && slope.is_finite() {
            Self {
                centre: self.centre + ((middle - target) / slope).clamp(-1.0, 1.0),
                step: (SPREAD / slope).min(WIDEST_STEP),
            }
        } else {
            Self { step: self.step * if drop > 0.0 { SHRINK } else { WIDEN }, ..self }
        })
    }
}

impl Engine {
    /// No φ can save a member that damage fails under no load, and a search for one would be long.
    fn check_survives_no_load(&self, limit_state: LimitState, control: &Control) -> Result<()> {
        let member = Member::new(self, control);
        let hours = member.law_under(self, limit_state).time_to_failure(0.0);
        if hours < member.life {
            return invalid(format!(
                "target_beta is out of reach: the damage model fails a typical member under no load, after {hours:.3e} h. \
                 Check the order of its constants, and that they are for stress ratios, not percentages"
            ));
        }
        Ok(())
    }

    /// The two values of φ that give the β `target`, and their ratio.
    pub fn calibrate(&self, target: f64, sampling: Sampling, control: &Control) -> Result<Calibration> {
        check_target_beta(target)?;
        if self.timeline.intervals.len() > 1 {
            return invalid("a calibration is for a new member over its whole period, got an age or windows");
        }
        let Sampling { limit_state, tolerance, max_histories, largest_pulses, seed } = sampling;
        positive("factor_se", tolerance)?;
        let plain = self.plain_density(sampling)?;
        self.check_survives_no_load(limit_state, control)?;
        // Without importance sampling, a grid cannot be judged until the rarer outcome has been seen often enough.
        let needed = if plain.is_some() { TRUSTED_HISTORIES / normal_cdf(-target.abs()) } else { 0.0 };
        if needed > max_histories as f64 {
            return invalid(format!(
                "target_beta is out of reach of the plain path unless max_histories is over {needed:.0}, got {target}"
            ));
        }
        let states = [LimitState::Overload, limit_state];
        let goal = Goal::Chances(&[normal_cdf(-target)]);
        let piloted = if plain.is_some() { [LimitState::Overload; 2] } else { states };
        let (pilot, density) = Pilot::run(self, &piloted, goal, largest_pulses, seed, control)?;
        let mut grids = [0, 1].map(|state| {
            let [low, centre, high] =
                [SPREAD, 0.0, -SPREAD].map(|by| pilot.phi_for(state, normal_cdf(-target - by)).ln());
            Grid { centre, step: (0.5 * (high - low)).clamp(1e-6, WIDEST_STEP) }
        });
        if plain.is_some() {
            grids[1].centre += USUAL_FACTOR.ln();
        }
        let (density, mut histories) = (plain.unwrap_or(density), pilot.histories());
        let (mut last_moves, mut turns) = ([0.0; 2], 0);
        for attempt in 0..MAX_RECENTRINGS {
            if grids.iter().any(|grid| grid.centre.abs() > LN_PHI_LIMIT - 1.0) {
                break;
            }
            let queries =
                [0, 1].map(|i| Query { limit_state: states[i], phis: grids[i].nodes().map(f64::exp).into() });
            let mut sample =
                Replicates::new(self, &queries, &density, largest_pulses, branch(!seed, attempt));
            loop {
                sample.grow(control)?;
                // A grid that keeps moving may only follow the noise of a small sample.
                let wanted = 1 << (attempt + FIRST_JUDGED_BITS + turns);
                let noisy = sample.histories() < wanted && !sample.is_full(max_histories);
                if noisy || 2.0 * (sample.histories() as f64) < needed {
                    continue;
                }
                let betas = |side: usize| [0, 1, 2].map(|node| beta(sample.total(3 * side + node)));
                let moved = [0, 1].map(|side| grids[side].recentred(target, betas(side)));
                if moved.iter().any(Option::is_some) {
                    let next = [0, 1].map(|side| moved[side].unwrap_or(grids[side]));
                    let moves = [0, 1].map(|side| next[side].centre - grids[side].centre);
                    turns += u64::from((0..2).any(|side| moves[side] * last_moves[side] < 0.0));
                    (grids, last_moves) = (next, moves);
                    break;
                }
                let found = read(&sample, grids, (target, tolerance), !self.strength_integrates_out());
                if found.converged || sample.is_full(max_histories) {
                    return Ok(Calibration { histories: histories + sample.histories(), ..found });
                }
            }
            histories += sample.histories();
        }
        let cause = match turns {
            0 | 1 => "no phi gives this scenario that beta",
            _ => "beta jumps past it, or is too noisy within max_histories",
        };
        invalid(format!("target_beta is out of reach: {cause}, got {target}"))
    }
}

/// `counts` says that each history either fails or does not.
fn read(sample: &Replicates, grids: [Grid; 2], (target, tolerance): (f64, f64), counts: bool) -> Calibration {
    let (phi_overload, phi_overload_se) =
        sample.estimate([0, 1, 2], |tallies| grids[0].phi_at(target, &tallies));
    let (phi_long_term, phi_long_term_se) =
        sample.estimate([3, 4, 5], |tallies| grids[1].phi_at(target, &tallies));
    let (factor, factor_se) = sample.estimate([0, 1, 2, 3, 4, 5], |tallies| {
        grids[1].phi_at(target, &tallies[3..]) / grids[0].phi_at(target, &tallies[..3])
    });
    // From an error in the probability to one relative to φ.
    let relative = |side: usize, error: fn(Tally) -> f64| {
        let [high, middle, low] = [0, 1, 2].map(|node| sample.total(3 * side + node));
        error(middle) / normal_pdf(beta(middle)) * 2.0 * grids[side].step / (beta(high) - beta(low))
    };
    let least = |side: usize, phi: f64| phi * relative(side, Tally::least_error);
    let one_history = |tally: Tally| tally.mean(tally.mostly_fails()) / tally.effective(tally.mostly_fails());
    let unseen = if counts { UNSEEN_DIFFERENCES.sqrt() * factor * relative(1, one_history) } else { 0.0 };
    let phi_overload_se = phi_overload_se.max(least(0, phi_overload));
    let phi_long_term_se = phi_long_term_se.max(least(1, phi_long_term));
    let factor_se = factor_se.hypot(unseen).max((least(0, factor) - least(1, factor)).abs());
    // The factor's error is the smaller, since much of it cancels. Each φ must be good too.
    let worst =
        factor_se.max(0.5 * phi_overload_se / phi_overload).max(0.5 * phi_long_term_se / phi_long_term);
    let trusted = [1, 4]
        .map(|cell| sample.total(cell))
        .iter()
        .all(|each| each.effective(each.mostly_fails()) >= TRUSTED_HISTORIES);
    Calibration {
        phi_overload,
        phi_overload_se,
        phi_long_term,
        phi_long_term_se,
        factor,
        factor_se,
        converged: trusted && worst <= tolerance,
        histories: sample.histories(),
        out_of_domain: sample.out_of_domain_share(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::{dead_load, lasting_ratio};

    #[test]
    fn the_factor_of_a_dead_load_is_the_ratio_that_lasts() {
        let found = dead_load().calibrate(3.8, Sampling::default(), &Control::default()).unwrap();
        assert!(found.converged && (found.factor - lasting_ratio()).abs() < 1e-4);
    }
}
