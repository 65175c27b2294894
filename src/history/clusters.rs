//! Pulses that meet, sampled on purpose.
//!
//! Each pulse counts with the factor g = exp(θ·size). A tilted lifetime is an ordinary one with a cluster planted in
//! it: a leader at a random time, and a Poisson number of pulses that cover the leader's start. By the Slivnyak-Mecke
//! identity its density over the ordinary one is a sum over *all* its pulses of the product of g at their starts. The
//! weight therefore does not depend on which pulses were planted, and no meeting is counted twice.
//!
//! Sizes and lengths are rounded to cells and time is a circle, in g and in the planting alike, so that the
//! normalising constant is a finite sum. The history itself keeps the true values.

use crate::distributions::Tail;
use crate::loads::{LargestEvent, Pulse, PulseTrain, SamplePath};
use crate::numerics::random::{Stream, branch};
use crate::numerics::roots::RootSearch;
use crate::scenario::{Engine, EventAxes};

const SIZE_CELLS: usize = 32;
/// Values of a lower probability share the first cell.
const LOW_TAIL: f64 = 1e-3;
/// Sizes that so few lifetimes see share the last cell, so that a heavy tail can be tilted.
const RARE_SIZE: f64 = 1e-3;
const RARE_LENGTH: f64 = 1e-9;
/// Lengths are rounded up to two bits of mantissa.
const LENGTH_BITS: u32 = 50;
/// With more pulses than these in a lifetime, or at one time, meetings are not rare.
const MOST_PULSES: f64 = 5000.0;
const DEEPEST: f64 = 20.0;
/// No tilt plants more pulses than this on average.
const MOST_PLANTED: f64 = 60.0;
/// A cluster governs if it passes the largest single pulse by this factor.
const GOVERNING: f64 = 1.1;

/// The values of a variable between two probabilities of being exceeded, and the one that stands for them.
#[derive(Clone, Copy)]
struct Cell {
    rank: f64,
    chance: f64,
    value: f64,
}

/// Cells from their upper ends, rising. The last one has none.
fn cells(ends_and_values: &[(f64, f64)], sf: impl Fn(f64) -> f64) -> Vec<Cell> {
    let mut above = 1.0;
    let cell = |(k, &(end, value)): (usize, &(f64, f64))| {
        let rank = if k + 1 == ends_and_values.len() { 0.0 } else { sf(end).min(above) };
        Cell { rank, chance: std::mem::replace(&mut above, rank) - rank, value }
    };
    ends_and_values.iter().enumerate().map(cell).collect()
}

/// The rank of a value from a cell that is chosen in proportion to `weight`.
fn draw_rank(cells: &[Cell], weight: impl Fn(usize) -> f64, stream: &mut Stream) -> (usize, f64) {
    let index = choose(cells.len(), |k| cells[k].chance * weight(k), stream);
    (index, cells[index].rank + cells[index].chance * stream.uniform())
}

fn choose(count: usize, weight: impl Fn(usize) -> f64, stream: &mut Stream) -> usize {
    let (mut left, mut chosen) = (stream.uniform() * (0..count).map(&weight).sum::<f64>(), 0);
    for index in (0..count).filter(|&index| weight(index) > 0.0) {
        (chosen, left) = (index, left - weight(index));
        if left < 0.0 {
            break;
        }
    }
    chosen
}

fn round_up(hours: f64) -> f64 {
    f64::from_bits((hours.to_bits() + (1 << LENGTH_BITS) - 1) >> LENGTH_BITS << LENGTH_BITS)
}

struct Source {
    index: usize,
    axes: EventAxes,
    rider_axis: Option<usize>,
    count: f64,
    least: f64,
    width: f64,
    /// Their values are stresses.
    sizes: Vec<Cell>,
    lengths: Vec<Cell>,
    /// See [`PulseTrain::stretch`].
    stretch: (f64, f64),
    /// The mean number of pulses that cover a time.
    depth: f64,
}

