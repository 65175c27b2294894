//! A row of members on its way through one history. When one breaks, the others take its load at that moment.
//!
//! Among members with the same law that have always had the same share of the load, the weakest breaks first. The
//! others therefore *wait*: they are taken through the history only once they are the weakest, or their share differs.

use super::{Failure, FirstPassage};
use crate::history::{Sink, Span};
use crate::scenario::{NEXT_TO_NOTHING, System};

/// A span, and whether it opens a load event.
pub type MarkedSpan = (Span, bool);

/// A history leaves out stresses that matter to a member.
pub struct TooShallow;

/// One member of the row.
pub struct Standing<'a> {
    pub passage: FirstPassage<'a>,
    /// The stress under which nothing can happen to it.
    pub safe: f64,
}

/// Members that are alike but for their strength, the strongest first, and what they have borne.
#[derive(Default)]
struct Waiting {
    members: Vec<usize>,
    borne: Vec<MarkedSpan>,
    /// The weakest of them, which has stopped waiting, and the share of the load that they all have.
    leader: Option<usize>,
    share: f64,
}

pub struct Cascade<'a> {
    system: &'a System,
    stiffness: &'a [f64],
    members: Vec<Standing<'a>>,
    broken: Vec<bool>,
    shares: Vec<f64>,
    /// The survivors that are taken through each span, with their state before it.
    followed: Vec<(usize, FirstPassage<'a>)>,
    waiting: Waiting,
    /// The plain path takes every member through every span.
    is_plain: bool,
}

fn times(span: Span, share: f64) -> Span {
    Span { from: span.from * share, to: span.to * share, ..span }
}

impl Standing<'_> {
    #[inline]
    fn feels(&self, span: Span) -> bool {
        span.from.max(span.to) > self.safe
    }

    #[inline]
    fn bear(&mut self, span: Span) {
        if self.feels(span) {
            self.passage.span(span);
        }
    }
}

impl<'a> Cascade<'a> {
    /// `alike` are the members that have the same law, the strongest first.
    pub fn new(
        system: &'a System,
        stiffness: &'a [f64],
        members: Vec<Standing<'a>>,
        alike: &[usize],
        is_plain: bool,
    ) -> Self {
        let count = members.len();
        let unlike = members.iter().map(|each| each.passage).enumerate().filter(|_| alike.is_empty());
        Self {
            system,
            stiffness,
            broken: vec![false; count],
            shares: vec![1.0; count],
            followed: unlike.collect(),
            waiting: Waiting { members: alike.to_vec(), ..Waiting::default() },
            members,
            is_plain,
        }
    }

    /// How the system fails, if it does: the failure of the member that completes it. The history leaves out the
    /// stresses up to `left_out`.
    pub fn failure(mut self, history: &[MarkedSpan], left_out: f64) -> Result<Option<Failure>, TooShallow> {
        self.system.share(&self.broken, self.stiffness, &mut self.shares);
        let (mut all_safe, mut opened) = (self.follow_the_endangered(), false);
        if all_safe < left_out {
            return Err(TooShallow);
        }
        for &(mut span, opens) in history {
            opened |= opens;
            while span.from.max(span.to) > all_safe {
                let opens = std::mem::take(&mut opened);
                let Some((first, time)) = self.first_to_break(span, opens) else {
                    self.waiting.bear(span, opens);
                    break;
                };
                if self.breaks_system(first) {
                    return Ok(self.members[first].passage.failure);
                }
                let hours = (time - span.start).clamp(0.0, span.hours);
                let level = span.from + (span.to - span.from) * hours / span.hours.max(f64::MIN_POSITIVE);
                self.go_back_to(Span { hours, to: level, ..span }, opens);
                span =
                    Span { start: span.start + hours, hours: span.hours - hours, from: level, to: span.to };
                if let Some(failure) = self.shed_load(span) {
                    return Ok(Some(failure));
                }
                all_safe = self.follow_the_endangered();
                if all_safe < left_out {
                    return Err(TooShallow);
                }
            }
        }
        Ok(None)
    }

    /// Takes the members that are followed through `span`. Of those that break at once, the most stressed is first.
    fn first_to_break(&mut self, span: Span, opens: bool) -> Option<(usize, f64)> {
        let mut first: Option<(f64, f64, usize)> = None;
        for (j, before) in &mut self.followed {
            let (member, share) = (&mut self.members[*j], self.shares[*j]);
            if opens {
                member.passage.open_event();
            }
            *before = member.passage;
            member.bear(times(span, share));
            if let Some(Failure { time, .. }) = member.passage.failure {
                let order = (time, -share * member.passage.accumulator.scale, *j);
                first = first.filter(|&first| first < order).or(Some(order));
            }
        }
        first.map(|(time, _, j)| (j, time))
    }

    /// Undoes that, and takes them through its first `part` alone.
    fn go_back_to(&mut self, part: Span, opens: bool) {
        for &(j, before) in self.followed.iter().filter(|each| !self.broken[each.0]) {
            self.members[j].passage = before;
            if part.hours > 0.0 {
                self.members[j].bear(times(part, self.shares[j]));
            }
        }
        self.waiting.bear(part, opens);
    }

