//! One member: all that is drawn once a lifetime.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Clock, Dimension, Engine, Era, FailureCriterion, LimitState};
use crate::control::Control;
use crate::damage::Law;
use crate::distributions::Tail;
use crate::error::FaultLog;
use crate::loads::LargestEvent;
use crate::numerics::linear::dot;
use crate::numerics::precision::Precision;
use crate::numerics::random::Stream;

/// Stands in for a multiplier or a strength that was drawn at or under zero.
pub const NEXT_TO_NOTHING: f64 = 1e-30;

/// What is left of a strength whose schedule is drawn at or under zero.
pub const LEAST_STRENGTH: f64 = 1e-6;

pub(super) fn share(place: Tail) -> f64 {
    place.cdf().min(1.0 - f64::EPSILON)
}

pub struct Member {
    /// Short-term strength in service.
    pub strength: f64,
    /// The stress ratio that overloads it.
    pub capacity: f64,
    /// The damage that fails it.
    pub damage_limit: f64,
    /// For each load, the stress at φ = 1 of one unit of it, where the schedules are at their worst.
    pub scales: Vec<f64>,
    /// For each load, how many times larger that worst makes it.
    pub envelopes: Vec<f64>,
    /// For each load, the stress at φ = 1 of its constant parts.
    pub steady: Vec<f64>,
    /// The sum of those, where any that relieve are at their least.
    pub base: f64,
    /// Whether a load lowers the stress.
    pub is_relieved: bool,
    /// For a member with checks: its properties, and each load's scale and steady stress before a check weighs them.
    pub(super) properties: Vec<f64>,
    pub(super) unweighted: Vec<(f64, f64)>,
    /// Its own time, if a factor multiplies its rate of damage.
    pub clock: Option<Arc<Clock>>,
    /// The hours of its life by that time.
    pub life: f64,
    pub largest_events: Vec<LargestEvent>,
    /// Whether a damage constant fell outside its domain.
    pub out_of_domain: bool,
    pub scalars: Vec<f64>,
    /// Those of its damage model.
    pub constants: Vec<f64>,
    /// The law of every member, if they all have the same.
    shared_law: Option<Law>,
    faults: FaultLog,
    precision: Precision,
}

impl Member {
    /// The member whose every variable is at its median.
    pub fn new(engine: &Engine, control: &Control) -> Self {
        let mut member = Self {
            strength: 0.0,
            capacity: 1.0,
            damage_limit: 1.0,
            scales: vec![0.0; engine.terms.len()],
            envelopes: vec![1.0; engine.terms.len()],
            steady: vec![0.0; engine.terms.len()],
            base: 0.0,
            is_relieved: false,
            clock: engine.rate_factor.as_ref().map(|each| each.typical.clone()),
            life: engine.rate_factor.as_ref().map_or(engine.period, |each| each.typical.at(engine.period)),
            properties: Vec::new(),
            unweighted: Vec::new(),
            largest_events: vec![
                LargestEvent {
                    largest: Tail::MEDIAN,
                    duration: Tail::MEDIAN,
                    earlier: Tail::MEDIAN,
                    ..LargestEvent::default()
                };
                engine.sources.len()
            ],
            out_of_domain: false,
            scalars: engine.scalars.iter().map(|scalar| scalar.variable.at(Tail::MEDIAN)).collect(),
            constants: engine.model.as_ref().map_or_else(Vec::new, |model| model.medians().to_vec()),
            shared_law: engine.shared_law.clone().map(|law| law.reporting_to(&control.faults)),
            faults: control.faults.clone(),
            precision: Precision::FINE,
        };
        member.place(engine, &vec![0.0; engine.dimension_count()]);
        member
    }

    /// Decides how closely its law is integrated. At first, that is to nine digits.
    pub(crate) fn set_precision(&mut self, precision: Precision) {
        self.precision = precision;
        self.shared_law = self.shared_law.take().map(|law| law.with_precision(precision));
    }

