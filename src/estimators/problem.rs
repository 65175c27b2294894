//! A scenario as the sampler sees it.

use std::ops::Range;
use std::sync::Arc;

use crate::control::Control;
use crate::error::Result;
use crate::history::{Clusters, Superposition, Tilt};
use crate::response::{
    DemandSolver, Outcome, Outcomes, PlainOutcomes, Query, Realisation, Scout, Sighting, SystemSolver,
};
use crate::sampling::Problem;
use crate::scenario::{Dimension, Engine, Era, Member};

impl Problem for Engine {
    fn dimensions(&self) -> usize {
        self.axes.count
    }

    fn is_time(&self, axis: usize) -> bool {
        matches!(self.dimensions.get(axis), Some(Dimension::Time(_)))
    }

    fn intervals(&self) -> &[Range<f64>] {
        &self.timeline.intervals
    }

    fn window(&self) -> Range<f64> {
        self.timeline.window.clone()
    }

    fn is_smooth(&self) -> bool {
        self.strength_integrates_out()
    }

    fn groups(&self) -> Vec<bool> {
        [
            vec![true; self.sources.len()],
            vec![false; if self.checks.is_some() { 1 } else { self.terms.len() } + 1],
        ]
        .concat()
        .repeat(1 + usize::from(self.overload_stands_apart()))
    }

    fn outcomes<'a>(
        &'a self,
        queries: &'a [Query],
        most_pulses: Option<usize>,
        control: &'a Control,
    ) -> Box<dyn Outcomes + 'a> {
        if let Some(system) = &self.system {
            Box::new(SystemSolver::new(self, system, queries, most_pulses, control))
        } else if queries.iter().any(|query| self.needs_plain_path(query.limit_state)) {
            Box::new(PlainOutcomes::new(self, queries, control))
        } else {
            Box::new(DemandSolver::new(self, queries, most_pulses, control).for_outcomes())
        }
    }

    fn scout<'a>(
        &'a self,
        queries: &'a [Query],
        most_pulses: Option<usize>,
        control: &'a Control,
    ) -> Scout<'a> {
        Scout::new(self, queries, most_pulses, control)
    }

    fn outcome_of(&self, sighting: &Sighting, before: Option<f64>, by_end: f64) -> Outcome {
        self.outcome(before, by_end, (sighting.strength, &sighting.constants))
    }

    fn clusters(&self) -> Option<Clusters> {
        Clusters::new(self)
    }

    fn draw_clusters(&self, clusters: &Clusters, tilt: Option<&Tilt>, drawn: &mut Realisation) {
        clusters.draw(self, &mut drawn.z, drawn.seed, tilt, &mut drawn.census);
    }

    fn narrowed(&self, intervals: &[Range<f64>]) -> Result<Arc<dyn Problem>> {
        Ok(Arc::new(self.focused(intervals)?))
    }

    fn modes(&self) -> Vec<Arc<dyn Problem>> {
        self.ways_to_fail().into_iter().map(|engine| Arc::new(engine) as _).collect()
    }

    fn schedule(&self) -> Vec<Vec<f64>> {
        let each = self.presences().map(|presence| [presence.terms, presence.sources].concat());
        if self.timeline.matters { each.collect() } else { Vec::new() }
    }

    fn stresses(&self, score: f64, control: &Control) -> [Vec<f64>; 2] {
        let (mut member, mut superposition) =
            (Member::new(self, control), Superposition::new(self, None, control));
        let mut z = vec![0.0; self.dimension_count()];
        for (own, dimension) in z.iter_mut().zip(&self.dimensions) {
            *own = if matches!(dimension, Dimension::Largest(_)) { score } else { 0.0 };
        }
        member.place(self, &z);
        member.bear_every_load();
        superposition.open(&member, 0, true);
        [Era::Window, Era::Past]
            .map(|era| [superposition.tops_in(era), &[member.base_in(self, era)]].concat())
    }
}
