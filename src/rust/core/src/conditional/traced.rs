//! Any question about a loss, answered from its estimated quantiles.
//!
//! The estimates trace one law, and their lower and upper limits trace two more. A quantity that grows with the loss has
//! its limits under those two. For a probability, that reads the quantiles' limits the other way. For a mean over many
//! levels it errs on the wide side, since it takes all the quantiles to err together.

use crate::interval::Confidence;
use crate::measure::quantity::{Laws, Quantity};
use crate::numerics::special::{box_cox, normal_critical_value, normal_upper_quantile};
use crate::numerics::summary::smooth_quantile;
use crate::outcome::{Caution, Estimate, Fallible, Status};
use crate::sample::{Exceedances, Sample};
use crate::tail_law::body::Body;
use crate::tail_law::curve::Curve;
use crate::tail_law::scenarios::Scenario;
use crate::tail_law::TailLaw;

/// The step in rarity between the quantiles on either side of the median. The tail probability changes by about a fifth
/// from one to the next.
const STEP: f64 = 0.25;
/// The quantiles below the median. What lies below the last, under 0.02% of the law, counts as one atom.
const LOWER_NODES: i32 = 32;
/// The last three steps are this long, so that noise in a quantile cannot set the index of the endless last piece.
const LAST_STEP: f64 = 2.0;
/// The laws that are paired with draws of a quantity's own error.
const PAIRED_LAWS: usize = 256;
/// A density is the slope of the law over this much on either side, in the logarithm of the odds.
const SMOOTHING: f64 = 0.5;

/// The decreasing tail probabilities at which a law is traced. Their short steps go on to a rarity of `reach` past the
/// median.
pub fn nodes(reach: f64) -> Vec<f64> {
    let past_median = |rarity: f64| 0.5 * (-rarity).exp();
    let lower = (1..=LOWER_NODES).rev().map(|node| 1.0 - past_median(STEP * f64::from(node)));
    let upper = (0..=(reach / STEP) as i32).map(|node| past_median(STEP * f64::from(node)));
    lower.chain(upper).chain([1.0, 2.0, 3.0].map(|steps| past_median(reach + steps * LAST_STEP))).collect()
}

/// The value at a normal `score`, under the shifted log-normal law that has the `estimate` as its median and its limits
/// at the `critical` score.
fn at_score([estimate, lower, upper]: [f64; 3], score: f64, critical: f64) -> f64 {
    let skew = ((upper - estimate) / (estimate - lower)).ln() / critical;
    match estimate + (upper - estimate) * box_cox(score, skew) / box_cox(critical, skew) {
        value if value.is_finite() => value,
        _ => estimate,
    }
}

/// The law of the larger of a loss and a floor.
pub struct Trace<'a> {
    probs: Vec<f64>,
    rows: Vec<Estimate>,
    confidence: &'a Confidence,
    /// The least value of any of the laws.
    least: f64,
    pub estimated: Curve,
    /// The laws of the lower and the upper limits, or why there are none.
    pub limits: Fallible<[Curve; 2]>,
}

impl<'a> Trace<'a> {
    /// The `rows` are the quantiles at the `probs`.
    pub fn new(probs: &[f64], rows: Vec<Estimate>, floor: f64, confidence: &'a Confidence) -> Fallible<Self> {
        rows[0].defined()?;
        let finite = || rows.iter().filter(|row| row.status != Status::Overflow);
        finite().try_for_each(|row| row.defined().map(|_| ()))?;
        let least = rows[0].value.min(rows[0].lower).max(floor);
        let curve = |part: fn(&Estimate) -> f64| {
            Curve::new(
                least,
                probs,
                rows.iter().map(|row| if row.value.is_nan() { f64::INFINITY } else { part(row) }),
            )
        };
        let estimated = curve(|row| row.value);
        let limits = match finite().find(|row| row.lower.is_nan()) {
            Some(row) => Err(row.status),
            // Lower limits that level off and then rise would otherwise end in a tail without a mean.
            None => Ok([curve(|row| row.lower).no_heavier(estimated.index()), curve(|row| row.upper)]),
        };
        Ok(Trace { probs: probs.to_vec(), confidence, least, estimated, limits, rows })
    }

    /// A row with this `value`, and with the index and the cautions of the last quantile that `prob` has reached.
    pub fn row_near(&self, value: Fallible<f64>, prob: f64) -> Estimate {
        let near = self.rows[self.probs.partition_point(|&node| node >= prob).saturating_sub(1)];
        Estimate { inflation: near.inflation, ..Estimate::point(value, near.gamma) }
            .with_cautions(near.cautions)
    }

