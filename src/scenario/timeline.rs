//! The clock of a scenario: the moments at which a member's state is read, and what acts when.

use std::ops::Range;

use super::compiled::{LoadEffect, Scalar, VaryingLoad};
use super::{Engine, KnownLoad, Scenario, Schedule, Window};
use crate::error::{Result, invalid, non_negative, require};
use crate::loads::KnownSteps;
use crate::numerics::piecewise::{Knots, Line};

/// Each knot splits every history.
const MAX_KNOTS: f64 = 1e6;
const MAX_WINDOWS: usize = 4096;

/// A compiled [`Schedule`], whose values are scalars of a member.
pub(crate) struct Factor {
    pub knots: Knots,
    pub values: Vec<usize>,
}

impl Factor {
    #[inline]
    pub fn line(&self, time: f64, scalars: &[f64]) -> Line {
        self.knots.line(time, |k| scalars[self.values[k]])
    }

    /// Its least and its greatest value.
    pub fn range(&self, scalars: &[f64]) -> (f64, f64) {
        let values = self.values.iter().map(|&index| scalars[index]);
        values.fold((f64::INFINITY, 0.0), |(low, high), value| (low.min(value), high.max(value)))
    }
}

#[derive(Default)]
pub(crate) struct Timeline {
    pub windows: Vec<Window>,
    /// The ends of the windows, in order, but for time 0.
    pub marks: Vec<f64>,
    /// The places in `marks` of each window's start, unless that is time 0, and of its end.
    pub bounds: Vec<(Option<usize>, usize)>,
    /// Those times, and the ones at which a load is replaced or comes back.
    pub breaks: Vec<f64>,
    /// For each varying load, the others that can act at the same time.
    pub companions: Vec<Vec<usize>>,
    /// Whether it makes any difference when things happen.
    pub matters: bool,
    /// Whether a schedule or a late arrival changes the stress that a load gives.
    pub rescales: bool,
}

impl Engine {
    pub(super) fn add_schedule(&mut self, name: &str, schedule: Option<&Schedule>) -> Result<Option<Factor>> {
        let Some(Schedule { knots, values }) = schedule else { return Ok(None) };
        knots.check(values.len())?;
        let count = knots.count_in(self.period).round();
        require(
            &format!("the points of {name} in the period"),
            count,
            count <= MAX_KNOTS,
            "at most a million",
        )?;
        let first = self.scalars.len();
        for (k, value) in values.iter().enumerate() {
            let distribution = value.resolve(name)?;
            non_negative(&format!("every value of {name}"), distribution.median())?;
            self.scalars.push(Scalar { name: format!("{name} {}", k + 1), variable: distribution.into() });
        }
        Ok(Some(Factor { knots: knots.clone(), values: (first..self.scalars.len()).collect() }))
    }

    /// Adds a known history as a load of its own, and returns the time that it takes.
    fn add_known(
        &mut self,
        KnownLoad { load, steps }: &KnownLoad,
        exact: bool,
        loads: usize,
    ) -> Result<Range<f64>> {
        let mut term = LoadEffect { coefficient: 1.0, nominal: 1.0, exact, ..LoadEffect::default() };
        match load.map(|index| self.terms[..loads].get(index)) {
            Some(Some(own)) => {
                (term.coefficient, term.uncertainty) = (own.coefficient, own.uncertainty.filter(|_| !exact))
            }
            Some(None) => {
                return invalid(format!("a known history must be of one of the {loads} loads, got {load:?}"));
            }
            None => {}
        }
        let process = KnownSteps::new(steps)?;
        let during = process.start..steps.end;
        let absent = vec![f64::NEG_INFINITY..during.start, during.end..f64::INFINITY];
        let (name, process) = ("past".into(), Box::new(process));
        self.sources.push(VaryingLoad {
            name,
            term: self.terms.len(),
            process,
            modulation: None,
            offset: 0.0,
            absent,
        });
        self.terms.push(term);
        Ok(during)
    }

    fn add_known_loads(&mut self, scenario: &Scenario) -> Result<()> {
        let loads = self.terms.len();
        for known in &scenario.service.past {
            let during = self.add_known(known, false, loads)?;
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
            let during = self.add_known(known, true, loads)?;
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

    pub(super) fn add_timeline(&mut self, scenario: &Scenario) -> Result<()> {
        self.add_known_loads(scenario)?;
        let mut windows = scenario.service.windows.clone();
        if windows.is_empty() {
            windows.push(Window {
                from: scenario.service.age,
                to: self.period,
                tolerance: Some(1.0),
                steers: true,
            });
        }
        require(
            "the number of years asked about",
            windows.len() as f64 / 2.0,
            windows.len() <= MAX_WINDOWS,
            "at most 2,000",
        )?;
        if let Some(bad) =
            windows.iter().find(|each| !(0.0 <= each.from && each.from < each.to && each.to <= self.period))
        {
            return invalid(format!(
                "a window must lie within the {} h of the life, got {bad:?}",
                self.period
            ));
        }
        let ordered = |times: &mut dyn Iterator<Item = f64>| {
            let mut times: Vec<f64> = times.filter(|&time| 0.0 < time && time <= self.period).collect();
            times.sort_by(f64::total_cmp);
            times.dedup();
            times
        };
        let marks = ordered(&mut windows.iter().flat_map(|window| [window.from, window.to]));
        let absences =
            self.sources.iter().flat_map(|source| &source.absent).flat_map(|time| [time.start, time.end]);
        let arrivals = self.terms.iter().map(|term| term.absent_until);
        let breaks = ordered(&mut absences.chain(arrivals).chain(marks.iter().copied()));
        let place = |time: f64| marks.partition_point(|&mark| mark < time);
        let bounds = windows
            .iter()
            .map(|each| ((each.from > 0.0).then(|| place(each.from)), place(each.to)))
            .collect();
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
        self.timeline = Timeline { windows, marks, bounds, breaks, companions, matters, rescales };
        Ok(())
    }

    /// The schedules of the loads and of the strength.
    pub(crate) fn factors(&self) -> impl Iterator<Item = &Factor> {
        self.terms.iter().filter_map(|term| term.schedule.as_ref()).chain(&self.strength_schedule)
    }
}