    /// Sets the member from normal scores. Without the last one, a random strength stays as it is.
    pub fn place(&mut self, engine: &Engine, z: &[f64]) {
        for (dimension, &z) in engine.dimensions.iter().zip(z) {
            match *dimension {
                Dimension::Largest(i) => self.largest_events[i].largest = Tail::from_normal(z),
                Dimension::Duration(i) => self.largest_events[i].duration = Tail::from_normal(z),
                Dimension::Time(i) => self.largest_events[i].time = Some(share(Tail::from_normal(z))),
                Dimension::Earlier(i) => self.largest_events[i].earlier = Tail::from_normal(z),
                Dimension::Age(i) => self.largest_events[i].age = Some(Tail::from_normal(z)),
                Dimension::Scalar(i) => self.scalars[i] = engine.scalars[i].variable.at_normal(z),
            }
        }
        if let Some(model) = &engine.model {
            self.out_of_domain = model.place(&z[engine.dimensions.len()..], &mut self.constants);
        }
        let strength = match (&engine.strength, z.get(engine.dimensions_before_strength())) {
            (Some(strength), None) if !strength.is_fixed() => Some(self.strength / engine.strength_factor),
            (strength, z) => strength.as_ref().map(|strength| strength.at_normal(z.copied().unwrap_or(0.0))),
        };
        self.finish(engine, strength);
    }

    /// Sets the member from the place of each of its variables.
    #[inline]
    pub fn draw(&mut self, engine: &Engine, places: &[Tail]) {
        for (dimension, &place) in engine.dimensions.iter().zip(places) {
            match *dimension {
                Dimension::Largest(i) => self.largest_events[i].largest = place,
                Dimension::Duration(i) => self.largest_events[i].duration = place,
                Dimension::Time(i) => self.largest_events[i].time = Some(share(place)),
                Dimension::Earlier(i) => self.largest_events[i].earlier = place,
                Dimension::Age(i) => self.largest_events[i].age = Some(place),
                Dimension::Scalar(i) => self.scalars[i] = engine.scalars[i].variable.at(place),
            }
        }
        if let Some(model) = engine.model.as_ref().filter(|model| model.dimensions() > 0) {
            self.out_of_domain = model.draw(&places[engine.dimensions.len()..], &mut self.constants);
        }
        let last = places.last().copied().unwrap_or(Tail::MEDIAN);
        self.finish(engine, engine.strength.as_ref().map(|strength| strength.at(last)));
    }

    /// Draws new damage constants, as for another member of the same system.
    pub fn draw_constants(&mut self, engine: &Engine, stream: &mut Stream) {
        if let Some(model) = engine.model.as_ref().filter(|model| model.dimensions() > 0) {
            let places: Vec<Tail> = (0..model.dimensions()).map(|_| stream.tail()).collect();
            model.draw(&places, &mut self.constants);
        }
    }

    #[inline]
    fn finish(&mut self, engine: &Engine, strength: Option<f64>) {
        let scalars = &self.scalars;
        let multiplier = |index: Option<usize>| index.map_or(1.0, |i| scalars[i].max(NEXT_TO_NOTHING));
        let strength = strength.or_else(|| engine.model.as_ref()?.own_strength(&self.constants));
        self.strength = engine.strength_factor * strength.unwrap_or(0.0);
        self.capacity = engine.strength_uncertainty.iter().map(|&i| multiplier(Some(i))).product();
        self.damage_limit = engine.damage_uncertainty.map_or(1.0, |i| 1.0 / multiplier(Some(i)));
        self.base = 0.0;
        let weakest = engine
            .strength_schedule
            .as_ref()
            .map_or(1.0, |factor| (factor.range(scalars).0 / engine.strength_factor).max(LEAST_STRENGTH));
        for (k, (term, steady)) in engine.terms.iter().zip(&mut self.steady).enumerate() {
            let shared = multiplier(engine.load_uncertainty.filter(|_| !term.exact));
            self.scales[k] = term.coefficient * shared * multiplier(term.uncertainty);
            if engine.timeline.matters {
                let greatest =
                    term.schedule.as_ref().map_or(1.0, |factor| factor.range(scalars).1.max(NEXT_TO_NOTHING));
                self.envelopes[k] = greatest / weakest;
                self.scales[k] *= self.envelopes[k];
            }
            *steady = self.scales[k] * term.constants.iter().map(|&i| scalars[i].max(0.0)).sum::<f64>();
            self.base += *steady;
        }
        if let Some(factor) = engine.rate_factor.as_ref().filter(|factor| factor.is_random()) {
            self.life = self.clock.insert(Arc::new(factor.clock(scalars))).at(engine.period);
        }
        if let Some(checks) = &engine.checks {
            checks.place(scalars, &mut self.properties);
            self.unweighted.clear();
            self.unweighted.extend(self.scales.iter().copied().zip(self.steady.iter().copied()));
            self.select(engine, 0);
        }
    }