    /// The quantile at any tail probability, with its limits.
    pub fn quantile_row(&self, prob: f64) -> Estimate {
        let row = self.row_near(Ok(self.estimated.quantile(prob)), prob);
        match &self.limits {
            Ok([lower, upper]) => {
                Estimate { lower: lower.quantile(prob), upper: upper.quantile(prob), ..row }
            }
            Err(reason) => row.without_interval(*reason),
        }
    }

    pub fn row(&self, quantity: &impl Quantity) -> Estimate {
        // The body is one atom at the least value.
        let values = [self.least, self.least + self.least.abs().max(f64::MIN_POSITIVE)];
        let mut sample = Sample::new(&values);
        let body = &mut Body::new(&mut sample, Exceedances { count: 1, threshold: self.least });
        let prob = quantity.place().prob(|loss| self.estimated.survival(loss).0);
        let exists = quantity.moment().exists(self.estimated.index());
        let mut row = self.row_near(exists.map(|()| quantity.of_law(body, &self.estimated, 0.0)), prob);
        if self.confidence.is_wanted() {
            row = row.with_interval(row.inflation, |value| {
                let [lower, upper] = self.limits_of(quantity, body)?;
                Ok((if lower > value { value } else { lower }, if upper < value { value } else { upper }))
            });
        }
        row.with_cautions(quantity.cautions(&row) | Caution::InfiniteMoment.when(row.upper.is_infinite()))
    }

    fn limits_of(&self, quantity: &impl Quantity, body: &mut Body) -> Fallible<[f64; 2]> {
        let [lower, upper] = self.limits.as_ref().map_err(|&reason| reason)?;
        if !quantity.has_own_error() {
            return Ok([lower, upper].map(|law| quantity.value(body, law, 0.0)));
        }
        let (critical, weight) = (normal_critical_value(self.confidence.level), 1.0 / PAIRED_LAWS as f64);
        let scenario = |position: usize| {
            let score = normal_upper_quantile((position as f64 + 0.5) * weight);
            let quantile =
                |row: &Estimate| at_score([row.value_or_infinity(), row.lower, row.upper], score, critical);
            Scenario {
                law: Curve::new(self.least, &self.probs, self.rows.iter().map(quantile)),
                weight,
                noise: 0.0,
            }
        };
        let scenarios: Vec<Scenario<Curve>> = (0..PAIRED_LAWS).map(scenario).collect();
        let (laws, outside) = (
            Laws { scenarios: &scenarios, rule: smooth_quantile, noise: 0.0 },
            (1.0 - self.confidence.level) / 2.0,
        );
        Ok(quantity.quantiles(laws, body, [outside, 1.0 - outside], None))
    }

    /// A function that gives the loss at a tail probability, under the law whose error has a normal score.
    pub fn quantile_at_score(&self) -> impl Fn(f64, f64) -> f64 + '_ {
        let critical = normal_critical_value(self.confidence.level);
        move |prob, score| {
            let [lower, upper] =
                self.limits.as_ref().map_or([&self.estimated; 2], |laws| [&laws[0], &laws[1]]);
            at_score([&self.estimated, lower, upper].map(|law| law.quantile(prob)), score, critical)
                .max(self.least)
        }
    }

    /// The density of the estimated law, without the atom at a floor.
    pub fn density(&self, loss: f64) -> f64 {
        let prob = self.estimated.survival(loss).0;
        let [high, low] = [SMOOTHING, -SMOOTHING]
            .map(|shift| self.estimated.quantile(prob / (prob + (1.0 - prob) * shift.exp())));
        let inside = loss >= self.least.max(self.rows[0].value) && prob > 0.0 && high > low;
        if inside {
            2.0 * SMOOTHING * prob * (1.0 - prob) / (high - low)
        } else {
            0.0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn a_log_normal_error_is_recovered_from_its_limits() {
        let limits = [0.0, -2.0, 2.0].map(|score: f64| 5.0 + (0.4 * score).exp());
        for score in [-3.0, 0.7, 2.0] {
            assert_close(at_score(limits, score, 2.0), 5.0 + f64::exp(0.4 * score), 1e-12);
        }
        assert_close(at_score([1.0, 0.0, 2.0], 1.0, 2.0), 1.5, 1e-12);
        assert_eq!(at_score([1.0; 3], 1.0, 2.0), 1.0);
    }
}
