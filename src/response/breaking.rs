//! The search for the strength that a stored history just breaks.

use std::f64::consts::PI;

use super::{Accumulator, Query, StoredHistory};
use crate::control::Control;
use crate::damage::{Kinetics, Law, StrengthRole};
use crate::numerics::linear::interpolate;
use crate::numerics::roots::RootSearch;
use crate::scenario::{Engine, FailureCriterion, LimitState, Member};

/// Of a demand's logarithm.
const TOLERANCE: f64 = 1e-5;
/// A demand that grows by less than this share is found from the growth of the damage. A search would lose that
/// growth in its own error.
const SLIGHT_GROWTH: f64 = 1e-4;
/// A usage past this says nothing of how far off the demand is.
const RUINED: f64 = 1e90;
/// The search for a breaking stress ratio starts here, and expects this slope of ln damage in ln excess stress.
const USUAL_RATIO: f64 = 0.75;
const USUAL_EXPONENT: f64 = 30.0;
/// The limits of that search, in the logarithm of the stress ratio above the threshold.
const LN_EXCESS: (f64, f64) = (-60.0, 12.0);
/// The margins shrink by this factor where the demand must be smooth.
const EXACTING: f64 = 1e-6;
/// Stands for the demand of a member that no strength can save.
pub const HOPELESS: f64 = 1e100;
/// Where the demand moves with φ, it is interpolated between so many values of φ, at most so far apart in ln φ.
const NODES: usize = 5;
const WIDEST_INTERPOLATION: f64 = 2.5;

/// One member's searches. A *damage demand* is the demand with overload left aside.
#[derive(Clone, Copy)]
pub struct Breaking<'a> {
    pub engine: &'a Engine,
    pub member: &'a Member,
    pub control: &'a Control,
    pub free_strength: bool,
    pub exacting: bool,
    /// Every demand under the first of these, or over the second, has the same outcome. It is not searched for there.
    pub deciding: Option<(f64, f64)>,
}

