//! Draws the tracks of a member's loads, as deep as they can matter, and adds them into one history.

use super::compiled::{Engine, Source};
use super::control::Control;
use super::history::{Sink, Span};
use super::member::Member;
use super::outlet::{Cuts, Outlet, RippleScratch};
use crate::loads::{Detail, GustField, Piece, Track};
use crate::numerics::random::{Stream, branch};

#[derive(Clone, Copy, Default)]
struct Cursor {
    index: usize,
    event: u32,
    loaded: bool,
}

pub struct Assembly<'a> {
    engine: &'a Engine,
    control: &'a Control,
    most_pulses: usize,
    seed: u64,
    pub tracks: Vec<Track>,
    /// For each source, a stress at φ = 1 that it never passes, gusts aside.
    pub tops: Vec<f64>,
    /// Whether the source had to be drawn whole to find that.
    whole: Vec<bool>,
    cursors: Vec<Cursor>,
    scratch: RippleScratch,
}

impl<'a> Assembly<'a> {
    pub fn new(engine: &'a Engine, most_pulses: Option<usize>, control: &'a Control) -> Self {
        let count = engine.sources.len();
        Self {
            engine,
            control,
            most_pulses: most_pulses.unwrap_or(usize::MAX),
            seed: 0,
            tracks: std::iter::repeat_with(Track::default).take(count).collect(),
            tops: vec![0.0; count],
            whole: vec![false; count],
            cursors: vec![Cursor::default(); count],
            scratch: RippleScratch::default(),
        }
    }

    fn draw(&mut self, i: usize, member: &Member, level: f64, gust_level: f64) {
        let detail = Detail { level, gust_level, most_pulses: self.most_pulses };
        let mut stream = Stream::new(branch(self.seed, i as u64));
        self.tracks[i].clear();
        self.engine.sources[i].process.draw(member.leads[i], detail, &mut stream, &mut self.tracks[i]);
    }

    /// Starts the lifetime that `seed` decides, and bounds each source: by its largest event if `tight`.
    pub fn open(&mut self, member: &Member, seed: u64, tight: bool) {
        self.seed = seed;
        for (i, Source { process, term, .. }) in self.engine.sources.iter().enumerate() {
            let place = member.leads[i].largest;
            let mut top = process.ceiling(place);
            self.whole[i] = top == f64::INFINITY;
            if self.whole[i] {
                self.draw(i, member, f64::NEG_INFINITY, f64::NEG_INFINITY);
                top = self.tracks[i].pieces.iter().map(Piece::top).fold(0.0, f64::max);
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

    /// Draws all of the open lifetime that could take the sum of the loads past `cuts`.
    pub fn reveal(&mut self, member: &Member, cuts: Cuts) {
        let room = cuts.level - member.base - self.tops.iter().sum::<f64>();
        let gust_room = cuts.gust - member.base - self.gusty_tops(GustField::telling_factor).sum::<f64>();
        for (i, source) in self.engine.sources.iter().enumerate() {
            if self.whole[i] {
                continue;
            }
            let (top, scale) = (self.tops[i], member.scales[source.term]);
            let (level, gust_level) = match source.gusts() {
                Some(field) => (room + top, gust_room + top * field.telling_factor()),
                None => (room.min(gust_room) + top, f64::INFINITY),
            };
            self.draw(i, member, level / scale, gust_level / scale);
        }
    }

    /// Draws a whole lifetime with no shortcut, whatever the member's leads.
    pub fn draw_plain(&mut self, stream: &mut Stream) {
        for (source, track) in self.engine.sources.iter().zip(&mut self.tracks) {
            track.clear();
            source.process.draw_plain(stream, track);
        }
    }

    /// Hands on the known past, which ends at time 0. An event lasts while a varying load is there.
    pub fn play_past(&mut self, member: &Member, cuts: Cuts, sink: &mut impl Sink) {
        let Some(past) = &self.engine.past else { return };
        let mut outlet = Outlet::new(sink, cuts, &mut self.scratch);
        let (mut start, mut was_loaded) = (self.engine.period - self.engine.whole_hours(), false);
        let unstated = member.steady.iter().zip(&past.values).enumerate();
        let replaced = |term: usize, values: &[[f64; 2]]| {
            !values.is_empty() && self.engine.sources.iter().all(|source| source.term != term)
        };
        let base: f64 =
            unstated.filter(|(term, (_, values))| !replaced(*term, values)).map(|each| each.1.0).sum();
        for (k, &hours) in past.hours.iter().enumerate() {
            let each = || past.values.iter().zip(&member.scales).filter(|(values, _)| !values.is_empty());
            let [from, to] =
                [0, 1].map(|end| each().map(|(values, scale)| values[k][end] * scale).sum::<f64>());
            if !(was_loaded && from > 0.0) {
                outlet.open_event();
            }
            outlet.span(Span { start, hours, from: base + from, to: base + to });
            (start, was_loaded) = (start + hours, to > 0.0);
        }
    }

    /// Hands on the sum of the tracks. An event lasts while some pulse does.
    pub fn play(&mut self, member: &Member, cuts: Cuts, sink: &mut impl Sink) {
        let Self { engine, control, tracks, cursors, scratch, .. } = self;
        let mut outlet = Outlet::new(sink, cuts, scratch);
        cursors.fill(Cursor::default());
        let mut start = 0.0;
        while start < engine.period && !outlet.has_enough() && !control.is_stopped() {
            let mut end = engine.period;
            for (track, cursor) in tracks.iter().zip(cursors.iter_mut()) {
                while let Some(piece) = track.pieces.get(cursor.index) {
                    if piece.end > start {
                        end = end.min(if piece.start > start { piece.start } else { piece.end });
                        break;
                    }
                    cursor.index += 1;
                }
            }
            let mut span = Span { start, hours: end - start, from: member.base, to: member.base };
            let (mut same_event, mut changed, mut rippling) = (false, start == 0.0, None);
            for ((track, cursor), source) in tracks.iter().zip(cursors.iter_mut()).zip(&engine.sources) {
                let Some(piece) = track.pieces.get(cursor.index).filter(|piece| piece.start <= start) else {
                    changed |= std::mem::take(&mut cursor.loaded);
                    cursor.event = 0;
                    continue;
                };
                same_event |= piece.event != 0 && piece.event == cursor.event;
                changed |= !cursor.loaded || (piece.start == start && !piece.repeats);
                (cursor.event, cursor.loaded) = (piece.event, true);
                let scale = member.scales[source.term];
                match &source.ripple {
                    Some(ripple) if piece.from > 0.0 => {
                        rippling = Some((ripple, scale * piece.from, piece.seed))
                    }
                    _ => {
                        (span.from, span.to) =
                            (span.from + scale * piece.at(start), span.to + scale * piece.at(end))
                    }
                }
            }
            if changed && !same_event {
                outlet.open_event();
            }
            match rippling {
                Some((ripple, level, seed)) => outlet.ripple(span, ripple, level, seed),
                None => outlet.span(span),
            }
            start = end;
        }
    }
}
