//! Ten minutes of gusts in as few steps as do the same damage.

use super::Step;
use crate::loads::{GUST_STEP, GustField, LesserGusts, RECORD};
use crate::numerics::vector::largest;

/// The width of a band of lesser gusts, over the stress.
const BAND: f64 = 0.02;
const BANDS: usize = 8;
/// The same for gusts that count on their own.
const FINE_BAND: f64 = 0.004;

/// The `lesser` gusts at their expected durations, and then those of `record` that pass them, in their order.
#[inline]
pub fn expected(field: &GustField, lesser: &LesserGusts, record: &[f32], mean: f64, pattern: &mut Vec<Step>) {
    let step = |z: f64, hours: f64| Step { hours, level: mean * field.factor(z) };
    pattern.extend(lesser.rule.iter().map(|&(z, share)| step(z, RECORD * share)));
    pattern
        .extend(record.iter().map(|&z| f64::from(z)).filter(|&z| z > lesser.cut).map(|z| step(z, GUST_STEP)));
    // The mean speed gives or takes the time that makes it ten minutes.
    let excess = pattern.iter().map(|step| step.hours).sum::<f64>() - RECORD;
    pattern[0].hours = (pattern[0].hours - excess).max(0.0);
}

/// The gusts of `record` that take `under` past `cut`, in their order, and the others in bands.
pub fn drawn(field: &GustField, record: &[f32], mean: f64, under: f64, cut: f64, pattern: &mut Vec<Step>) {
    let limit = field.speed_for((cut - under) / mean) as f32;
    let top = largest(record).min(limit);
    let step = mean * (field.factor(f64::from(top)) - field.factor(f64::from(top) - 1.0));
    let per_speed = (step / (BAND * (under + mean * field.factor(top.into())))) as f32;
    let mut bands = [(0f32, 0f32); BANDS + 1];
    // Nearly all of a record lies in the last band. That is what the others leave, since its speeds add up to zero.
    let (floor, mut rest) = (top - BANDS as f32 / per_speed, (record.len() as f32, 0.0));
    for &z in record {
        if z <= floor {
            continue;
        }
        rest = (rest.0 - 1.0, rest.1 - z);
        if z > limit {
            pattern.push(Step { hours: GUST_STEP, level: mean * field.factor(z.into()) });
        } else {
            let (count, sum) = &mut bands[usize::from(((top - z) * per_speed) as u8).min(BANDS)];
            (*count, *sum) = (*count + 1.0, *sum + z);
        }
    }
    bands[BANDS] = (bands[BANDS].0 + rest.0, bands[BANDS].1 + rest.1);
    let filled = bands.into_iter().filter(|band| band.0 > 0.0);
    pattern.extend(filled.map(|(count, sum)| Step {
        hours: f64::from(count) * GUST_STEP,
        level: mean * field.factor((sum / count).into()),
    }));
}

/// Merges the steps that lie within a [`FINE_BAND`] of each other, but for the highest. Their order within ten
/// minutes hardly matters.
pub fn merge_alike(steps: &mut Vec<Step>) {
    const BINS: usize = 128;
    let Some(highest) = (0..steps.len()).max_by(|&a, &b| steps[a].level.total_cmp(&steps[b].level)) else {
        return;
    };
    let (top, mut bins) = (steps.swap_remove(highest), [(0.0, 0.0); BINS]);
    for step in steps.drain(..) {
        let (hours, area) = &mut bins[(((1.0 - step.level / top.level) / FINE_BAND) as usize).min(BINS - 1)];
        (*hours, *area) = (*hours + step.hours, *area + step.hours * step.level);
    }
    steps.extend(
        bins.iter().rev().filter(|bin| bin.0 > 0.0).map(|&(hours, area)| Step { hours, level: area / hours }),
    );
    steps.push(top);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loads::Gusts;

    fn field() -> GustField {
        let gusts = Gusts { intensity: 0.05, length_scale: 100.0, reference_speed: 25.0, linearised: true };
        GustField::new(&gusts, 1.0).unwrap()
    }

    #[test]
    fn a_drawn_pattern_keeps_the_time_the_mean_and_the_peak_of_its_record() {
        let (field, mut scratch) = (field(), Default::default());
        let record = field.record(1, &mut scratch);
        for cut in [f64::NEG_INFINITY, 1.0, 1.15, 9.0] {
            let mut pattern = Vec::new();
            drawn(&field, record, 1.0, 0.0, cut, &mut pattern);
            let moment = |power| pattern.iter().map(|step| step.hours * step.level.powi(power)).sum::<f64>();
            assert!((moment(0) / RECORD - 1.0).abs() < 1e-12 && (moment(1) / RECORD - 1.0).abs() < 1e-6);
            let peak = pattern.iter().map(|step| step.level).fold(0.0, f64::max);
            assert!(
                (peak / field.factor(largest(record).into()) - 1.0).abs()
                    < if cut < 9.0 { 1e-12 } else { BAND }
            );
        }
    }

    #[test]
    fn a_record_with_no_cut_has_the_moments_of_a_normal() {
        let mut pattern = Vec::new();
        expected(&field(), LesserGusts::under(9.0).unwrap(), &[], 1.0, &mut pattern);
        for (power, moment) in [(0, 1.0), (2, 1.0), (3, 0.0), (6, 15.0), (12, 10395.0)] {
            let sum: f64 = pattern
                .iter()
                .map(|step| step.hours / RECORD * (10.0 * (step.level - 1.0)).powi(power))
                .sum();
            assert!((sum - moment).abs() < 1e-9 * (1.0 + moment), "{power}: {sum}");
        }
    }
}
