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
use crate::numerics::vector::range;
use crate::outcome::{Caution, Cautions, Estimate};
use crate::sample::{Exceedances, Sample};
use crate::tail_law::body::Body;
use crate::tail_law::{GpTail, TailLaw};

/// The laws around each posterior quantile that are solved. The coarse figures order them so well that few are enough.
const SOLVED_LAWS: usize = 6;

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
        Moment(if self.part.asymptote().1 > 0.0 { order } else { 0.0 })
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
