//! A scenario, checked and made ready to run.

use super::axes::Axes;
use super::checks::Checks;
use super::timeline::{Factor, RateFactor, Timeline};
use super::{LimitState, Scenario, System};
use crate::damage::{Law, Model, StrengthRole};
use crate::distributions::{Distribution, Quantity, Tail, Variable};
use crate::error::{Result, invalid, non_negative, positive, require};
use crate::loads::{GustField, KnownSteps, Modulation, Outline, Part, Process, YEAR};
use std::ops::Range;
use std::sync::Arc;

const MAX_YEARS: f64 = 1e5;
const MAX_PHIS: usize = 10_000;
const MAX_TERMS: usize = 32;
/// Under the 256 of the Sobol tables.
const MAX_DIMENSIONS: usize = 200;
/// Each takes two more of those.
const MOST_CHANGING: usize = 4;

/// A number drawn once a member.
#[derive(Clone)]
pub(crate) struct Scalar {
    pub name: String,
    pub variable: Variable,
}

/// A load's share of the stress at φ = 1. The indices are those of scalars.
#[derive(Clone, Default)]
pub(crate) struct LoadEffect {
    pub coefficient: f64,
    /// The place of the load whose weights it has in each check.
    pub load: Option<usize>,
    /// Whether it has gusts or a cycle.
    pub is_modulated: bool,
    pub nominal: f64,
    pub uncertainty: Option<usize>,
    pub constants: Vec<usize>,
    pub schedule: Option<Arc<Factor>>,
    /// Whether the scenario's load uncertainty passes it by.
    pub exact: bool,
    /// When its constant parts arrive.
    pub absent_until: f64,
}

/// A part of a load that varies in time.
#[derive(Clone)]
pub(crate) struct VaryingLoad {
    pub name: String,
    pub term: usize,
    pub process: Arc<dyn Process>,
    pub outline: Outline,
    pub modulation: Option<Modulation>,
    /// When the clock of the process starts. For a seasonal one, that is the start of a year.
    pub offset: f64,
    /// The load that it takes over from a known past.
    pub lingering: f64,
    /// When something else takes its place.
    pub absent: Vec<Range<f64>>,
}

/// What one of a member's independent random variables decides.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dimension {
    Largest(usize),
    Duration(usize),
    Time(usize),
    Earlier(usize),
    Age(usize),
    Scalar(usize),
}

/// A scenario that is ready to run. The estimators are its methods.
#[derive(Clone)]
pub struct Engine {
    /// The age and the period together.
    pub(crate) period: f64,
    pub(crate) model: Option<Arc<Model>>,
    /// The law of every member, if they all have the same.
    pub(crate) shared_law: Option<Law>,
    /// Whether the damage rate never falls as stress or damage grows.
    pub(super) monotone: bool,
    pub(crate) scalars: Arc<Vec<Scalar>>,
    /// The damage model's dimensions follow these, and a random strength comes last.
    pub(crate) dimensions: Vec<Dimension>,
    pub(crate) strength: Option<Variable>,
    pub(crate) strength_factor: f64,
    pub(crate) strength_uncertainty: Vec<usize>,
    pub(crate) load_uncertainty: Option<usize>,
    pub(crate) damage_uncertainty: Option<usize>,
    pub(crate) terms: Vec<LoadEffect>,
    pub(crate) sources: Vec<VaryingLoad>,
    pub(crate) strength_schedule: Option<Arc<Factor>>,
    pub(crate) rate_factor: Option<RateFactor>,
    /// So many times more damage may be left out than is usual, where only a rough β is asked for.
    pub(crate) laxity: f64,
    pub(crate) timeline: Timeline,
    pub(crate) system: Option<System>,
    pub(crate) checks: Option<Arc<Checks>>,
    /// The coordinates that importance sampling steers.
    pub(crate) axes: Axes,
}

