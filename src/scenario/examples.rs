//! Scenarios that the unit tests share.

use super::Engine;

/// A roof under dead load and snow, with Gerhards' law for a = 40 and b = 50 a day.
pub fn roof() -> Engine {
    let description = r#"{
            "strength": {"kind": "weibull", "shape": 6.8, "scale": 3.4}, "nominal_strength": 1, "period": 438300,
            "damage": {"kind": "gerhards", "constants": {"a": 40, "b": 50}, "time_unit": 24},
            "loads": [
                {"name": "dead", "process": {"kind": "constant", "value": {"kind": "normal", "mean": 1, "sd": 0.1}}},
                {"name": "snow", "weight": 4, "uncertainty": {"kind": "gumbel", "mean": 1, "sd": 0.2}, "process": {
                    "kind": "bernoulli", "annual_max": {"kind": "lognormal", "mean": 0.2, "cov": 0.87},
                    "pulses_per_year": 6, "season": 4368, "probability": 0.4}}
            ]}"#;
    Engine::new(&serde_json::from_str(description).unwrap()).unwrap()
}

/// A lognormal strength with a median of 1 and a sigma of 0.2, under these loads and the same law, for `hours`.
pub fn member_under(loads: &str, hours: f64) -> Engine {
    let description = format!(
        r#"{{"strength": {{"kind": "lognormal", "mu": 0, "sigma": 0.2}}, "nominal_strength": 1, "period": {hours},
        "damage": {{"kind": "gerhards", "constants": {{"a": 40, "b": 50}}, "time_unit": 24}}, "loads": [{loads}]}}"#
    );
    Engine::new(&serde_json::from_str(&description).unwrap()).unwrap()
}

/// That member for 1,000 days under a lognormal dead load with a median of 1 and a sigma of 0.1.
pub fn dead_load() -> Engine {
    let dead = r#"{"kind": "constant", "value": {"kind": "lognormal", "mu": 0, "sigma": 0.1}}"#;
    member_under(&format!(r#"{{"name": "dead", "process": {dead}}}"#), 24_000.0)
}

/// The stress ratio that fails that member in its 1,000 days.
pub fn lasting_ratio() -> f64 {
    (40.0 - 1000f64.ln()) / 50.0
}

/// β of [`dead_load`] in closed form.
pub fn dead_load_beta(phi: f64) -> f64 {
    (lasting_ratio() / phi).ln() / 0.2f64.hypot(0.1)
}
