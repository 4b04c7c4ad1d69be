//! The spliced law: the data up to a threshold, and a fitted law above it.

use super::TailLaw;
use crate::fit::Losses;
use crate::numerics::summary::whole_count;
use crate::sample::{Exceedances, Grid, Sample};

/// A loss within this share of its excess from a heap or a cap is taken to lie on it.
const ON_ATOM: f64 = 1e-9;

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
    /// The grid to which the values above the threshold were rounded. Only probabilities, layers and draws heed it.
    pub grid: Option<Grid>,
}

impl<'s, 'a> Body<'s, 'a> {
    /// The body of a complete sample whose values count as exact.
    pub fn new(sample: &'s mut Sample<'a>, tail: Exceedances) -> Self {
        let (n, excess) = (sample.n() as f64, sample.excess_above(tail.threshold));
        let depth = (excess + n * (tail.threshold - sample.mean())).max(0.0) / (n - tail.count as f64);
        Body { sample, threshold: tail.threshold, above: tail.count, excess, depth, grid: None }
    }

    /// What `work` makes of the body below the `exceedances`, which were rounded to the `grid` if there is one. The body
    /// of censored claims is their product-limit law.
    pub fn with<T>(
        losses: &mut dyn Losses,
        exceedances: Exceedances,
        grid: Option<Grid>,
        work: impl FnOnce(&mut Body) -> T,
    ) -> T {
        let (tail, claims) = losses.with_claims();
        let Some(claims) = claims else {
            return work(&mut Body { grid, ..Body::new(&mut tail.sample, exceedances) });
        };
        let (values, stand_ins) = claims.stand_in(exceedances.threshold);
        work(&mut Body { grid, ..Body::new(&mut Sample::new(&values), stand_ins) })
    }

    /// P(X > `loss`), for values that are rounded as the data are.
    pub fn survival(&mut self, law: &impl TailLaw, loss: f64) -> f64 {
        let point = self.grid.map_or(loss, |grid| match grid.boundary(loss) {
            // Below the threshold the data need not lie on the grid.
            boundary if boundary < self.threshold - 0.25 * grid.step => {
                loss.max(grid.floor(loss) + ON_ATOM * grid.step)
            }
            boundary => boundary,
        });
        self.stop_loss(law, point + ON_ATOM * (point - self.threshold).max(0.0)).1
    }

    /// ∫ P(X > x) dx between two amounts, for any index.
    pub fn layer(&mut self, law: &impl TailLaw, from: f64, to: f64) -> f64 {
        let (low, high) = (from.min(self.threshold), to.min(self.threshold));
        let above = if to > high { law.layer(from.max(high) - high, to - high) } else { 0.0 };
        if low >= high {
            return above;
        }
        let inside =
            self.sample.excess_above(low) - self.sample.excess_above(high) - self.above as f64 * (high - low);
        above + law.mass() * (high - low) + (1.0 - law.mass()) * inside.max(0.0) / self.size()
    }

    pub fn size(&self) -> f64 {
        (self.sample.n() - self.above) as f64
    }

    /// The threshold less the mean of the spliced law.
    fn offset(&self, law: &impl TailLaw) -> f64 {
        (1.0 - law.mass()) * self.depth - law.total_excess()
    }

    /// The mean of the spliced law, for γ < 1.
    pub fn mean(&self, law: &impl TailLaw) -> f64 {
        self.threshold - self.offset(law)
    }

    /// The tail probability at which `point` is the quantile, or the expectile if so asked.
    pub fn tail_probability(&mut self, law: &impl TailLaw, point: f64, expectile: bool) -> f64 {
        let (stop_loss, survival) = self.stop_loss(law, point);
        if expectile {
            stop_loss / (2.0 * stop_loss + point - self.threshold + self.offset(law))
        } else {
            survival
        }
    }

    /// E(X − point)₊ and P(X > point) under the spliced law.
    pub fn stop_loss(&mut self, law: &impl TailLaw, point: f64) -> (f64, f64) {
        if point > self.threshold {
            return law.beyond(point - self.threshold);
        }
        let (weight, gap) = ((1.0 - law.mass()) / self.size(), self.threshold - point);
        let inside = self.sample.excess_above(point) - self.excess - self.above as f64 * gap;
        let count = self.sample.count_above(point).saturating_sub(self.above) as f64;
        (law.mass() * gap + law.total_excess() + weight * inside, law.mass() + weight * count)
    }

    /// The quantile of level 1 − `prob`. In the body, `noise` is added to the probability.
    pub fn quantile(&mut self, law: &impl TailLaw, prob: f64, noise: f64) -> f64 {
        if prob < law.mass() * (1.0 - 1e-12) {
            return self.threshold + law.excess_at(prob);
        }
        let within = ((prob - law.mass() - noise) / (1.0 - law.mass())).max(0.0);
        let rank = self.above + whole_count(self.sample.n() - self.above, within + 1e-15);
        self.sample.threshold(rank.min(self.sample.n() - 1))
    }

    /// The shortfall q + E(X − q)₊/`prob`, for γ < 1. In the body, `noise` is added to the mean.
    pub fn shortfall(&mut self, law: &impl TailLaw, prob: f64, noise: f64) -> f64 {
        if prob < law.mass() {
            let excess = law.excess_at(prob);
            return self.threshold + excess + law.beyond(excess).0 / prob;
        }
        let quantile = self.quantile(law, prob, 0.0);
        let noise = if quantile < self.threshold { noise } else { 0.0 };
        quantile + (self.stop_loss(law, quantile).0 + noise) / prob
    }

    /// The expectile, for γ < 1 and `prob` ≤ 1/2: the e with
    /// (1 − 2 prob) E(X − e)₊ + `noise` = prob (e − E X).
    pub fn expectile(&mut self, law: &impl TailLaw, prob: f64, noise: f64) -> f64 {
        let offset = self.offset(law) - noise / prob;
        let pull = (1.0 - 2.0 * prob) / prob;
        if pull * law.total_excess() > offset {
            return self.threshold + law.balance(pull, offset);
        }
        // The equation is convex and piecewise linear, so Newton's method ends on its root.
        let (mut point, mut last_share) = (self.threshold, f64::NAN);
        for _ in 0..100 {
            let (stop_loss, share) = self.stop_loss(law, point);
            point += (pull * stop_loss - (point - self.threshold + offset)) / (1.0 + pull * share);
            if share == last_share {
                break;
            }
            last_share = share;
        }
        point
    }
}
