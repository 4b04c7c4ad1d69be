//! What censoring and truncation change in the binned tail: who is at risk, and how rare each knot is.

use super::ties::Heap;
use crate::sample::Claims;

/// The claims above a threshold, as far as they concern the law without its heaps.
pub struct Exposure<'a> {
    claims: &'a Claims,
    threshold: f64,
    /// The excess and the probability of each heap.
    atoms: Vec<(f64, f64)>,
    /// The excess of each censored amount and each deductible, in increasing order. With it goes the chance that
    /// such a claim lies in no heap, which is negative for a deductible.
    changes: Vec<(f64, f64)>,
}

impl<'a> Exposure<'a> {
    pub fn new(claims: &'a Claims, threshold: f64, heaps: &[Heap]) -> Self {
        let atoms = heaps.iter().map(|heap| (heap.excess, heap.size(claims, threshold))).collect();
        let mut exposure = Exposure { claims, threshold, atoms, changes: Vec::new() };
        let mut changes = Vec::new();
        for (points, sign) in [(&claims.censored, 1.0), (&claims.deductibles, -1.0)] {
            for excess in points.iter().map(|point| point - threshold).filter(|&excess| excess > 0.0) {
                let heaped = exposure.heaped_beyond(excess);
                let smooth =
                    if heaped > 0.0 { 1.0 - heaped / claims.survival(threshold + excess) } else { 1.0 };
                changes.push((excess, sign * smooth));
            }
        }
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        exposure.changes = changes;
        exposure
    }

    fn heaped_beyond(&self, excess: f64) -> f64 {
        self.atoms.iter().filter(|atom| atom.0 > excess).map(|atom| atom.1).sum()
    }

    /// The censored excesses from `least` upwards, in decreasing order.
    pub fn censored_from(&self, least: f64) -> Vec<f64> {
        let excesses = self.claims.censored.iter().rev().map(|amount| amount - self.threshold);
        excesses.take_while(|&excess| excess >= least).collect()
    }

    /// How many more are at risk across a bin than the complete claims beyond it. Each counts by the part of
    /// the bin's length that it covers, which stands for its part of the bin's small hazard.
    pub fn extra(&self, from: f64, to: f64) -> f64 {
        let covered = |excess: f64| if excess >= to { 1.0 } else { (excess - from) / (to - from) };
        let first = self.changes.partition_point(|change| change.0 <= from);
        self.changes[first..].iter().map(|&(excess, weight)| weight * covered(excess)).sum()
    }

    /// −ln of the survival at `excess` with half a claim added, as the rank of a plain value suggests.
    pub fn rarity(&self, excess: f64) -> f64 {
        let point = nudged(self.threshold, excess);
        let smooth = (self.claims.survival(point) - self.heaped_beyond(excess)).max(0.0);
        -(smooth + 0.5 * self.claims.weight(point)).ln()
    }
}

/// The amount with this `excess`, and not below it through rounding.
fn nudged(threshold: f64, excess: f64) -> f64 {
    threshold + excess + 2.0 * f64::EPSILON * (threshold.abs() + excess)
}

impl Heap {
    /// Its probability among `claims`.
    pub fn size(&self, claims: &Claims, threshold: f64) -> f64 {
        self.count as f64 * claims.weight(nudged(threshold, self.excess))
    }
}
