//! Passes over, a batch at a time and in vector code, the members that cannot fail.
//!
//! The first bits of each variable's probability pick a cell, and a table holds the worst value in each cell. A
//! member whose worst values leave it under a safe stress ratio survives, and its remaining bits are never drawn.

use crate::control::Control;
use crate::damage::Kinetics;
use crate::distributions::{Tail, Variable};
use crate::history::Span;
use crate::loads::GustField;
use crate::numerics::forms::vectorised;
use crate::numerics::random::{LANES, Lanes, Stream};
use crate::numerics::roots::first_true;
use crate::response::Accumulator;
use crate::scenario::{Dimension, Engine, LimitState, LoadEffect, Member, NEXT_TO_NOTHING};

pub const BATCH: usize = 256;
const CELL_BITS: u32 = 9;
const CELLS: usize = 1 << CELL_BITS;
/// Covers the rounding of single precision, and the error of the quantile tables.
const ALLOWANCE: f32 = 1.0 + 1e-4;

type Column = [f32; BATCH];

/// The worst that a quantity can be, by the cell of its dimension if it has one.
enum Bound {
    Fixed(f32),
    ByCell(usize, Box<[f32; CELLS]>),
}

/// A product of bounds, times a sum of others.
struct Product {
    factors: Vec<Bound>,
    summands: Vec<Bound>,
}

pub struct Screen {
    dimensions: usize,
    /// Their sum bounds the stress at φ = 1.
    loads: Vec<Product>,
    /// These take it to a bound on the stress ratio.
    scales: Vec<Bound>,
    /// The stress ratio is safe under all the factors of one of these.
    limits: Vec<Vec<Bound>>,
}

fn edge(cell: usize) -> Tail {
    Tail::below(cell as f64 / CELLS as f64)
}

impl Bound {
    /// `worst` is given the places at which a cell starts and ends.
    fn new(dimension: Option<usize>, worst: impl Fn(Tail, Tail) -> f64) -> Self {
        // Single precision must not round a tiny value to zero, nor an infinite one away.
        let single = |value: f64| {
            if value == 0.0 || (1e-15..=1e15).contains(&value) { value as f32 } else { f32::NAN }
        };
        match dimension {
            None => Self::Fixed(single(worst(Tail::MEDIAN, Tail::MEDIAN))),
            Some(dimension) => Self::ByCell(
                dimension,
                Box::new(std::array::from_fn(|k| single(worst(edge(k), edge(k + 1))))),
            ),
        }
    }

    #[inline(always)]
    fn fold(&self, cells: &[[u16; BATCH]], column: &mut Column, join: impl Fn(f32, f32) -> f32) {
        match self {
            Self::Fixed(value) => column.iter_mut().for_each(|each| *each = join(*each, *value)),
            Self::ByCell(dimension, table) => {
                for (each, &cell) in column.iter_mut().zip(&cells[*dimension]) {
                    *each = join(*each, table[usize::from(cell) % CELLS]);
                }
            }
        }
    }
}