    /// About the largest stress at φ = 1 of its constant loads in an era.
    #[inline]
    pub fn base_in(&self, engine: &Engine, era: Era) -> f64 {
        engine.presence_in(era).map_or(self.base, |presence| dot(&presence.terms, &self.steady))
    }

    /// Its damage law, were its strength in service `strength`.
    #[inline]
    pub fn law(&self, engine: &Engine, strength: f64) -> Cow<'_, Law> {
        match (&self.shared_law, &engine.model) {
            (Some(law), _) => Cow::Borrowed(law),
            (None, Some(model)) => {
                let strength = match self.properties.first() {
                    Some(first) => model.own_strength(&self.constants).unwrap_or(strength * first),
                    // Constants that set the strength are those of the test.
                    None if engine.strength.is_none() => strength / engine.strength_factor,
                    None => strength,
                };
                let law = model.law(&self.constants, strength.max(NEXT_TO_NOTHING));
                Cow::Owned(law.reporting_to(&self.faults).with_precision(self.precision))
            }
            (None, None) => Cow::Owned(Law::inert()),
        }
    }

    /// The same, where a strength that the constants set is reached by changing the first of them.
    #[inline]
    pub fn law_of_strength(&self, engine: &Engine, strength: f64) -> Cow<'_, Law> {
        match engine.model_with_free_strength() {
            Some(model) => {
                let strength = (strength / engine.strength_factor).max(NEXT_TO_NOTHING);
                Cow::Owned(model.law_of_strength(&self.constants, strength))
            }
            None => self.law(engine, strength),
        }
    }

    /// Its own law, or none where `limit_state` has no use for one.
    #[inline]
    pub fn law_under(&self, engine: &Engine, limit_state: LimitState) -> Cow<'_, Law> {
        match limit_state {
            LimitState::Overload => Cow::Owned(Law::inert()),
            _ => self.law(engine, self.strength),
        }
    }

    /// A stress ratio under which it takes no damage, found without building its law.
    #[inline]
    pub fn threshold(&self, engine: &Engine) -> f64 {
        engine.model.as_ref().map_or(f64::INFINITY, |model| model.threshold(&self.constants))
    }

    /// The real time at which its own clock shows `reading`.
    #[inline]
    pub fn time_of(&self, reading: f64) -> f64 {
        self.clock.as_ref().map_or(reading, |clock| clock.time_of(reading).max(0.0))
    }

    pub fn criterion(&self, limit_state: LimitState) -> FailureCriterion {
        FailureCriterion { limit_state, capacity: self.capacity, damage_limit: self.damage_limit }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::dead_load;

    #[test]
    fn scores_and_places_give_the_same_member() {
        let (engine, control) = (dead_load(), Control::default());
        let (mut by_score, mut by_place) = (Member::new(&engine, &control), Member::new(&engine, &control));
        by_score.place(&engine, &[2.0, -3.0]);
        by_place.draw(&engine, &[2.0, -3.0].map(Tail::from_normal));
        for member in [by_score, by_place] {
            assert!((member.base.ln() - 0.2).abs() < 1e-8 && (member.strength.ln() + 0.6).abs() < 1e-8);
        }
    }
}
