//! What the pilot learns from one lifetime, for a member or for a system.

use super::{Demand, DemandSolver, Query, Realisation, SystemSolver};
use crate::control::Control;
use crate::history::Superposition;
use crate::scenario::{Engine, Era, Member};

/// A lifetime whose loads never reverse the stress has no demand. It gets one of at most this share of the relief,
/// which falls so steeply with the stress that is missing. That shows the pilot the way.
const FAINT_DEMAND: f64 = 1e-3;
const FADING: f64 = 10.0;

pub struct Sighting {
    /// The largest sum of pulses, if a cluster governs.
    pub cluster: f64,
    /// The load that stands out in it, or `None` for a cluster of pulses. Where overload stands apart,
    /// each load has a second group, for the lifetimes in which overload governs.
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
    // The several permanent loads of a whole member scatter alike, and would each cost a component.
    let together = [member.steady.iter().sum()];
    let steady = if engine.checks.is_some() { &together[..] } else { &member.steady[..] };
    [superposition.tops_in(Era::Window), steady, &[past.iter().copied().fold(0.0, f64::max)]].concat()
}

fn faint_demand(engine: &Engine, solver: &DemandSolver) -> f64 {
    let relief = -solver.member.base_in(engine, Era::Window);
    if relief <= 0.0 {
        return 0.0;
    }
    let reached = solver.superposition.tops_in(Era::Window).iter().sum::<f64>() / relief;
    FAINT_DEMAND * relief * (FADING * (reached.min(1.0) - 1.0)).exp()
}

pub struct Scout<'a> {
    engine: &'a Engine,
    queries: &'a [Query],
    single: DemandSolver<'a>,
    system: Option<SystemSolver<'a>>,
    usual_effects: Vec<f64>,
}

impl<'a> Scout<'a> {
    pub fn new(engine: &'a Engine, queries: &'a [Query], most: Option<usize>, control: &'a Control) -> Self {
        let mut single = DemandSolver::new(engine, queries, most, control);
        (single.rough, single.superposition.rough) = (true, true);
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

    pub fn solve(&mut self, drawn: &Realisation) -> Sighting {
        let engine = self.engine;
        let (effects, strength, demands) = if let Some(system) = &mut self.system {
            system.place(drawn);
            let demands = self.queries.iter().map(|query| system.demand(query.limit_state)).collect();
            (load_effects(engine, &system.superposition, &system.member), 1.0, demands)
        } else {
            let single = &mut self.single;
            single.solve_sampled(drawn);
            let least = faint_demand(engine, single);
            let lifted = |Demand { before, alone, by_end }| Demand {
                before,
                alone: alone.max(least),
                by_end: by_end.max(least),
            };
            let demands = (0..self.queries.len()).map(|query| lifted(single.demand(query))).collect();
            (load_effects(engine, &single.superposition, &single.member), single.member.strength, demands)
        };
        // The load whose effect lies farthest above its usual one.
        let excess =
            effects.iter().zip(&self.usual_effects).map(|(effect, usual)| effect - usual).enumerate();
        let load =
            excess.filter(|each| each.1 != 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |each| each.0);
        let cluster = drawn.census.governing_cluster().filter(|_| drawn.census.has(load));
        let is_overloaded = engine.overload_stands_apart() && self.single.overload_governs();
        Sighting {
            cluster: cluster.unwrap_or(0.0),
            group: cluster.is_none().then_some(load + if is_overloaded { effects.len() } else { 0 }),
            strength,
            constants: self.single.member.constants.clone(),
            demands,
        }
    }
}
