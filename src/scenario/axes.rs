//! Where the variables of a lifetime stand among the coordinates that importance sampling steers.
//!
//! A member's own come first. After them come those that only the sampler knows: how long the largest value of a load
//! with random changes lasts and when it comes; the value that each sustained load has at the time of the *anchor*,
//! which is the largest pulse of the leading train; and that time.

use super::{Dimension, Engine, Member};
use crate::distributions::Tail;
use crate::loads::LargestEvent;

/// The weakest members of a system whose strengths are steered.
const STEERED_MEMBERS: usize = 6;

/// The coordinates of one process's largest event.
#[derive(Clone, Copy)]
pub struct EventAxes {
    pub largest: Option<usize>,
    pub duration: Option<usize>,
    pub time: Option<usize>,
}

impl EventAxes {
    pub fn read(self, z: &[f64]) -> LargestEvent {
        let place = |axis: Option<usize>| axis.map(|axis| Tail::from_normal(z[axis]));
        LargestEvent {
            largest: place(self.largest).unwrap_or(Tail::MEDIAN),
            duration: place(self.duration).unwrap_or(Tail::MEDIAN),
            time: place(self.time).map(super::member::share),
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

pub struct Anchor {
    source: usize,
    /// The sources that are steered at its time.
    sustained: Vec<usize>,
}

impl Engine {
    pub(super) fn find_anchor(&self) -> Option<Anchor> {
        let sources = || 0..self.sources.len();
        let sustained: Vec<_> = sources().filter(|&i| self.sources[i].process.is_sustained()).collect();
        let effect = |i: usize| {
            let largest = self.sources[i].process.largest(Tail::above(0.01));
            self.terms[self.sources[i].term].coefficient * largest.unwrap_or(0.0)
        };
        let trains = sources().filter(|&i| self.sources[i].process.time_of_largest(0.0).is_some());
        let source = trains.max_by(|&a, &b| effect(a).total_cmp(&effect(b)))?;
        (!sustained.is_empty()).then_some(Anchor { source, sustained })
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
        }
    }
}

impl Member {
    /// Sets the member from all the sampled coordinates.
    pub fn place_sampled(&mut self, engine: &Engine, z: &[f64]) {
        let (own, more) = z.split_at(engine.member_axes());
        self.place(engine, own);
        let (spells, more) = more.split_at(2 * engine.changing.len());
        for (&index, z) in engine.changing.iter().zip(spells.chunks_exact(2)) {
            self.largest_events[index].wait = Some(Tail::from_normal(z[0]));
            if !engine.dimensions.contains(&Dimension::Time(index)) {
                self.largest_events[index].time = Some(super::member::share(Tail::from_normal(z[1])));
            }
        }
        let Some(Anchor { source, sustained }) = &engine.anchor else { return };
        let share =
            engine.event_axes(*source).time.map(|axis| super::member::share(Tail::from_normal(z[axis])));
        self.largest_events[*source].time = share;
        let time = share.and_then(|share| engine.sources[*source].process.time_of_largest(share));
        for (&index, &z) in sustained.iter().zip(more) {
            self.largest_events[index].at_anchor = time.map(|time| (time, Tail::from_normal(z).sf()));
        }
    }
}
