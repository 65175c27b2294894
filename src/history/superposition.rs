//! Draws the paths of a member's loads, as deep as they can matter, and adds them into one history.

use super::schedules::ScheduledSpan;
use super::{Census, ModulationScratch, Modulator, Sink, Span, Truncation};
use crate::control::Control;
use crate::loads::{Detail, GustField, Piece, SamplePath};
use crate::numerics::random::{Stream, branch};
use crate::scenario::{Engine, Member, VaryingLoad};

#[derive(Clone, Copy, Default)]
struct Cursor {
    index: usize,
    event: u32,
    loaded: bool,
}

impl Cursor {
    /// Moves on to the first piece that ends after `time`, and returns when the load next changes.
    #[inline]
    fn next_change(&mut self, path: &SamplePath, time: f64) -> f64 {
        while let Some(piece) = path.pieces.get(self.index) {
            if piece.end > time {
                return if piece.start > time { piece.start } else { piece.end };
            }
            self.index += 1;
        }
        f64::INFINITY
    }
}

pub struct Superposition<'a> {
    engine: &'a Engine,
    control: &'a Control,
    most_pulses: usize,
    seed: u64,
    pub paths: Vec<SamplePath>,
    /// For each source, a stress at φ = 1 that it never passes, gusts aside.
    pub tops: Vec<f64>,
    /// Whether the source had to be drawn whole to find that.
    whole: Vec<bool>,
    cursors: Vec<Cursor>,
    scratch: ModulationScratch,
    scheduled: ScheduledSpan,
}

impl<'a> Superposition<'a> {
    pub fn new(engine: &'a Engine, most_pulses: Option<usize>, control: &'a Control) -> Self {
        let count = engine.sources.len();
        Self {
            engine,
            control,
            most_pulses: most_pulses.unwrap_or(usize::MAX),
            seed: 0,
            paths: std::iter::repeat_with(SamplePath::default).take(count).collect(),
            tops: vec![0.0; count],
            whole: vec![false; count],
            cursors: vec![Cursor::default(); count],
            scratch: ModulationScratch::default(),
            scheduled: ScheduledSpan::default(),
        }
    }

    fn draw(&mut self, i: usize, member: &Member, level: f64, gust_level: f64) {
        let detail = Detail { level, gust_level, most_pulses: self.most_pulses };
        let mut stream = Stream::new(branch(self.seed, i as u64));
        self.paths[i].clear();
        self.engine.sources[i].process.draw(
            member.largest_events[i],
            detail,
            &mut stream,
            &mut self.paths[i],
        );
        self.paths[i].delay(self.engine.sources[i].offset);
    }

    /// Starts the lifetime that `seed` decides, and bounds each source: by its largest event if `tight`.
    pub fn open(&mut self, member: &Member, seed: u64, tight: bool) {
        self.open_around(member, seed, tight, &Census::default());
    }

    /// The same, where `census` holds the paths of some sources already.
    #[inline]
    pub fn open_around(&mut self, member: &Member, seed: u64, tight: bool, census: &Census) {
        self.seed = seed;
        for (i, VaryingLoad { process, term, .. }) in self.engine.sources.iter().enumerate() {
            let place = member.largest_events[i].largest;
            let mut top = process.ceiling(place);
            self.whole[i] = top == f64::INFINITY || census.has(i);
            if self.whole[i] {
                match census.paths.get(i) {
                    Some(Some(drawn)) => {
                        self.paths[i].pieces.clone_from(&drawn.pieces);
                        self.paths[i].delay(self.engine.sources[i].offset);
                    }
                    _ => self.draw(i, member, f64::NEG_INFINITY, f64::NEG_INFINITY),
                }
                top = self.paths[i].pieces.iter().map(Piece::top).fold(0.0, f64::max);
            } else if tight {
                top = process.largest(place).unwrap_or(top);
            }
            self.tops[i] = member.scales[*term] * top;
        }
    }

    /// The tops, with `factor` on the one that has gusts.
    pub fn gusty_tops(&self, factor: fn(&GustField) -> f64) -> impl Iterator<Item = f64> {
        self.engine
            .sources
            .iter()
            .zip(&self.tops)
            .map(move |(source, top)| top * source.gusts().map_or(1.0, factor))
    }

    /// Draws all of the open lifetime that could take the sum of the loads past `truncation`.
    pub fn reveal(&mut self, member: &Member, truncation: Truncation) {
        for (i, source) in self.engine.sources.iter().enumerate() {
            if self.whole[i] {
                continue;
            }
            let (mut room, mut gust_room) = (truncation.level - member.base, truncation.gust - member.base);
            for &other in &self.engine.timeline.companions[i] {
                room -= self.tops[other];
                gust_room -= self.tops[other]
                    * self.engine.sources[other].gusts().map_or(1.0, GustField::telling_factor);
            }
            let scale = member.scales[source.term];
            let (level, gust_level) = match source.gusts() {
                Some(_) => (room, gust_room),
                None => (room.min(gust_room), f64::INFINITY),
            };
            self.draw(i, member, level / scale, gust_level / scale);
        }
    }

