//! A member with several checks under one history of the loads.
//!
//! The *properties* of a piece are its strengths and its stiffness. Each is the scenario's strength, which is here a
//! scale that they all share, times a value of its own. The stress ratio of a check is a sum of stresses, each over
//! one property. Buckling depends only on ratios of properties, so the shared scale still integrates out.

use std::f64::consts::PI;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Engine, LEAST_STRENGTH, Member, NEXT_TO_NOTHING};
use crate::distributions::{Distribution, Quantity, Tail, Variable};
use crate::error::{Result, finite, invalid, non_negative};

/// The description of the properties and the checks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WholeMember {
    /// The first is the strength that a damage model with constants in stress refers to.
    pub properties: Vec<Property>,
    /// The member fails with the first of them.
    pub checks: Vec<Check>,
}

/// A strength or a stiffness.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Property {
    /// Names it in errors.
    pub name: String,
    /// Its own value.
    pub value: Quantity,
    /// Its normal score, as a weight for each of the independent scores of a piece.
    pub mixing: Vec<f64>,
}

/// One way to fail, with a damage of its own. A stress ratio under zero counts as zero.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Check {
    /// Their ratios add up.
    pub stresses: Vec<Stress>,
    /// If not, the check serves only as something that the member has survived until the period starts.
    pub asked: bool,
}

/// One kind of stress in a check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stress {
    /// The place of the strength that bears it.
    pub property: usize,
    /// The stress from one unit of each load. It is negative for a load that relieves.
    pub weights: Vec<f64>,
    /// What lowers that strength.
    pub buckling: Option<Buckling>,
}

/// The curves of EN 1995-1-1:2004, with a piece's own strength and stiffness.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Buckling {
    /// The place of the modulus of elasticity among the properties.
    pub modulus: usize,
    /// l/i for a column, and √(l·h)/b for lateral-torsional buckling.
    pub slenderness: f64,
    /// β_c of a column. Absent for lateral-torsional buckling.
    pub straightness: Option<f64>,
}

impl Buckling {
    /// k_c or k_crit, from the strength over the modulus.
    pub fn factor(self, strain: f64) -> f64 {
        match self.straightness {
            Some(straightness) => {
                let relative = self.slenderness / PI * strain.sqrt();
                let k = 0.5 * (1.0 + straightness * (relative - 0.3) + relative * relative);
                if relative <= 0.3 { 1.0 } else { 1.0 / (k + (k * k - relative * relative).sqrt()) }
            }
            None => match self.slenderness * (strain / 0.78).sqrt() {
                relative if relative <= 0.75 => 1.0,
                relative if relative <= 1.4 => 1.56 - 0.75 * relative,
                relative => 1.0 / (relative * relative),
            },
        }
    }
}

impl Stress {
    fn resistance(&self, properties: &[f64]) -> f64 {
        let strength = properties[self.property];
        let factor = self.buckling.map_or(1.0, |each| each.factor(strength / properties[each.modulus]));
        (strength * factor).max(NEXT_TO_NOTHING)
    }
}

/// A [`WholeMember`], checked.
#[derive(Clone)]
pub(crate) struct Checks {
    pub list: Vec<Check>,
    properties: Arc<Vec<(Variable, Vec<f64>)>>,
    pub medians: Vec<f64>,
    /// For each load, about the largest stress ratio that one unit of it gives in any check.
    pub effects: Vec<f64>,
    /// The places of a piece's independent scores among the scalars.
    scores: Vec<usize>,
    /// When the period starts.
    pub today: f64,
}

impl Checks {
    pub fn new(WholeMember { properties, checks }: &WholeMember, loads: usize, today: f64) -> Result<Self> {
        let stresses = || checks.iter().flat_map(|check| &check.stresses);
        let fits = |stress: &Stress| {
            let last = stress.property.max(stress.buckling.map_or(0, |each| each.modulus));
            stress.weights.len() == loads && last < properties.len()
        };
        if !(checks.iter().any(|check| check.asked) && stresses().next().is_some() && stresses().all(fits)) {
            return invalid("checks must have a weight for each load, and name properties that exist");
        }
        for stress in stresses() {
            stress
                .weights
                .iter()
                .try_for_each(|&weight| finite("each stress of a check", weight).map(drop))?;
            if let Some(Buckling { slenderness, straightness, .. }) = stress.buckling {
                non_negative("slenderness", slenderness)?;
                non_negative("straightness", straightness.unwrap_or(0.0))?;
            }
        }
        let resolved =
            |each: &Property| Ok((each.value.resolve_positive(&each.name)?.into(), each.mixing.clone()));
        let properties: Vec<(Variable, _)> = properties.iter().map(resolved).collect::<Result<_>>()?;
        let medians: Vec<f64> = properties.iter().map(|each| each.0.distribution.median()).collect();
        let effect = |load: usize| {
            let ratio = |stress: &Stress| stress.weights[load].abs() / stress.resistance(&medians);
            checks.iter().map(|check| check.stresses.iter().map(ratio).sum()).fold(0.0, f64::max)
        };
        let effects = (0..loads).map(effect).collect();
        Ok(Self {
            list: checks.clone(),
            properties: properties.into(),
            medians,
            effects,
            scores: Vec::new(),
            today,
        })
    }

    /// Sets the properties of a piece.
    pub fn place(&self, scalars: &[f64], properties: &mut Vec<f64>) {
        properties.clear();
        properties.extend(self.properties.iter().map(|(variable, mixing)| {
            let score = mixing.iter().zip(&self.scores).map(|(weight, &index)| weight * scalars[index]).sum();
            variable.at_normal(score).max(NEXT_TO_NOTHING)
        }));
    }

