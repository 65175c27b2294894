//! The clock of a scenario: what acts when, and the times that are asked about.

use std::ops::Range;
use std::sync::Arc;

use super::compiled::{LoadEffect, VaryingLoad};
use super::intervals::{self, Presence};
use super::{Clock, Engine, Scenario, Schedule, Window};
use crate::error::{Result, invalid, non_negative, require};
use crate::loads::{Description, Handover, KnownSteps, Process, YEAR};
use crate::numerics::piecewise::{Knots, Line};

/// Each knot splits every history.
const MAX_KNOTS: f64 = 1e6;
/// In hours. A year that starts so near to the loads does so by rounding.
const ROUNDING: f64 = 1e-6;

/// A compiled [`Schedule`]. Its random values are scalars of a member.
pub(crate) struct Factor {
    pub knots: Knots,
    /// The median of each value, and its place among the scalars if it is random.
    pub values: Vec<(f64, Option<usize>)>,
    pub random: Vec<usize>,
    /// The least and the greatest of the others.
    fixed_range: (f64, f64),
}

fn widened((low, high): (f64, f64), value: f64) -> (f64, f64) {
    (low.min(value), high.max(value))
}

impl Factor {
    #[inline]
    pub fn value(&self, knot: usize, scalars: &[f64]) -> f64 {
        let (median, index) = self.values[knot];
        index.map_or(median, |index| scalars[index])
    }

    #[inline]
    pub fn line(&self, time: f64, scalars: &[f64]) -> Line {
        self.knots.line(time, |k| self.value(k, scalars))
    }

    /// Its least and its greatest value.
    pub fn range(&self, scalars: &[f64]) -> (f64, f64) {
        self.random.iter().map(|&index| scalars[index]).fold(self.fixed_range, widened)
    }

    /// The same within a time.
    pub fn range_in(&self, during: &Range<f64>, scalars: &[f64]) -> (f64, f64) {
        let (mut start, mut low, mut high) = (during.start, f64::INFINITY, 0.0f64);
        while start < during.end {
            let end = self.knots.next_after(start).min(during.end);
            let line = self.line(0.5 * (start + end), scalars);
            (low, high) =
                (low.min(line.at(start)).min(line.at(end)), high.max(line.at(start)).max(line.at(end)));
            start = end;
        }
        (low, high)
    }
}

#[derive(Clone)]
pub(crate) struct RateFactor {
    factor: Arc<Factor>,
    head_start: f64,
    /// The clock of its medians, which is every member's if nothing in it is random.
    pub typical: Arc<Clock>,
}

impl RateFactor {
    pub fn is_random(&self) -> bool {
        !self.factor.random.is_empty()
    }

    /// Whether it can matter in which year an event comes.
    pub fn changes_over_years(&self) -> bool {
        self.factor.values.len() > 1 && self.factor.knots.repeat.is_none_or(|hours| hours > 1.5 * YEAR)
    }

