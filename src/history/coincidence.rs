//! The error that comes from pulses that seldom meet.
//!
//! Where no cluster is planted, the times of pulses are left to chance, so a sample may hold no lifetime in which two short ones add up, and show no
//! sign of what it has missed. Each history therefore also says how likely its two largest pulses were to meet, and
//! what stress they would have made. That gives the variance which such meetings add, seen or not.

use super::Census;
use crate::loads::{GustField, Piece, SamplePath};
use crate::scenario::{Engine, Era, Member};

/// A meeting that is likelier than this shows in the sample itself.
const RARE: f64 = 0.02;
/// Pulses within this share of the second largest would serve as well.
const ALIKE: f64 = 0.9;

#[derive(Clone, Copy)]
pub struct Meeting {
    pub chance: f64,
    /// At φ = 1.
    pub stress: f64,
}

impl Engine {
    pub(crate) fn pulses_can_meet(&self) -> bool {
        let pulsed = self.sources.iter().filter(|source| source.outline.is_pulsed);
        pulsed.map(|source| 1 + usize::from(source.outline.closeness > 0.0)).sum::<usize>() > 1
    }

    pub(crate) fn rare_meeting(
        &self,
        member: &Member,
        paths: &[SamplePath],
        census: &Census,
    ) -> Option<Meeting> {
        let (window, presence) = (&self.timeline.window, self.presence_in(Era::Window));
        let pieces = || {
            self.sources.iter().zip(paths).enumerate().flat_map(move |(index, (source, path))| {
                let scale = member.scales[source.term]
                    * source.gusts().map_or(1.0, GustField::likely_factor)
                    * presence.map_or(1.0, |presence| presence.sources[index]);
                path.between(window.start, window.end).map(move |piece| (index, piece, scale * piece.top()))
            })
        };
        let (source, largest, top) = pieces()
            .filter(|each| each.1.event != 0 && self.sources[each.0].outline.is_pulsed)
            .max_by(|a, b| a.2.total_cmp(&b.2))?;
        let closeness = self.sources[source].outline.closeness;
        let others = || {
            let can_meet = move |index: usize, piece: &Piece| {
                let planted = census.has(source) && census.has(index);
                !planted
                    && ((index != source && self.sources[index].outline.is_pulsed)
                        || (closeness > 0.0 && piece.event != largest.event))
            };
            pieces().filter(move |&(index, piece, _)| piece.event != 0 && can_meet(index, piece))
        };
        let second = others().map(|each| each.2).reduce(f64::max)?;
        // Each event is met for its own length and that of the largest pulse.
        let (mut hours, mut last) = (0.0, (usize::MAX, 0));
        for (index, piece, _) in others().filter(|each| each.2 >= ALIKE * second) {
            let new_event = std::mem::replace(&mut last, (index, piece.event)) != last;
            let window = piece.end - piece.start + if new_event { largest.end - largest.start } else { 0.0 };
            hours += window * if index == source { closeness } else { 1.0 };
        }
        let steady =
            pieces().filter(|each| each.1.event == 0 && (each.1.start..each.1.end).contains(&largest.start));
        let stress =
            member.base_in(self, Era::Window) + top + second + steady.map(|each| each.2).sum::<f64>();
        Some(Meeting { chance: hours / (window.end - window.start), stress })
            .filter(|meeting| meeting.chance < RARE)
    }
}
