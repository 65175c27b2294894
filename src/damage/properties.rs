//! What must hold of a step for any constants.

use proptest::array::uniform5;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::exponential::ExponentialLaw;
use super::family::{Family, Units};
use super::formula::Formula;
use super::nielsen::Nielsen;
use super::power::PowerLaw;
use super::{Kinetics, Law, State};
use crate::numerics::precision::Precision;

/// Five shares of the ranges that constants have in practice.
fn law([first, b, ln_c, n, threshold]: [f64; 5]) -> Law {
    let b = 1.0 + 69.0 * b;
    if n < 0.2 {
        return ExponentialLaw { a: 10.0 + 50.0 * first, b }.into();
    }
    PowerLaw {
        ln_c: 16.0 * ln_c - 12.0,
        n: 7.5 * (n - 0.2),
        ..PowerLaw::additive(45.0 * first - 5.0, b, 0.7 * threshold)
    }
    .into()
}

/// Those that have no closed form.
fn integrated_law(kind: usize) -> Law {
    let units = Units { ln_hours: 0.0, stress: None };
    let rates = [
        "(0.00000000000001*sinh(40*{sigma}))/(1-({alpha}/2))",
        "(1000000*((({sigma}-0.4) max 0)^16))+((0.001*(({sigma}-0.4) max 0))*{alpha})",
        "({sigma}^20)/((1-{alpha})^3)",
    ];
    match rates.get(kind) {
        Some(rate) => {
            Formula::new(rate, Vec::new(), false, &Default::default()).unwrap().law(&[], units, 1.0)
        }
        None => Nielsen.law(&[0.25, 700.0], units, 1.0),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_ramp_lies_between_the_holds_at_its_ends(shares in uniform5(0.0..1.0), from in 0.0..1.2, to in 0.0..1.2, ln_hours in -10.0..13.0f64) {
        let (law, start, hours) = (law(shares), State::worn(1e-12), ln_hours.exp());
        let [least, most] = [f64::min(from, to), f64::max(from, to)].map(|ratio| law.hold(start, ratio, hours).wear.min(1.0));
        let ramp = law.ramp(start, from, to, hours).wear.min(1.0);
        prop_assert!(start.wear <= least && least <= ramp * (1.0 + 1e-9) && ramp <= most * (1.0 + 1e-9));
    }

    #[test]
    fn a_coarse_step_is_a_fine_one_of_nearly_the_same_length(kind in 0..4usize, wear in 0.0..0.3, from in 0.0..0.9f64, change in -1.0..1.0f64, ln_hours in -3.0..12.0f64) {
        let (fine, to, hours) = (integrated_law(kind), (from + change.powi(5)).clamp(0.0, 0.9), ln_hours.exp());
        let after = |law: &Law, hours: f64| law.ramp(State::worn(wear), from, to, hours).wear.min(1.0);
        let coarse = after(&fine.clone().with_precision(Precision::COARSE), hours);
        let [least, most] = [1.0 - 3e-4, 1.0 + 3e-4].map(|share| after(&fine, share * hours));
        prop_assert!(least - 1e-4 * wear <= coarse && coarse <= most + 1e-4 * wear, "{least} {coarse} {most}");
    }

    #[test]
    fn splitting_a_ramp_changes_nothing(shares in uniform5(0.0..1.0), from in 0.0..1.2, to in 0.0..1.2, share in 0.01..0.99, ln_hours in -10.0..13.0f64) {
        let (law, hours, middle) = (law(shares), ln_hours.exp(), from + share * (to - from));
        let whole = law.ramp(State::default(), from, to, hours).wear;
        let split = law.ramp(law.ramp(State::default(), from, middle, share * hours), middle, to, (1.0 - share) * hours).wear;
        prop_assert!((whole.min(1.0) - split.min(1.0)).abs() <= 1e-8 * whole.min(1.0) + 1e-200, "{whole} {split}");
    }
}
