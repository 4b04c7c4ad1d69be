//! A year of claims: a random number of independent ones from the spliced law, gross or under reinsurance.
//!
//! The files are listed from the parts to the whole.

// What a year is made of.
mod count;

mod claim;

mod cover;

// Its law, for one law of claims.
mod series;

mod atoms;

mod band;

mod line;

mod figures;

// Cheap stand-ins for that law.
mod sketch;

mod coarse;

// Its measures and prices, and their distribution over a posterior.
mod total;

mod price;

mod ranked;

// The total of lines that were fitted apart.
mod lines;

pub use count::{Count, Rate};
pub use cover::{Layer, Part};
pub use figures::Figure;
pub use lines::{total_rows, Ask};
pub use price::{burning_cost, Price};

use crate::measure::quantity::{Laws, Place, Quantity};
use crate::measure::{Measure, Moment};
use crate::numerics::summary::variance;
use crate::outcome::{Caution, Cautions, Estimate};
use crate::tail_law::body::Body;
use crate::tail_law::TailLaw;
use claim::{Claim, Spliced};
use line::Line;
use lines::Known;
use ranked::Ranked;
use sketch::{largest_claim, rough, Sketch};
use total::Total;

/// The laws nearest to a posterior quantile that are solved exactly. Their mean error is then a few percent of the
/// posterior's spread, like that of the draws themselves.
const SOLVED_LAWS: usize = 12;

/// A measure at level 1 − `prob` of a `part` of the year.
#[derive(Clone, Copy)]
pub struct Annual<'a> {
    measure: Measure,
    prob: f64,
    rate: Rate,
    part: &'a Part,
    /// Independent lines whose years are added to it.
    others: &'a [&'a Known],
}

impl<'a> Annual<'a> {
    pub fn new(measure: Measure, prob: f64, rate: Rate, part: &'a Part) -> Self {
        Annual { measure, prob, rate, part, others: &[] }
    }

    fn exact(&self, claim: &dyn Claim, count: Count) -> f64 {
        lines::with_lines(self.others, self.part, &mut |others| {
            let lines = [&[Line { claim, count, part: self.part }], others].concat();
            Total { measure: self.measure, prob: self.prob, lines: &lines }.exact()
        })
    }

    fn sketch(&self, line: &Line, noise: f64) -> Sketch {
        Sketch::new(line, self.measure, self.prob, noise)
    }
}

impl Quantity for Annual<'_> {
    fn moment(&self) -> Moment {
        if self.part.last_slope() > 0.0 {
            self.measure.moment()
        } else {
            Moment(0.0)
        }
    }

    fn place(&self) -> Place {
        let (from, to) = self.part.reach();
        let prob = largest_claim(self.measure, self.prob, self.rate.count).prob;
        if self.part.is_gross() {
            Place::Prob(prob)
        } else {
            Place::Within(prob, from, to)
        }
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, _: f64) -> f64 {
        self.exact(&Spliced::new(body, law), self.rate.count)
    }

    /// That of what a claim adds to a year in which the slices count most.
    fn body_spread(&self, body: &mut Body, _: f64) -> f64 {
        if self.part.is_gross() {
            return body.sample.score_spread(body.threshold, 1.0, 1.0, body.threshold);
        }
        let added =
            |&x: &f64| self.part.0.iter().map(|it| it.steepest() * it.load(x)).sum::<f64>() / body.threshold;
        let all: Vec<f64> = body.sample.data().iter().filter(|&&x| x <= body.threshold).map(added).collect();
        body.threshold * variance(&all).max(0.0).sqrt()
    }

    fn cautions(&self, row: &Estimate) -> Cautions {
        Caution::DependentClaims.when(row.inflation > 1.0)
    }

    fn has_own_error(&self) -> bool {
        self.rate.is_estimated()
    }

    fn quantiles<const N: usize>(
        &self,
        laws: Laws<impl TailLaw>,
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        let (largest, gross) =
            (largest_claim(self.measure, self.prob, self.rate.count), self.part.is_gross());
        let spreads = estimate.map_or([0.0; 2], |_| {
            let claim = largest.value(body, &laws.scenarios[0].law, 0.0);
            let own = if claim.is_finite() { largest.body_spread(body, claim) } else { 0.0 };
            [self.body_spread(body, 0.0), own].map(|spread| spread * laws.noise)
        });
        let others: Vec<Sketch> = lines::with_lines(self.others, self.part, &mut |lines| {
            lines.iter().map(|line| self.sketch(line, 0.0)).collect()
        });
        let rough = |body: &mut Body, position: usize, noisy: f64| {
            let (scenario, count) = (&laws.scenarios[position], self.rate.drawn(position));
            let [of_mean, of_largest] = spreads.map(|spread| noisy * scenario.noise * spread);
            self.moment().exists(scenario.law.index()).map_or(f64::INFINITY, |()| {
                let line = Line { claim: &Spliced::new(body, &scenario.law), count, part: self.part };
                rough([self.sketch(&line, of_largest)].iter().chain(&others)) + count.mean * of_mean
            })
        };
        let values: Vec<f64> = (0..laws.scenarios.len()).map(|at| rough(body, at, 1.0)).collect();
        let most = self.part.most() * (1 + self.others.len()) as f64;
        let mut exact = |at: usize, value: f64| match self
            .exact(&Spliced::new(body, &laws.scenarios[at].law), self.rate.drawn(at))
        {
            // An error in the body's mean does not move an atom.
            exact if exact >= most || exact == self.part.nearest_whole(exact) => exact,
            exact => exact + value - rough(body, at, 0.0),
        };
        let loose = !gross || !self.others.is_empty();
        let found = Ranked::new(&laws, SOLVED_LAWS, &mut exact).quantiles(&values, &levels, loose, estimate);
        std::array::from_fn(|at| if found[at] > most { most } else { found[at] })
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
        let (claim, part) = (&Spliced::new(&mut body, &law), &Part::new(&[], false));
        Total { measure, prob, lines: &[Line { claim, count: Count { mean, dispersion }, part }] }.exact()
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
