//! Parallel members under the same loads, and how they share them.

use serde::{Deserialize, Serialize};

use super::Engine;
use crate::damage::StrengthRole;
use crate::error::{Result, invalid, positive, require};

/// Up to this size a system's cost grows about in proportion to it.
const MAX_MEMBERS: usize = 50;
/// The stiffness of a broken member under a deck, over that of a sound one.
const BROKEN_STIFFNESS: f64 = 1e-9;

/// Where the load of a broken member goes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sharing {
    /// To all the survivors alike.
    Equal,
    /// Half to the nearest survivor on each side, or all to the one that there is.
    Neighbours,
    /// Through a continuous elastic beam that rests on the members.
    Deck,
}

/// When a system has failed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SystemFailure {
    /// One member is broken.
    First,
    /// Two that lie side by side are.
    Adjacent,
    /// All are.
    Collapse,
}

/// The description of a row of members.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct System {
    /// Their number.
    pub members: usize,
    /// How they share the load.
    pub sharing: Sharing,
    /// What counts as failure.
    pub failure: SystemFailure,
    /// Between the normal scores of any two strengths.
    pub correlation: f64,
    /// The share of its own load that a broken member still carries.
    pub broken_share: f64,
    /// The deck's EI over ks³, for members of the mean stiffness k at the spacing s.
    pub deck_stiffness: f64,
    /// The coefficient of variation of the members' stiffness, which is lognormal.
    pub stiffness_cov: f64,
    /// Between the normal scores of a member's stiffness and its strength.
    pub stiffness_correlation: f64,
}

impl System {
    pub(super) fn check(&self, engine: &Engine) -> Result<()> {
        let least = 1 + usize::from(self.failure == SystemFailure::Adjacent);
        let wanted = format!("from {least} to {MAX_MEMBERS}");
        require("members", self.members as f64, (least..=MAX_MEMBERS).contains(&self.members), &wanted)?;
        for (field, value) in [
            ("correlation", self.correlation),
            ("broken_share", self.broken_share),
            ("stiffness_cov", self.stiffness_cov),
            ("stiffness_correlation", self.stiffness_correlation),
        ] {
            require(field, value, (0.0..=1.0).contains(&value), "from 0 to 1")?;
        }
        positive("deck_stiffness", self.deck_stiffness)?;
        if engine.strength_role() == StrengthRole::Derived || !engine.has_fast_path() {
            return invalid(
                "a system cannot take this damage model: it needs a strength of its own, and a rate that never falls",
            );
        }
        match engine.sources.iter().find(|source| source.gusts().is_some()) {
            Some(source) => invalid(format!("a system cannot take a load with gusts, got {:?}", source.name)),
            None => Ok(()),
        }
    }

    pub(crate) fn has_failed(&self, broken: &[bool]) -> bool {
        match self.failure {
            SystemFailure::First => broken.contains(&true),
            SystemFailure::Adjacent => broken.windows(2).any(|pair| pair[0] && pair[1]),
            SystemFailure::Collapse => !broken.contains(&false),
        }
    }

    /// Sets the load on each survivor, where 1 is that of its own strip of the floor.
    pub(crate) fn share(&self, broken: &[bool], stiffness: &[f64], shares: &mut [f64]) {
        let (shed, survivors) = (1.0 - self.broken_share, broken.iter().filter(|&&each| !each).count());
        match self.sharing {
            Sharing::Deck if survivors > 1 => self.share_through_deck(broken, stiffness, shares),
            Sharing::Neighbours => {
                shares.fill(1.0);
                let (mut last, mut gap) = (None, 0.0);
                for (index, &broken) in broken.iter().enumerate() {
                    if broken {
                        gap += shed;
                        continue;
                    }
                    shares[index] += 0.5 * gap;
                    shares[last.unwrap_or(index)] += 0.5 * gap;
                    (last, gap) = (Some(index), 0.0);
                }
                shares[last.unwrap_or(0)] += gap;
            }
            _ => shares.fill(1.0 + shed * (broken.len() - survivors) as f64 / survivors as f64),
        }
    }