impl Source {
    fn new(engine: &Engine, index: usize, train: &PulseTrain) -> Self {
        let (count, hours) = (train.mean_count(), train.calendar().open_hours());
        let (magnitude, duration) = train.distributions();
        let least = magnitude.quantile(Tail::below(LOW_TAIL)).max(0.0);
        let most = magnitude.quantile(Tail::above((RARE_SIZE / count).min(LOW_TAIL)));
        let width = (most - least).max(0.0) / SIZE_CELLS as f64;
        let scale = engine.terms[engine.sources[index].term].coefficient;
        let sizes: Vec<_> = (1..=if width > 0.0 { SIZE_CELLS } else { 1 })
            .map(|k| (least + k as f64 * width, scale * (least + (k as f64 - 0.5) * width)))
            .collect();
        let stretch @ (factor, added) = train.stretch();
        let length_at = |place: Tail| factor * duration.quantile(place) + added;
        let longest = length_at(Tail::above(RARE_LENGTH)).min(hours);
        let shortest = round_up(length_at(Tail::below(LOW_TAIL)).max(RARE_LENGTH * longest));
        let longer = |&hours: &f64| (hours < longest).then(|| round_up(hours.next_up()).min(longest));
        let lengths: Vec<_> =
            std::iter::successors(Some(shortest.min(longest)), longer).map(|hours| (hours, hours)).collect();
        let lengths = cells(&lengths, |hours| duration.tails((hours - added) / factor).1);
        Self {
            index,
            axes: engine.event_axes(index),
            rider_axis: engine.rider_axis(index),
            depth: count / hours * lengths.iter().map(|cell| cell.chance * cell.value).sum::<f64>(),
            sizes: cells(&sizes, |size| magnitude.tails(size).1),
            count,
            least,
            width,
            lengths,
            stretch,
        }
    }

    fn size(&self, peak: f64) -> f64 {
        self.sizes[(((peak - self.least) / self.width) as usize).min(self.sizes.len() - 1)].value
    }

    fn length(&self, duration: f64) -> f64 {
        round_up((self.stretch.0 * duration + self.stretch.1).max(0.0))
            .clamp(self.lengths[0].value, self.lengths[self.lengths.len() - 1].value)
    }
}

/// The loads whose pulses can be planted: Poisson trains that share a calendar.
pub struct Clusters {
    sources: Vec<Source>,
    open_hours: f64,
}

/// How strongly clusters are favoured.
#[derive(Clone)]
pub struct Tilt {
    pub theta: f64,
    /// For each source, g in each cell of size, and its mean.
    factors: Vec<(Vec<f64>, f64)>,
    ln_normaliser: f64,
    /// The mean number of pulses that join the leader, and the mean stress of the cluster.
    planted: f64,
    pub level: f64,
}

impl Tilt {
    /// The density of a lifetime under this tilt, over its ordinary density.
    pub fn ratio(&self, sums: &[f64]) -> f64 {
        sums.iter().map(|sum| (self.theta * sum - self.ln_normaliser).exp()).sum()
    }
}

/// One lifetime of those loads.
#[derive(Default)]
pub struct Census {
    /// The pulses of each of the engine's sources, if they were drawn here.
    pub paths: Vec<Option<SamplePath>>,
    /// For each pulse, the sum of the sizes at its start.
    pub sums: Vec<f64>,
    /// The start, length and size of each pulse.
    marks: Vec<[f64; 3]>,
}

impl Census {
    pub fn has(&self, source: usize) -> bool {
        self.paths.get(source).is_some_and(Option::is_some)
    }

    /// The largest sum, if it is one of several pulses that stands out from every single one.
    pub fn governing_cluster(&self) -> Option<f64> {
        let single = self.marks.iter().map(|mark| mark[2]).fold(0.0, f64::max);
        self.sums.iter().copied().reduce(f64::max).filter(|&sum| sum > GOVERNING * single)
    }
}

impl Clusters {
    pub fn new(engine: &Engine) -> Option<Self> {
        let trains = || {
            engine.sources.iter().enumerate().filter_map(|(i, each)| Some((i, each.process.poisson_train()?)))
        };
        let sharing = |first: &PulseTrain| {
            let calendar = first.calendar();
            let few = |train: &PulseTrain| (f64::MIN_POSITIVE..MOST_PULSES).contains(&train.mean_count());
            trains().filter(move |each| each.1.calendar() == calendar && few(each.1))
        };
        let first = trains().max_by_key(|each| sharing(each.1).count())?.1;
        let sources: Vec<_> =
            sharing(first).map(|(index, train)| Source::new(engine, index, train)).collect();
        let adds = |source: &Source| engine.sources[source.index].outline.closeness > 0.0;
        let meet = sources.len() > 1 || sources.iter().any(adds);
        let loaded = sources.iter().all(|source| source.sizes.iter().any(|cell| cell.value > 0.0));
        (meet && loaded && sources.iter().map(|source| source.depth).sum::<f64>() < DEEPEST)
            .then(|| Self { sources, open_hours: first.calendar().open_hours() })
    }

