//! Damage along a known history.

use super::FirstPassage;
use crate::control::Control;
use crate::damage::{Kinetics, Law};
use crate::error::{Result, non_negative};
use crate::history::{Sink, Span};
use crate::scenario::{FailureCriterion, LimitState};

/// The outcome of [`accumulate`].
#[derive(Clone, Debug, PartialEq)]
pub struct DamagePath {
    /// α after each step; 1 from failure on.
    pub damage: Vec<f64>,
    /// In hours, unless the member survives.
    pub failure_time: Option<f64>,
}

/// Takes a new member through steps of (stress ratio at the start, stress ratio at the end, hours).
pub fn accumulate(
    law: &Law,
    steps: impl Iterator<Item = (f64, f64, f64)>,
    limit_state: LimitState,
    control: &Control,
) -> Result<DamagePath> {
    let mut passage = FirstPassage::new(
        law,
        FailureCriterion { limit_state, capacity: 1.0, damage_limit: 1.0 },
        1.0,
        control,
    );
    let (mut damage, mut start) = (Vec::with_capacity(steps.size_hint().0), 0.0);
    for (from, to, hours) in steps {
        let (from, to) = (non_negative("stress_ratio", from)?, non_negative("end_ratio", to)?);
        if non_negative("duration", hours)? > 0.0 {
            passage.open_event();
            passage.span(Span { start, hours, from, to });
        }
        damage.push(if passage.failure.is_some() { 1.0 } else { passage.damage().min(1.0) });
        start += hours;
        control.check()?;
    }
    law.check()?;
    Ok(DamagePath { damage, failure_time: passage.failure.map(|failure| failure.time) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::{dead_load, lasting_ratio};

    #[test]
    fn damage_is_one_from_failure_on() {
        let steps = [(lasting_ratio(), lasting_ratio(), 18_000.0); 3].into_iter();
        let path =
            accumulate(&dead_load().shared_law.unwrap(), steps, LimitState::Damage, &Control::default())
                .unwrap();
        assert!((path.damage[0] - 0.75).abs() < 1e-12 && path.damage[1..] == [1.0, 1.0]);
    }
}
