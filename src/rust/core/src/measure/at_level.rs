//! A risk measure of a spliced law at one level.

use super::quantity::{Laws, Place, Quantity};
use super::{Measure, Moment};
use crate::numerics::quadrature::{COARSE, FINE};
use crate::numerics::roots::decreasing_root;
use crate::numerics::vector::range;
use crate::tail_law::body::Body;
use crate::tail_law::lp::LpEquation;
use crate::tail_law::scenarios::sorted;
use crate::tail_law::TailLaw;

/// Below this share of the level's tail probability, the chance of passing a floor is so small that one
/// Newton step from the floor gives the expectile. It keeps the precision of their tiny distance.
const RARELY_PASSED: f64 = 1e-4;

/// The `measure` at level 1 − `prob`, of the larger of the loss and `floor`.
#[derive(Clone, Copy, Debug)]
pub struct AtLevel {
    pub measure: Measure,
    pub prob: f64,
    pub floor: f64,
}

impl Quantity for AtLevel {
    fn moment(&self) -> Moment {
        self.measure.moment()
    }

    fn place(&self) -> Place {
        if self.is_floored() {
            Place::Within(self.prob, self.floor, f64::INFINITY)
        } else {
            Place::Prob(self.prob)
        }
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, noise: f64) -> f64 {
        let prob = self.prob;
        match self.measure {
            Measure::Shortfall | Measure::Lp(2.0) if self.is_floored() => self.floored(body, law, noise),
            Measure::Shortfall => body.shortfall(law, prob, noise),
            Measure::Lp(1.0) => body.quantile(law, prob, noise).max(self.floor),
            Measure::Lp(2.0) => body.expectile(law, prob, noise),
            Measure::Lp(p) => {
                let guess = body.quantile(law, prob, 0.0);
                lp_root(body, p, self, guess, 1e-14, |equation| equation.imbalance(law, 0.0, &FINE))
            }
        }
    }

    fn body_spread(&self, body: &mut Body, estimate: f64) -> f64 {
        let prob = self.prob;
        if self.floor >= body.threshold {
            0.0
        } else if self.measure == Measure::EXPECTILE {
            body.sample.score_spread(estimate, 1.0 - prob, prob, body.threshold)
        } else if self.measure == Measure::Shortfall {
            let quantile = body.sample.quantile(prob);
            body.sample.score_spread(quantile, 1.0, 0.0, body.threshold)
        } else {
            let within = ((prob * body.sample.n() as f64 - body.above as f64) / body.size()).max(0.0);
            (within * (1.0 - within)).sqrt()
        }
    }

    fn quantiles<const N: usize>(
        &self,
        laws: Laws<impl TailLaw>,
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        match self.measure {
            Measure::Lp(p) if p != 1.0 && p != 2.0 => {
                levels.map(|level| self.lp_quantile(&laws, body, p, level, estimate))
            }
            _ => laws.quantiles(self, body, levels, estimate),
        }
    }
}

impl AtLevel {
    pub fn new(measure: Measure, prob: f64) -> Self {
        AtLevel { measure, prob, floor: f64::NEG_INFINITY }
    }

    fn is_floored(&self) -> bool {
        self.floor > f64::NEG_INFINITY
    }

    /// The shortfall or the expectile above a floor.
    fn floored(&self, body: &mut Body, law: &impl TailLaw, noise: f64) -> f64 {
        let (AtLevel { prob, floor, .. }, (stop_loss, survival)) = (*self, body.stop_loss(law, self.floor));
        if self.measure == Measure::Shortfall {
            return if survival > prob { body.shortfall(law, prob, noise) } else { floor + stop_loss / prob };
        }
        if survival < RARELY_PASSED * prob {
            return floor + (1.0 - prob) * stop_loss / (prob + (1.0 - 2.0 * prob) * survival);
        }
        // The floor changes the expectile's equation only by what it adds to the mean.
        let lift = floor + stop_loss - body.mean(law);
        body.expectile(law, prob, noise + prob * lift).max(floor)
    }

    /// The `measure` at each of `probs`.
    pub fn each(measure: Measure, probs: &[f64]) -> Vec<AtLevel> {
        probs.iter().map(|&prob| AtLevel::new(measure, prob)).collect()
    }

    /// The point that a share `level` of the laws place their Lp-quantile below. That needs one pass
    /// over the body for each point tried, not one for each law.
    fn lp_quantile(
        &self,
        laws: &Laws<impl TailLaw>,
        body: &mut Body,
        p: f64,
        level: f64,
        estimate: Option<f64>,
    ) -> f64 {
        let (&Laws { scenarios, rule, noise }, prob) = (laws, self.prob);
        let unresolved = laws.infinite_share(self.moment()) + 2.0 / scenarios.len() as f64 > 1.0 - level;
        if unresolved || laws.is_infinite_at(self.moment(), level) {
            return f64::INFINITY;
        }
        let guess = estimate
            .unwrap_or_else(|| rule(&sorted(scenarios, |it| body.quantile(&it.law, prob, 0.0)), level));
        let noisy = noise * f64::from(estimate.is_some());
        lp_root(body, p, self, guess, 1e-9, |equation| {
            rule(&sorted(scenarios, |it| equation.imbalance(&it.law, noisy * it.noise, &COARSE)), level)
        })
    }
}

/// The point at which `imbalance` of the Lp equation is zero.
fn lp_root(
    body: &Body,
    p: f64,
    &AtLevel { prob, floor, .. }: &AtLevel,
    guess: f64,
    tolerance: f64,
    imbalance: impl Fn(&LpEquation) -> f64,
) -> f64 {
    let (centre, (low, high)) = (body.sample.mean(), range(body.sample.data()));
    let spread = (guess - centre).abs() + (body.threshold - centre).abs() + 1e-3 * (high - low);
    let equation = |point: f64| {
        imbalance(&LpEquation::new(body, p, (prob, floor), point, (point - low).abs().max(spread)))
    };
    decreasing_root(equation, guess, 0.2 * spread, (floor, f64::INFINITY), tolerance * spread)
}
