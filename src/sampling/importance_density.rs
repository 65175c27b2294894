//! The importance density, a mixture of normals, and scrambled Sobol points under it.

use std::sync::Arc;

use super::{Problem, TUNING};
use crate::distributions::{Tail, standard_normal};
use crate::history::{Clusters, Tilt};
use crate::numerics::random::{Stream, branch};
use crate::response::Realisation;

/// A component's share is a whole number of these, so that each gets a balanced set of Sobol points.
const SLOTS: usize = 64;
/// The length of one scrambled sequence.
const SEQUENCE: usize = 1 << 16;

/// Independent normals, and perhaps a planted cluster of pulses.
#[derive(Clone)]
pub struct Component {
    pub mean: Vec<f64>,
    pub sd: Vec<f64>,
    pub tilt: Option<Tilt>,
    precision: Vec<f64>,
    ln_height: f64,
}

impl Component {
    pub fn new(mean: Vec<f64>, sd: Vec<f64>) -> Self {
        let precision = sd.iter().map(|sd| 1.0 / (sd * sd)).collect();
        Self { ln_height: -sd.iter().map(|sd| sd.ln()).sum::<f64>(), mean, sd, precision, tilt: None }
    }

    pub fn standard(dimensions: usize) -> Self {
        Self::new(vec![0.0; dimensions], vec![1.0; dimensions])
    }

    /// Its density over the standard normal one.
    #[inline]
    fn ratio(&self, z: &[f64], sums: &[f64]) -> f64 {
        let terms = z.iter().zip(&self.mean).zip(&self.precision);
        let exponent: f64 =
            terms.map(|((z, mean), precision)| z * z - (z - mean) * (z - mean) * precision).sum();
        (self.ln_height + 0.5 * exponent).exp()
            * self.tilt.as_ref().map_or(1.0, |tilt| tilt.ratio(sums).min(f64::MAX))
    }

    pub fn distance(&self, other: &Self) -> f64 {
        let tilts = match (&self.tilt, &other.tilt) {
            (None, None) => 0.0,
            (Some(own), Some(other)) => TUNING.tilt_scale * (own.level / other.level).ln(),
            _ => f64::INFINITY,
        };
        let axes = self.mean.iter().zip(&self.sd).zip(other.mean.iter().zip(&other.sd));
        axes.fold(tilts.abs(), |sum, ((a, first), (b, second))| {
            sum.hypot((a - b) / first.min(*second).min(1.0)).hypot((first.min(1.0) / second.min(1.0)).ln())
        })
    }
}

/// Adds a component, or its weight to one that is much the same.
pub fn merge(parts: &mut Vec<(Component, f64)>, component: Component, weight: f64) {
    match parts.iter_mut().find(|part| part.0.distance(&component) < TUNING.same_component) {
        Some(part) => part.1 += weight,
        None => parts.push((component, weight)),
    }
}

#[derive(Clone)]
pub struct ImportanceDensity {
    pub dimensions: usize,
    /// The first is the original density.
    components: Vec<(Component, f64)>,
    slots: Vec<usize>,
    clusters: Option<Arc<Clusters>>,
}

impl ImportanceDensity {
    /// A mixture of `parts`, roughly in proportion to their weights, and of the original density.
    pub fn new(dimensions: usize, mut parts: Vec<(Component, f64)>) -> Self {
        parts.sort_by(|a, b| b.1.total_cmp(&a.1));
        parts.truncate(TUNING.most_components);
        let mut counts = vec![1; parts.len()];
        for _ in parts.len()..SLOTS - TUNING.defensive_slots {
            let claim = |&k: &usize| parts[k].1 / (counts[k] as f64 + 0.5);
            if let Some(k) = (0..parts.len()).max_by(|a, b| claim(a).total_cmp(&claim(b))) {
                counts[k] += 1;
            }
        }
        counts.insert(0, SLOTS - counts.iter().sum::<usize>());
        let all =
            std::iter::once(Component::standard(dimensions)).chain(parts.into_iter().map(|part| part.0));
        Self {
            dimensions,
            clusters: None,
            components: all
                .zip(&counts)
                .map(|(component, &n)| (component, n as f64 / SLOTS as f64))
                .collect(),
            slots: counts.iter().enumerate().flat_map(|(k, &count)| std::iter::repeat_n(k, count)).collect(),
        }
    }

    /// A mixture that serves all that `densities` do. It is ready for use once it is made [`Self::for_variant`].
    pub fn serving_all(mut densities: Vec<Self>) -> Self {
        if densities.len() == 1 {
            return densities.remove(0);
        }
        let (mut parts, dimensions) = (Vec::new(), densities[0].dimensions);
        for (component, share) in densities.into_iter().flat_map(Self::into_parts) {
            merge(&mut parts, component, share);
        }
        Self::new(dimensions, parts)
    }