    pub fn clock(&self, scalars: &[f64]) -> Clock {
        Clock::new(&self.factor.knots, |k| self.factor.value(k, scalars), self.head_start)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Timeline {
    /// The windows that are asked about, each with the places of the intervals that make it up.
    pub asked: Arc<[(Window, Range<usize>)]>,
    /// The times in each of which failure is counted. They follow each other.
    pub intervals: Vec<Range<f64>>,
    /// The time that the largest events belong to: the whole life, unless the engine is focused.
    pub window: Range<f64>,
    /// If it is focused: before that time, and in it.
    pub presence: Option<[Presence; 2]>,
    /// The times at which a load is replaced or comes back, and the end of the life.
    pub breaks: Vec<f64>,
    /// For each varying load, the others that can act at the same time.
    pub companions: Vec<Vec<usize>>,
    /// Whether it makes any difference when things happen.
    pub matters: bool,
    /// Whether a schedule or a late arrival changes the stress that a load gives.
    pub rescales: bool,
}

impl Scenario {
    /// The start of the year of the seasonal loads in which they begin to act.
    pub(super) fn year_start(&self) -> Result<f64> {
        let (today, from) = (self.time_of_year, self.service.random_from);
        require(
            "time_of_year in days",
            today / 24.0,
            (0.0..YEAR).contains(&today),
            "from 0 to under 365.25",
        )?;
        let passed = (today - (self.service.age - from)).rem_euclid(YEAR);
        Ok(from - if (ROUNDING..YEAR - ROUNDING).contains(&passed) { passed } else { 0.0 })
    }
}

impl Engine {
    pub(super) fn add_schedule(
        &mut self,
        name: &str,
        schedule: Option<&Schedule>,
    ) -> Result<Option<Arc<Factor>>> {
        let Some(Schedule { knots, values }) = schedule else { return Ok(None) };
        knots.check(values.len())?;
        let count = knots.count_in(self.period).round();
        require(
            &format!("the points of {name} in the period"),
            count,
            count <= MAX_KNOTS,
            "at most a million",
        )?;
        let mut factor = Factor {
            knots: knots.clone(),
            values: Vec::new(),
            random: Vec::new(),
            fixed_range: (f64::INFINITY, 0.0),
        };
        let field = format!("every value of {name}");
        for (k, value) in values.iter().enumerate() {
            let distribution = value.resolve(name)?;
            let median = non_negative(&field, distribution.median())?;
            let index = (!distribution.is_fixed())
                .then(|| self.add_scalar(format!("{name} {}", k + 1), distribution.into()));
            match index {
                Some(index) => factor.random.push(index),
                None => factor.fixed_range = widened(factor.fixed_range, median),
            }
            factor.values.push((median, index));
        }
        Ok(Some(Arc::new(factor)))
    }

    pub(super) fn add_rate_factor(&mut self, scenario: &Scenario) -> Result<()> {
        let Some(factor) = self.add_schedule("rate_factor", scenario.rate_factor.as_ref())? else {
            return Ok(());
        };
        let is_yearly = factor.knots.repeat.is_some_and(|hours| (hours / YEAR - 1.0).abs() < 1e-9);
        let head_start = if is_yearly { (-scenario.year_start()?).rem_euclid(YEAR) } else { 0.0 };
        let typical = Arc::new(Clock::new(&factor.knots, |k| factor.values[k].0, head_start));
        self.rate_factor = Some(RateFactor { factor, head_start, typical });
        Ok(())
    }

    /// What the part `k` of the load that is being added takes over from that load's known past, if it has one.
    /// Sustained parts share today's load by their means. Without any, the first varying part takes it all.
    pub(super) fn handover<'a>(
        &self,
        scenario: &Scenario,
        term: &LoadEffect,
        (parts, k): (&[&Description], usize),
        offset: f64,
        pasts: &'a [KnownSteps],
    ) -> Option<Handover<'a>> {
        let past =
            &pasts[scenario.service.past.iter().position(|known| known.load == Some(self.terms.len()))?];
        let sustained: f64 = parts.iter().filter_map(|part| part.sustained_mean()).sum();
        let varies = |part: &&Description| !matches!(part, Description::Constant { .. });
        let share = match parts[k].sustained_mean() {
            Some(mean) => mean / sustained,
            None => f64::from(sustained == 0.0 && parts.iter().position(varies) == Some(k)),
        };
        // The past is the load as it acted, and the schedule will multiply what lingers.
        let scheduled = term.schedule.as_ref().map_or(1.0, |factor| {
            factor.knots.line(past.end - ROUNDING, |k| factor.values[k].0).at(past.end)
        });
        // A load that the schedule kept away until today says nothing of the one that now comes.
        if scheduled <= ROUNDING && past.last_load() == 0.0 {
            return None;
        }
        let scale = if scheduled > ROUNDING { share / scheduled } else { share };
        Some(Handover { past, time: past.end - offset, scale })
    }

