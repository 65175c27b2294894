//! What must hold of a step for any constants.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::exponential::ExponentialLaw;
use super::power::PowerLaw;
use super::{Kinetics, Law, State};

fn laws() -> impl Strategy<Value = Law> {
    let exponential = (10.0..60.0, 10.0..70.0).prop_map(|(a, b)| ExponentialLaw { a, b }.into());
    let power =
        (-5.0..40.0, 1.0..60.0, -12.0..4.0, 0.0..6.0, 0.0..0.7).prop_map(|(ln_a, b, ln_c, n, threshold)| {
            PowerLaw { ln_c, n, ..PowerLaw::additive(ln_a, b, threshold) }.into()
        });
    prop_oneof![exponential, power]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_ramp_lies_between_the_holds_at_its_ends(law in laws(), from in 0.0..1.2, to in 0.0..1.2, ln_hours in -10.0..13.0f64) {
        let (start, hours) = (State::worn(1e-12), ln_hours.exp());
        let [least, most] = [f64::min(from, to), f64::max(from, to)].map(|ratio| law.hold(start, ratio, hours).wear.min(1.0));
        let ramp = law.ramp(start, from, to, hours).wear.min(1.0);
        prop_assert!(start.wear <= least && least <= ramp * (1.0 + 1e-9) && ramp <= most * (1.0 + 1e-9));
    }

    #[test]
    fn splitting_a_ramp_changes_nothing(law in laws(), from in 0.0..1.2, to in 0.0..1.2, share in 0.01..0.99, ln_hours in -10.0..13.0f64) {
        let (hours, middle) = (ln_hours.exp(), from + share * (to - from));
        let whole = law.ramp(State::default(), from, to, hours).wear;
        let split = law.ramp(law.ramp(State::default(), from, middle, share * hours), middle, to, (1.0 - share) * hours).wear;
        prop_assert!((whole.min(1.0) - split.min(1.0)).abs() <= 1e-8 * whole.min(1.0) + 1e-200, "{whole} {split}");
    }
}
