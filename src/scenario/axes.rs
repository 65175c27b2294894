//! Where the variables of a lifetime stand among the coordinates that importance sampling steers.
//!
//! A member's own come first. After them come those that only the sampler knows: how long the largest value of a load
//! with random changes lasts and when it comes; the *rider*, which is the largest pulse that comes on top of the largest
//! sustained value; the value that each sustained load has at the time of the *anchor*,
//! which is the largest pulse of the leading train; and that time.

use super::{Dimension, Engine, Member};
use crate::distributions::Tail;
use crate::loads::{LargestEvent, Rider};

/// The weakest members of a system whose strengths are steered.
const STEERED_MEMBERS: usize = 6;

/// The coordinates of one process's largest event.
#[derive(Clone, Copy)]
pub struct EventAxes {
    pub largest: Option<usize>,
    pub duration: Option<usize>,
    pub time: Option<usize>,
    pub earlier: Option<usize>,
}

impl EventAxes {
    pub fn read(self, z: &[f64]) -> LargestEvent {
        let place = |axis: Option<usize>| axis.map(|axis| Tail::from_normal(z[axis]));
        LargestEvent {
            largest: place(self.largest).unwrap_or(Tail::MEDIAN),
            duration: place(self.duration).unwrap_or(Tail::MEDIAN),
            time: place(self.time).map(super::member::share),
            earlier: place(self.earlier).unwrap_or(Tail::MEDIAN),
            ..LargestEvent::default()
        }
    }

    pub fn write(self, z: &mut [f64], largest: Tail, duration: Tail, time: f64) {
        for (axis, place) in
            [(self.largest, largest), (self.duration, duration), (self.time, Tail::below(time))]
        {
            axis.into_iter().for_each(|axis| z[axis] = place.to_normal().clamp(-30.0, 30.0));
        }
    }
}

#[derive(Clone)]
pub struct Anchor {
    source: usize,
    /// The sources that are steered at its time.
    sustained: Vec<usize>,
}

/// The train that has a rider, and the place among the changing sources of the one that it rides on.
#[derive(Clone, Copy)]
pub struct Riding {
    train: usize,
    carrier: usize,
}

impl Engine {
    /// Of these sources, the one whose largest event gives most stress.
    fn leading(&self, sources: impl Iterator<Item = usize>) -> Option<usize> {
        let effect = |i: usize| {
            let largest = self.sources[i].process.largest(Tail::above(0.01));
            self.terms[self.sources[i].term].coefficient * largest.unwrap_or(0.0)
        };
        sources.max_by(|&a, &b| effect(a).total_cmp(&effect(b)))
    }

    pub(super) fn find_anchor(&self) -> Option<Anchor> {
        let sources = || 0..self.sources.len();
        let sustained: Vec<_> = sources().filter(|&i| self.sources[i].process.is_sustained()).collect();
        let source =
            self.leading(sources().filter(|&i| self.sources[i].process.time_of_largest(0.0).is_some()))?;
        (!sustained.is_empty()).then_some(Anchor { source, sustained })
    }

    pub(super) fn find_riding(&self) -> Option<Riding> {
        let train =
            self.leading((0..self.sources.len()).filter(|&i| self.sources[i].process.has_riders()))?;
        let carrier = self.leading(self.changing.iter().copied())?;
        Some(Riding { train, carrier: self.changing.iter().position(|&each| each == carrier)? })
    }

    /// The coordinate of the rider, if `source` has one.
    pub(crate) fn rider_axis(&self, source: usize) -> Option<usize> {
        self.riding.filter(|each| each.train == source).map(|_| self.member_axes() + 2 * self.changing.len())
    }

    /// Adds how long it lasts, and when it comes, to the largest value of the changing source in this place.
    fn with_spell(&self, place: usize, event: LargestEvent, z: &[f64]) -> LargestEvent {
        let first = self.member_axes() + 2 * place;
        let time = match self.dimensions.contains(&Dimension::Time(self.changing[place])) {
            true => event.time,
            false => Some(super::member::share(Tail::from_normal(z[first + 1]))),
        };
        LargestEvent { wait: Some(Tail::from_normal(z[first])), time, ..event }
    }

    fn rider_on(&self, carrier: usize, event: LargestEvent, score: f64) -> Option<Rider> {
        let (start, end) = self.sources[carrier].process.spell_of_largest(event);
        (end > start).then(|| Rider { start, end, place: Tail::from_normal(score) })
    }

    /// The rider of `source` at the coordinates `z`, if it has one.
    pub(crate) fn rider(&self, source: usize, z: &[f64]) -> Option<Rider> {
        let (axis, place) = (self.rider_axis(source)?, self.riding?.carrier);
        let carrier = self.changing[place];
        self.rider_on(carrier, self.with_spell(place, self.event_axes(carrier).read(z), z), z[axis])
    }

    /// The coordinates that set a member, where its strength integrates out if it can.
    pub(crate) fn member_axes(&self) -> usize {
        self.dimension_count()
            - usize::from(
                self.integrable_strength().is_some()
                    || (self.system.is_some() && self.random_strength().is_some()),
            )
    }

    pub(crate) fn sampled_dimensions(&self) -> usize {
        self.member_axes()
            + 2 * self.changing.len()
            + usize::from(self.riding.is_some())
            + self.anchor.as_ref().map_or(0, |anchor| anchor.sustained.len() + 1)
            + self.system_axes()
    }

    /// The last coordinates: what a delivery shares, the distance between the two weakest members, and their strengths.
    pub(crate) fn system_axes(&self) -> usize {
        self.system.as_ref().map_or(0, |system| 2 + system.members.min(STEERED_MEMBERS))
    }

    pub(crate) fn event_axes(&self, source: usize) -> EventAxes {
        let axis = |wanted: Dimension| self.dimensions.iter().position(|&each| each == wanted);
        let anchored = self.anchor.as_ref().filter(|anchor| anchor.source == source);
        EventAxes {
            largest: axis(Dimension::Largest(source)),
            duration: axis(Dimension::Duration(source)),
            time: axis(Dimension::Time(source))
                .or(anchored.map(|_| self.sampled_dimensions() - self.system_axes() - 1)),
            earlier: axis(Dimension::Earlier(source)),
        }
    }
}

impl Member {
    /// Sets the member from all the sampled coordinates.
    pub fn place_sampled(&mut self, engine: &Engine, z: &[f64]) {
        let (own, more) = z.split_at(engine.member_axes());
        self.place(engine, own);
        for (place, &index) in engine.changing.iter().enumerate() {
            self.largest_events[index] = engine.with_spell(place, self.largest_events[index], z);
        }
        let mut more = &more[2 * engine.changing.len()..];
        if let Some(Riding { train, carrier }) = engine.riding {
            let carrier = engine.changing[carrier];
            self.largest_events[train].rider =
                engine.rider_on(carrier, self.largest_events[carrier], more[0]);
            more = &more[1..];
        }
        let Some(Anchor { source, sustained }) = &engine.anchor else { return };
        let share =
            engine.event_axes(*source).time.map(|axis| super::member::share(Tail::from_normal(z[axis])));
        self.largest_events[*source].time = share;
        let time = share.and_then(|share| engine.sources[*source].process.time_of_largest(share));
        for (&index, &z) in sustained.iter().zip(more) {
            let shift = engine.sources[*source].offset - engine.sources[index].offset;
            self.largest_events[index].at_anchor = time.map(|time| (time + shift, Tail::from_normal(z).sf()));
        }
    }
}
