//! Very many independent values in a row, of which only those that can matter are drawn.
//!
//! The row is halved again and again. Each part knows its largest value, and a part is passed over if that is too
//! small. Its random numbers follow from its place, so a value is the same however many others are drawn.

use std::ops::Range;

use crate::numerics::random::{Stream, branch};
use crate::numerics::special::saturation;

/// A part with so few values is drawn whole.
const FEW: usize = 16;

/// Some places of the row, with the place and the rank of their largest value.
pub struct Stretch {
    pub places: Range<usize>,
    pub largest: usize,
    pub rank: f64,
}

impl Stretch {
    /// Gives `take` the place, the rank and a seed of each value, in order, but for the parts that `matters` declines.
    pub fn visit(self, seed: u64, matters: &impl Fn(&Self) -> bool, take: &mut impl FnMut(usize, f64, u64)) {
        if !matters(&self) {
            return;
        }
        let Range { start, end } = self.places;
        let mut stream = Stream::new(branch(seed, (start as u64) << 32 | end as u64));
        let lesser = |share: f64| self.rank + (1.0 - self.rank) * share;
        if end - start <= FEW {
            for place in start..end {
                let rank = if place == self.largest { self.rank } else { lesser(stream.uniform()) };
                take(place, rank, stream.bits());
            }
            return;
        }
        let middle = start + (end - start) / 2;
        for places in [start..middle, middle..end] {
            let (largest, rank) = if places.contains(&self.largest) {
                (self.largest, self.rank)
            } else {
                let count = places.len();
                (places.start + stream.index(count), lesser(saturation(stream.exponential() / count as f64)))
            };
            Self { places, largest, rank }.visit(seed, matters, take);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::loads::peaks::Count;

    #[test]
    fn the_values_are_independent_and_uniform_however_many_are_drawn() {
        let (mut stream, runs, count) = (Stream::new(1), 20_000, 100);
        let (mut small, mut pairs) = (vec![0.0; count], 0.0);
        for seed in 0..runs {
            let (largest, rank) = (stream.index(count), Count::Exactly(count).top_rank(stream.tail()));
            let [all, mut some] = [1.0, 0.1].map(|limit| {
                let mut ranks = Vec::new();
                let row = Stretch { places: 0..count, largest, rank };
                row.visit(seed, &|part| part.rank < limit, &mut |place, rank, _| ranks.push((place, rank)));
                ranks
            });
            some.retain(|each| each.1 < 0.1);
            assert!(all.len() == count && all.iter().filter(|each| each.1 < 0.1).eq(&some));
            some.iter().for_each(|each| small[each.0] += 1.0);
            pairs += f64::from(all[3].1 < 0.1 && all[4].1 < 0.1);
        }
        let fits = |found: f64, p: f64| (found - p * runs as f64).abs() < 4.5 * (p * runs as f64).sqrt();
        assert!(small.iter().all(|&found| fits(found, 0.1)) && fits(pairs, 0.01));
    }
}
