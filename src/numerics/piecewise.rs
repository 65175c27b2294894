//! Functions of time that are given at knots, and are linear or constant between them.

use serde::{Deserialize, Serialize};

use crate::error::{Result, invalid, non_negative, require};

/// The times at which a function is given. It holds its end values outside them, unless it repeats.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Knots {
    /// In rising order.
    pub times: Vec<f64>,
    /// Whether each value holds until the next, rather than moving steadily to it.
    pub step: bool,
    /// If given, the function starts again after this time, and its last value leads on to its first.
    pub repeat: Option<f64>,
}

/// A function between two knots.
#[derive(Clone, Copy)]
pub struct Line {
    time: f64,
    value: f64,
    pub slope: f64,
}

impl Line {
    pub const ONE: Self = Self { time: 0.0, value: 1.0, slope: 0.0 };

    pub fn over(self, divisor: f64) -> Self {
        Self { value: self.value / divisor, slope: self.slope / divisor, ..self }
    }

    #[inline]
    pub fn at(self, time: f64) -> f64 {
        self.value + self.slope * (time - self.time)
    }
}

impl Knots {
    /// Checks them against the number of `values`.
    pub fn check(&self, values: usize) -> Result<()> {
        self.times.iter().try_for_each(|&time| non_negative("every time of a schedule", time).map(drop))?;
        if self.times.is_empty() || self.times.len() != values {
            return invalid(format!("a schedule needs one point or more, with a value each, got {values}"));
        }
        if let Some(pair) = self.times.windows(2).find(|pair| pair[0] >= pair[1]) {
            return invalid(format!(
                "the times of a schedule must rise, got {} h after {} h",
                pair[1], pair[0]
            ));
        }
        let last = self.times[values - 1];
        let long_enough = |repeat| repeat > 0.0 && repeat >= last;
        self.repeat
            .map_or(Ok(0.0), |hours| {
                require("repeat in hours", hours, long_enough(hours), "at least the last time")
            })
            .map(drop)
    }

    /// The start of the cycle that `time` lies in, and the number of that cycle's knots at or before it.
    #[inline]
    fn locate(&self, time: f64) -> (f64, usize) {
        let origin = self.repeat.map_or(0.0, |repeat| (time / repeat).floor() * repeat);
        (origin, self.times.partition_point(|&knot| origin + knot <= time))
    }

    /// The first knot after `time`, or infinity.
    #[inline]
    pub(crate) fn next_after(&self, time: f64) -> f64 {
        let (origin, passed) = self.locate(time);
        match (self.times.get(passed), self.repeat) {
            (Some(knot), _) => origin + knot,
            (None, None) => f64::INFINITY,
            // Rounding may leave a time on a knot of the next cycle.
            (None, Some(repeat)) => {
                let later = self.times.iter().map(|knot| origin + repeat + knot);
                later.into_iter().find(|&knot| knot > time).unwrap_or(origin + 2.0 * repeat + self.times[0])
            }
        }
    }

    /// The function around `time`, given its `value` at each knot.
    #[inline]
    pub(crate) fn line(&self, time: f64, value: impl Fn(usize) -> f64) -> Line {
        let ((origin, passed), last) = (self.locate(time), self.times.len() - 1);
        let ((before, start), (after, end)) = match self.repeat {
            Some(repeat) if passed == 0 => ((last, self.times[last] - repeat), (0, self.times[0])),
            Some(repeat) if passed > last => ((last, self.times[last]), (0, self.times[0] + repeat)),
            _ => [passed.saturating_sub(1), passed.min(last)].map(|k| (k, self.times[k])).into(),
        };
        let slope =
            if self.step || end <= start { 0.0 } else { (value(after) - value(before)) / (end - start) };
        Line { time: origin + start, value: value(before), slope }
    }

    /// How many knots there are in `hours`, at most.
    pub(crate) fn count_in(&self, hours: f64) -> f64 {
        self.times.len() as f64 * self.repeat.map_or(1.0, |repeat| 1.0 + hours / repeat)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_are_held_unless_the_function_repeats() {
        let at = |step, repeat, time| {
            Knots { times: vec![2.0, 4.0], step, repeat }.line(time, |k| [10.0, 20.0][k]).at(time)
        };
        assert_eq!([0.0, 3.0, 9.0].map(|time| at(false, None, time)), [10.0, 15.0, 20.0]);
        assert_eq!([1.0, 3.0, 4.0].map(|time| at(true, None, time)), [10.0, 10.0, 20.0]);
        assert_eq!([0.0, 5.0, 10.0].map(|time| at(false, Some(7.0), time)), [14.0, 18.0, 15.0]);
        assert_eq!(Knots { times: vec![2.0, 4.0], step: true, repeat: Some(7.0) }.next_after(4.0), 9.0);
    }
}
