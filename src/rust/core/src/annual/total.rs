//! A risk measure of the total of a random number of claims from one spliced law.

use super::series::{Series, Window};
use super::Count;
use crate::measure::at_level::AtLevel;
use crate::measure::layer::rounded_layer;
use crate::measure::quantity::Quantity;
use crate::measure::Measure;
use crate::numerics::quadrature::{COARSE, FINE};
use crate::numerics::roots::decreasing_root;
use crate::numerics::special::normal_upper_quantile;
use crate::tail_law::body::Body;
use crate::tail_law::{Distance, TailLaw};

/// The standard deviations by which the origin of a window lies below the mean.
const MARGIN: f64 = 4.0;
/// The part of a period in which an answer is accepted. A new window puts it in the middle.
const ACCEPTED: (f64, f64) = (0.2, 0.5);
/// The windows that are tried. Each can be several times as wide or as narrow as the last.
const MOST_WINDOWS: usize = 30;
/// The terms of a series. With fewer claims a year than [`MANY_CLAIMS`], the total keeps the atoms and edges of a single
/// claim, which need the larger number.
const TERMS: (usize, usize) = (128, 1024);
const MANY_CLAIMS: f64 = 20.0;

/// The `measure` at level 1 − `prob` of a total.
#[derive(Clone, Copy)]
pub struct Total {
    pub measure: Measure,
    pub prob: f64,
    pub count: Count,
}

/// The bulk of the total, from the claims that are cut off where one alone would reach the level.
struct Bulk {
    mean: f64,
    spread: f64,
    /// The root mean square of a claim.
    typical: f64,
}

impl Total {
    /// The like measure of the one claim that is as rare among claims as the level is among years.
    pub fn largest_claim(&self) -> AtLevel {
        let measure = match self.measure {
            Measure::Lp(p) => Measure::Lp(if p < 2.0 { 1.0 } else { 2.0 }),
            shortfall => shortfall,
        };
        AtLevel::new(measure, (self.prob / self.count.mean).min(0.5))
    }

    fn bulk(&self, body: &mut Body, law: &impl TailLaw) -> Bulk {
        let ceiling = body.quantile(law, self.largest_claim().prob.min(0.5 * law.mass()), 0.0);
        let middle = body.threshold.max(1e-3 * ceiling);
        let ratio = (ceiling / middle).cbrt();
        let (mut from, mut mean, mut square) = (0.0, 0.0, 0.0);
        for to in [middle, middle * ratio, ceiling / ratio, ceiling] {
            let area = body.layer(law, from, to) / ceiling;
            (from, mean, square) = (to, mean + area, square + area * (from + to) / ceiling);
        }
        let Count { mean: rate, dispersion } = self.count;
        let variance = rate * (square + (dispersion - 1.0) * mean * mean);
        Bulk {
            mean: ceiling * rate * mean,
            spread: ceiling * variance.sqrt(),
            typical: ceiling * square.sqrt(),
        }
    }

    /// A cheap value that rises and falls with the measure: the bulk's mean, and a blend of its normal margin with
    /// the `largest` claim.
    pub fn rough(&self, body: &mut Body, law: &impl TailLaw, largest: f64) -> f64 {
        let Bulk { mean, spread, .. } = self.bulk(body, law);
        let normal = normal_upper_quantile(self.prob).max(0.5) * spread;
        let unit = normal.max(largest);
        mean + unit * ((normal / unit).powi(4) + (largest / unit).powi(4)).powf(0.25)
    }

    /// The measure, for a law that has its moment.
    pub fn exact(&self, body: &mut Body, law: &impl TailLaw) -> f64 {
        let Total { measure, prob, count } = *self;
        let mean = count.mean * rounded_layer(body, law, 0.0, f64::INFINITY);
        let none = count.log_generating((-body.survival(law, 0.0)).into()).re;
        match measure {
            Measure::Lp(1.0) if -none.exp_m1() <= prob => return 0.0,
            Measure::Shortfall if -none.exp_m1() <= prob => return mean / prob,
            _ => {}
        }
        let (bulk, largest) = (self.bulk(body, law), self.largest_claim().of_law(body, law, 0.0));
        let origin = (bulk.mean - MARGIN * bulk.spread).max(0.0);
        let mut point = self.rough(body, law, largest);
        // Other powers integrate the survival beyond the answer, so their windows reach further.
        let integrated = matches!(measure, Measure::Lp(p) if p != 1.0 && p != 2.0);
        let (least, most) = if integrated { (0.3 * ACCEPTED.0, 0.3 * ACCEPTED.1) } else { ACCEPTED };
        let terms = if integrated || count.mean < MANY_CLAIMS { TERMS.1 } else { TERMS.0 };
        for _ in 0..MOST_WINDOWS {
            let period = (point - origin) / (0.5 * (least + most));
            let window = Window { origin, period, terms };
            let series =
                Series::new(window, count, bulk.typical, |from, to| rounded_layer(body, law, from, to));
            let beyond = count.mean * body.layer(law, series.ceiling(), f64::INFINITY);
            let stop_loss = |total: f64| series.stop_loss(total) + beyond;
            let equation = |total: f64| match measure {
                Measure::Shortfall | Measure::Lp(1.0) => series.survival(total) - prob,
                Measure::Lp(2.0) => (1.0 - 2.0 * prob) * stop_loss(total) - prob * (total - mean),
                Measure::Lp(p) => self.imbalance(body, law, (&series, window), p - 1.0, total),
            };
            let limits = (origin + 0.5 * least * period, origin + most * period);
            point = decreasing_root(equation, point, 0.03 * (point - origin), limits, 1e-7 * period);
            if point >= limits.1 {
                point = origin + 1.5 * (point - origin);
            } else if point.is_nan() || point >= origin + least * period {
                return if measure == Measure::Shortfall { point + stop_loss(point) / prob } else { point };
            }
        }
        f64::NAN
    }

    /// (1 − prob) E(S − t)₊^`power` − prob E(t − S)₊^`power` at t = `total`, in units of the period.
    ///
    /// Beyond the window the total is one large claim on top of the others' mean, which has a closed form.
    fn imbalance(
        &self,
        body: &Body,
        law: &impl TailLaw,
        (series, Window { origin, period, .. }): (&Series, Window),
        power: f64,
        total: f64,
    ) -> f64 {
        let (rate, others) = (self.count.mean, series.mean());
        let one_claim = |total: f64| rate * law.beyond((total - others - body.threshold).max(0.0)).1;
        // In the distance raised to the power, the integrands are plain probabilities.
        let side = |length: f64, chance: &dyn Fn(f64) -> f64| {
            let distance = |along: f64| length * along.powf(1.0 / power);
            (length / period).powf(power) * FINE.integrate(|along, _| chance(distance(along)))
        };
        let near = side(origin + ACCEPTED.1 * period - total, &|gap| {
            series.survival(total + gap) - one_claim(total + gap)
        });
        let distance = Distance { gap: (total - others - body.threshold) / period, unit: period, power };
        // The series is smoothed across the origin, which nearly all totals exceed.
        let lowest = origin + 0.005 * period;
        let below = side(total - origin, &|gap| 1.0 - series.survival((total - gap).max(lowest)));
        (1.0 - self.prob) * (near + rate * law.sides(distance, &COARSE).0) - self.prob * below
    }
}