    /// Draws a whole lifetime with no shortcut, whatever the member's largest events.
    pub fn draw_plain(&mut self, stream: &mut Stream) {
        for (source, path) in self.engine.sources.iter().zip(&mut self.paths) {
            path.clear();
            source.process.draw_plain(stream, path);
            path.delay(source.offset);
        }
    }

    /// Hands on the sum of the paths. An event lasts while some pulse does.
    pub fn play(&mut self, member: &Member, truncation: Truncation, sink: &mut impl Sink) {
        let Self { engine, control, paths, cursors, scratch, scheduled, .. } = self;
        let (mut modulator, timeline) = (Modulator::new(sink, truncation, scratch), &engine.timeline);
        cursors.fill(Cursor::default());
        let (mut start, mut limit, mut marks) = (0.0, 0.0, timeline.marks.iter().peekable());
        while marks.peek().is_some() && !modulator.has_enough() && !control.is_stopped() {
            if start >= limit {
                let next_break = timeline.breaks[timeline.breaks.partition_point(|&time| time <= start)];
                limit =
                    engine.factors().map(|factor| factor.knots.next_after(start)).fold(next_break, f64::min);
            }
            let end = paths
                .iter()
                .zip(cursors.iter_mut())
                .map(|(path, cursor)| cursor.next_change(path, start))
                .fold(limit, f64::min);
            let mut span = Span { start, hours: end - start, from: member.base, to: member.base };
            let (mut same_event, mut changed, mut modulated) = (false, start == 0.0, None);
            for ((path, cursor), source) in paths.iter().zip(cursors.iter_mut()).zip(&engine.sources) {
                let present =
                    |piece: &&Piece| piece.start <= start && (!timeline.matters || source.acts_at(start));
                let Some(piece) = path.pieces.get(cursor.index).filter(present) else {
                    changed |= std::mem::take(&mut cursor.loaded);
                    cursor.event = 0;
                    continue;
                };
                same_event |= piece.event != 0 && piece.event == cursor.event;
                changed |= !cursor.loaded || (piece.start == start && !piece.repeats);
                (cursor.event, cursor.loaded) = (piece.event, true);
                let scale = member.scales[source.term];
                match &source.modulation {
                    Some(modulation) if piece.from > 0.0 => {
                        modulated = Some((modulation, scale * piece.from, piece.seed))
                    }
                    _ => {
                        (span.from, span.to) =
                            (span.from + scale * piece.at(start), span.to + scale * piece.at(end))
                    }
                }
            }
            if changed && !same_event {
                modulator.open_event();
            }
            let mut hand_on = |span, level| match modulated {
                Some((modulation, _, seed)) => modulator.modulation(span, modulation, level, seed),
                None => modulator.span(span),
            };
            if !timeline.matters {
                hand_on(span, modulated.map_or(0.0, |each| each.1));
            } else if modulated.is_some() || span.from.max(span.to) > truncation.level {
                // So far the schedules were taken at their worst.
                scheduled.open(engine, member, start, span.hours);
                for ((path, cursor), source) in
                    paths.iter().zip(cursors.iter()).zip(&engine.sources).filter(|each| each.0.1.loaded)
                {
                    let (piece, scale) = (&path.pieces[cursor.index], member.scales[source.term]);
                    if source.modulation.is_some() && piece.from > 0.0 {
                        scheduled.modulate(engine, member, source.term, scale * piece.from);
                    } else {
                        scheduled.add(
                            engine,
                            member,
                            source.term,
                            scale * piece.at(start),
                            scale * piece.at(end),
                        );
                    }
                }
                scheduled.chords(truncation.level > f64::NEG_INFINITY, &mut hand_on);
            }
            if marks.next_if(|&&mark| mark == end).is_some() {
                modulator.mark();
            }
            start = end;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::Recorder;
    use crate::scenario::examples::roof;

    #[test]
    fn truncation_leaves_out_only_what_lies_under_it() {
        let (engine, control) = (roof(), Control::default());
        let (member, mut superposition) =
            (Member::new(&engine, &control), Superposition::new(&engine, None, &control));
        let [whole, truncated] = [f64::NEG_INFINITY, 0.5].map(|level| {
            let (truncation, mut recorder) =
                (Truncation { level, ..Truncation::ALL }, Recorder { spans: vec![], limit: 999 });
            superposition.open(&member, 1, true);
            superposition.reveal(&member, truncation);
            superposition.play(&member, truncation, &mut recorder);
            recorder.spans
        });
        assert!((whole.iter().map(|span| span.hours).sum::<f64>() / engine.period - 1.0).abs() < 1e-12);
        assert!(!truncated.is_empty() && whole.into_iter().filter(|span| span.from > 0.5).eq(truncated));
    }
}
