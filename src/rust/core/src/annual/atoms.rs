//! The atoms of a sum of claims that are rounded, or heaped on round amounts.

use super::claim::Claim;
use super::cover::Slice;
use crate::measure::at_level::AtLevel;
use crate::measure::Measure;

/// The quantiles that are tried as atoms of one claim.
const PROBES: usize = 64;
/// An atom of a sum is forgotten below this probability, which bounds their number.
const LEAST: f64 = 1e-4;
/// Sums that differ by this share are the same.
const SAME: f64 = 1e-9;

/// For each number of claims from 0 up, the increasing values that their sum can have, with their probabilities.
pub struct Atoms(Vec<Vec<(f64, f64)>>);

impl Atoms {
    /// For the `share` of claims that end in a `slice`, below those that are `above` it.
    pub fn new(claim: &dyn Claim, slice: &Slice, above: f64, share: f64) -> Self {
        let probe = |at: usize| {
            let prob = above + share * (1.0 - (at as f64 + 0.5) / PROBES as f64);
            claim.recorded(claim.measure(AtLevel::new(Measure::QUANTILE, prob), 0.0))
        };
        let mut amounts: Vec<f64> = (0..PROBES).map(probe).collect();
        amounts.dedup();
        amounts.retain(|&it| slice.from <= it && it < slice.to());
        let atom =
            |amount: f64| (amount - slice.from, (claim.reaching(amount) - claim.survival(amount)) / share);
        // An atom that the probes cannot be sure to meet is left out.
        let own = amounts.into_iter().map(atom).filter(|it| it.1 * PROBES as f64 >= 1.0).collect();
        Atoms(vec![vec![(0.0, 1.0)], own])
    }

    /// The chance that so many `claims` add up to exactly this `sum`.
    pub fn mass(&mut self, claims: usize, sum: f64) -> f64 {
        while self.0.len() <= claims {
            let (own, last) = (&self.0[1], &self.0[self.0.len() - 1]);
            let mut next: Vec<(f64, f64)> =
                own.iter().flat_map(|one| last.iter().map(|it| (it.0 + one.0, it.1 * one.1))).collect();
            next.sort_by(|a, b| a.0.total_cmp(&b.0));
            next.dedup_by(|later, kept| {
                let same = later.0 <= kept.0 * (1.0 + SAME);
                kept.1 += if same { later.1 } else { 0.0 };
                same
            });
            next.retain(|it| it.1 >= LEAST);
            self.0.push(next);
        }
        let atoms = &self.0[claims];
        let near = atoms.get(atoms.partition_point(|it| it.0 < sum * (1.0 - SAME)));
        near.filter(|it| it.0 <= sum * (1.0 + SAME)).map_or(0.0, |it| it.1)
    }
}