    /// The coordinates that describe the largest pulses. A tilted lifetime leaves them as they ordinarily are.
    pub fn axes(&self) -> impl Iterator<Item = usize> {
        self.sources
            .iter()
            .flat_map(|Source { axes, rider_axis, .. }| [axes.largest, axes.duration, axes.time, *rider_axis])
            .flatten()
    }

    pub fn tilt(&self, theta: f64) -> Tilt {
        let (mut leaders, mut leading, mut planted, mut joining, mut factors) = (0.0, 0.0, 0.0, 0.0, vec![]);
        for source in &self.sources {
            let each: Vec<f64> = source.sizes.iter().map(|cell| (theta * cell.value).exp()).collect();
            let weighted = || source.sizes.iter().zip(&each).map(|(cell, g)| (cell.chance * g, cell.value));
            let mean: f64 = weighted().map(|each| each.0).sum();
            let size: f64 = weighted().map(|(weight, value)| weight * value).sum();
            (leaders, leading) = (leaders + source.count * mean, leading + source.count * size);
            (planted, joining) = (planted + source.depth * (mean - 1.0), joining + source.depth * size);
            factors.push((each, mean));
        }
        Tilt {
            theta,
            factors,
            ln_normaliser: leaders.ln() + planted,
            planted,
            level: leading / leaders + joining,
        }
    }

    fn tilt_where(&self, excess: impl Fn(&Tilt) -> f64) -> Tilt {
        let largest =
            self.sources.iter().flat_map(|each| &each.sizes).map(|cell| cell.value).fold(0.0, f64::max);
        let search = RootSearch { low: -5.0, high: 5.0, tolerance: 1e-3, ..RootSearch::near(1.5) };
        let root = search.find(|t| {
            let tilt = self.tilt(t.exp() / largest);
            excess(&tilt).max(tilt.planted / MOST_PLANTED).ln()
        });
        self.tilt(root.exp() / largest)
    }

    /// The tilt that gives the leader one companion on average.
    pub fn first_tilt(&self) -> Tilt {
        self.tilt_where(|tilt| tilt.planted)
    }

    /// The tilt whose clusters have this mean stress.
    pub fn tilt_for(&self, level: f64) -> Tilt {
        self.tilt_where(|tilt| tilt.level / level)
    }

