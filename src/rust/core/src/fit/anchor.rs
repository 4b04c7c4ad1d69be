//! Sample Lp-quantiles at the intermediate level 1 − k/n, from which methods extrapolate.

use super::Tail;
use crate::sample::lp::power_sums;

/// An intermediate Lp-quantile, and the number of observations above it.
#[derive(Clone, Copy, Debug)]
pub struct Anchor {
    pub value: f64,
    pub above: usize,
}

impl Tail<'_> {
    /// The sample Lp-quantile at level 1 − k/n. For p = 1 it is X(k+1).
    pub fn anchor(&mut self, k: usize, p: f64) -> Anchor {
        let share = self.share(k);
        let value = match p {
            1.0 => self.sample.threshold(k),
            2.0 => self.sample.expectile(share),
            _ => {
                *self.lp_anchors.entry((p.to_bits(), k)).or_insert_with(|| self.sample.lp_quantile(share, p))
            }
        };
        Anchor { value, above: self.sample.count_above(value) }
    }

    /// The mean of |X/q − 1|^(p−1), for the Lp-quantile `q` > 0 of level 1 − `prob`.
    ///
    /// The equation of an expectile turns this into (1 − mean/q)/(1 − 2 prob).
    pub fn relative_spread(&self, q: f64, p: f64, prob: f64) -> f64 {
        if p == 2.0 {
            return (1.0 - self.sample.mean() / q) / (1.0 - 2.0 * prob);
        }
        self.mean_relative_distance(q, p - 1.0)
    }

    /// The mean of |X/q − 1|^`power`.
    pub fn mean_relative_distance(&self, q: f64, power: f64) -> f64 {
        power_sums(self.sample.data(), q, power, (q, q)).iter().sum::<f64>() / self.n() as f64
    }
}