impl Breaking<'_> {
    pub fn margin(self, usual: f64) -> f64 {
        if self.exacting { EXACTING * usual } else { usual }
    }

    pub fn moves_with_phi(self) -> bool {
        self.free_strength && self.engine.strength_role() != StrengthRole::Absent
    }

    /// Adds the damage demand at each φ of `query`.
    pub fn add_demands(
        self,
        history: &StoredHistory,
        Query { limit_state, phis }: &Query,
        demands: &mut Vec<f64>,
    ) {
        let (criterion, end) = (self.member.criterion(*limit_state), demands.len() + phis.len());
        // Each search starts where the last one ended.
        let mut guess = None;
        let mut demand_at = |phi: f64| *guess.insert(self.demand(history, criterion, phi, guess));
        if *limit_state == LimitState::Overload {
            demands.resize(end, 0.0);
        } else if !self.moves_with_phi() {
            demands.resize(end, demand_at(phis[0]));
        } else if let Some(nodes) = nodes(phis).filter(|_| !self.engine.has_past() && self.deciding.is_none())
        {
            let points = nodes.map(|node| (node, demand_at(node.exp())));
            demands.extend(phis.iter().map(|phi| interpolate(&points, phi.ln()).max(0.0)));
        } else {
            demands.extend(phis.iter().map(|&phi| demand_at(phi)));
        }
    }

    /// The damage demand of `whole`, given those of its two parts: `past`, and the rest alone.
    pub fn joint_demand(
        self,
        (past, whole): (&StoredHistory, &StoredHistory),
        (before, alone): (f64, f64),
        criterion: FailureCriterion,
        phi: f64,
    ) -> f64 {
        let (least, stronger) = (before.max(alone), before * (1.0 + SLIGHT_GROWTH));
        if least >= HOPELESS {
            return least;
        }
        let is_only_a_bound = self.deciding.is_some_and(|(least, _)| before <= least);
        if alone < stronger && !is_only_a_bound {
            let law = self.member.law(self.engine, self.member.strength);
            let then = self.usage(whole, &law, criterion, phi, stronger);
            if then < 1.0 {
                let now = self.usage(past, &law, criterion, phi, stronger);
                let share = if then > now { 1.0 - then.ln() / now.max(f64::MIN_POSITIVE).ln() } else { 0.0 };
                return before * (1.0 + SLIGHT_GROWTH * share);
            }
        }
        self.demand(whole, criterion, phi, Some(least)).max(least)
    }

    /// What the history leaves of the strength of the member that it just breaks. A gust past that can decide, even
    /// if an earlier one was larger.
    pub fn linear_residual_strength(self, history: &StoredHistory, phi: f64, demand: f64) -> f64 {
        let strength = if self.moves_with_phi() { phi * demand } else { self.member.strength };
        let law = self.member.law_of_strength(self.engine, strength);
        let criterion = self.member.criterion(LimitState::LinearResidual);
        let mut accumulator = Accumulator::new(&law, criterion, 1.0 / demand, self.control);
        history.walk(&mut accumulator);
        accumulator.linear_residual_strength()
    }

    /// Whether the history breaks the member, whose strength is drawn, at `phi`.
    pub fn breaks(self, history: &StoredHistory, limit_state: LimitState, phi: f64) -> bool {
        let (criterion, demand) = (self.member.criterion(limit_state), self.member.strength / phi);
        let law = self.member.law_under(self.engine, limit_state);
        history.peak > demand * criterion.overload_ratio()
            || self.usage(history, &law, criterion, phi, demand) >= 1.0
    }

    /// The usage of a member whose strength is `phi` times `demand`.
    #[inline]
    fn usage(
        self,
        history: &StoredHistory,
        own_law: &Law,
        criterion: FailureCriterion,
        phi: f64,
        demand: f64,
    ) -> f64 {
        let moved = self.moves_with_phi().then(|| self.member.law_of_strength(self.engine, phi * demand));
        let law = moved.as_deref().unwrap_or(own_law);
        history.usage(Accumulator::new(law, criterion, 1.0 / demand, self.control))
    }

    /// The damage demand, by a search over the peak stress ratio.
    fn demand(
        self,
        history: &StoredHistory,
        criterion: FailureCriterion,
        phi: f64,
        guess: Option<f64>,
    ) -> f64 {
        let (peak, law) = (history.peak, self.member.law(self.engine, self.member.strength));
        if peak == 0.0 {
            // A law with no threshold can fail a member under no load at all, whatever its strength.
            let fails = history.usage(Accumulator::new(&law, criterion, 1.0, self.control)) >= 1.0;
            return if fails { HOPELESS } else { 0.0 };
        }
        let at_peak = Accumulator::new(&law, criterion, 1.0 / peak, self.control);
        if at_peak.is_linear() {
            return peak * history.usage(at_peak);
        }
        let floor = if criterion.limit_state == LimitState::LinearResidual { 0.0 } else { law.threshold() };
        if floor >= criterion.overload_ratio() {
            return 0.0;
        }
        let excess = (guess.map_or(USUAL_RATIO, |demand| peak / demand) - floor).clamp(0.05, 10.0);
        let mut search = RootSearch {
            guess: excess.ln(),
            slope: USUAL_EXPONENT,
            low: LN_EXCESS.0,
            high: LN_EXCESS.1,
            reach: 0.5,
            tolerance: self.margin(TOLERANCE),
        };
        let ln_usage = |demand: f64| match (self.usage(history, &law, criterion, phi, demand), &*law) {
            (usage, Law::Crack(crack)) if at_peak.awaits_a_run() => {
                crack.share_of_life(usage, peak / demand).ln()
            }
            (usage, _) if usage < RUINED => usage.ln(),
            _ => f64::INFINITY,
        };
        if let Some((least, most)) = self.deciding {
            if ln_usage(least) < 0.0 {
                return least;
            } else if ln_usage(most) >= 0.0 {
                return most;
            }
            [search.low, search.high] =
                [most, least].map(|demand| (peak / demand - floor).ln().max(LN_EXCESS.0));
            search.guess = 0.5 * (search.low + search.high);
        }
        let root = search.find(|t| ln_usage(peak / (floor + t.exp())));
        if root > LN_EXCESS.1 - 0.1 { 0.0 } else { peak / (floor + root.exp()) }
    }
}

/// Chebyshev nodes in ln φ, if they save work and span little enough.
fn nodes(phis: &[f64]) -> Option<[f64; NODES]> {
    let (low, high) =
        phis.iter().fold((f64::INFINITY, 0.0f64), |(low, high), &phi| (low.min(phi), high.max(phi)));
    let width = (high / low).ln();
    let node = |k: usize| low.ln() + 0.5 * width * (1.0 - (PI * k as f64 / (NODES - 1) as f64).cos());
    (phis.len() > NODES && (1e-3..=WIDEST_INTERPOLATION).contains(&width)).then(|| std::array::from_fn(node))
}
