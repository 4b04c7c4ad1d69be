//! The figures that price a cover, with the premium of Sundt (1991).

use super::claim::{Claim, Spliced};
use super::count::{Count, Rate};
use super::cover::{Layer, Part, Slice};
use super::figures::Figure;
use super::line::Line;
use super::ranked::Ranked;
use crate::fit::GpFit;
use crate::measure::layer::Cover;
use crate::measure::quantity::{Laws, Place, Quantity};
use crate::measure::Moment;
use crate::numerics::summary::by_value;
use crate::numerics::vector::range;
use crate::outcome::{Caution, Cautions, Estimate};
use crate::sample::{Exceedances, Sample};
use crate::tail_law::body::Body;
use crate::tail_law::{GpTail, TailLaw};

/// The laws around each posterior quantile that are solved. The coarse figures order them so well that few are enough.
const SOLVED_LAWS: usize = 6;
/// A posterior is piled up if its upper side is shorter than this share of the lower one. Its upper limit then leaves
/// out only this share of what it would.
const PILED: (f64, f64) = (0.75, 0.05);

/// The premium P of a `layer`, from the `mean` of what a slice adds. It solves P (1 + Σ rateₖ E reinstatedₖ/limit) = E paid,
/// where the k-th reinstatement restores what the layer pays between k − 1 and k limits.
fn premium(layer: &Layer, mean: &dyn Fn(&Slice) -> f64) -> f64 {
    let (paid, mut reinstated) = (layer.slice(0.0, layer.share), 0.0);
    for (at, rate) in layer.rates.iter().enumerate().filter(|it| *it.1 > 0.0 && layer.limit.is_finite()) {
        let end = if at + 1 < layer.rates.len() { at as f64 + 1.0 } else { layer.reinstatements };
        let kinks = [at as f64, end].map(|it| layer.aggregate_deductible + it * layer.limit);
        reinstated += rate * mean(&Slice { kinks, slopes: [0.0, 1.0, 0.0], ..paid }) / layer.limit;
    }
    mean(&paid) / (1.0 + reinstated)
}

/// One `figure` of the year that is ceded to some `layers`.
pub struct Price<'a> {
    figure: Figure,
    layers: &'a [Layer],
    part: Part,
    rate: Rate,
}

impl<'a> Price<'a> {
    pub fn new(figure: Figure, layers: &'a [Layer], rate: Rate) -> Self {
        Price { figure, layers, part: Part::new(layers, true), rate }
    }

    /// The figure itself if it is to be `exact`, or else a cheap stand-in that orders the laws.
    fn solved(&self, claim: &dyn Claim, count: Count, exact: bool) -> f64 {
        let line = Line { claim, count, part: &self.part };
        let mean = |slice: &Slice| if exact { line.mean_of(slice) } else { line.coarse(slice, Figure::Mean) };
        let coarse = self.part.counted().map(|slice| line.coarse(slice, self.figure));
        match self.figure {
            Figure::Premium => self.layers.iter().map(|layer| premium(layer, &mean)).sum(),
            figure if exact => line.figure(figure),
            Figure::Attachment => coarse.fold(0.0, f64::max),
            Figure::Exhaustion => coarse.product(),
            Figure::Mean | Figure::Sd => coarse.sum(),
        }
    }

    /// What the lowest layer pays on one claim, or else whether it pays. The body's error in that acts as one in the count.
    fn payment(&self) -> Cover {
        let Layer { retention, limit, .. } = self.layers[0];
        match self.figure {
            Figure::Attachment => Cover::Probability { loss: retention },
            _ => Cover::Layer { retention, limit },
        }
    }

    /// The `count` that has the effect of `noise` in the mean payment.
    fn noisy(&self, claim: &dyn Claim, count: Count, noise: f64) -> Count {
        let mean = match self.payment() {
            _ if noise == 0.0 => return count,
            Cover::Probability { loss } => claim.survival(loss),
            Cover::Layer { retention, limit } => claim.layer(retention, retention + limit),
        };
        Count { mean: count.mean * (noise / mean).clamp(-1.0, 1.0).exp(), ..count }
    }
}

