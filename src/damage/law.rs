//! One member's damage law: what the engine asks of every model. Times are in hours.

use enum_dispatch::enum_dispatch;

use super::exponential::ExponentialLaw;
use super::formula::FormulaLaw;
use super::gamma_process::LevelLaw;
use super::kelvin_chain::ChainLaw;
use super::nielsen::CrackLaw;
use super::power::PowerLaw;
use super::strain_energy::CreepLaw;
use crate::error::{FaultLog, Result};
use crate::numerics::precision::Precision;
use crate::numerics::roots::{RootSearch, first_true};

/// Wear stops growing here, so that it never becomes infinite or NaN.
pub const MAX_WEAR: f64 = 1e300;

/// The most Kelvin elements of a law.
pub const ELEMENTS: usize = 8;

/// What a member remembers of its past.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// Runs from 0 to 1 as damage does. It is damage itself unless [`Kinetics::damage`] says otherwise.
    pub wear: f64,
    /// The delayed stress ratio of each Kelvin element, for a law that [`Kinetics::creeps`].
    pub creep: [f64; ELEMENTS],
    /// When the step that follows starts, for a law that changes with time. The caller sets it.
    pub clock: f64,
}

impl State {
    /// A state with this wear and no creep.
    pub const fn worn(wear: f64) -> Self {
        Self { wear, creep: [0.0; ELEMENTS], clock: 0.0 }
    }
}

/// The step wear ↦ wear·(1 + gain) + added: Foschi's K − 1 and L.
#[derive(Clone, Copy, Debug, Default)]
pub struct Affine {
    pub gain: f64,
    pub added: f64,
}

impl Affine {
    #[inline]
    pub fn apply(self, state: State) -> State {
        State::worn((state.wear + state.wear * self.gain + self.added).min(MAX_WEAR))
    }

    pub fn then(self, next: Self) -> Self {
        Self {
            gain: (self.gain + next.gain + self.gain * next.gain).min(MAX_WEAR),
            added: (self.added + self.added * next.gain + next.added).min(MAX_WEAR),
        }
    }

    /// This step `times` over: a geometric series.
    pub fn repeated(self, times: f64) -> Self {
        let gain = (times * self.gain.ln_1p()).exp_m1().min(MAX_WEAR);
        let sum = if self.gain < 1e-200 { times } else { (gain / self.gain).min(MAX_WEAR) };
        Self { gain, added: (self.added * sum).min(MAX_WEAR) }
    }
}

/// The rate of damage must never fall as the stress ratio or the wear grows.
#[enum_dispatch]
pub trait Kinetics {
    /// The state after `hours` at a constant stress ratio.
    fn hold(&self, state: State, ratio: f64, hours: f64) -> State;

    /// The state after the stress ratio has moved steadily between two values.
    fn ramp(&self, state: State, from: f64, to: f64, hours: f64) -> State;

    /// The wear after [`Self::hold`], for a law that does not creep. It saves copying a [`State`].
    #[inline]
    fn wear_after_hold(&self, wear: f64, clock: f64, ratio: f64, hours: f64) -> f64 {
        self.hold(State { clock, ..State::worn(wear) }, ratio, hours).wear
    }

    /// The same after [`Self::ramp`].
    #[inline]
    fn wear_after_ramp(&self, wear: f64, clock: f64, from: f64, to: f64, hours: f64) -> f64 {
        self.ramp(State { clock, ..State::worn(wear) }, from, to, hours).wear
    }

    /// [`Self::hold`] as an affine map, if it is one. Repeated cycles then have a closed form.
    fn affine(&self, _ratio: f64, _hours: f64) -> Option<Affine> {
        None
    }

    /// Hours at `ratio` until the wear reaches `limit`.
    fn time_to(&self, state: State, ratio: f64, limit: f64) -> f64;

    /// A stress ratio at or under which `hours` change the wear at any later time by at most `slack`.
    fn harmless_ratio(&self, hours: f64, slack: f64) -> f64;

    /// The stress ratio at or under which nothing happens.
    fn threshold(&self) -> f64 {
        0.0
    }

    /// The wear that a member must have left to bear `ratio` for a moment. 1 at a ratio of 1.
    fn reserve(&self, ratio: f64) -> f64;

    /// Whether failure by damage is the stress passing the residual strength, rather than the wear reaching 1.
    fn breaks_at_residual_strength(&self) -> bool {
        false
    }

    /// Whether it remembers strain, which every load adds to, so that wear may fall again.
    fn creeps(&self) -> bool {
        false
    }

    /// An error for anything that the law has met and could not compute.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// The damage α that goes with `wear`.
    fn damage(&self, wear: f64) -> f64 {
        wear
    }

    /// The inverse of [`Self::damage`].
    fn wear(&self, damage: f64) -> f64 {
        damage
    }
}

/// One member's law of damage.
#[enum_dispatch(Kinetics)]
#[derive(Clone)]
pub enum Law {
    /// Gerhards' law.
    Exponential(ExponentialLaw),
    /// The laws of Madison, Barrett, Foschi and Yao.
    Power(PowerLaw),
    /// Nielsen's law.
    Crack(CrackLaw),
    /// The strain-energy criterion.
    Creep(CreepLaw),
    /// Linear creep.
    Chain(ChainLaw),
    /// The gamma process.
    Levels(LevelLaw),
    /// A user's own.
    Formula(FormulaLaw),
}

impl Law {
    /// The law of a member that takes no damage.
    pub fn inert() -> Self {
        PowerLaw::additive(f64::NEG_INFINITY, 1.0, f64::INFINITY).into()
    }

    /// The same law, which tells `faults` of anything that it cannot compute.
    #[inline]
    pub(crate) fn reporting_to(mut self, faults: &FaultLog) -> Self {
        if let Self::Formula(law) = &mut self {
            law.report_to(faults);
        }
        self
    }

    /// The same law, whose steps have this precision where they have no closed form.
    #[inline]
    pub(crate) fn with_precision(mut self, precision: Precision) -> Self {
        match &mut self {
            Self::Formula(law) => law.precision = precision,
            Self::Crack(law) => law.precision = precision,
            _ => {}
        }
        self
    }

    /// Hours until a new member fails at a constant stress ratio.
    pub fn time_to_failure(&self, ratio: f64) -> f64 {
        self.time_to(State::default(), ratio, 1.0)
    }

    /// The constant stress ratio that fails a new member in `hours`.
    pub fn ratio_at(&self, hours: f64) -> f64 {
        let floor = self.threshold();
        if floor.is_infinite() {
            return floor;
        }
        let search = RootSearch { slope: 15.0, low: -60.0, high: 30.0, ..RootSearch::near(-1.0) };
        let excess = search.find(|t| (hours / self.time_to_failure(floor + t.exp())).ln());
        if excess < -59.0 { floor } else { floor + excess.exp() }
    }

    /// Short-term strength, over that of the new member, at a given wear.
    pub fn residual_strength(&self, wear: f64) -> f64 {
        if wear <= 0.0 && !self.creeps() {
            1.0
        } else if wear >= 1.0 {
            0.0
        } else {
            first_true(1.0, |ratio| self.reserve(ratio) >= 1.0 - wear)
        }
    }
}
