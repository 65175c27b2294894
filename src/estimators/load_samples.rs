//! The loads on their own: sample histories, and their maxima.

use rayon::prelude::*;

use crate::control::Control;
use crate::distributions::Tail;
use crate::error::{Result, invalid};
use crate::history::{Recorder, Sink, Span, Superposition, Truncation};
use crate::loads::GustField;
use crate::numerics::random::Stream;
use crate::response::{DemandSolver, Query};
use crate::sampling::ImportanceDensity;
use crate::scenario::{Engine, Era, LimitState, Member};

const MAX_SPANS: usize = 20_000_000;
const CHUNK: usize = 256;

impl Engine {
    /// For each load, about the largest value of a typical lifetime, over its nominal value.
    pub fn typical_peaks(&self) -> Vec<f64> {
        let control = Control::default();
        let (mut member, mut superposition) =
            (Member::new(self, &control), Superposition::new(self, None, &control));
        member.bear_every_load();
        superposition.open(&member, 0, true);
        let mut peaks = member.steady.clone();
        for (source, top) in
            self.sources.iter().zip(superposition.gusty_tops(Era::Window, GustField::likely_factor))
        {
            peaks[source.term] += top;
        }
        let unscheduled = peaks.iter().zip(&member.envelopes).map(|(peak, envelope)| peak / envelope);
        unscheduled.zip(&self.terms).map(|(peak, term)| peak / term.coefficient / term.nominal).collect()
    }

    /// One whole history of the stress at φ = 1, by the plain path.
    pub fn sample_history(&self, seed: u64, control: &Control) -> Result<Vec<Span>> {
        let (mut stream, mut member) = (Stream::new(seed), Member::new(self, control));
        let places: Vec<Tail> = (0..self.dimension_count()).map(|_| stream.tail()).collect();
        member.draw(self, &places);
        let (mut superposition, mut recorder) =
            (Superposition::new(self, None, control), Recorder { spans: Vec::new(), limit: MAX_SPANS });
        superposition.draw_plain(&mut stream);
        superposition.play(&member, Truncation::NONE, &mut recorder);
        control.check()?;
        if recorder.has_enough() {
            return invalid(format!("period gives over 20 million steps of load, got {} h", self.period));
        }
        Ok(recorder.spans)
    }

    /// The largest stress at φ = 1 in each of `count` lifetimes. They are `even`ly spread, or independent.
    pub fn sample_maxima(&self, count: usize, even: bool, seed: u64, control: &Control) -> Result<Vec<f64>> {
        let queries = [Query { limit_state: LimitState::Overload, phis: vec![1.0] }];
        let original = ImportanceDensity::new(self.dimension_count(), Vec::new());
        let mut maxima = vec![0.0; count];
        control.plan(count);
        maxima.par_chunks_mut(CHUNK).enumerate().try_for_each(|(chunk, maxima)| -> Result<()> {
            let mut solver = DemandSolver::new(self, &queries, None, control);
            let mut z = vec![0.0; original.dimensions];
            for (index, maximum) in (chunk * CHUNK..).zip(maxima.iter_mut()) {
                let rest = original.point(seed, index, &mut z).0;
                if !even {
                    let mut stream = Stream::new(rest);
                    z.fill_with(|| stream.normal());
                }
                solver.solve(&z, !rest);
                *maximum = solver.demand(0).by_end * solver.member.capacity;
                control.check()?;
            }
            control.advance(maxima.len());
            Ok(())
        })?;
        Ok(maxima)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::roof;

    #[test]
    fn the_typical_peak_is_that_of_the_median_lifetime() {
        let sigma = 0.87f64.powi(2).ln_1p().sqrt();
        let median = 0.2 * (sigma * (Tail::below(0.5f64.powf(0.02)).to_normal() - 0.5 * sigma)).exp();
        let uncertainty = roof().scalars[1].variable.distribution.median();
        assert!((roof().typical_peaks()[1] / (uncertainty * median) - 1.0).abs() < 1e-6);
    }
}