impl Quantity for Price<'_> {
    fn moment(&self) -> Moment {
        let order = match self.figure {
            Figure::Attachment | Figure::Exhaustion => 0.0,
            Figure::Sd => 2.0,
            Figure::Mean | Figure::Premium => 1.0,
        };
        Moment(if self.part.last_slope() > 0.0 { order } else { 0.0 })
    }

    fn place(&self) -> Place {
        Place::Loss(self.layers[0].retention)
    }

    fn of_law(&self, body: &mut Body, law: &impl TailLaw, _: f64) -> f64 {
        self.solved(&Spliced::new(body, law), self.rate.count, true)
    }

    fn body_spread(&self, body: &mut Body, estimate: f64) -> f64 {
        self.payment().body_spread(body, estimate)
    }

    fn cautions(&self, row: &Estimate) -> Cautions {
        let plain = self.figure == Figure::Attachment && self.layers[0].aggregate_deductible == 0.0;
        Caution::DependentClaims.when(row.inflation > 1.0)
            | Caution::BeyondEndpoint.when(plain && row.value == 0.0)
    }

    /// A standard deviation need not grow with the claims, so it too must be followed through many laws.
    fn has_own_error(&self) -> bool {
        self.rate.is_estimated() || self.figure == Figure::Sd
    }

    fn quantiles<const N: usize>(
        &self,
        laws: Laws<impl TailLaw>,
        body: &mut Body,
        levels: [f64; N],
        estimate: Option<f64>,
    ) -> [f64; N] {
        let spread = estimate.map_or(0.0, |estimate| laws.noise * self.body_spread(body, estimate));
        let mut value = |at: usize, exact: bool| {
            let scenario = &laws.scenarios[at];
            let claim = Spliced::new(body, &scenario.law);
            let count = self.noisy(&claim, self.rate.drawn(at), spread * scenario.noise);
            self.moment()
                .exists(scenario.law.index())
                .map_or(f64::INFINITY, |()| self.solved(&claim, count, exact))
        };
        let rough: Vec<f64> = (0..laws.scenarios.len()).map(|at| value(at, false)).collect();
        // A standard deviation peaks where the cover is exhausted in some years, and its posterior piles up below that
        // peak. An upper limit that left out the top of the pile would never hold a truth at the peak.
        let sorted = by_value(rough.iter().zip(laws.scenarios).map(|(&value, it)| (value, it.weight)));
        let [low, middle, high] = [0.025, 0.5, 0.975].map(|level| (laws.rule)(&sorted, level));
        let piled = self.figure == Figure::Sd && high - middle < PILED.0 * (middle - low);
        let levels =
            levels.map(|level| if piled && level > 0.5 { 1.0 - PILED.1 * (1.0 - level) } else { level });
        let found = Ranked::new(&laws, SOLVED_LAWS, &mut |at, _| value(at, true))
            .quantiles(&rough, &levels, true, estimate);
        let most = if matches!(self.figure, Figure::Attachment | Figure::Exhaustion) {
            1.0
        } else {
            self.part.most()
        };
        std::array::from_fn(|at| if found[at] > most { most } else { found[at] })
    }
}

/// The mean year of each of the `layers`, for a `count` of claims that are drawn from the `data` alone.
pub fn burning_cost(data: &[f64], layers: &[Layer], count: Count) -> Vec<f64> {
    let (mut sample, law) = (Sample::new(data), GpTail { fit: GpFit { gamma: 0.0, scale: 1.0 }, mass: 0.0 });
    let mut body = Body::new(&mut sample, Exceedances { count: 0, threshold: range(data).1 });
    let line = Line { claim: &Spliced::new(&mut body, &law), count, part: &Part::new(layers, true) };
    layers.iter().map(|layer| line.mean_of(&layer.slice(0.0, layer.share))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    /// The example of Sundt (1991): 100 xs 100, for half a claim a year from a Pareto law of shape 1.2 above 100.
    #[test]
    fn premiums_are_those_of_a_literal_recursion_on_the_example_of_sundt() {
        let mut sample = Sample::new(&[100.0, 101.0]);
        let mut body = Body::new(&mut sample, Exceedances { count: 1, threshold: 100.0 });
        let law = GpTail { fit: GpFit { gamma: 1.0 / 1.2, scale: 100.0 / 1.2 }, mass: 1.0 };
        let rate =
            Rate { count: Count { mean: 0.5, dispersion: 1.0 }, years: None, freedom: None, growth: 1.0 };
        // The recursion of Panjer (1981), in steps of 1.
        let paid = |to: usize| 500.0 * (1.0 - (1.0 + to.min(100) as f64 / 100.0).powf(-0.2));
        let mut masses = vec![(-0.5 * paid(1)).exp()];
        for at in 1..2000 {
            let claim = |size: usize| 2.0 * paid(size) - paid(size - 1) - paid(size + 1);
            let term = |size: usize| 0.5 * size as f64 / at as f64 * claim(size) * masses[at - size];
            masses.push((1..=at.min(100)).map(term).sum());
        }
        for aggregate_deductible in [0.0, 100.0, 200.0] {
            let mean = |limits: f64| -> f64 {
                let part = |load: usize| (load as f64 - aggregate_deductible).clamp(0.0, 100.0 * limits);
                masses.iter().enumerate().map(|(load, mass)| mass * part(load)).sum()
            };
            for (reinstatements, rates) in [
                (0.0, vec![1.0]),
                (1.0, vec![0.0]),
                (1.0, vec![1.0]),
                (2.0, vec![0.5, 1.5]),
                (f64::INFINITY, vec![1.0]),
            ] {
                let first = mean(f64::min(reinstatements, 1.0));
                let reinstated = rates[0] * first + rates[rates.len() - 1] * (mean(reinstatements) - first);
                let layers = [Layer {
                    retention: 100.0,
                    limit: 100.0,
                    aggregate_deductible,
                    reinstatements,
                    rates,
                    share: 1.0,
                }];
                let found = Price::new(Figure::Premium, &layers, rate).of_law(&mut body, &law, 0.0);
                assert_close(found, mean(reinstatements + 1.0) / (1.0 + reinstated / 100.0), 5e-4);
            }
        }
    }
}
