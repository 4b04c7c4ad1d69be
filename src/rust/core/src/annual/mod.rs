//! Risk measures of a year's total: a random number of independent claims from the spliced law.

mod series;
mod total;

use crate::measure::quantity::{Laws, Place, Quantity};
use crate::measure::{Measure, Moment};
use crate::numerics::special::{gamma_at_score, normal_upper_quantile};
use crate::numerics::summary::by_value;
use crate::outcome::{Caution, Cautions, Estimate};
use crate::runtime::checkpoint;
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;
use num_complex::Complex64;
use total::Total;

/// The laws nearest to a posterior quantile that are solved exactly. Their mean error is then a few percent of the
/// posterior's spread, like that of the draws themselves.
const SOLVED_LAWS: usize = 12;
/// The steps of a sequence of points that fills the unit square evenly: the inverse powers of the plastic number.
const EVEN_STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// The law of the number of claims in a year: Poisson, or negative binomial if the `dispersion` is above 1.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub mean: f64,
    /// The variance over the mean.
    pub dispersion: f64,
}

impl Count {
    /// ln E (1 + `shift`)^N
    fn log_generating(self, shift: Complex64) -> Complex64 {
        let scaled = (1.0 - self.dispersion) * shift;
        let ratio = if scaled.norm_sqr() < 1e-10 {
            1.0 - scaled * (0.5 - scaled / 3.0)
        } else {
            (1.0 + scaled).ln() / scaled
        };
        self.mean * shift * ratio
    }
}

/// A measure of the total at level 1 − `prob`.
#[derive(Clone, Copy, Debug)]
pub struct Annual {
    pub measure: Measure,
    pub prob: f64,
    pub count: Count,
    /// The years behind the count's mean, and the degrees of freedom behind its dispersion, unless they are known.
    pub years: Option<f64>,
    pub freedom: Option<f64>,
}

impl Annual {
    fn total(&self, count: Count) -> Total {
        Total { measure: self.measure, prob: self.prob, count }
    }

    /// The count that goes with the posterior's law at `position`.
    fn drawn_count(&self, position: usize) -> Count {
        let score = |axis: usize| normal_upper_quantile((0.5 + position as f64 * EVEN_STEPS[axis]).fract());
        let relative = |shape: f64, axis: usize| gamma_at_score(shape, score(axis)) / shape;
        let Count { mean, dispersion } = self.count;
        let dispersion = self.freedom.map_or(dispersion, |it| (dispersion / relative(0.5 * it, 0)).max(1.0));
        Count { mean: self.years.map_or(mean, |it| mean * relative(it * mean / dispersion, 1)), dispersion }
    }
}

impl Quantity for Annual {
    fn moment(&self) -> Moment {
        self.measure.moment()
    }

    fn place(&self) -> Place {
        self.total(self.count).largest_claim().place()
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, _: f64) -> f64 {
        self.total(self.count).exact(body, law)
    }

    /// That of a claim itself.
    fn body_spread(&self, body: &mut Body, _: f64) -> f64 {
        body.sample.score_spread(body.threshold, 1.0, 1.0, body.threshold)
    }

    fn cautions(&self, row: &Estimate) -> Cautions {
        Caution::DependentClaims.when(row.inflation > 1.0)
    }

    fn has_own_error(&self) -> bool {
        self.years.or(self.freedom).is_some()
    }

