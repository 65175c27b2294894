//! The intervals that the windows of a question cut a life into, and the engine for each of them.

use std::ops::Range;

use super::{Engine, Member, Window};
use crate::control::Control;
use crate::error::{Result, invalid, require};
use crate::loads::Focus;

const MAX_WINDOWS: usize = 4096;
/// Times that differ by less than this share of the life are one instant.
const ROUNDING: f64 = 1e-13;

/// The places of some intervals that follow each other.
type Places = Range<usize>;

/// The two parts of a life that ends with a window.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Era {
    Past,
    Window,
}

/// How strongly the loads act in one era, over their worst in the whole life. It serves only for guesses.
#[derive(Clone, Default)]
pub struct Presence {
    /// For the constant parts of each load.
    pub terms: Vec<f64>,
    /// For each varying load.
    pub sources: Vec<f64>,
}

/// The intervals from time 0 on, and for each window those that make it up.
pub(super) fn cut(windows: &[Window], life: f64) -> Result<(Vec<Range<f64>>, Vec<Places>)> {
    let count = windows.len();
    require("the number of years asked about", count as f64 / 2.0, count <= MAX_WINDOWS, "at most 2,000")?;
    let instant = ROUNDING * life;
    let fits =
        |each: &Window| 0.0 <= each.from && each.from + 2.0 * instant < each.to && each.to <= life + instant;
    if let Some(bad) = windows.iter().find(|each| !fits(each)) {
        return invalid(format!(
            "a window must have a length, and lie within the {life} h of the life, got {bad:?}"
        ));
    }
    let ends = windows.iter().flat_map(|window| [window.from, window.to.min(life)]);
    let mut times: Vec<f64> = ends.chain([0.0]).collect();
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, kept| *later - *kept <= instant);
    let place = |time: f64| times.partition_point(|&each| each <= time) - 1;
    let parts = windows.iter().map(|window| place(window.from)..place(window.to)).collect();
    Ok((times.windows(2).map(|pair| pair[0]..pair[1]).collect(), parts))
}

impl Engine {
    /// The engine of a life that ends with `intervals`, which follow each other. Its largest events are those of
    /// their time.
    pub(crate) fn focused(&self, intervals: &[Range<f64>]) -> Result<Self> {
        let window = intervals[0].start..intervals[intervals.len() - 1].end;
        let mut engine = self.clone();
        // Trains can be planted together only if they share a calendar.
        let trains = self.sources.iter().filter(|source| source.process.poisson_train().is_some());
        let shared_lead = trains.map(|source| source.outline.lead).fold(0.0, f64::max);
        for source in &mut engine.sources {
            let lead = source.process.poisson_train().map_or(source.outline.lead, |_| shared_lead);
            let (start, end) = (window.start - source.offset, window.end - source.offset);
            // A process that starts after the window still needs some time to be drawn in.
            let focus =
                Focus { start: start.max(0.0), end: end.max(f64::EPSILON), lead: lead.min(self.period) };
            source.process = source.process.focused(focus).into();
            source.outline = source.process.outline();
        }
        let medians = Member::new(self, &Control::default());
        engine.timeline.presence =
            Some([0.0..window.start, window.clone()].map(|era| self.presence(&medians, era)));
        (engine.timeline.window, engine.timeline.intervals) = (window, intervals.to_vec());
        engine.choose_axes()?;
        Ok(engine)
    }

    /// That in each of its intervals.
    pub(crate) fn presences(&self) -> impl Iterator<Item = Presence> {
        let medians = Member::new(self, &Control::default());
        self.timeline.intervals.iter().map(move |interval| self.presence(&medians, interval.clone()))
    }

    fn presence(&self, medians: &Member, era: Range<f64>) -> Presence {
        let strength = self.strength_schedule.as_ref();
        let weakest =
            strength.map_or(1.0, |factor| factor.range_in(&era, &medians.scalars).0 / self.strength_factor);
        let share = |term: usize| {
            let schedule = self.terms[term].schedule.as_ref();
            schedule.map_or(1.0, |factor| factor.range_in(&era, &medians.scalars).1)
                / weakest
                / medians.envelopes[term]
        };
        let terms =
            (0..self.terms.len()).map(|k| if self.terms[k].absent_until < era.end { share(k) } else { 0.0 });
        let changes = self.timeline.breaks.iter().copied().filter(|time| era.contains(time));
        let times: Vec<f64> = changes.chain((era.start < era.end).then_some(era.start)).collect();
        let sources = self.sources.iter().map(|source| {
            if times.iter().any(|&time| source.acts_at(time)) { share(source.term) } else { 0.0 }
        });
        Presence { terms: terms.collect(), sources: sources.collect() }
    }

    /// Whether something comes before its window.
    #[inline]
    pub(crate) fn has_past(&self) -> bool {
        self.timeline.window.start > 0.0
    }

    #[inline]
    pub(crate) fn time_of(&self, era: Era) -> Range<f64> {
        match era {
            Era::Past => 0.0..self.timeline.window.start,
            Era::Window => self.timeline.window.clone(),
        }
    }

    /// Absent for an engine that is not focused.
    #[inline]
    pub(crate) fn presence_in(&self, era: Era) -> Option<&Presence> {
        self.timeline.presence.as_ref().map(|both| &both[usize::from(era == Era::Window)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_that_overlap_share_intervals() {
        let windows = [(2.0, 5.0), (4.0 + 1e-14, 5.0), (2.0, 4.0)].map(|(from, to)| Window {
            from,
            to,
            required: true,
        });
        assert_eq!(cut(&windows, 5.0).unwrap(), (vec![0.0..2.0, 2.0..4.0, 4.0..5.0], vec![1..3, 2..3, 1..2]));
    }
}