impl Screen {
    /// `None` where no safe stress ratio is known before a member's law is.
    pub fn new(engine: &Engine, phi: f64, limit_state: LimitState, control: &Control) -> Option<Self> {
        let strength = engine.strength.as_ref()?;
        let bounded = engine.factors().all(|factor| factor.random.is_empty())
            && !engine.rate_factor.as_ref().is_some_and(|factor| factor.is_random())
            && engine.timeline.intervals.len() == 1;
        let envelopes = bounded.then(|| Member::new(engine, control).envelopes)?;
        let scalar = |index: usize| -> (Option<usize>, &Variable) {
            let dimension =
                engine.dimensions.iter().position(|d| matches!(d, Dimension::Scalar(i) if *i == index));
            (dimension, &engine.scalars[index].variable)
        };
        let upper = |index| Bound::new(scalar(index).0, |_, end| scalar(index).1.at(end).max(0.0) + 1e-12);
        let lower =
            |index| Bound::new(scalar(index).0, |start, _| scalar(index).1.at(start).max(NEXT_TO_NOTHING));
        let load = |(index, term): (usize, &LoadEffect)| {
            let sources = engine.sources.iter().enumerate().filter(|(_, source)| source.term == index);
            let ceilings = sources.map(|(dimension, source)| {
                let gust = source.gusts().map_or(1.0, GustField::extreme_factor);
                Bound::new(Some(dimension), |_, end| gust * source.process.ceiling(end) + 1e-12)
            });
            let coefficient = Bound::new(None, |_, _| term.coefficient * envelopes[index]);
            Product {
                factors: term.uncertainty.map(upper).into_iter().chain([coefficient]).collect(),
                summands: term.constants.iter().copied().map(upper).chain(ceilings).collect(),
            }
        };
        let last = engine.random_strength().map(|_| engine.dimension_count() - 1);
        let mut scales = vec![Bound::new(last, |start, _| {
            phi / (engine.strength_factor * strength.at(start).max(NEXT_TO_NOTHING))
        })];
        scales.extend(engine.load_uncertainty.map(upper));
        let mut limits = Vec::new();
        if limit_state != LimitState::Damage {
            limits.push(engine.strength_uncertainty.iter().copied().map(lower).collect());
        }
        if limit_state != LimitState::Overload {
            limits.push(vec![harmless_bound(engine, limit_state, control)?]);
        }
        // Members whose constants lie outside their domain must be counted, so no cell that holds one is passed over.
        for (axis, variable, domain) in
            engine.model.as_ref().map_or(Some(Vec::new()), |model| model.independent())?
        {
            let sound = |start, end| {
                if domain.holds(variable.at(start)) && domain.holds(variable.at(end)) {
                    1.0
                } else {
                    f64::NAN
                }
            };
            scales.push(Bound::new(Some(engine.dimensions.len() + axis), sound));
        }
        Some(Self {
            dimensions: engine.dimension_count(),
            loads: engine.terms.iter().enumerate().map(load).collect(),
            scales,
            limits,
        })
    }

    pub fn batch(&self, stream: &mut Stream) -> Batch {
        Batch { lanes: Lanes::new(stream), cells: vec![[0; BATCH]; self.dimensions], safe: [false; BATCH] }
    }
}

/// A stress ratio that a member survives for the whole period, overload aside.
fn harmless_bound(engine: &Engine, limit_state: LimitState, control: &Control) -> Option<Bound> {
    if engine.shared_law.is_none() {
        let (axis, threshold) = engine.model.as_ref()?.threshold_variable()?;
        return Some(Bound::new(axis.map(|axis| engine.dimensions.len() + axis), |start, _| {
            threshold.at(start).max(0.0)
        }));
    }
    let member = Member::new(engine, control);
    let law = &member.law(engine, member.strength);
    let is_fixed = |index: &usize| engine.scalars[*index].variable.is_fixed();
    let residual = matches!(limit_state, LimitState::Residual | LimitState::LinearResidual);
    let shared_criterion = engine.damage_uncertainty.iter().all(is_fixed)
        && (!residual || engine.strength_uncertainty.iter().all(is_fixed));
    let fails = |ratio: f64| {
        let mut accumulator = Accumulator::new(law, member.criterion(limit_state), 1.0, control);
        accumulator.step(Span::flat(ratio, member.life));
        accumulator.usage >= 1.0
    };
    let ratio = if shared_criterion && !fails(0.0) { first_true(2.0, fails) } else { law.threshold() };
    (ratio > 0.0 && !law.creeps()).then(|| Bound::new(None, |_, _| ratio))
}

pub struct Batch {
    lanes: Lanes,
    cells: Vec<[u16; BATCH]>,
    safe: [bool; BATCH],
}

impl Batch {
    /// Draws the cells of the next members, and finds those that are safe.
    pub fn advance(&mut self, screen: &Screen) {
        vectorised!(advance(self, screen));
    }

