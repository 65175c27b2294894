//! The crate without Python: `cargo run --release --example roof`. Times are in hours.

use serde_json::json;
use timberdol::estimators::{Estimate, Sampling};
use timberdol::loads::YEAR;
use timberdol::{Control, Engine, Result, Scenario};

fn estimate() -> Result<Estimate> {
    let snow = json!({
        "kind": "bernoulli",
        "annual_max": {"kind": "lognormal", "mean": 0.2, "cov": 0.87},
        "pulses_per_year": 6, "season": 182 * 24, "probability": 0.4,
    });
    let roof: Scenario = serde_json::from_value(json!({
        "strength": {"kind": "weibull", "shape": 6.817, "scale": 3.393},
        "damage": {"kind": "gerhards", "constants": {"a": 40.0, "b": 49.75}, "time_unit": 24},
        "loads": [
            {"name": "dead", "process": {"kind": "constant", "value": {"kind": "normal", "mean": 1.0, "cov": 0.1}}},
            {"name": "snow", "process": snow, "weight": 4},
        ],
        "nominal_strength": 1.0,
        "period": 50.0 * YEAR,
    }))?;
    Ok(Engine::new(&roof)?.reliability(&[1.15], Sampling::default(), &Control::default())?.estimates[0])
}

fn main() -> Result<()> {
    let Estimate { beta, beta_se, .. } = estimate()?;
    println!("β = {beta:.4} ± {beta_se:.4}");
    Ok(())
}

#[test]
fn it_gives_the_independent_value() {
    assert!((estimate().unwrap().beta - 2.1395).abs() < 0.01);
}