    /// Its components and their shares, but for the original density.
    pub fn into_parts(self) -> impl Iterator<Item = (Component, f64)> {
        self.components.into_iter().skip(1)
    }

    pub fn is_tilted(&self) -> bool {
        self.components.iter().any(|each| each.0.tilt.is_some())
    }

    /// The same density, which takes a census of these loads at every point. A tilted one needs that.
    pub fn counting(self, clusters: Option<Arc<Clusters>>) -> Self {
        Self { clusters, ..self }
    }

    /// The same density for a scenario whose parameters or window differ.
    pub fn for_variant(&self, problem: &dyn Problem) -> Self {
        let clusters = self.is_tilted().then(|| problem.clusters()).flatten().map(Arc::new);
        let mut components = self.components.clone();
        for (component, _) in &mut components {
            component.tilt = component
                .tilt
                .as_ref()
                .zip(clusters.as_ref())
                .map(|(tilt, clusters)| clusters.tilt(tilt.theta));
        }
        Self { dimensions: self.dimensions, components, slots: self.slots.clone(), clusters }
    }

    /// Sets `drawn` to a point of the replicate that `seed` decides, and returns its weight.
    #[inline]
    pub fn draw(&self, problem: &dyn Problem, seed: u64, index: usize, drawn: &mut Realisation) -> f64 {
        drawn.z.resize(self.dimensions, 0.0);
        let tilt;
        (drawn.seed, tilt) = self.point(seed, index, &mut drawn.z);
        if let Some(clusters) = &self.clusters {
            problem.draw_clusters(clusters, tilt, drawn);
        }
        1.0 / self.ratio(&drawn.z, &drawn.census.sums)
    }

    /// The share of the original density. No weight passes its inverse.
    pub fn defensive_share(&self) -> f64 {
        self.components[0].1
    }

    /// Its density over the original one: the inverse of a point's weight.
    #[inline]
    pub fn ratio(&self, z: &[f64], sums: &[f64]) -> f64 {
        let shifted = self.components[1..].iter().map(|(component, share)| share * component.ratio(z, sums));
        self.components[0].1 + shifted.sum::<f64>()
    }

    /// Sets the scores of a point, and returns the seed and the tilt for the rest of its lifetime.
    #[inline]
    pub fn point(&self, seed: u64, index: usize, z: &mut [f64]) -> (u64, Option<&Tilt>) {
        let sequence = branch(seed, (index / SEQUENCE) as u64);
        let mut jitter = Stream::new(branch(!seed, index as u64));
        let (mut component, mut quad) = (&self.components[0].0, [0.0; 4]);
        for axis in 0..=z.len() {
            if axis % 4 == 0 {
                quad = sobol_burley::sample_4d((index % SEQUENCE) as u32, (axis / 4) as u32, sequence as u32);
            }
            // The tables give 23 bits. A digital shift makes each point exactly uniform; the rest is random.
            let coarse = u64::from((quad[axis % 4] * (1 << 23) as f32) as u32) << 41;
            let bits = coarse ^ (branch(sequence, axis as u64) >> 41 << 41) | jitter.bits() >> 23;
            match axis.checked_sub(1) {
                None => component = &self.components[self.slots[(bits >> (64 - SLOTS.ilog2())) as usize]].0,
                Some(i) => {
                    z[i] = component.mean[i] + component.sd[i] * standard_normal(Tail::from_fraction(bits))
                }
            }
        }
        (jitter.bits(), component.tilt.as_ref())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::special::normal_cdf;

    #[test]
    fn weighted_points_integrate_a_far_tail() {
        let density = ImportanceDensity::new(
            5,
            vec![(Component::new(vec![0.0, 0.0, 0.0, 0.0, 5.0], vec![1.1; 5]), 1.0)],
        );
        let (mut z, count) = ([0.0; 5], 1 << 14);
        let terms = (0..count).map(|index| {
            density.point(7, index, &mut z);
            if z[4] > 5.0 { 1.0 / density.ratio(&z, &[]) } else { 0.0 }
        });
        let terms: Vec<f64> = terms.collect();
        let mean = terms.iter().sum::<f64>() / count as f64;
        let error = terms.iter().map(|term| (term - mean).powi(2)).sum::<f64>().sqrt() / count as f64;
        assert!((mean - normal_cdf(-5.0)).abs() < 3.0 * error && error < 0.03 * mean);
    }
}