    /// Adds a known history as a load of its own, and returns the time that it takes.
    fn add_known(
        &mut self,
        (load, steps): (Option<usize>, KnownSteps),
        exact: bool,
        loads: usize,
    ) -> Result<Range<f64>> {
        let mut term = LoadEffect { coefficient: 1.0, nominal: 1.0, load, exact, ..LoadEffect::default() };
        match load.map(|index| self.terms[..loads].get(index)) {
            Some(Some(own)) => {
                (term.coefficient, term.uncertainty) = (own.coefficient, own.uncertainty.filter(|_| !exact))
            }
            Some(None) => {
                return invalid(format!("a known history must be of one of the {loads} loads, got {load:?}"));
            }
            None if self.checks.is_some() => {
                return invalid(
                    "proof_load must name a load, since a member with checks has no single stress",
                );
            }
            None => {}
        }
        let during = steps.start..steps.end;
        let absent = vec![f64::NEG_INFINITY..during.start, during.end..f64::INFINITY];
        let (name, process) = ("past".into(), Arc::new(steps));
        self.sources.push(VaryingLoad {
            name,
            term: self.terms.len(),
            outline: process.outline(),
            process,
            modulation: None,
            offset: 0.0,
            lingering: 0.0,
            absent,
        });
        self.terms.push(term);
        Ok(during)
    }

    fn add_known_loads(&mut self, scenario: &Scenario, pasts: Vec<KnownSteps>) -> Result<()> {
        let loads = self.terms.len();
        for (known, steps) in scenario.service.past.iter().zip(pasts) {
            let during = self.add_known((known.load, steps), false, loads)?;
            let mut varying =
                self.sources.iter_mut().filter(|source| Some(source.term) == known.load).peekable();
            match (varying.peek().is_some(), known.load) {
                (true, _) => varying.for_each(|source| source.absent.push(during.clone())),
                // A constant load was not there before its history either.
                (false, Some(load)) => self.terms[load].absent_until = during.end,
                (false, None) => {}
            }
        }
        let ordinary = self.sources.len();
        for known in &scenario.service.proof {
            let during = self.add_known((known.load, KnownSteps::new(&known.steps)?), true, loads)?;
            // The known past of a constant load stays in place.
            let is_permanent = |source: &VaryingLoad| {
                let past = source.term.checked_sub(loads).and_then(|k| scenario.service.past[k].load);
                past.is_some_and(|load| self.terms[load].absent_until > 0.0)
            };
            let varying = self.sources[..ordinary].iter_mut().filter(|source| !is_permanent(source));
            varying.for_each(|source| source.absent.push(during.clone()));
        }
        Ok(())
    }

    pub(super) fn add_timeline(&mut self, scenario: &Scenario, pasts: Vec<KnownSteps>) -> Result<()> {
        self.add_known_loads(scenario, pasts)?;
        let mut windows = scenario.service.windows.clone();
        if windows.is_empty() {
            windows.push(Window { from: scenario.service.age, to: self.period, required: true });
        }
        let (intervals, parts) = intervals::cut(&windows, self.period)?;
        let absences =
            self.sources.iter().flat_map(|source| &source.absent).flat_map(|time| [time.start, time.end]);
        let changes = absences.chain(self.terms.iter().map(|term| term.absent_until));
        let mut breaks: Vec<f64> = changes.filter(|&time| 0.0 < time && time < self.period).collect();
        breaks.push(self.period);
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let middles = || [0.0].iter().chain(&breaks).zip(&breaks).map(|(start, end)| 0.5 * (start + end));
        let meet =
            |a: &VaryingLoad, b: &VaryingLoad| middles().any(|time| a.acts_at(time) && b.acts_at(time));
        let companions = |own: &VaryingLoad| {
            let others = self.sources.iter().enumerate().filter(|(_, other)| !std::ptr::eq(own, *other));
            others.filter(|(_, other)| meet(own, other)).map(|(index, _)| index).collect()
        };
        let companions = self.sources.iter().map(companions).collect();
        let matters = breaks != [self.period] || self.factors().next().is_some();
        let rescales =
            self.factors().next().is_some() || self.terms.iter().any(|term| term.absent_until > 0.0);
        let (asked, window) = (windows.into_iter().zip(parts).collect(), 0.0..self.period);
        self.timeline =
            Timeline { asked, intervals, window, presence: None, breaks, companions, matters, rescales };
        Ok(())
    }

    /// The schedules of the loads and of the strength.
    pub(crate) fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.terms.iter().filter_map(|term| term.schedule.as_deref()).chain(self.strength_schedule.as_deref())
    }
}