    fn breaks_system(&mut self, member: usize) -> bool {
        self.broken[member] = true;
        self.system.has_failed(&self.broken)
    }

    /// Shares the load anew, and breaks each member that this overloads, until the rest hold or the system fails.
    fn shed_load(&mut self, span: Span) -> Option<Failure> {
        loop {
            self.system.share(&self.broken, self.stiffness, &mut self.shares);
            let next = self.most_overloaded(span.from).filter(|_| !self.is_plain)?;
            if self.breaks_system(next) {
                if self.waiting.members.contains(&next) {
                    self.waiting.catch_up(&mut self.members[next]);
                }
                self.members[next].passage.span(times(span, self.shares[next]));
                return self.members[next].passage.failure;
            }
        }
    }

    fn most_overloaded(&self, stress: f64) -> Option<usize> {
        let (mut worst, mut found) = (0.0, None);
        for (j, (member, &share)) in self.members.iter().zip(&self.shares).enumerate() {
            let ratio = share * member.passage.accumulator.scale;
            if !self.broken[j] && ratio > worst && member.passage.is_overloaded_by(stress * share) {
                (worst, found) = (ratio, Some(j));
            }
        }
        found
    }

    /// Follows each member that could break next. Returns the stress on the row under which nothing happens to any.
    fn follow_the_endangered(&mut self) -> f64 {
        let Self { members, broken, shares, followed, waiting, .. } = self;
        followed.retain(|each| !broken[each.0]);
        waiting.members.retain(|&j| !broken[j]);
        waiting.share = waiting.members.first().map_or(0.0, |&j| shares[j]);
        let differs = |j: &mut usize| shares[*j] != waiting.share;
        let mut joining: Vec<usize> = waiting.members.extract_if(.., differs).collect();
        if waiting.leader.is_none_or(|j| broken[j] || shares[j] != waiting.share) {
            waiting.leader = waiting.members.pop();
            joining.extend(waiting.leader);
        }
        for j in joining {
            waiting.catch_up(&mut members[j]);
            followed.push((j, members[j].passage));
        }
        let safe = followed.iter().map(|&(j, _)| members[j].safe / shares[j].max(NEXT_TO_NOTHING));
        safe.fold(f64::INFINITY, f64::min)
    }
}

impl Waiting {
    fn bear(&mut self, span: Span, opens: bool) {
        if !self.members.is_empty() {
            self.borne.push((times(span, self.share), opens));
        }
    }

    fn catch_up(&self, member: &mut Standing) {
        for &(span, opens) in &self.borne {
            if opens {
                member.passage.open_event();
            }
            if span.hours > 0.0 {
                member.bear(span);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::numerics::random::Stream;
    use crate::scenario::examples::roof;
    use crate::scenario::{LimitState, Member, Sharing, SystemFailure};

    #[test]
    fn members_that_wait_fail_as_those_that_are_followed_all_along() {
        let (engine, control, mut stream) = (roof(), Control::default(), Stream::new(1));
        let (member, mut failures) = (Member::new(&engine, &control), 0);
        let law = member.law(&engine, 1.0);
        for _ in 0..3000 {
            let system = System {
                members: 2 + stream.index(9),
                sharing: [Sharing::Equal, Sharing::Neighbours, Sharing::Deck][stream.index(3)],
                failure: [SystemFailure::First, SystemFailure::Adjacent, SystemFailure::Collapse]
                    [stream.index(3)],
                correlation: 0.0,
                broken_share: [0.0, 0.8][stream.index(2)],
                deck_stiffness: 1.0,
                stiffness_cov: 0.0,
                stiffness_correlation: 0.0,
            };
            let state =
                [LimitState::Either, LimitState::CriticalPulse, LimitState::Residual][stream.index(3)];
            let strengths: Vec<f64> = (0..system.members).map(|_| 0.7 + stream.uniform()).collect();
            let mut by_strength: Vec<usize> = (0..system.members).collect();
            by_strength.sort_by(|&a, &b| strengths[b].total_cmp(&strengths[a]));
            let mut span = |k: u32| {
                let (from, to) = (0.75 * stream.uniform(), 0.75 * stream.uniform());
                (
                    Span {
                        start: 1e3 * f64::from(k),
                        hours: 1e3,
                        from,
                        to: if k.is_multiple_of(2) { from } else { to },
                    },
                    k.is_multiple_of(3),
                )
            };
            let (history, stiffness): (Vec<_>, _) =
                ((0..12).map(&mut span).collect(), vec![1.0; system.members]);
            let [fast, plain] = [&by_strength[..], &[]].map(|alike| {
                let standing = strengths.iter().map(|strength| {
                    let mut passage =
                        FirstPassage::new(&law, member.criterion(state), 1.0 / strength, &control);
                    passage.measurable = 1e-3;
                    Standing { passage, safe: 0.3 * strength }
                });
                let cascade = Cascade::new(&system, &stiffness, standing.collect(), alike, alike.is_empty());
                cascade.failure(&history, 0.0).ok().unwrap()
            });
            assert_eq!(fast, plain, "{system:?} {state:?}");
            failures += usize::from(plain.is_some());
        }
        assert!((500..2500).contains(&failures), "{failures}");
    }
}
