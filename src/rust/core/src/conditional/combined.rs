//! The quantiles of one loss that is made of the losses of several cases.

use super::traced::Trace;
use super::Case;
use crate::numerics::roots::decreasing_root;
use crate::numerics::special::normal_critical_value;
use crate::numerics::vector::range;
use crate::outcome::{Caution, Estimate};
use crate::runtime::{checkpoint, map};
use crate::tail_law::curve::Curve;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Combination {
    /// The loss of a case that is drawn at random.
    Mixture,
    /// The largest of the cases' independent losses. Its quantiles are the design-life levels of Rootzen and Katz (2013).
    Maximum,
}

impl Combination {
    /// The score of a case that exceeds a point with probability `prob`. The mean score of the cases decides how often
    /// the combined loss exceeds it.
    fn score(self, prob: f64) -> f64 {
        match self {
            Combination::Mixture => prob,
            Combination::Maximum => -(-prob).ln_1p(),
        }
    }

    /// The probability that the combined loss exceeds a point, if the cases do so with these `probs`.
    pub fn prob(self, probs: &[f64]) -> f64 {
        let total: f64 = probs.iter().map(|&prob| self.score(prob)).sum();
        match self {
            Combination::Mixture => total / probs.len() as f64,
            Combination::Maximum => -(-total).exp_m1(),
        }
    }

    /// The probability that each of `count` like cases must have, for the combined loss to have `prob`.
    fn each(self, prob: f64, count: usize) -> f64 {
        match self {
            Combination::Mixture => prob,
            Combination::Maximum => -((-prob).ln_1p() / count as f64).exp_m1(),
        }
    }
}

/// The variance of the error in a sum over the cases, given its slopes in the location and the scale of each.
pub type SharedVariance<'a> = dyn Fn(&[[f64; 2]]) -> f64 + 'a;

pub struct Combined<'a> {
    pub combination: Combination,
    pub cases: &'a [Case],
    /// Without it the errors of the cases are taken to be perfectly correlated, which gives the largest variance.
    pub variance: Option<&'a SharedVariance<'a>>,
}

impl Combined<'_> {
    /// The quantiles at the tail probabilities `probs` of the loss times `sign`. The `residuals` have that sign already.
    pub fn rows(
        &self,
        residuals: &Trace,
        sign: f64,
        probs: &[f64],
        conf_level: Option<f64>,
    ) -> Vec<Estimate> {
        let cases: Vec<Case> =
            self.cases.iter().map(|&case| Case { location: sign * case.location, ..case }).collect();
        let laws: Vec<&Curve> =
            [&residuals.estimated].into_iter().chain(residuals.limits.iter().flatten()).collect();
        let combination = self.combination;
        let found = map(laws.len(), 200 * cases.len() * probs.len(), |law| {
            quantiles(combination, &cases.iter().map(|&case| (case, laws[law])).collect::<Vec<_>>(), probs)
        });
        let row = |(at, &value): (usize, &f64)| {
            let (slopes, prob) = self.slopes(&cases, &residuals.estimated, value, sign);
            let unsure: f64 =
                slopes.iter().zip(&cases).filter(|it| it.1.has_unsure_scale()).map(|it| it.0[0].abs()).sum();
            let row =
                residuals.row_near(Ok(value), prob).with_cautions(Caution::UnsureScale.when(unsure > 0.5));
            let Some(conf_level) = conf_level else { return row };
            let limits = residuals
                .limits
                .as_ref()
                .map(|_| (found[1][at].min(value), found[2][at].max(value)))
                .map_err(|&reason| reason);
            let margin = normal_critical_value(conf_level) * self.variance(&slopes).sqrt();
            row.with_interval(row.inflation, |_| limits).widened(margin)
        };
        found[0].iter().enumerate().map(row).collect()
    }

    /// The slopes of the quantile `value` in each case's location and scale, and the tail probability of the residuals
    /// that typically reach it.
    fn slopes(&self, cases: &[Case], law: &Curve, value: f64, sign: f64) -> (Vec<[f64; 2]>, f64) {
        let term = |case: &Case| {
            let (prob, hazard) = law.survival(case.residual(value));
            let odds = if self.combination == Combination::Maximum { prob / (1.0 - prob) } else { prob };
            // On an atom no case has a density, and all count alike.
            ((odds * hazard / case.scale).max(1e-300), prob)
        };
        let terms: Vec<(f64, f64)> = cases.iter().map(term).collect();
        let total: f64 = terms.iter().map(|term| term.0).sum();
        let slopes = terms
            .iter()
            .zip(cases)
            .map(|(term, case)| [sign, case.residual(value)].map(|it| it * term.0 / total));
        (slopes.collect(), terms.iter().map(|term| term.0 / total * term.1).sum())
    }

    fn variance(&self, slopes: &[[f64; 2]]) -> f64 {
        let spread = |(case, &slopes): (&Case, &[f64; 2])| case.error.variance(slopes).sqrt();
        self.variance
            .map_or_else(|| self.cases.iter().zip(slopes).map(spread).sum::<f64>().powi(2), |it| it(slopes))
    }
}

/// The quantiles of the combined loss of some `cases`, each with the law of its residual.
pub fn quantiles(combination: Combination, cases: &[(Case, &Curve)], probs: &[f64]) -> Vec<f64> {
    // Each lies between the cases' own quantiles, and nearly as far along as the last one did.
    let mut along = 0.5;
    let solve = |&prob: &f64| {
        checkpoint();
        let each = combination.each(prob, cases.len());
        let own: Vec<f64> =
            cases.iter().map(|(case, law)| case.location + case.scale * law.quantile(each)).collect();
        let (low, high) = range(&own);
        if !(high - low).is_normal() {
            return high;
        }
        let wanted = combination.score(each) * cases.len() as f64;
        let excess = |value: f64| {
            let total: f64 =
                cases.iter().map(|(case, law)| combination.score(law.survival(case.residual(value)).0)).sum();
            (total / wanted).max(f64::MIN_POSITIVE).ln()
        };
        let width = high - low;
        let root = decreasing_root(excess, low + along * width, 0.01 * width, (low, high), 1e-8 * width);
        along = (root - low) / width;
        root
    };
    probs.iter().map(solve).collect()
}

#[cfg(test)]
mod tests {
    use super::super::traced::nodes;
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn gumbel_maxima_and_exponential_mixtures_have_their_closed_forms() {
        let (probs, cases) = (nodes(16.0), [0.0, 0.5, 2.0].map(|location| Case::new(location, 3.0)));
        let total: f64 = cases.iter().map(|case| (case.location / 3.0).exp()).sum();
        let gumbel = |prob: f64| -(-(-prob).ln_1p()).ln();
        let law = Curve::new(-9.0, &probs, probs.iter().map(|&prob| gumbel(prob)));
        for prob in [0.9, 0.05, 1e-6] {
            let found = quantiles(Combination::Maximum, &cases.map(|case| (case, &law)), &[prob])[0];
            assert_close(found, 3.0 * (gumbel(prob) + total.ln()), 2e-3);
        }
        let law = Curve::new(0.0, &probs, probs.iter().map(|prob| -prob.ln()));
        assert_close(
            quantiles(Combination::Mixture, &cases.map(|case| (case, &law)), &[0.01])[0],
            3.0 * (total / 0.03).ln(),
            1e-7,
        );
    }
}
