//! Damage along a known history.

use super::control::Control;
use super::history::{Sink, Span};
use super::scenario::LimitState;
use super::trial::Trial;
use super::walk::Rule;
use crate::damage::{Kinetics, Law};
use crate::error::{Result, non_negative};

#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// α after each step; 1 from failure on.
    pub damage: Vec<f64>,
    pub failure_time: Option<f64>,
}

/// Takes a new member through steps of (stress ratio at the start, stress ratio at the end, hours).
pub fn accumulate(
    law: &Law,
    steps: impl Iterator<Item = (f64, f64, f64)>,
    limit_state: LimitState,
    control: &Control,
) -> Result<Path> {
    let mut trial = Trial::new(law, Rule { limit_state, capacity: 1.0, damage_limit: 1.0 }, 1.0, control);
    let (mut damage, mut start) = (Vec::with_capacity(steps.size_hint().0), 0.0);
    for (from, to, hours) in steps {
        let (from, to) = (non_negative("stress_ratio", from)?, non_negative("end_ratio", to)?);
        if non_negative("duration", hours)? > 0.0 {
            trial.open_event();
            trial.span(Span { start, hours, from, to });
        }
        damage.push(if trial.failure.is_some() { 1.0 } else { trial.damage().min(1.0) });
        start += hours;
        control.check()?;
    }
    law.check()?;
    Ok(Path { damage, failure_time: trial.failure.map(|failure| failure.time) })
}
