//! The description of a load process, and the parts that it is built into.

use serde::{Deserialize, Serialize};

use super::bernoulli::{Bernoulli, Slots};
use super::pulses::{PulseTrain, Pulses};
use super::renewal::{Renewal, Renewals};
use super::seasons::{ScaledSeasons, Seasons};
use super::storms::{StormTrain, Storms};
use super::winters::{ResampledWinters, Winters};
use super::{Process, YEAR};
use crate::distributions::{Quantity, Variable};
use crate::error::{Result, invalid, require};

const MAX_PIECES: f64 = 1e7;

/// Every load process. A new one is named here.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Description {
    /// One value for a whole life.
    Constant {
        /// Drawn once a member.
        value: Quantity,
    },
    /// Pulses in the slots of a season.
    Bernoulli(Bernoulli),
    /// Separate events.
    Pulses(Pulses),
    /// A load that takes a new value from time to time.
    Renewal(Renewal),
    /// Seasons of pulses, scaled to an annual maximum.
    ScaledSeasons(ScaledSeasons),
    /// Storms with gusts.
    Storms(Storms),
    /// A record's own winters.
    ResampledWinters(ResampledWinters),
    /// Independent processes that act together.
    Sum {
        /// The processes.
        parts: Vec<Description>,
    },
}

pub(crate) enum Part {
    Constant(Variable),
    Varying(Box<dyn Process>),
}

impl Description {
    /// The terms of the sum, or the process itself.
    pub(crate) fn terms(&self) -> Vec<&Self> {
        match self {
            Self::Sum { parts } => parts.iter().flat_map(Self::terms).collect(),
            single => vec![single],
        }
    }

    pub(crate) fn has_gusts(&self) -> bool {
        matches!(self, Self::Storms(_) | Self::Renewal(Renewal { gusts: Some(_), .. }))
    }

    /// Whether it follows the time of the year.
    pub(crate) fn is_seasonal(&self) -> bool {
        match self {
            Self::Bernoulli(_) | Self::ScaledSeasons(_) | Self::ResampledWinters(_) => true,
            Self::Pulses(pulses) => pulses.season.is_some_and(|season| season < YEAR),
            _ => false,
        }
    }

    /// The mean of a load that is always there.
    pub(crate) fn sustained_mean(&self) -> Option<f64> {
        match self {
            Self::Renewal(Renewal { magnitude, cycle: None, gusts: None, .. }) => {
                Some(magnitude.resolve("magnitude").ok()?.moments().0.max(f64::MIN_POSITIVE))
            }
            _ => None,
        }
    }

    /// Whether it varies within a piece, which denies another term's cycle its closed form.
    pub(crate) fn is_restless(&self) -> bool {
        let slopes = |pulses| PulseTrain::new(pulses, YEAR).is_ok_and(|train| train.slopes());
        match self {
            Self::Pulses(pulses) | Self::ScaledSeasons(ScaledSeasons { pulses, .. }) => slopes(pulses),
            Self::Renewal(Renewal { cycle: Some(_), .. }) => true,
            other => other.has_gusts(),
        }
    }

    /// One of [`Self::terms`].
    pub(crate) fn build(&self, period: f64, may_repeat: bool) -> Result<Part> {
        let process: Box<dyn Process> = match self {
            Self::Constant { value } => return Ok(Part::Constant(value.resolve("value")?.into())),
            Self::Sum { .. } => return invalid("a sum is built term by term"),
            Self::Bernoulli(given) => Box::new(Slots::new(given, period)?),
            Self::Pulses(given) => Box::new(PulseTrain::new(given, period)?),
            Self::Renewal(given) => Box::new(Renewals::new(given, period, may_repeat)?),
            Self::ScaledSeasons(given) => Box::new(Seasons::new(given, period)?),
            Self::ResampledWinters(given) => Box::new(Winters::new(given, period)?),
            Self::Storms(given) => Box::new(StormTrain::new(given, period)?),
        };
        let pieces = process.outline().pieces.round();
        require(
            "the number of load steps in the period",
            pieces,
            pieces <= MAX_PIECES,
            "at most 10 million",
        )?;
        Ok(Part::Varying(process))
    }

    /// Checks all that does not depend on the period.
    pub fn check(&self) -> Result<()> {
        self.terms().iter().try_for_each(|term| term.build(1e-9, true).map(drop))
    }
}