impl Engine {
    /// Checks and compiles the scenario.
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let years = (positive("period", scenario.period)? + scenario.service.age) / YEAR;
        require("period in years", years, years > 0.0 && years <= MAX_YEARS, "above 0 and at most 100,000")?;
        let model = scenario.damage.as_ref().map(Model::new).transpose()?;
        let whole = scenario.whole_member.as_ref();
        if whole.is_some() && (!scenario.as_built || scenario.system.is_some()) {
            return invalid("checks need one member as built, with no design equation and no system");
        }
        let checks =
            whole.map(|whole| Checks::new(whole, scenario.loads.len(), scenario.service.age)).transpose()?;
        let derived = checks.is_none()
            && model.as_ref().is_some_and(|model| model.strength_role() == StrengthRole::Derived);
        let strength = match (&scenario.strength, derived) {
            (Some(strength), false) => Some(strength.resolve_positive("strength")?),
            (None, true) => None,
            (Some(_), true) => return invalid("strength must be None: this damage model sets its own"),
            (None, false) => return invalid("strength is needed, got None"),
        };
        let nominal_strength = match (scenario.nominal_strength, &strength) {
            // With no design equation, it serves only as a typical strength.
            (None, _) if scenario.as_built => strength.as_ref().map_or(1.0, Distribution::median),
            (Some(given), _) => positive("nominal_strength", given)?,
            (None, Some(strength)) => {
                positive("the 5% value of strength", strength.quantile(Tail::below(0.05)))?
            }
            (None, None) => {
                return invalid("nominal_strength is needed where the damage model sets the strength");
            }
        };
        let typical = scenario.strength_factor
            * strength.as_ref().map_or(nominal_strength, Distribution::median)
            * checks.as_ref().map_or(1.0, |checks| checks.medians[0]);
        let mut engine = Self {
            monotone: model.as_ref().map_or(Ok(true), |model| model.examine(typical))?,
            period: non_negative("age", scenario.service.age)? + scenario.period,
            shared_law: model.as_ref().map_or(Some(Law::inert()), |model| model.fixed_law(None).ok()),
            model: model.map(Arc::new),
            scalars: Arc::default(),
            dimensions: Vec::new(),
            strength: strength.map(Variable::from),
            strength_factor: positive("strength_factor", scenario.strength_factor)?,
            strength_uncertainty: Vec::new(),
            load_uncertainty: None,
            damage_uncertainty: None,
            terms: Vec::new(),
            sources: Vec::new(),
            strength_schedule: None,
            rate_factor: None,
            laxity: 1.0,
            timeline: Timeline::default(),
            system: scenario.system.clone(),
            checks: checks.map(Arc::new),
            axes: Axes::default(),
        };
        let pasts = scenario.service.past.iter().map(|known| KnownSteps::new(&known.steps));
        let pasts = pasts.collect::<Result<Vec<_>>>()?;
        engine.add_loads(scenario, &pasts, nominal_strength)?;
        for (name, quantity) in &scenario.strength_uncertainty {
            let index = engine.add_multiplier(name, Some(quantity))?;
            engine.strength_uncertainty.extend(index);
        }
        engine.load_uncertainty =
            engine.add_multiplier("load_uncertainty", scenario.load_uncertainty.as_ref())?;
        engine.damage_uncertainty =
            engine.add_multiplier("damage_uncertainty", scenario.damage_uncertainty.as_ref())?;
        engine.strength_schedule =
            engine.add_schedule("strength_factor", scenario.strength_schedule.as_ref())?;
        for &(median, _) in engine.strength_schedule.iter().flat_map(|factor| &factor.values) {
            positive("every value of strength_factor", median)?;
        }
        engine.add_rate_factor(scenario)?;
        engine.add_property_scores();
        engine.add_timeline(scenario, pasts)?;
        engine.choose_axes()?;
        engine.system.iter().try_for_each(|system| system.check(&engine))?;
        Ok(engine)
    }

    /// Decides what importance sampling steers.
    pub(super) fn choose_axes(&mut self) -> Result<()> {
        let changing =
            (0..self.sources.len()).filter(|&i| self.sources[i].process.random_changes().is_some());
        let changing: Vec<usize> = changing.take(MOST_CHANGING).collect();
        self.list_dimensions(&changing)?;
        self.axes = Axes::new(self, &changing);
        Ok(())
    }

    /// Returns its place.
    pub(super) fn add_scalar(&mut self, name: String, variable: Variable) -> usize {
        Arc::make_mut(&mut self.scalars).push(Scalar { name, variable });
        self.scalars.len() - 1
    }

    fn add_multiplier(&mut self, name: &str, quantity: Option<&Quantity>) -> Result<Option<usize>> {
        let Some(quantity) = quantity else { return Ok(None) };
        Ok(Some(self.add_scalar(name.into(), quantity.resolve_positive(name)?.into())))
    }

    fn add_loads(&mut self, scenario: &Scenario, pasts: &[KnownSteps], nominal_strength: f64) -> Result<()> {
        let acting = scenario.loads.iter().filter(|load| load.weight > 0.0);
        let all: Vec<_> = acting.flat_map(|load| load.process.terms()).collect();
        require("the number of load processes", all.len() as f64, all.len() <= MAX_TERMS, "at most 32")?;
        if all.iter().filter(|term| term.has_gusts()).count() > 1 {
            return invalid("loads may hold only one process with gusts");
        }
        let may_repeat = all.iter().filter(|term| term.is_restless()).count() <= 1;
        let (mut design, random_from) = (0.0, scenario.service.random_from);
        require("random_from", random_from, (0.0..self.period).contains(&random_from), "within the life")?;
        let year_start = scenario.year_start()?;
        for load in &scenario.loads {
            load.check()?;
            design += load.factor * load.weight;
        }
        positive("the sum of the loads' weights", design)?;
        for (index, load) in scenario.loads.iter().enumerate() {
            let coefficient = if scenario.as_built {
                load.weight * self.checks.as_ref().map_or(1.0, |checks| checks.effects[index])
            } else {
                nominal_strength * load.weight / load.nominal / design
            };
            let name = format!("{} uncertainty", load.name);
            let mut term = LoadEffect {
                coefficient: non_negative("nominal_strength × weight / nominal", coefficient)?,
                nominal: load.nominal,
                load: Some(index),
                uncertainty: self.add_multiplier(&name, load.uncertainty.as_ref())?,
                schedule: self.add_schedule(&format!("{} schedule", load.name), load.schedule.as_ref())?,
                ..LoadEffect::default()
            };
            let parts = load.process.terms();
            for (k, part) in parts.iter().enumerate() {
                let name =
                    if parts.len() > 1 { format!("{} {}", load.name, k + 1) } else { load.name.clone() };
                let offset = if part.is_seasonal() { year_start } else { random_from };
                match part.build(self.period - offset, may_repeat)? {
                    _ if coefficient == 0.0 => {}
                    Part::Constant(variable) => term.constants.push(self.add_scalar(name, variable)),
                    Part::Varying(mut process) => {
                        let handover = self.handover(scenario, &term, (&parts, k), offset, pasts);
                        term.is_modulated |= process.modulation().is_some();
                        self.sources.push(VaryingLoad {
                            name,
                            term: self.terms.len(),
                            modulation: process.modulation().cloned(),
                            lingering: handover.map_or(0.0, |handover| process.take_over(handover)),
                            outline: process.outline(),
                            process: process.into(),
                            offset,
                            absent: vec![f64::NEG_INFINITY..random_from],
                        });
                    }
                }
            }
            self.terms.push(term);
        }
        Ok(())
    }

    fn list_dimensions(&mut self, changing: &[usize]) -> Result<()> {
        let sources = (0..self.sources.len()).filter(|&i| self.sources[i].outline.dimensions > 0);
        let focused = self.timeline.presence.is_some();
        // Unless something marks a time within the life of a process, all its times are alike.
        let unlike = |source: &VaryingLoad| {
            source.offset < 0.0
                || self.timeline.breaks.iter().any(|&time| source.offset < time && time < self.period)
        };
        let dated = sources.clone().filter(|&i| {
            focused
                || self.factors().next().is_some()
                || self.rate_factor.as_ref().is_some_and(RateFactor::changes_over_years)
                || unlike(&self.sources[i])
        });
        let random = (0..self.scalars.len()).filter(|&i| !self.scalars[i].variable.is_fixed());
        let timed = sources.clone().filter(|&i| self.sources[i].outline.dimensions > 1);
        let aged = changing.iter().copied().map(Dimension::Age);
        let of_past = aged.chain(sources.clone().map(Dimension::Earlier)).filter(|_| focused);
        let listed = sources.map(Dimension::Largest).chain(random.map(Dimension::Scalar));
        self.dimensions = listed
            .chain(timed.map(Dimension::Duration))
            .chain(dated.map(Dimension::Time))
            .chain(of_past)
            .collect();
        let count = self.dimension_count();
        require("the number of random variables", count as f64, count <= MAX_DIMENSIONS, "at most 200")
            .map(drop)
    }

    pub(crate) fn random_strength(&self) -> Option<&Variable> {
        self.strength.as_ref().filter(|strength| !strength.is_fixed())
    }

    /// The dimensions of a member, but for its strength.
    pub(crate) fn dimensions_before_strength(&self) -> usize {
        self.dimensions.len() + self.model.as_deref().map_or(0, Model::dimensions)
    }

    pub(crate) fn dimension_count(&self) -> usize {
        self.dimensions_before_strength() + usize::from(self.random_strength().is_some())
    }

    /// A model that sets its own strength gives a member with checks only the damage at each stress ratio.
    pub(crate) fn strength_role(&self) -> StrengthRole {
        match self.model.as_deref().map_or(StrengthRole::Absent, Model::strength_role) {
            StrengthRole::Derived if self.checks.is_some() => StrengthRole::Absent,
            role => role,
        }
    }

    /// The strength's distribution, if failure given a history is the event that it lies under some value.
    pub(crate) fn integrable_strength(&self) -> Option<&Distribution> {
        let monotone = matches!(self.strength_role(), StrengthRole::Absent | StrengthRole::Protective);
        self.random_strength()
            .filter(|_| monotone && self.system.is_none())
            .map(|strength| &strength.distribution)
    }

    /// The damage model, if it sets the strength by a constant that integrates out as a strength would.
    #[inline]
    pub(crate) fn model_with_free_strength(&self) -> Option<&Model> {
        self.model
            .as_deref()
            .filter(|model| self.strength.is_none() && self.system.is_none() && model.leads_strength())
    }

    /// Whether a history gives a probability of failure, rather than a yes or a no.
    pub(crate) fn strength_integrates_out(&self) -> bool {
        self.integrable_strength().is_some() || self.model_with_free_strength().is_some()
    }

    /// Whether a variable that weakens a member against overload alone scatters more than its strength does. Overload
    /// is then a way to fail of its own.
    pub(crate) fn overload_stands_apart(&self) -> bool {
        let low_share = |variable: &Variable| variable.at(Tail::below(0.05)) / variable.at(Tail::MEDIAN);
        let of_strength = self.strength.as_ref().map_or(0.0, low_share);
        let scatters_more = |&i: &usize| low_share(&self.scalars[i].variable) < of_strength;
        self.system.is_none() && self.strength_uncertainty.iter().any(scatters_more)
    }

    pub(crate) fn check_limit_state(&self, limit_state: LimitState) -> Result<()> {
        if self.model.is_none() && limit_state != LimitState::Overload {
            return invalid(
                "damage is None, so limit_state must be 'overload'; or give a damage model, such as the preset gerhards_select_structural",
            );
        }
        match limit_state {
            LimitState::Overload | LimitState::Damage | LimitState::Either => Ok(()),
            _ => self.check_stepped("this limit_state"),
        }
    }

    pub(crate) fn check_stepped(&self, purpose: &str) -> Result<()> {
        self.model.iter().try_for_each(|model| model.check_stepped(purpose))
    }

    /// Whether the damage model allows the shortcuts. If not, the estimates come from the plain path.
    pub fn has_fast_path(&self) -> bool {
        self.monotone
    }

    pub(crate) fn needs_plain_path(&self, limit_state: LimitState) -> bool {
        !self.monotone && limit_state != LimitState::Overload
    }

    pub(crate) fn check_fast(&self, limit_state: LimitState) -> Result<()> {
        if self.needs_plain_path(limit_state) {
            return invalid(
                "rate falls somewhere as stress or damage grows, so only plain simulation can be used",
            );
        }
        self.check_limit_state(limit_state)
    }
}

