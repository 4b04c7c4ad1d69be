//! The spliced law: the data up to a threshold, and a generalized Pareto law above it.

use crate::fit::GpFit;
use crate::numerics::special::{box_cox, inverse_box_cox};
use crate::numerics::summary::whole_count;
use crate::sample::{Exceedances, Sample};

/// The observations at or below the threshold.
pub struct Body<'s, 'a> {
    pub sample: &'s mut Sample<'a>,
    pub threshold: f64,
    /// The number of observations above the threshold, which are not in the body.
    pub above: usize,
    /// Σ (x − threshold)₊
    excess: f64,
    /// The mean of threshold − x over the body.
    depth: f64,
}

/// The law above the threshold, and its probability.
#[derive(Clone, Copy)]
pub struct Splice {
    pub fit: GpFit,
    pub mass: f64,
}

impl Splice {
    /// −ln of the conditional probability of exceeding the threshold by `excess`.
    pub fn log_rarity(&self, excess: f64) -> f64 {
        inverse_box_cox(excess / self.fit.scale, self.fit.gamma)
    }

    /// The mean excess over the threshold, σ/(1 − γ).
    fn mean_excess(&self) -> f64 {
        self.fit.scale / (1.0 - self.fit.gamma)
    }
}

impl<'s, 'a> Body<'s, 'a> {
    pub fn new(sample: &'s mut Sample<'a>, tail: Exceedances) -> Self {
        let (n, excess) = (sample.n() as f64, sample.excess_above(tail.threshold));
        let depth = (excess + n * (tail.threshold - sample.mean())).max(0.0) / (n - tail.count as f64);
        Body { sample, threshold: tail.threshold, above: tail.count, excess, depth }
    }

    pub fn size(&self) -> f64 {
        (self.sample.n() - self.above) as f64
    }

    /// The threshold less the mean of the spliced law.
    fn offset(&self, splice: &Splice) -> f64 {
        (1.0 - splice.mass) * self.depth - splice.mass * splice.mean_excess()
    }

    /// The tail probability at which `point` is the quantile, or the expectile if so asked.
    pub fn tail_probability(&mut self, splice: &Splice, point: f64, expectile: bool) -> f64 {
        let (stop_loss, survival) = self.stop_loss(splice, point);
        if expectile {
            stop_loss / (2.0 * stop_loss + point - self.threshold + self.offset(splice))
        } else {
            survival
        }
    }

    /// E(X − point)₊ and P(X > point) under the spliced law.
    fn stop_loss(&mut self, splice: &Splice, point: f64) -> (f64, f64) {
        if point > self.threshold {
            let rarity = splice.log_rarity(point - self.threshold);
            return (
                splice.mass * splice.mean_excess() * ((splice.fit.gamma - 1.0) * rarity).exp(),
                splice.mass * (-rarity).exp(),
            );
        }
        let (weight, gap) = ((1.0 - splice.mass) / self.size(), self.threshold - point);
        let inside = self.sample.excess_above(point) - self.excess - self.above as f64 * gap;
        let count = self.sample.count_above(point).saturating_sub(self.above) as f64;
        (splice.mass * (gap + splice.mean_excess()) + weight * inside, splice.mass + weight * count)
    }

    /// The quantile of level 1 − `prob`. In the body, `noise` is added to the probability.
    pub fn quantile(&mut self, splice: &Splice, prob: f64, noise: f64) -> f64 {
        if prob < splice.mass * (1.0 - 1e-12) {
            return self.threshold + splice.fit.scale * box_cox((splice.mass / prob).ln(), splice.fit.gamma);
        }
        let within = ((prob - splice.mass - noise) / (1.0 - splice.mass)).max(0.0);
        let rank = self.above + whole_count(self.sample.n() - self.above, within + 1e-15);
        self.sample.threshold(rank.min(self.sample.n() - 1))
    }

    /// The shortfall q + E(X − q)₊/`prob`, for γ < 1. In the body, `noise` is added to the mean.
    pub fn shortfall(&mut self, splice: &Splice, prob: f64, noise: f64) -> f64 {
        let quantile = self.quantile(splice, prob, 0.0);
        if quantile < self.threshold {
            return quantile + (self.stop_loss(splice, quantile).0 + noise) / prob;
        }
        quantile
            + (splice.fit.scale + splice.fit.gamma * (quantile - self.threshold)) / (1.0 - splice.fit.gamma)
    }

    /// The expectile, for γ < 1 and `prob` ≤ 1/2: the e with
    /// (1 − 2 prob) E(X − e)₊ + `noise` = prob (e − E X).
    pub fn expectile(&mut self, splice: &Splice, prob: f64, noise: f64) -> f64 {
        let tail_part = splice.mass * splice.mean_excess();
        let offset = self.offset(splice) - noise / prob;
        let pull = (1.0 - 2.0 * prob) / prob;
        if pull * tail_part > offset {
            return self.threshold + expectile_excess(splice.fit, pull * tail_part, offset);
        }
        // The equation is convex and piecewise linear, so Newton's method ends on its root.
        let (mut point, mut last_share) = (self.threshold, f64::NAN);
        for _ in 0..100 {
            let (stop_loss, share) = self.stop_loss(splice, point);
            point += (pull * stop_loss - (point - self.threshold + offset)) / (1.0 + pull * share);
            if share == last_share {
                break;
            }
            last_share = share;
        }
        point
    }
}

/// The y > 0 with `pull` (1 + γy/σ)^(1 − 1/γ) = y + `offset`, where `pull` > `offset`.
///
/// In s = ln(1 + γy/σ)/γ the equation is ln pull − (1 − γ)s = ln(y + offset), nearly linear.
fn expectile_excess(fit: GpFit, pull: f64, offset: f64) -> f64 {
    let GpFit { gamma, scale } = fit;
    let (pull, offset) = (pull / scale, offset / scale);
    if pull <= 0.0 {
        return -offset * scale;
    }
    let log_pull = pull.ln();
    let (mut low, mut high) = (inverse_box_cox((-offset).max(0.0), gamma), f64::INFINITY);
    if low.is_infinite() {
        return -offset * scale;
    }
    let mut s = (log_pull - (offset.max(0.0) + 1.0 + 0.5 * log_pull.max(0.0)).ln()).max(low + 0.1);
    for _ in 0..200 {
        let excess = box_cox(s, gamma);
        let (growth, total) = (1.0 + gamma * excess, excess + offset);
        let gap = log_pull - (1.0 - gamma) * s - total.ln();
        let step = gap / (1.0 - gamma + growth / total);
        if step.abs() < 1e-7 * total.min(1.0) {
            return scale * (excess + growth * step);
        }
        if gap < 0.0 {
            high = s
        } else {
            low = s
        }
        s = if low < s + step && s + step < high { s + step } else { (low + high.min(low + 100.0)) / 2.0 };
    }
    scale * box_cox(s, gamma)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_tail_equation_is_solved_for_every_shape() {
        for gamma in [-3.0, -0.5, 0.0, 0.3, 0.99] {
            for (pull, offset) in [(1.1, 1.0), (1e3, 0.5), (1e6, 30.0), (5.0, -0.1), (0.01, 0.0)] {
                let y = expectile_excess(GpFit { gamma, scale: 2.0 }, pull, offset);
                assert_close(
                    pull * (-(1.0 - gamma) * inverse_box_cox(y / 2.0, gamma)).exp(),
                    y + offset,
                    1e-9,
                );
            }
        }
    }
}