    /// Checks that are alike in this fail with the same kind of piece under the same kind of load.
    fn kind(&self, check: &Check) -> (Vec<(usize, bool)>, Vec<bool>) {
        let ratio = |load: usize| {
            check
                .stresses
                .iter()
                .map(|stress| stress.weights[load] / stress.resistance(&self.medians))
                .sum::<f64>()
        };
        (
            check.stresses.iter().map(|stress| (stress.property, stress.buckling.is_some())).collect(),
            (0..self.effects.len()).map(|load| ratio(load) > 0.0).collect(),
        )
    }
}

impl Engine {
    pub(super) fn add_property_scores(&mut self) {
        let Some(mut checks) = self.checks.take() else { return };
        let count = checks.properties.iter().map(|each| each.1.len()).max().unwrap_or(0);
        for k in 1..=count {
            let score = Distribution::Normal { mean: 0.0, sd: 1.0 }.into();
            Arc::make_mut(&mut checks).scores.push(self.add_scalar(format!("properties score {k}"), score));
        }
        self.checks = Some(checks);
    }

    pub(crate) fn check_count(&self) -> usize {
        self.checks.as_ref().map_or(1, |checks| checks.list.len())
    }

    /// The time from which a failure in this check no longer counts.
    pub(crate) fn end_of_check(&self, check: usize) -> f64 {
        self.checks
            .as_ref()
            .filter(|checks| !checks.list[check].asked)
            .map_or(f64::INFINITY, |checks| checks.today)
    }

    /// An engine for each kind of check that counts in the window, unless it has a single check or a single kind.
    pub(crate) fn ways_to_fail(&self) -> Vec<Self> {
        let Some(checks) = &self.checks else { return Vec::new() };
        let mut kinds = Vec::<Vec<Check>>::new();
        for (index, check) in checks.list.iter().enumerate() {
            if self.timeline.window.start < self.end_of_check(index) {
                match kinds.iter_mut().find(|kind| checks.kind(&kind[0]) == checks.kind(check)) {
                    Some(kind) => kind.push(check.clone()),
                    None => kinds.push(vec![check.clone()]),
                }
            }
        }
        let alone =
            |list| Self { checks: Some(Arc::new(Checks { list, ..(**checks).clone() })), ..self.clone() };
        if kinds.len() > 1 { kinds.into_iter().map(alone).collect() } else { Vec::new() }
    }
}

impl Member {
    /// Makes its stresses those of one check. A member without checks has only the first.
    #[inline]
    pub fn select(&mut self, engine: &Engine, check: usize) {
        let Some(checks) = &engine.checks else { return };
        self.scales.fill(0.0);
        for stress in &checks.list[check].stresses {
            let resistance = stress.resistance(&self.properties);
            for (scale, term) in self.scales.iter_mut().zip(&engine.terms) {
                *scale += term.load.map_or(0.0, |load| stress.weights[load] / resistance);
            }
        }
        (self.base, self.is_relieved) = (0.0, false);
        for (k, term) in engine.terms.iter().enumerate() {
            let effect = term.load.map_or(0.0, |load| checks.effects[load]).max(f64::MIN_POSITIVE);
            // Gusts and cycles come and go too fast to be relied on for relief.
            let weight = if term.is_modulated { self.scales[k].max(0.0) } else { self.scales[k] } / effect;
            (self.scales[k], self.steady[k]) = (weight * self.unweighted[k].0, weight * self.unweighted[k].1);
            self.base += self.steady[k] * if weight < 0.0 { self.least_share(engine, k) } else { 1.0 };
            self.is_relieved |= weight < 0.0;
        }
    }

    /// Puts each of its properties, together with their shared scale, at about this place.
    pub fn weaken_properties(&mut self, engine: &Engine, place: Tail) {
        let (Some(checks), Some(scale)) = (&engine.checks, &engine.strength) else { return };
        let shared = (scale.at(place) / scale.distribution.median()).ln();
        for (property, (variable, _)) in self.properties.iter_mut().zip(checks.properties.iter()) {
            let median = variable.distribution.median();
            // Independent lognormal factors add their logarithms in squares, and the scale has its share already.
            let own = (variable.at(place).max(NEXT_TO_NOTHING) / median).ln();
            *property = median * (-own.hypot(shared) - shared).exp();
        }
    }

    /// Makes every load add to its stress, as in no single check. It serves for guesses.
    pub fn bear_every_load(&mut self) {
        for (k, &(scale, steady)) in self.unweighted.iter().enumerate() {
            (self.scales[k], self.steady[k]) = (scale, steady);
        }
        (self.base, self.is_relieved) = (self.steady.iter().sum(), false);
    }

    /// The least that the schedules leave of a load, over the most that they make of it.
    fn least_share(&self, engine: &Engine, term: usize) -> f64 {
        let own = &engine.terms[term];
        let least = own.schedule.as_ref().map_or(1.0, |factor| factor.range(&self.scalars).0.max(0.0));
        let strongest = engine.strength_schedule.as_ref().map_or(1.0, |factor| {
            (factor.range(&self.scalars).1 / engine.strength_factor).max(LEAST_STRENGTH)
        });
        if own.absent_until > 0.0 { 0.0 } else { least / strongest / self.envelopes[term] }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckling_gives_the_worked_values_for_c24() {
        let column =
            Buckling { modulus: 0, slenderness: 3000.0 * 12f64.sqrt() / 100.0, straightness: Some(0.2) };
        assert!((column.factor(21.0 / 7400.0) - 0.284566).abs() < 1e-6);
        let beam = Buckling { modulus: 0, slenderness: (4900f64 * 200.0).sqrt() / 50.0, straightness: None };
        assert!((beam.factor(24.0 / 7400.0) - (1.56 - 0.75 * 1.27669)).abs() < 1e-5);
    }
}
