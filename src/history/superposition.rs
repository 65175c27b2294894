//! Draws the paths of a member's loads, as deep as they can matter, and adds them into one history.

use std::ops::Range;

use super::cursor::{Background, Cursor};
use super::pacing::Paced;
use super::schedules::{ScheduledSpan, SteadyScales};
use super::{Census, ModulationScratch, Modulator, Sink, Span, Truncation};
use crate::control::Control;
use crate::loads::{Detail, GustField, Piece, SamplePath};
use crate::numerics::random::{Stream, branch};
use crate::scenario::{Engine, Era, Member, VaryingLoad};

pub struct Superposition<'a> {
    engine: &'a Engine,
    control: &'a Control,
    most_pulses: usize,
    seed: u64,
    pub paths: Vec<SamplePath>,
    /// For each source, a stress at φ = 1 that it never passes, gusts aside.
    pub tops: Vec<f64>,
    /// For a focused engine: about the same in its past, and in its window.
    era_tops: [Vec<f64>; 2],
    /// All three in the unit of each source.
    unit_tops: Vec<[f64; 3]>,
    /// Whether the source had to be drawn whole to find that.
    whole: Vec<bool>,
    /// The source with the most pieces. It is drawn last, and only where the others leave it little room.
    busiest: Option<usize>,
    cursors: Vec<Cursor>,
    scratch: ModulationScratch,
    scheduled: ScheduledSpan,
    steady: SteadyScales,
    /// Whether the paths are those of the plain path, which takes every step the long way.
    is_plain: bool,
    /// See [`Detail::rough`].
    pub rough: bool,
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
            era_tops: [vec![0.0; count], vec![0.0; count]],
            unit_tops: vec![[0.0; 3]; count],
            whole: vec![false; count],
            busiest: (0..count).max_by_key(|&i| engine.sources[i].outline.pieces as u64),
            cursors: vec![Cursor::default(); count],
            scratch: ModulationScratch::default(),
            scheduled: ScheduledSpan::default(),
            steady: SteadyScales::default(),
            is_plain: false,
            rough: false,
        }
    }

    fn draw(&self, i: usize, member: &Member, detail: Detail, path: &mut SamplePath) {
        let source = &self.engine.sources[i];
        path.clear();
        let mut stream = Stream::new(branch(self.seed, i as u64));
        source.process.draw(member.largest_events[i], detail, &mut stream, path);
        path.delay(source.offset);
    }

    /// Starts the lifetime that `seed` decides, and bounds each source: by its largest event if `tight`.
    pub fn open(&mut self, member: &Member, seed: u64, tight: bool) {
        self.open_around(member, seed, tight, &Census::default());
    }

    /// The same, where `census` holds the paths of some sources already.
    #[inline]
    pub fn open_around(&mut self, member: &Member, seed: u64, tight: bool, census: &Census) {
        (self.seed, self.is_plain) = (seed, false);
        for (i, VaryingLoad { process, lingering, .. }) in self.engine.sources.iter().enumerate() {
            let place = member.largest_events[i].largest;
            let mut top = process.ceiling(place);
            self.whole[i] = top == f64::INFINITY || census.has(i);
            if self.whole[i] {
                match census.paths.get(i) {
                    Some(Some(drawn)) => {
                        self.paths[i].pieces.clone_from(&drawn.pieces);
                        self.paths[i].delay(self.engine.sources[i].offset);
                    }
                    _ => {
                        let mut path = std::mem::take(&mut self.paths[i]);
                        self.draw(
                            i,
                            member,
                            Detail { most_pulses: self.most_pulses, ..Detail::ALL },
                            &mut path,
                        );
                        self.paths[i] = path;
                    }
                }
                top = self.paths[i].pieces.iter().map(Piece::top).fold(0.0, f64::max);
            } else if tight {
                top = process.largest(place).unwrap_or(top);
            }
            if self.engine.timeline.presence.is_some() {
                top = self.bound_eras(i, member, top);
            }
            self.unit_tops[i][0] = if self.whole[i] { top } else { top + lingering };
        }
        self.weigh(member);
    }

    /// Bounds the stress of each source in the check that `member` has selected.
    #[inline]
    pub fn weigh(&mut self, member: &Member) {
        for (i, (source, unit_tops)) in self.engine.sources.iter().zip(&self.unit_tops).enumerate() {
            let scale = member.scales[source.term].max(0.0);
            [self.tops[i], self.era_tops[0][i], self.era_tops[1][i]] = unit_tops.map(|top| scale * top);
        }
    }

    /// What source `i` never passes in its own unit, gusts aside.
    pub fn unit_top(&self, i: usize) -> f64 {
        self.unit_tops[i][0]
    }

    /// A stress that the open lifetime never passes.
    #[inline]
    pub fn ceiling(&self, member: &Member) -> f64 {
        let sources = self.engine.sources.iter().zip(&self.tops);
        member.base
            + sources
                .map(|(source, top)| top * source.gusts().map_or(1.0, GustField::extreme_factor))
                .sum::<f64>()
    }

    /// Sets the tops of source `i` in the two eras, given that of its window. Returns a bound for both.
    fn bound_eras(&mut self, i: usize, member: &Member, top: f64) -> f64 {
        let (engine, source) = (self.engine, &self.engine.sources[i]);
        let earlier = if self.whole[i] {
            0.0
        } else {
            source.process.earlier_largest(member.largest_events[i].earlier)
        };
        for (k, (era, top)) in [(Era::Past, earlier), (Era::Window, top)].into_iter().enumerate() {
            let time = engine.time_of(era);
            let top = if self.whole[i] { self.paths[i].top_between(time.start, time.end) } else { top };
            let presence = engine.presence_in(era).map_or(1.0, |presence| presence.sources[i]);
            self.unit_tops[i][k + 1] = presence * top;
        }
        top.max(earlier)
    }

    /// About the largest stress of each source in an era, gusts aside.
    #[inline]
    pub fn tops_in(&self, era: Era) -> &[f64] {
        match self.engine.timeline.presence {
            Some(_) => &self.era_tops[usize::from(era == Era::Window)],
            None => &self.tops,
        }
    }

    /// Those tops, with `factor` on the one that has gusts.
    pub fn gusty_tops(&self, era: Era, factor: fn(&GustField) -> f64) -> impl Iterator<Item = f64> {
        let sources = self.engine.sources.iter().zip(self.tops_in(era));
        sources.map(move |(source, top)| top * source.gusts().map_or(1.0, factor))
    }

    /// The two levels of a [`Detail`] for source `i`, where no other source passes the stress that `top` gives.
    #[inline]
    fn room(
        &self,
        i: usize,
        member: &Member,
        truncation: Truncation,
        top: impl Fn(usize) -> f64,
    ) -> (f64, f64) {
        let sources = &self.engine.sources;
        let scale = member.scales[sources[i].term];
        if scale <= 0.0 {
            // Relief matters wherever the other loads do.
            let level = if scale < 0.0 { f64::NEG_INFINITY } else { f64::INFINITY };
            return (level, f64::INFINITY);
        }
        let (mut room, mut gust_room) = (truncation.level - member.base, truncation.gust - member.base);
        if member.base < 0.0
            && let Some(field) = sources.iter().find_map(VaryingLoad::gusts)
        {
            gust_room = truncation.gust - field.under_telling(member.base);
        }
        for &other in &self.engine.timeline.companions[i] {
            let top = top(other);
            room -= top;
            gust_room -= top * sources[other].gusts().map_or(1.0, GustField::telling_factor);
        }
        match sources[i].gusts() {
            Some(_) => (room / scale, gust_room / scale),
            None => (room.min(gust_room) / scale, f64::INFINITY),
        }
    }

    /// Draws all of the open lifetime that could take the sum of the loads past `truncation`.
    pub fn reveal(&mut self, member: &Member, truncation: Truncation) {
        self.reveal_from(Era::Past, member, truncation);
    }

    /// The same from the start of an era.
    pub fn reveal_from(&mut self, era: Era, member: &Member, truncation: Truncation) {
        let sources = &self.engine.sources;
        for i in (0..sources.len()).filter(|&i| Some(i) != self.busiest).chain(self.busiest) {
            if self.whole[i] {
                continue;
            }
            let mut path = std::mem::take(&mut self.paths[i]);
            let (level, gust_level) = self.room(i, member, truncation, |other| self.tops[other]);
            let between = |start: f64, end: f64| {
                let (start, end) = (start + sources[i].offset, end + sources[i].offset);
                let top = |k: usize| {
                    member.scales[sources[k].term].max(0.0) * self.paths[k].top_between(start, end)
                };
                self.room(i, member, truncation, top)
            };
            let between = (Some(i) == self.busiest).then_some(&between as &dyn Fn(f64, f64) -> (f64, f64));
            self.draw(
                i,
                member,
                Detail {
                    level,
                    gust_level,
                    most_pulses: self.most_pulses,
                    earlier: era == Era::Past,
                    rough: self.rough,
                    between,
                },
                &mut path,
            );
            self.paths[i] = path;
        }
    }

    /// Draws a whole lifetime with no shortcut, whatever the member's largest events.
    pub fn draw_plain(&mut self, stream: &mut Stream) {
        self.is_plain = true;
        for (source, path) in self.engine.sources.iter().zip(&mut self.paths) {
            path.clear();
            source.process.draw_plain(stream, path);
            path.delay(source.offset);
        }
    }

    /// Hands on the sum of the paths. An event lasts while some pulse does.
    pub fn play(&mut self, member: &Member, truncation: Truncation, sink: &mut impl Sink) {
        self.play_during(0.0..self.engine.timeline.window.end, member, truncation, sink);
    }

    /// The same for a part of the life.
    pub fn play_during(
        &mut self,
        time: Range<f64>,
        member: &Member,
        truncation: Truncation,
        sink: &mut impl Sink,
    ) {
        match &member.clock {
            None => self.add_up(time, member, truncation, sink),
            Some(clock) => {
                self.add_up(time, member, truncation, &mut Paced { sink, clock, steps: Vec::new() })
            }
        }
    }

    fn add_up(&mut self, time: Range<f64>, member: &Member, truncation: Truncation, sink: &mut impl Sink) {
        let Self { engine, control, paths, cursors, scratch, scheduled, steady, is_plain, .. } = self;
        let (mut modulator, timeline) = (Modulator::new(sink, truncation, scratch), &engine.timeline);
        let (mut start, mut limit) = (time.start, time.start);
        let (mut rescales, mut is_steady) = (timeline.rescales, false);
        for ((cursor, path), source) in cursors.iter_mut().zip(&*paths).zip(&engine.sources) {
            *cursor = match start > 0.0 {
                true => Cursor::reaching(path, start, source.acts_at(start.next_down())),
                false => Cursor::default(),
            };
        }
        while start < time.end && !modulator.has_enough() && !control.is_stopped() {
            if start >= limit {
                let next_break = timeline.breaks[timeline.breaks.partition_point(|&time| time <= start)];
                let knots = engine.factors().map(|factor| factor.knots.next_after(start));
                limit = knots.fold(next_break.min(time.end), f64::min);
                is_steady = timeline.rescales && !*is_plain && steady.find(engine, member, start, limit);
                rescales = timeline.rescales && !is_steady;
            }
            let (scales, base) =
                if is_steady { (&steady.scales, steady.base) } else { (&member.scales, member.base) };
            // Where a schedule slopes, the first sum is only a bound, which must not count on relief.
            let least_scale = if rescales { 0.0 } else { f64::NEG_INFINITY };
            // The source that changes next, when it does, and when any other does.
            let (mut leader, mut end, mut until) = (0, limit, limit);
            for (i, (path, cursor)) in paths.iter().zip(cursors.iter_mut()).enumerate() {
                match cursor.next_change(path, start) {
                    time if time < end => (leader, end, until) = (i, time, end),
                    time => until = until.min(time),
                }
            }
            let mut others = Background { until, stress: base, steady: !rescales, in_event: false };
            let mut span = Span { start, hours: end - start, from: base, to: base };
            let (mut same_event, mut changed, mut modulated) = (false, start == 0.0, None);
            for (i, ((path, cursor), source)) in
                paths.iter().zip(cursors.iter_mut()).zip(&engine.sources).enumerate()
            {
                let present =
                    |piece: &&Piece| piece.start <= start && (!timeline.matters || source.acts_at(start));
                let Some(piece) = path.pieces.get(cursor.index).filter(present) else {
                    changed |= cursor.leave();
                    continue;
                };
                let (changes, continues) = cursor.enter(piece, start);
                (changed, same_event) = (changed | changes, same_event | continues);
                let scale = scales[source.term].max(least_scale);
                if i != leader {
                    others.add(piece, scale, source.modulation.is_some());
                }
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
            if !rescales {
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
            start = end;
            if end < others.until && !*is_plain {
                let source = &engine.sources[leader];
                if !timeline.matters || source.acts_at(start) {
                    let load =
                        (&paths[leader], scales[source.term].max(least_scale), source.modulation.as_ref());
                    start = cursors[leader].run(load, start, others, &mut modulator);
                }
            }
        }
        if time.end < timeline.window.end {
            // What follows may be played with less left out, and must not join the last event that was kept.
            modulator.announce_event();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::history::Recorder;
    use crate::scenario::examples::{member_under, roof};

    #[test]
    fn truncation_leaves_out_only_what_lies_under_it() {
        let size = r#""magnitude": {"kind": "gamma", "mean": 0.5, "sd": 0.4}"#;
        let wait = r#"{"kind": "exponential", "mean": 900}"#;
        let loads = [
            format!(r#"{{"kind": "renewal", "interval": 24, {size}}}"#),
            format!(r#"{{"kind": "renewal", "interval": {wait}, {size}}}"#),
            format!(r#"{{"kind": "pulses", "timing": {{"interval": {wait}}}, "duration": 90, {size}}}"#),
        ];
        let loads = loads.map(|process| format!(r#"{{"name": "q", "process": {process}}}"#)).join(",");
        check_truncation(roof(), 0.5);
        check_truncation(member_under(&loads, 9000.0), 0.6);
    }

    fn check_truncation(engine: Engine, level: f64) {
        let control = Control::default();
        let (member, mut superposition) =
            (Member::new(&engine, &control), Superposition::new(&engine, None, &control));
        let [whole, truncated] = [f64::NEG_INFINITY, level].map(|level| {
            let (truncation, mut recorder) =
                (Truncation { level, ..Truncation::ALL }, Recorder { spans: vec![], limit: 999 });
            superposition.open(&member, 1, true);
            superposition.reveal(&member, truncation);
            superposition.play(&member, truncation, &mut recorder);
            recorder.spans
        });
        assert!((whole.iter().map(|span| span.hours).sum::<f64>() / engine.period - 1.0).abs() < 1e-12);
        let kept: Vec<_> = whole.into_iter().filter(|span| span.from > level).collect();
        assert!(!kept.is_empty() && kept.len() == truncated.len());
        for (a, b) in kept.iter().zip(truncated) {
            assert!((a.start, a.hours) == (b.start, b.hours) && (a.from - b.from).abs() < 1e-14);
        }
    }
}
