//! The measure of one spliced law, and its posterior over many.
//!
//! A posterior varies three things: the law above the threshold, its mass, and the body's term in
//! the measure's equation, by the normal limit of the Bayesian bootstrap.

use super::Measure;
use super::spliced_law::Body;
use super::spliced_lp::LpEquation;
use super::tail_law::{TailLaw, share_at_score};
use crate::fit::Tail;
use crate::fit::constant_rules::LEAST_COUNT;
use crate::numerics::quadrature::{COARSE, FINE};
use crate::numerics::roots::{UNBOUNDED, decreasing_root};
use crate::numerics::summary::by_value;
use crate::numerics::vector::range;
use crate::sample::Exceedances;

/// One law of a posterior.
pub struct Scenario<L> {
    pub law: L,
    /// The weights of all scenarios sum to 1.
    pub weight: f64,
    /// The error of the body's mean score, in standard deviations of a single score.
    pub noise: f64,
}

/// What the data say about the mass above the threshold, and about the body.
#[derive(Clone, Copy)]
pub struct Counts {
    /// The observed share above the threshold.
    pub share: f64,
    /// The number of independent exceedances that it is worth.
    pub events: f64,
}

impl Counts {
    /// For exceedances whose number has its variance multiplied by `inflation`.
    pub fn new(tail: &Tail, exceedances: Exceedances, inflation: f64) -> Self {
        Counts { share: tail.share(exceedances.count), events: exceedances.count as f64 / inflation }
    }

    /// The scenario with the law that `with_mass` gives, at two normal scores for the mass and the body.
    pub fn scenario<L>(self, scores: [f64; 2], weight: f64, with_mass: impl FnOnce(f64) -> L) -> Scenario<L> {
        let above = self.events.max(LEAST_COUNT);
        let mass = share_at_score(self.share, above, scores[0]);
        let below = above * (1.0 - self.share) / self.share;
        Scenario { law: with_mass(mass), weight, noise: scores[1] * (1.0 - mass) / below.sqrt() }
    }
}

/// A way to read a quantile off sorted, weighted values.
pub type QuantileRule = fn(&[(f64, f64)], f64) -> f64;

/// The values of the scenarios in increasing order, with their weights.
pub fn sorted<L>(scenarios: &[Scenario<L>], mut value: impl FnMut(&Scenario<L>) -> f64) -> Vec<(f64, f64)> {
    by_value(scenarios.iter().map(|scenario| (value(scenario), scenario.weight)))
}

/// The posterior probability that the measure is infinite.
pub fn infinite_share(scenarios: &[Scenario<impl TailLaw>], measure: Measure) -> f64 {
    scenarios.iter().filter(|it| measure.exists(it.law.index()).is_err()).map(|it| it.weight).sum()
}

/// The measure of one law, with `noise` added to the body's term.
pub fn measure_of(body: &mut Body, measure: Measure, law: &impl TailLaw, prob: f64, noise: f64) -> f64 {
    match measure {
        _ if measure.exists(law.index()).is_err() => f64::INFINITY,
        Measure::QUANTILE => body.quantile(law, prob, noise),
        Measure::EXPECTILE => body.expectile(law, prob, noise),
        Measure::Shortfall => body.shortfall(law, prob, noise),
        Measure::Lp(p) => {
            let guess = body.quantile(law, prob, 0.0);
            lp_root(body, p, prob, guess, 1e-14, |equation| equation.imbalance(law, 0.0, &FINE))
        }
    }
}

/// The point at which `imbalance` of the Lp equation is zero.
fn lp_root(
    body: &Body,
    p: f64,
    prob: f64,
    guess: f64,
    tolerance: f64,
    imbalance: impl Fn(&LpEquation) -> f64,
) -> f64 {
    let (centre, (low, high)) = (body.sample.mean(), range(body.sample.data()));
    let spread = (guess - centre).abs() + (body.threshold - centre).abs() + 1e-3 * (high - low);
    let equation =
        |point: f64| imbalance(&LpEquation::new(body, p, prob, point, (point - low).abs().max(spread)));
    decreasing_root(equation, guess, 0.2 * spread, UNBOUNDED, tolerance * spread)
}

/// The posterior of one measure at one level.
pub struct MeasurePosterior<'a, L> {
    pub scenarios: &'a [Scenario<L>],
    pub measure: Measure,
    pub prob: f64,
    pub rule: QuantileRule,
}

impl<L: TailLaw> MeasurePosterior<'_, L> {
    /// Its quantiles at `levels`, with the body's noise as it is at the `estimate`. Without one the
    /// body is taken as known, which hardly moves the median.
    pub fn quantiles<const N: usize>(
        &self,
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        let &MeasurePosterior { scenarios, measure, prob, rule } = self;
        let spread = match (measure, estimate) {
            (Measure::Lp(p), _) if p != 1.0 && p != 2.0 => {
                return levels.map(|level| self.lp_quantile(body, p, level, estimate));
            }
            (_, None) => 0.0,
            (Measure::EXPECTILE, Some(value)) => {
                body.sample.score_spread(value, 1.0 - prob, prob, body.threshold)
            }
            (Measure::Shortfall, _) => {
                let quantile = body.sample.quantile(prob);
                body.sample.score_spread(quantile, 1.0, 0.0, body.threshold)
            }
            _ => {
                let within = ((prob * body.sample.n() as f64 - body.above as f64) / body.size()).max(0.0);
                (within * (1.0 - within)).sqrt()
            }
        };
        let values = sorted(scenarios, |it| measure_of(body, measure, &it.law, prob, it.noise * spread));
        levels.map(|level| rule(&values, level))
    }

    /// Whether the quantile at `level` rests on laws under which the measure is infinite.
    pub fn is_infinite_at(&self, level: f64) -> bool {
        let size = |it: &Scenario<L>| self.measure.exists(it.law.index()).map_or(f64::INFINITY, |()| 0.0);
        (self.rule)(&sorted(self.scenarios, size), level).is_infinite()
    }

    /// The point that a share `level` of the laws place their Lp-quantile below. That needs one pass
    /// over the body for each point tried, not one for each law.
    fn lp_quantile(&self, body: &mut Body, p: f64, level: f64, estimate: Option<f64>) -> f64 {
        let &MeasurePosterior { scenarios, measure, prob, rule } = self;
        let unresolved = infinite_share(scenarios, measure) + 2.0 / scenarios.len() as f64 > 1.0 - level;
        if unresolved || self.is_infinite_at(level) {
            return f64::INFINITY;
        }
        let guess = estimate
            .unwrap_or_else(|| rule(&sorted(scenarios, |it| body.quantile(&it.law, prob, 0.0)), level));
        let noisy = f64::from(estimate.is_some());
        lp_root(body, p, prob, guess, 1e-9, |equation| {
            rule(&sorted(scenarios, |it| equation.imbalance(&it.law, noisy * it.noise, &COARSE)), level)
        })
    }
}
