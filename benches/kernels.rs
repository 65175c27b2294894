//! The kernels of the engine, on one thread.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use serde_json::{Value, json};
use timberdol::damage::{Kinetics, Law, Model, State};
use timberdol::estimators::SimulationOptions;
use timberdol::{Control, Engine, LimitState};

fn gerhards() -> Value {
    json!({"kind": "gerhards", "constants": {"a": 40, "b": 49.75}, "time_unit": 24})
}

fn law(damage: Value) -> Law {
    Model::new(&serde_json::from_value(damage).unwrap()).unwrap().fixed_law(None).unwrap()
}

fn steps(criterion: &mut Criterion) {
    let foschi_yao = json!({"b": 27.3, "c": 9.78, "n": 5.44, "threshold": 0.5, "ramp_rate": 12});
    for (name, damage) in [
        ("gerhards", gerhards()),
        ("foschi_yao", json!({"kind": "foschi_yao", "constants": foschi_yao, "time_unit": 1})),
        (
            "nielsen",
            json!({"kind": "nielsen", "constants": {"b": 0.25, "time_constant": 720}, "time_unit": 1}),
        ),
        (
            "formula",
            json!({"kind": "formula", "rate": "exp((49.75*{sigma})-40)", "constants": {}, "time_unit": 24}),
        ),
    ] {
        let (law, new) = (law(damage), State::default());
        criterion
            .bench_function(&format!("hold/{name}"), |b| b.iter(|| law.hold(new, black_box(0.65), 700.0)));
        criterion.bench_function(&format!("ramp/{name}"), |b| {
            b.iter(|| law.ramp(new, 0.0, black_box(0.65), 700.0))
        });
    }
}

fn lifetimes(criterion: &mut Criterion) {
    let snow = json!({
        "kind": "bernoulli", "annual_max": {"kind": "lognormal", "mean": 0.2, "cov": 0.87},
        "pulses_per_year": 6, "season": 4368, "probability": 0.4,
    });
    let scenario = json!({
        "strength": {"kind": "weibull", "shape": 6.817, "scale": 3.393}, "damage": gerhards(),
        "loads": [{"name": "snow", "process": snow}], "nominal_strength": 1, "period": 438_300,
    });
    let engine = Engine::new(&serde_json::from_value(scenario).unwrap()).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for (name, phi) in [("all screened out", 0.05), ("one in fifty fails", 1.15)] {
        let options = SimulationOptions {
            phi,
            lifetimes: 1_000_000,
            limit_state: LimitState::Either,
            pulse_threshold: 0.01,
            plain: false,
            seed: 1,
        };
        criterion.bench_function(&format!("a million lifetimes/{name}"), |b| {
            b.iter(|| pool.install(|| engine.simulate(options, &Control::default()).unwrap()))
        });
    }
}

criterion_group! {
    name = kernels;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(std::time::Duration::from_millis(300))
        .measurement_time(std::time::Duration::from_secs(1));
    targets = steps, lifetimes
}
criterion_main!(kernels);
