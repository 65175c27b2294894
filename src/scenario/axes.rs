//! Where the variables of a lifetime stand among the coordinates that importance sampling steers.
//!
//! A member's own come first. After them come those that only the sampler knows: how long the largest value of a load
//! with random changes lasts and when it comes; the *rider*, which is the largest pulse that comes on top of the largest
//! sustained value; the value that each sustained load has at the time of the *anchor*,
//! which is the largest pulse of the leading train; and that time.

use std::ops::Range;

use super::member::share;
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
            time: place(self.time).map(share),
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

/// The coordinates of the largest value of a load with random changes.
#[derive(Clone, Copy)]
struct Spell {
    source: usize,
    wait: usize,
    time: usize,
}

#[derive(Clone, Copy)]
struct Riding {
    train: usize,
    carrier: Spell,
    size: usize,
}

#[derive(Clone)]
struct Anchor {
    source: usize,
    /// The sources that are steered at its time, each with the coordinate of its value then.
    sustained: Vec<(usize, usize)>,
    time: usize,
}

/// The coordinates of a system.
#[derive(Clone)]
pub struct SystemAxes {
    /// What the members of a delivery share.
    pub delivery: usize,
    /// The distance between the two weakest members.
    pub distance: usize,
    /// The strengths of the weakest members.
    pub weakest: Range<usize>,
}

#[derive(Clone, Default)]
pub struct Axes {
    /// How many of the first coordinates set a member, whose strength integrates out if it can.
    pub member: usize,
    pub count: usize,
    pub system: Option<SystemAxes>,
    spells: Vec<Spell>,
    riding: Option<Riding>,
    anchor: Option<Anchor>,
}

impl Axes {
    /// `changing` are the sources whose largest value lasts for a steered time.
    pub(super) fn new(engine: &Engine, changing: &[usize]) -> Self {
        let has_own_strengths = engine.system.is_some() && engine.random_strength().is_some();
        let member = engine.dimension_count()
            - usize::from(engine.integrable_strength().is_some() || has_own_strengths);
        let mut axes = Self { member, count: member, ..Self::default() };
        axes.spells =
            changing.iter().map(|&source| Spell { source, wait: axes.add(), time: axes.add() }).collect();
        axes.riding = axes.add_riding(engine);
        axes.anchor = axes.add_anchor(engine);
        axes.system = engine.system.as_ref().map(|system| SystemAxes {
            delivery: axes.add(),
            distance: axes.add(),
            weakest: axes.add_many(system.members.min(STEERED_MEMBERS)),
        });
        axes
    }

    fn add(&mut self) -> usize {
        self.add_many(1).start
    }

    fn add_many(&mut self, count: usize) -> Range<usize> {
        self.count += count;
        self.count - count..self.count
    }

    fn add_riding(&mut self, engine: &Engine) -> Option<Riding> {
        let train = engine.leading(|source| engine.sources[source].outline.has_riders)?;
        let spell_of = |source: usize| self.spells.iter().copied().find(|spell| spell.source == source);
        let carrier = spell_of(engine.leading(|source| spell_of(source).is_some())?)?;
        Some(Riding { train, carrier, size: self.add() })
    }

    fn add_anchor(&mut self, engine: &Engine) -> Option<Anchor> {
        let source =
            engine.leading(|source| engine.sources[source].process.time_of_largest(0.0).is_some())?;
        let sustained =
            (0..engine.sources.len()).filter(|&source| engine.sources[source].outline.is_sustained);
        let sustained: Vec<_> = sustained.map(|source| (source, self.add())).collect();
        (!sustained.is_empty()).then(|| Anchor { source, sustained, time: self.add() })
    }
}

impl Engine {
    /// Of the sources that are `chosen`, the one whose largest event gives most stress.
    fn leading(&self, chosen: impl Fn(usize) -> bool) -> Option<usize> {
        let effect = |i: usize| {
            let largest = self.sources[i].process.largest(Tail::above(0.01));
            self.terms[self.sources[i].term].coefficient * largest.unwrap_or(0.0)
        };
        (0..self.sources.len()).filter(|&i| chosen(i)).max_by(|&a, &b| effect(a).total_cmp(&effect(b)))
    }

    /// The coordinate of the rider, if `source` has one.
    pub(crate) fn rider_axis(&self, source: usize) -> Option<usize> {
        self.axes.riding.filter(|each| each.train == source).map(|each| each.size)
    }

    /// Adds how long it lasts, and when it comes, to the largest value of a changing source.
    fn with_spell(&self, spell: Spell, event: LargestEvent, z: &[f64]) -> LargestEvent {
        let time = match self.dimensions.contains(&Dimension::Time(spell.source)) {
            true => event.time,
            false => Some(share(Tail::from_normal(z[spell.time]))),
        };
        LargestEvent { wait: Some(Tail::from_normal(z[spell.wait])), time, ..event }
    }

    /// `event` is the largest one of its carrier.
    fn rider_on(&self, riding: Riding, event: LargestEvent, z: &[f64]) -> Option<Rider> {
        let (start, end) =
            self.sources[riding.carrier.source].process.random_changes()?.spell_of_largest(event);
        (end > start).then(|| Rider { start, end, place: Tail::from_normal(z[riding.size]) })
    }

    /// The rider of `source` at the coordinates `z`, if it has one.
    pub(crate) fn rider(&self, source: usize, z: &[f64]) -> Option<Rider> {
        let riding = self.axes.riding.filter(|each| each.train == source)?;
        let event = self.event_axes(riding.carrier.source).read(z);
        self.rider_on(riding, self.with_spell(riding.carrier, event, z), z)
    }

    pub(crate) fn event_axes(&self, source: usize) -> EventAxes {
        let axis = |wanted: Dimension| self.dimensions.iter().position(|&each| each == wanted);
        let anchor = self.axes.anchor.as_ref().filter(|anchor| anchor.source == source);
        EventAxes {
            largest: axis(Dimension::Largest(source)),
            duration: axis(Dimension::Duration(source)),
            time: axis(Dimension::Time(source)).or(anchor.map(|anchor| anchor.time)),
            earlier: axis(Dimension::Earlier(source)),
        }
    }
}

impl Member {
    /// Sets the member from all the sampled coordinates.
    pub fn place_sampled(&mut self, engine: &Engine, z: &[f64]) {
        let Axes { member, spells, riding, anchor, .. } = &engine.axes;
        self.place(engine, &z[..*member]);
        let events = &mut self.largest_events;
        for &spell in spells {
            events[spell.source] = engine.with_spell(spell, events[spell.source], z);
        }
        if let &Some(riding) = riding {
            events[riding.train].rider = engine.rider_on(riding, events[riding.carrier.source], z);
        }
        let Some(Anchor { source, sustained, .. }) = anchor else { return };
        let when = engine.event_axes(*source).time.map(|axis| share(Tail::from_normal(z[axis])));
        events[*source].time = when;
        let time = when.and_then(|when| engine.sources[*source].process.time_of_largest(when));
        for &(index, axis) in sustained {
            let shift = engine.sources[*source].offset - engine.sources[index].offset;
            events[index].at_anchor = time.map(|time| (time + shift, Tail::from_normal(z[axis]).sf()));
        }
    }
}