    /// Draws the lifetime that `z` and `seed` decide. If a planted pulse is the largest, `z` is made to say so.
    pub fn draw(&self, engine: &Engine, z: &mut [f64], seed: u64, tilt: Option<&Tilt>, census: &mut Census) {
        let mut stream = Stream::new(branch(!seed, 1));
        let time = stream.uniform() * self.open_hours;
        let leading = tilt.map(|tilt| {
            choose(self.sources.len(), |k| self.sources[k].count * tilt.factors[k].1, &mut stream)
        });
        census.paths.resize_with(engine.sources.len(), || None);
        census.marks.clear();
        for (k, source) in self.sources.iter().enumerate() {
            let Some(train) = engine.sources[source.index].process.poisson_train() else { continue };
            let path = census.paths[source.index].get_or_insert_default();
            let mut event = LargestEvent { rider: engine.rider(source.index, z), ..source.axes.read(z) };
            let top_time = *event.time.get_or_insert_with(|| stream.uniform()) * self.open_hours;
            path.clear();
            train.arrive(event, &mut stream, path);
            if let Some((factors, mean)) = tilt.map(|tilt| &tilt.factors[k]) {
                let mut top = (-event.largest.ln_cdf() / source.count, top_time);
                let mut riding = event.rider.map_or(0.0, |rider| train.rank_of(rider, top.0));
                let mut plant = |start: f64, rank: f64, length: f64| {
                    let start = start.rem_euclid(self.open_hours);
                    path.pulses.push(train.arrival_at(start, rank, Tail::above(length)));
                    let mut lesser = (rank, start);
                    if rank < top.0 {
                        std::mem::swap(&mut top, &mut lesser);
                        let largest = Tail::from_ln_cdf(-source.count * rank);
                        source.axes.write(z, largest, Tail::above(length), start / self.open_hours);
                    }
                    if event.rider.is_some_and(|rider| rider.covers(lesser.1)) {
                        riding = riding.min(lesser.0);
                    }
                };
                if leading == Some(k) {
                    plant(
                        time,
                        draw_rank(&source.sizes, |cell| factors[cell], &mut stream).1,
                        stream.uniform(),
                    );
                }
                let mut arrival = stream.exponential();
                while arrival < source.depth * (mean - 1.0) {
                    let (_, rank) = draw_rank(&source.sizes, |cell| factors[cell] - 1.0, &mut stream);
                    let (cell, length) =
                        draw_rank(&source.lengths, |cell| source.lengths[cell].value, &mut stream);
                    plant(time - stream.uniform() * source.lengths[cell].value, rank, length);
                    arrival += stream.exponential();
                }
                if let Some((rider, axis)) = event.rider.zip(source.rider_axis) {
                    let place = Tail::from_ln_cdf((top.0 - riding) * train.count_in(rider));
                    z[axis] = place.to_normal().clamp(-30.0, 30.0);
                }
            }
            let mark = |pulse: &Pulse| {
                [train.calendar().open_time(pulse.start), source.length(pulse.hours), source.size(pulse.peak)]
            };
            census.marks.extend(path.pulses.iter().map(mark));
            train.complete(event, &Stream::new(stream.bits()), path);
        }
        self.add_up(census);
    }

    fn add_up(&self, Census { marks, sums, .. }: &mut Census) {
        marks.sort_by(|a, b| a[0].total_cmp(&b[0]));
        sums.clear();
        sums.extend(marks.iter().map(|mark| mark[2]));
        for (k, &[start, length, size]) in marks.iter().enumerate() {
            let later = (k + 1..marks.len()).map(|j| (j, marks[j][0]));
            let around = later.chain((0..k).map(|j| (j, marks[j][0] + self.open_hours)));
            around.take_while(|&(_, time)| time < start + length).for_each(|(j, _)| sums[j] += size);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::examples::member_under;

    #[test]
    fn weighted_tilted_lifetimes_have_the_ordinary_number_of_pulses_and_of_meetings() {
        let load = r#"{"name": "q", "process": {"kind": "pulses", "duration": 64,
            "timing": {"interval": {"kind": "exponential", "mean": 4000}},
            "magnitude": {"kind": "gamma", "mean": 1, "sd": 0.1}}}"#;
        let engine = member_under(load, 40_000.0);
        let (clusters, mut stream) = (Clusters::new(&engine).unwrap(), Stream::new(1));
        let (tilt, mut census, runs) = (clusters.first_tilt(), Census::default(), 100_000);
        let mut terms = [Vec::new(), Vec::new()];
        for run in 0..runs {
            let mut z: Vec<f64> = (0..engine.axes.count).map(|_| stream.normal()).collect();
            clusters.draw(&engine, &mut z, run, Some(&tilt).filter(|_| run % 2 == 0), &mut census);
            let weight = 2.0 / (1.0 + tilt.ratio(&census.sums));
            let meetings = census.marks.windows(3).filter(|three| three[2][0] - three[0][0] < 64.0).count();
            terms[0].push(weight * census.marks.len() as f64);
            terms[1].push(weight * meetings as f64);
        }
        let (count, near) = (engine.period / 4000.0, 64.0 / 4000.0f64);
        let triples = (count - 2.0 * near / 3.0) * (1.0 - (1.0 + near) * (-near).exp());
        for (terms, expected) in terms.iter().zip([count, triples]) {
            let mean = terms.iter().sum::<f64>() / runs as f64;
            let error = terms.iter().map(|term| (term - mean).powi(2)).sum::<f64>().sqrt() / runs as f64;
            assert!(
                (mean - expected).abs() < 4.0 * error && error < 0.03 * expected,
                "{mean} ± {error}, {expected}"
            );
        }
    }
}
