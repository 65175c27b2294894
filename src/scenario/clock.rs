//! A factor on the rate of damage, as a clock that runs faster or slower. Every closed form then holds in its time.

use crate::numerics::piecewise::Knots;

/// The least factor. A clock that stood still could not be read backwards.
const SLOWEST: f64 = 1e-9;

/// One cycle of the factor, or all of it if it does not repeat, in stretches that start at time 0.
pub struct Clock {
    starts: Vec<f64>,
    /// For each stretch: the clock's reading at its start, and the factor there with its slope.
    stretches: Vec<[f64; 3]>,
    /// The length of a cycle, and how far the clock runs in one.
    cycle: Option<(f64, f64)>,
    /// How far into its schedule it is when the member is new, and its reading then.
    head_start: (f64, f64),
    pub fastest: f64,
}

impl Clock {
    pub fn new(knots: &Knots, value: impl Fn(usize) -> f64, head_start: f64) -> Self {
        let (value, end) = (|k| value(k).max(SLOWEST), knots.repeat.unwrap_or(f64::INFINITY));
        let inner = knots.times.iter().copied().filter(|&time| 0.0 < time && time < end);
        let starts: Vec<f64> = std::iter::once(0.0).chain(inner).collect();
        let (mut stretches, mut reading) = (Vec::with_capacity(starts.len()), 0.0);
        for (k, &start) in starts.iter().enumerate() {
            let hours = starts.get(k + 1).map_or(end, |next| *next) - start;
            let line = knots.line(start + 0.5 * hours.min(1.0), value);
            stretches.push([reading, line.at(start), line.slope]);
            reading += if hours.is_finite() { hours * line.at(start + 0.5 * hours) } else { 0.0 };
        }
        let fastest = (0..knots.times.len()).map(value).fold(0.0, f64::max);
        let cycle = knots.repeat.map(|hours| (hours, reading));
        let mut clock = Self { starts, stretches, cycle, head_start: (head_start, 0.0), fastest };
        clock.head_start.1 = clock.at(0.0);
        clock
    }

    /// The cycles that have passed at `time`, its stretch, and the hours since that began.
    #[inline]
    fn locate(&self, time: f64) -> (f64, usize, f64) {
        let time = time + self.head_start.0;
        let cycles = self.cycle.map_or(0.0, |(hours, _)| (time / hours).floor());
        let within = time - self.cycle.map_or(0.0, |(hours, _)| cycles * hours);
        let stretch = self.starts.partition_point(|&start| start <= within).saturating_sub(1);
        (cycles, stretch, within - self.starts[stretch])
    }

    /// Its reading at a real time.
    #[inline]
    pub fn at(&self, time: f64) -> f64 {
        let (cycles, stretch, hours) = self.locate(time);
        let [reading, factor, slope] = self.stretches[stretch];
        cycles * self.cycle.map_or(0.0, |cycle| cycle.1) + reading + hours * (factor + 0.5 * slope * hours)
            - self.head_start.1
    }

    /// The factor at a real time, its slope, and the hours for which that holds.
    #[inline]
    pub fn pace(&self, time: f64) -> (f64, f64, f64) {
        let (_, stretch, hours) = self.locate(time);
        let [_, factor, slope] = self.stretches[stretch];
        let end = self.starts.get(stretch + 1).copied().or(self.cycle.map(|cycle| cycle.0));
        (factor + slope * hours, slope, end.map_or(f64::INFINITY, |end| end - self.starts[stretch] - hours))
    }

    /// The real time of a reading.
    pub fn time_of(&self, reading: f64) -> f64 {
        let reading = reading + self.head_start.1;
        let (hours, gain) = self.cycle.unwrap_or((0.0, f64::INFINITY));
        let cycles = (reading / gain).floor();
        let within = if cycles > 0.0 { reading - cycles * gain } else { reading };
        let stretch = self.stretches.partition_point(|each| each[0] <= within).saturating_sub(1);
        let [first, factor, slope] = self.stretches[stretch];
        let root = (factor * factor + 2.0 * slope * (within - first)).max(0.0).sqrt();
        cycles * hours + self.starts[stretch] + 2.0 * (within - first) / (factor + root) - self.head_start.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeating_triangle_gains_its_area_and_reads_backwards() {
        let knots = Knots { times: vec![2.0, 6.0], step: false, repeat: Some(10.0) };
        let clock = Clock::new(&knots, |k| [1.0, 3.0][k], 2.0);
        assert!((clock.at(4.0) - 8.0).abs() < 1e-12 && (clock.at(30.0) - 60.0).abs() < 1e-12);
        assert!(
            [0.0, 0.3, 7.9, 8.5, 123.4]
                .iter()
                .all(|&time| (clock.time_of(clock.at(time)) - time).abs() < 1e-10)
        );
    }
}
