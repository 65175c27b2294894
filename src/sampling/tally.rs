//! Weighted sums of outcomes, from which a probability and its effective sample size follow.

use std::ops::{Add, Sub};

use crate::response::Outcome;

/// Weighted sums for one limit state at one φ.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    count: f64,
    /// Failing in the interval, and surviving until its end.
    fails: f64,
    survives: f64,
    fails_squared: f64,
    survives_squared: f64,
    /// The squares that rare meetings of pulses are expected to add.
    meetings_squared: f64,
}

impl Tally {
    #[inline]
    pub fn record(&mut self, weight: f64, outcome: &Outcome) {
        self.count += 1.0;
        self.fails += weight * outcome.fails;
        self.survives += weight * outcome.survives;
        self.fails_squared += (weight * outcome.fails).powi(2);
        self.survives_squared += (weight * outcome.survives).powi(2);
        self.meetings_squared += weight * weight * outcome.unseen_variance;
    }

    fn combine(self, other: Self, sign: f64) -> Self {
        Self {
            count: self.count + sign * other.count,
            fails: self.fails + sign * other.fails,
            survives: self.survives + sign * other.survives,
            fails_squared: self.fails_squared + sign * other.fails_squared,
            meetings_squared: self.meetings_squared + sign * other.meetings_squared,
            survives_squared: self.survives_squared + sign * other.survives_squared,
        }
    }

    /// Whether survival is the rarer outcome, and so the one that is estimated.
    pub fn mostly_fails(self) -> bool {
        self.fails > self.survives
    }

    /// The probability of surviving until the interval ends, or of failing in it.
    pub fn mean(self, survival: bool) -> f64 {
        (if survival { self.survives } else { self.fails }).max(0.0) / self.count
    }

    /// The least that the standard error of [`Self::mean`] can be, whatever the replicates show.
    pub fn least_error(self) -> f64 {
        self.meetings_squared.max(0.0).sqrt() / self.count
    }

    /// The number of equal terms that would be as even as those of survival, or of failure.
    pub fn effective(self, survival: bool) -> f64 {
        let (sum, squares) =
            if survival { (self.survives, self.survives_squared) } else { (self.fails, self.fails_squared) };
        if squares > 0.0 { sum / squares * sum } else { 0.0 }
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, 1.0)
    }
}

impl Sub for Tally {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, -1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_terms_are_all_effective() {
        let mut tally = Tally::default();
        (0..4).for_each(|_| {
            tally.record(1.0, &Outcome { earlier: 0.25, fails: 0.15, survives: 0.6, unseen_variance: 0.0 })
        });
        assert!((tally.mean(false) - 0.15).abs() < 1e-15 && (tally.effective(false) - 4.0).abs() < 1e-14);
    }
}