    /// A rough value orders the laws, and those around each quantile are solved to correct it.
    fn quantiles<const N: usize>(
        &self,
        laws: Laws<impl TailLaw>,
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        let largest = self.total(self.count).largest_claim();
        let spreads = estimate.map_or([0.0; 2], |_| {
            let claim = largest.value(body, &laws.scenarios[0].law, 0.0);
            let own = if claim.is_finite() { largest.body_spread(body, claim) } else { 0.0 };
            [self.body_spread(body, 0.0), own].map(|spread| spread * laws.noise)
        });
        let rough = |body: &mut Body, position: usize, noisy: f64| {
            let (scenario, total) = (&laws.scenarios[position], self.total(self.drawn_count(position)));
            let [of_mean, of_largest] = spreads.map(|spread| noisy * scenario.noise * spread);
            self.moment().exists(scenario.law.index()).map_or(f64::INFINITY, |()| {
                let largest = total.largest_claim().of_law(body, &scenario.law, of_largest);
                total.rough(body, &scenario.law, largest) + total.count.mean * of_mean
            })
        };
        let mut ranked: Vec<(f64, usize)> =
            (0..laws.scenarios.len()).map(|at| (rough(body, at, 1.0), at)).collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let values = by_value(ranked.iter().map(|&(value, at)| (value, laws.scenarios[at].weight)));
        let finite = ranked.partition_point(|law| law.0.is_finite());
        levels.map(|level| {
            let centre = (laws.rule)(&values, level);
            if !centre.is_finite() {
                return centre;
            }
            let end =
                (ranked.partition_point(|law| law.0 < centre) + SOLVED_LAWS / 2).max(SOLVED_LAWS).min(finite);
            let (mut sum, mut weights) = (0.0, 0.0);
            for &(value, at) in &ranked[end.saturating_sub(SOLVED_LAWS)..end] {
                checkpoint();
                let scenario = &laws.scenarios[at];
                let exact = self.total(self.drawn_count(at)).exact(body, &scenario.law);
                let noisy = if exact > 0.0 { exact + value - rough(body, at, 0.0) } else { exact };
                (sum, weights) = (sum + noisy, weights + value);
            }
            if sum < 0.0 {
                0.0
            } else {
                centre * (sum / weights)
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::GpFit;
    use crate::laws::chi_squared_survival;
    use crate::sample::{Exceedances, Sample};
    use crate::tail_law::GpTail;
    use crate::testing::assert_close;

    /// The measure for standard exponential claims, all of which lie above a threshold of 0.
    fn exponential(measure: Measure, prob: f64, mean: f64, dispersion: f64) -> f64 {
        let mut sample = Sample::new(&[0.0, 1.0]);
        let mut body = Body::new(&mut sample, Exceedances { count: 1, threshold: 0.0 });
        let law = GpTail { fit: GpFit { gamma: 0.0, scale: 1.0 }, mass: 1.0 };
        Total { measure, prob, count: Count { mean, dispersion } }.exact(&mut body, &law)
    }

    #[test]
    fn a_geometric_count_of_exponential_claims_has_an_exponential_tail() {
        for mean in [0.05, 3.0, 400.0, 1e5] {
            let (scale, chance) = (1.0 + mean, mean / (1.0 + mean));
            for prob in [0.02, 0.005, 1e-5] {
                let solved = |measure| exponential(measure, prob, mean, scale);
                let quantile = scale * f64::ln(chance / prob);
                assert_close(solved(Measure::QUANTILE), quantile, 1e-3);
                assert_close(solved(Measure::Shortfall), quantile + scale, 1e-3);
                let expectile = solved(Measure::EXPECTILE);
                assert_close(
                    (1.0 - 2.0 * prob) * mean * (-expectile / scale).exp(),
                    prob * (expectile - mean),
                    5e-3,
                );
                assert_close(solved(Measure::Lp(2.0 + 1e-9)), expectile, 3e-3);
            }
        }
    }

    #[test]
    fn a_poisson_count_of_them_is_a_mixture_of_gamma_laws() {
        for mean in [0.5, 30.0, 5000.0] {
            let (quantile, mut log_mass, mut survival) =
                (exponential(Measure::QUANTILE, 0.005, mean, 1.0), -mean, 0.0);
            for count in (1..6000).map(f64::from) {
                log_mass += (mean / count).ln();
                survival += log_mass.exp() * chi_squared_survival(2.0 * quantile, 2.0 * count);
            }
            assert_close(survival, 0.005, 0.01);
        }
        assert_eq!(exponential(Measure::QUANTILE, 0.005, 0.004, 1.0), 0.0);
        assert_close(exponential(Measure::Shortfall, 0.005, 0.004, 1.0), 0.8, 1e-12);
    }
}