    /// The three-moment equation on elastic supports. Its unknowns are the deck's moments over the inner members.
    fn share_through_deck(&self, broken: &[bool], stiffness: &[f64], shares: &mut [f64]) {
        let soft = |j: usize| 1.0 / if broken[j] { BROKEN_STIFFNESS } else { stiffness[j] };
        let (count, bending) = (broken.len() - 2, 1.0 / (6.0 * self.deck_stiffness));
        shares
            .iter_mut()
            .zip(broken)
            .for_each(|(share, &broken)| *share = 1.0 - f64::from(broken) * self.broken_share);
        // Each row has its diagonal, the two entries after it, and its right-hand side.
        let mut rows = [[0.0; 4]; MAX_MEMBERS];
        for (i, row) in rows[..count].iter_mut().enumerate() {
            *row = [
                soft(i) + 4.0 * soft(i + 1) + soft(i + 2) + 4.0 * bending,
                bending - 2.0 * (soft(i + 1) + soft(i + 2)),
                soft(i + 2),
                2.0 * soft(i + 1) * shares[i + 1] - soft(i) * shares[i] - soft(i + 2) * shares[i + 2],
            ];
        }
        for i in 0..count {
            let [pivot, first, second, right] = rows[i];
            rows[i + 1][0] -= first / pivot * first;
            rows[i + 1][1] -= first / pivot * second;
            rows[i + 1][3] -= first / pivot * right;
            rows[i + 2][0] -= second / pivot * second;
            rows[i + 2][3] -= second / pivot * right;
        }
        let mut later = [0.0; 2];
        for (i, [pivot, first, second, right]) in rows[..count].iter().enumerate().rev() {
            let moment = (right - first * later[0] - second * later[1]) / pivot;
            later = [moment, later[0]];
            shares[i..i + 3]
                .iter_mut()
                .zip([1.0, -2.0, 1.0])
                .for_each(|(share, part)| *share += part * moment);
        }
        // A member that the deck lifts is not bent the way that its strength is for.
        shares.iter_mut().for_each(|share| *share = share.max(0.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(sharing: Sharing, deck_stiffness: f64, broken: &[bool], stiffness: &[f64]) -> Vec<f64> {
        let system = System {
            members: broken.len(),
            sharing,
            failure: SystemFailure::Collapse,
            correlation: 0.0,
            broken_share: 0.0,
            deck_stiffness,
            stiffness_cov: 0.0,
            stiffness_correlation: 0.0,
        };
        let mut shares = vec![0.0; broken.len()];
        system.share(broken, stiffness, &mut shares);
        shares
    }

    #[test]
    fn a_deck_on_three_members_bends_as_a_simple_span() {
        // The middle member takes r. The deck sags by (1 − r)(2s)³/(48EI) between outer ones that take (3 − r)/2.
        let (deck, middle) = (0.4, 1.5);
        let taken = (1.5 + 1.0 / (6.0 * deck)) / (1.0 / middle + 0.5 + 1.0 / (6.0 * deck));
        let found = shares(Sharing::Deck, deck, &[false; 3], &[1.0, middle, 1.0]);
        assert!((found[1] - taken).abs() < 1e-12 && (found[0] - 0.5 * (3.0 - taken)).abs() < 1e-12);
    }

    #[test]
    fn a_rigid_deck_shares_by_stiffness() {
        let found =
            shares(Sharing::Deck, 1e7, &[false, false, true, false, false], &[1.0, 2.0, 1.0, 2.0, 1.0]);
        assert!(found.iter().zip([1.0, 2.0, 0.0, 2.0, 1.0]).all(|(a, k)| (a - 5.0 * k / 6.0).abs() < 1e-5));
    }

    #[test]
    fn neighbours_take_half_each_and_all_at_an_edge() {
        let found = shares(Sharing::Neighbours, 1.0, &[true, false, true, true, false, false], &[1.0; 6]);
        assert_eq!([found[1], found[4], found[5]], [3.0, 2.0, 1.0]);
    }
}
