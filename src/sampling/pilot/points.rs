//! What the pilot learns from one lifetime, for a member or for a system.

use crate::control::Control;
use crate::history::Superposition;
use crate::response::{Demand, DemandSolver, Query, Realisation, SystemSolver};
use crate::scenario::{Engine, Era, Member};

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
    /// For each query.
    pub demands: Vec<Demand>,
}

/// The peak stress of each varying load in the window, the stress of each load's constant parts, and the largest
/// peak of the past.
fn load_effects(engine: &Engine, superposition: &Superposition, member: &Member) -> Vec<f64> {
    let past = if engine.has_past() { superposition.tops_in(Era::Past) } else { &[] };
    [superposition.tops_in(Era::Window), &member.steady[..], &[past.iter().copied().fold(0.0, f64::max)]]
        .concat()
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
        single.rough = true;
        single.superposition.open(&single.member, 0, true);
        Self {
            engine,
            queries,
            usual_effects: load_effects(engine, &single.superposition, &single.member),
            system: engine
                .system
                .as_ref()
                .map(|system| SystemSolver::new(engine, system, queries, most, control)),
            single,
        }
    }

    pub fn solve(&mut self, drawn: &Realisation, mixture_ratio: f64) -> Point {
        let engine = self.engine;
        let (effects, strength, demands) = if let Some(system) = &mut self.system {
            system.place(drawn);
            let demands = self.queries.iter().map(|query| system.demand(query.limit_state)).collect();
            (load_effects(engine, &system.superposition, &system.member), 1.0, demands)
        } else {
            let single = &mut self.single;
            single.solve_sampled(drawn);
            let demands = (0..self.queries.len()).map(|query| single.demand(query)).collect();
            (load_effects(engine, &single.superposition, &single.member), single.member.strength, demands)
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
