//! The loads on their own: sample histories, and their maxima.

use rayon::prelude::*;

use super::assembly::Assembly;
use super::compiled::Engine;
use super::control::Control;
use super::demand::{Query, Solver};
use super::history::{Repeat, Sink, Span};
use super::member::Member;
use super::outlet::Cuts;
use super::proposal::Proposal;
use super::scenario::LimitState;
use crate::distributions::Tail;
use crate::error::{Result, invalid};
use crate::loads::GustField;
use crate::numerics::random::Stream;

const MAX_SPANS: usize = 20_000_000;
const CHUNK: usize = 256;

struct Recorder(Vec<Span>);

impl Sink for Recorder {
    fn open_event(&mut self) {}

    fn span(&mut self, span: Span) {
        self.0.push(span);
    }

    fn repeat(&mut self, repeat: Repeat) {
        for index in 0..repeat.times {
            let mut start = repeat.start + index as f64 * repeat.length;
            for step in repeat.steps {
                self.span(Span { start, hours: step.hours, from: step.level, to: step.level });
                start += step.hours;
            }
            if self.has_enough() {
                break;
            }
        }
    }

    fn has_enough(&self) -> bool {
        self.0.len() > MAX_SPANS
    }
}

impl Engine {
    /// For each load, about the largest value of a typical lifetime, over its nominal value.
    pub fn typical_peaks(&self) -> Vec<f64> {
        let control = Control::default();
        let (member, mut assembly) = (Member::new(self, &control), Assembly::new(self, None, &control));
        assembly.open(&member, 0, true);
        let mut peaks = member.steady.clone();
        for (source, top) in self.sources.iter().zip(assembly.gusty_tops(GustField::likely_factor)) {
            peaks[source.term] += top;
        }
        peaks.iter().zip(&self.terms).map(|(peak, term)| peak / term.coefficient / term.nominal).collect()
    }

    /// One whole history of the stress at φ = 1, by the plain path.
    pub fn sample_history(&self, seed: u64, control: &Control) -> Result<Vec<Span>> {
        let (mut stream, mut member) = (Stream::new(seed), Member::new(self, control));
        let places: Vec<Tail> = (0..self.dimension_count()).map(|_| stream.tail()).collect();
        member.draw(self, &places);
        let (mut assembly, mut recorder) = (Assembly::new(self, None, control), Recorder(Vec::new()));
        assembly.draw_plain(&mut stream);
        assembly.play(&member, Cuts::NONE, &mut recorder);
        control.check()?;
        if recorder.has_enough() {
            return invalid(format!("period gives over 20 million steps of load, got {} h", self.period));
        }
        Ok(recorder.0)
    }

    /// The largest stress at φ = 1 in each of `count` lifetimes. They are `even`ly spread, or independent.
    pub fn sample_maxima(&self, count: usize, even: bool, seed: u64, control: &Control) -> Result<Vec<f64>> {
        let queries = [Query { limit_state: LimitState::Overload, phis: vec![1.0] }];
        let original = Proposal::new(self.dimension_count(), Vec::new());
        let mut maxima = vec![0.0; count];
        control.plan(count);
        maxima.par_chunks_mut(CHUNK).enumerate().try_for_each(|(chunk, maxima)| -> Result<()> {
            let mut solver = Solver::new(self, &queries, None, control);
            let mut z = vec![0.0; original.dimensions];
            for (index, maximum) in (chunk * CHUNK..).zip(maxima.iter_mut()) {
                let rest = original.point(seed, index, &mut z);
                if !even {
                    let mut stream = Stream::new(rest);
                    z.fill_with(|| stream.normal());
                }
                solver.solve(&z, !rest);
                *maximum = solver.demands[0] * solver.member.capacity;
                control.check()?;
            }
            control.advance(maxima.len());
            Ok(())
        })?;
        Ok(maxima)
    }
}
