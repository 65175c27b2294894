//! What the pilot learns from one lifetime, for a member or for a system.

use crate::control::Control;
use crate::history::Superposition;
use crate::response::{DemandSolver, Query, Realisation, SystemSolver};
use crate::scenario::{Engine, Member};

pub struct Point {
    pub z: Vec<f64>,
    /// The sums of its census, and the largest if a cluster governs.
    pub sums: Vec<f64>,
    pub cluster: f64,
    /// The sum over the stages of their points times their density ratio.
    pub mixture_ratio: f64,
    /// The load that stands out in it, or `None` for a cluster of pulses.
    pub group: Option<usize>,
    pub strength: f64,
    pub constants: Vec<f64>,
    /// For each case: until its window starts, and until it ends.
    pub demands: Vec<(Option<f64>, f64)>,
}

/// The peak stress of each varying load, and then the stress of each load's constant parts.
fn load_effects(superposition: &Superposition, member: &Member) -> Vec<f64> {
    [&superposition.tops[..], &member.steady[..]].concat()
}

pub struct PointSolver<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    single: DemandSolver<'a>,
    system: Option<SystemSolver<'a>>,
    usual_effects: Vec<f64>,
}

impl<'a> PointSolver<'a> {
    pub fn new(engine: &'a Engine, queries: &'a [Query], most: Option<usize>, control: &'a Control) -> Self {
        let mut single = DemandSolver::new(engine, queries, most, control);
        single.superposition.open(&single.member, 0, true);
        Self {
            engine,
            queries,
            usual_effects: load_effects(&single.superposition, &single.member),
            system: engine
                .system
                .as_ref()
                .map(|system| SystemSolver::new(engine, system, queries, most, control)),
            single,
        }
    }

    /// Each of `cases` is a place among the queries and one among the windows.
    pub fn solve(&mut self, drawn: &Realisation, cases: &[(usize, usize)], mixture_ratio: f64) -> Point {
        let (effects, strength, demands) = if let Some(system) = &mut self.system {
            system.place(drawn);
            let around = |&(query, window): &(usize, usize)| {
                let (state, window) =
                    (self.queries[query].limit_state, &self.engine.timeline.windows[window]);
                (
                    (window.from > 0.0).then(|| system.demand(state, window.from)),
                    system.demand(state, window.to),
                )
            };
            (load_effects(&system.superposition, &system.member), 1.0, cases.iter().map(around).collect())
        } else {
            let single = &mut self.single;
            single.solve_sampled(drawn);
            let demands = cases.iter().map(|&(query, window)| single.demands_around(window, query)).collect();
            (load_effects(&single.superposition, &single.member), single.member.strength, demands)
        };
        // The load whose effect lies farthest above its usual one.
        let excess =
            effects.iter().zip(&self.usual_effects).map(|(effect, usual)| effect - usual).enumerate();
        let load =
            excess.filter(|each| each.1 != 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |each| each.0);
        let cluster = drawn.census.governing_cluster().filter(|_| drawn.census.has(load));
        Point {
            z: drawn.z.clone(),
            sums: drawn.census.sums.clone(),
            cluster: cluster.unwrap_or(0.0),
            group: cluster.is_none().then_some(load),
            mixture_ratio,
            strength,
            constants: self.single.member.constants.clone(),
            demands,
        }
    }
}