    /// The members that are not safe, found eight at a time.
    pub fn doubtful(&self) -> impl Iterator<Item = usize> {
        self.safe.chunks_exact(8).enumerate().flat_map(|(group, safe)| {
            let mut marks = u64::from_le_bytes(std::array::from_fn(|i| u8::from(!safe[i])));
            std::iter::from_fn(move || {
                let index = (marks != 0).then(|| 8 * group + marks.trailing_zeros() as usize / 8);
                marks &= marks.wrapping_sub(1);
                index
            })
        })
    }

    /// Draws the rest of a member's places, within its cells.
    pub fn places(&self, member: usize, stream: &mut Stream, places: &mut [Tail]) {
        for (place, cells) in places.iter_mut().zip(&self.cells) {
            *place = Tail::from_fraction(
                u64::from(cells[member]) << (64 - CELL_BITS) | stream.bits() >> CELL_BITS,
            );
        }
    }
}

/// Every operation here rounds alike at any vector width, so the processor cannot change a result. An unknown
/// bound is NaN, under which nothing is safe.
#[inline(always)]
fn advance(Batch { lanes, cells, safe }: &mut Batch, screen: &Screen) {
    for group in cells.iter_mut().flat_map(|cells| cells.chunks_exact_mut(4 * LANES)) {
        let words = lanes.bits();
        for (part, cells) in group.chunks_exact_mut(LANES).enumerate() {
            cells
                .iter_mut()
                .zip(words)
                .for_each(|(cell, word)| *cell = (word >> (16 * part)) as u16 >> (16 - CELL_BITS));
        }
    }
    let mut ratio = [0.0; BATCH];
    for load in &screen.loads {
        let mut stress = [0.0; BATCH];
        for bound in &load.summands {
            bound.fold(cells, &mut stress, |a, b| a + b);
        }
        for bound in &load.factors {
            bound.fold(cells, &mut stress, |a, b| a * b);
        }
        ratio.iter_mut().zip(stress).for_each(|(sum, stress)| *sum += stress);
    }
    for bound in &screen.scales {
        bound.fold(cells, &mut ratio, |a, b| a * b);
    }
    safe.fill(true);
    for factors in &screen.limits {
        let mut limit = [1.0 / ALLOWANCE; BATCH];
        for bound in factors {
            bound.fold(cells, &mut limit, |a, b| a * b);
        }
        for ((safe, ratio), limit) in safe.iter_mut().zip(ratio).zip(limit) {
            *safe &= ratio < limit;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::Superposition;
    use crate::scenario::examples::roof;

    #[test]
    fn vector_code_gives_what_the_portable_code_does() {
        let screen = Screen::new(&roof(), 1.15, LimitState::Either, &Control::default()).unwrap();
        let (mut vector, mut portable) =
            (screen.batch(&mut Stream::new(1)), screen.batch(&mut Stream::new(1)));
        for _ in 0..200 {
            vector.advance(&screen);
            advance(&mut portable, &screen);
            assert!(vector.cells == portable.cells && vector.safe == portable.safe);
        }
    }

    #[test]
    fn nine_in_ten_are_passed_over_and_scalar_code_finds_each_of_them_safe() {
        let (engine, control, mut stream) = (roof(), Control::default(), Stream::new(2));
        let screen = Screen::new(&engine, 1.15, LimitState::Either, &control).unwrap();
        let (mut batch, mut member, mut superposition) = (
            screen.batch(&mut stream),
            Member::new(&engine, &control),
            Superposition::new(&engine, None, &control),
        );
        let (mut places, mut passed) = (vec![Tail::MEDIAN; engine.dimension_count()], 0);
        let safe_ratio = (40.0 - (438_300f64 / 24.0).ln()) / 50.0;
        for _ in 0..100 {
            batch.advance(&screen);
            for index in (0..BATCH).filter(|&index| batch.safe[index]) {
                batch.places(index, &mut stream, &mut places);
                member.draw(&engine, &places);
                superposition.open(&member, 0, true);
                assert!(1.15 * (member.base + superposition.tops[0]) / member.strength < safe_ratio);
                passed += 1;
            }
        }
        assert!(passed > 90 * BATCH, "{passed}");
    }
}