impl VaryingLoad {
    pub fn acts_at(&self, time: f64) -> bool {
        !self.absent.iter().any(|during| during.contains(&time))
    }

    pub fn gusts(&self) -> Option<&GustField> {
        match &self.modulation {
            Some(Modulation::Gusts(field)) => Some(field),
            _ => None,
        }
    }
}

/// Passes a resistance factor that can be computed with.
pub(crate) fn check_phi(phi: f64) -> Result<f64> {
    require("phi", positive("phi", phi)?, (1e-12..=1e12).contains(&phi), "from 1e-12 to 1e12")
}

pub(crate) fn check_phis(phis: &[f64]) -> Result<()> {
    let count = phis.len();
    require("the number of phi values", count as f64, (1..=MAX_PHIS).contains(&count), "from 1 to 10,000")?;
    phis.iter().try_for_each(|&phi| check_phi(phi).map(drop))
}

pub(crate) fn check_target_beta(target: f64) -> Result<f64> {
    require("target_beta", target, (-3.0..=8.0).contains(&target), "from -3 to 8")
}

#[cfg(test)]
mod tests {
    use crate::scenario::examples::{member_under, roof};

    #[test]
    fn the_design_equation_divides_by_the_factored_weights() {
        let load = |name, weight, factor| {
            format!(
                r#"{{"name": "{name}", "process": {{"kind": "constant", "value": 1}}, "weight": {weight}, "factor": {factor}, "nominal": 2}}"#
            )
        };
        let engine = member_under(&[load("dead", 1.0, 1.2), load("snow", 4.0, 1.6)].join(","), 1.0);
        assert_eq!(engine.terms[1].coefficient, 4.0 / 2.0 / (1.2 + 4.0 * 1.6));
    }

    #[test]
    fn the_strength_is_the_last_dimension_and_integrates_out() {
        assert_eq!((roof().dimension_count(), roof().dimensions_before_strength()), (4, 3));
        assert!(roof().integrable_strength().is_some());
    }
}
