//! The figures that price a cover: moments and chances of the ceded year, and the premium of Sundt (1991).

use super::band::{Band, Sum};
use super::claim::{Claim, Spliced};
use super::count::{Count, Rate};
use super::cover::{Layer, Part, Slice};
use super::line::{by_claims, Line};
use super::ranked::Ranked;
use crate::fit::GpFit;
use crate::measure::at_level::AtLevel;
use crate::measure::layer::Cover;
use crate::measure::quantity::{Laws, Place, Quantity};
use crate::measure::{Measure, Moment};
use crate::numerics::vector::range;
use crate::outcome::{Caution, Cautions, Estimate};
use crate::sample::{Exceedances, Sample};
use crate::tail_law::body::Body;
use crate::tail_law::{GpTail, TailLaw};

/// The numbers of claims that are left out are each rarer than this, or than this share of two claims in the cover.
const NEGLIGIBLE: f64 = 1e-11;
/// The nodes and weights of the three-point Gauss rule on the unit interval.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];
/// A stop-loss below this share of its distance from the mean is near the noise of the series.
const FAINT: f64 = 1e-7;
/// The cells of the recursion that orders the laws.
const ROUGH_CELLS: usize = 16;
/// It orders them so well that few around each posterior quantile need to be solved.
const SOLVED_LAWS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Figure {
    Mean,
    Sd,
    /// The chance that the year is above 0.
    Attachment,
    /// The chance that every layer pays all that it can.
    Exhaustion,
    /// The initial premium that, with the premiums for reinstatements, pays for the mean.
    Premium,
}

impl Line<'_> {
    /// A `figure` of the year, other than the premium.
    pub fn figure(&self, figure: Figure) -> f64 {
        let lowest = self.part.counted().next().filter(|it| it.pieces().any(|piece| piece.0 == 0.0));
        match (figure, lowest) {
            (Figure::Mean | Figure::Premium, _) => self.part.counted().map(|slice| self.mean_of(slice)).sum(),
            (Figure::Attachment, Some(slice)) => self.count.chance_of_any(self.claim.survival(slice.from)),
            (Figure::Exhaustion, _) if self.part.most().is_infinite() => 0.0,
            _ => self.descend(&self.part.0, figure),
        }
    }

    /// About the size of what a claim adds to the load of a `slice`.
    fn size_in(&self, slice: &Slice) -> f64 {
        let large = AtLevel::new(Measure::QUANTILE, 0.1 * self.claim.survival(0.0));
        slice.width.min(slice.from.max(self.claim.measure(large, 0.0)))
    }

    /// The mean of what one `slice` adds.
    fn mean_of(&self, slice: &Slice) -> f64 {
        if slice.is_plain() {
            return self.count.mean * slice.slopes[1] * self.claim.layer(slice.from, slice.to());
        }
        let above = Slice { from: slice.to(), width: f64::INFINITY, slopes: [0.0; 3], ..*slice };
        self.descend(&[*slice, above][..1 + usize::from(slice.width.is_finite())], Figure::Mean)
    }

    /// The `figure` of these `slices`, which reach up without end. For each number of claims above, the means of two
    /// terms are carried down: the year so far and its square, or whether it is above 0 or at its most.
    fn descend(&self, slices: &[Slice], figure: Figure) -> f64 {
        let Some(lowest) = slices.iter().position(|slice| slice.steepest() > 0.0) else { return 0.0 };
        let least = NEGLIGIBLE
            * (self.count.mean * self.claim.reaching(slices[lowest].from)).clamp(1e-100, 1.0).powi(2);
        let unit = self.size_in(&slices[lowest]);
        let (mut states, mut terms) = (vec![(0, 1.0)], vec![[f64::from(figure == Figure::Exhaustion), 0.0]]);
        for slice in slices[lowest..].iter().rev() {
            let band = Band::new(self.claim, self.count, *slice);
            let (next, moves) = self.count.moves(&states, band.above, band.share, least);
            let mut next_terms = vec![[0.0; 2]; next.len()];
            for alike in by_claims(&moves) {
                let sum = band.sum(alike[0].claims);
                for one in alike {
                    let ((passing, weight), [first, second]) = (states[one.from], terms[one.from]);
                    let load = if passing > 0 { passing as f64 * slice.width } else { 0.0 };
                    let ends = slice
                        .pieces()
                        .next()
                        .zip(slice.pieces().last())
                        .map(|(a, b)| (a.0 - load, b.1 - load));
                    let mean = || {
                        let piece = |(start, end, slope)| {
                            slope * (sum.stop_loss(start - load) - sum.stop_loss(end - load))
                        };
                        slice.pieces().map(piece).sum::<f64>() / unit
                    };
                    let added = match (figure, ends) {
                        (_, None) => [first, second],
                        (Figure::Attachment, Some(ends)) => {
                            [first + (weight - first) * sum.survival(ends.0, false), 0.0]
                        }
                        (Figure::Exhaustion, Some(ends)) => [first * sum.survival(ends.1, true), 0.0],
                        (Figure::Sd, Some(ends)) => {
                            let (mean, slope) = (mean(), slice.steepest());
                            let own =
                                slope * slope * variance(&sum, ends, ends.0 + unit * mean / slope, unit);
                            [
                                first + weight * mean,
                                second + 2.0 * first * mean + weight * (mean * mean + own),
                            ]
                        }
                        _ => [first + weight * mean(), 0.0],
                    };
                    next_terms[one.to] = [0, 1].map(|at| next_terms[one.to][at] + one.chance * added[at]);
                }
            }
            (states, terms) = (next, next_terms);
        }
        let [first, second] = [0, 1].map(|at| terms.iter().map(|it| it[at]).sum::<f64>());
        match figure {
            Figure::Attachment | Figure::Exhaustion => first.clamp(0.0, 1.0),
            Figure::Sd => unit * (second - first * first).max(0.0).sqrt(),
            _ => unit * first.max(0.0),
        }
    }

    /// A cheap stand-in for the `figure`, from each slice alone.
    fn rough(&self, figure: Figure) -> f64 {
        let own = |slice: &Slice| {
            let Some((start, end, slope)) = slice.pieces().next() else { return 0.0 };
            let mean =
                |point: f64| self.count.mean * self.claim.unrounded_layer(slice.from, slice.from + point);
            let (attached, exhausted) = (self.rough_load(slice, start), self.rough_load(slice, end));
            match figure {
                Figure::Attachment => attached.1,
                Figure::Exhaustion => exhausted.1,
                Figure::Sd => {
                    let reach = slice.width.min(end - start);
                    let typical = self.size_in(slice);
                    let (mut from, mut square) = (0.0, 0.0);
                    for to in (0..8).map(|step| reach.min(0.25 * typical * 4f64.powi(step))) {
                        (from, square) =
                            (to, square + (mean(to) - mean(from)) / typical * (from + to) / typical);
                    }
                    if reach.is_infinite() {
                        square += self.count.mean * self.claim.moment_above(slice.from + from, typical, 2.0);
                    }
                    let shared =
                        (self.count.dispersion - 1.0) / self.count.mean * (mean(reach) / typical).powi(2);
                    let open = (attached.1 - exhausted.1).max(0.0)
                        / self.rough_load(slice, 0.0).1.max(f64::MIN_POSITIVE);
                    slope * typical * ((square + shared) * open).sqrt()
                }
                _ => {
                    slope
                        * (if end.is_finite() { exhausted.0 } else { mean(slice.width) } - attached.0)
                            .max(0.0)
                }
            }
        };
        let each = self.part.counted().map(own);
        match figure {
            Figure::Attachment => each.fold(0.0, f64::max),
            Figure::Exhaustion => each.fold(1.0, f64::min),
            _ => each.sum(),
        }
    }

    /// The mean of a slice's load when it is cut off at a `point`, and the chance that it gets there. They come from the
    /// recursion of Panjer (1981) on a coarse grid.
    fn rough_load(&self, slice: &Slice, point: f64) -> (f64, f64) {
        if point == 0.0 || point.is_infinite() {
            return (
                0.0,
                self.count.chance_of_any(self.claim.survival(slice.from)) * f64::from(point == 0.0),
            );
        }
        let cell = point / ROUGH_CELLS as f64;
        let edge = |at: usize| slice.from + slice.width.min(at as f64 * cell);
        let survival: [f64; ROUGH_CELLS] =
            std::array::from_fn(|at| self.claim.unrounded_layer(edge(at), edge(at + 1)) / cell);
        // The recursion is that for the chance of exceeding each point, which keeps the precision of small chances.
        let (extra, mut beyond) = (self.count.dispersion - 1.0, [0.0; ROUGH_CELLS]);
        let mut masses = [1.0 - self.count.chance_of_any(survival[0]); 2 * ROUGH_CELLS];
        for at in 1..2 * ROUGH_CELLS {
            let term = |size: usize| {
                let mass = survival[size - 1] - survival.get(size).unwrap_or(&0.0);
                (extra + (self.count.mean - extra) * size as f64 / at as f64) * mass * masses[at - size]
            };
            masses[at] = (1..=at.min(ROUGH_CELLS)).map(term).sum::<f64>() / (1.0 + extra * survival[0]);
        }
        let mut rest = Some(1.0 - masses.iter().sum::<f64>()).filter(|&it| it > 1e-13).unwrap_or(0.0);
        for at in (1..2 * ROUGH_CELLS).rev() {
            rest += masses[at];
            if let Some(slot) = beyond.get_mut(at - 1) {
                *slot = rest;
            }
        }
        (cell * beyond.iter().sum::<f64>(), beyond[ROUGH_CELLS - 1])
    }
}

/// The variance, in `unit`s, of a `sum` that is held between two `ends`, and then has this `mean`. It is twice the
/// integral of the stop-loss above the mean, and of the like term below it.
fn variance(sum: &Sum, ends: (f64, f64), mean: f64, unit: f64) -> f64 {
    let (least, most) = sum.range();
    let (low, high, mut total) = (ends.0.max(least), ends.1.min(most), 0.0);
    if high <= low {
        return 0.0;
    }
    for (end, side) in [(low, -1.0), (high, 1.0)] {
        let beyond = |gap: f64| {
            let point = mean + side * gap;
            sum.stop_loss(point) - sum.stop_loss(end) + if side < 0.0 { point - end } else { 0.0 }
        };
        let (length, mut from) = (side * (end - mean), 0.0);
        while from < length {
            let to = length.min(2.0 * from + 0.25 * sum.spread().min(high - low));
            let area: f64 = GAUSS.iter().map(|it| it.1 * beyond(from + it.0 * (to - from))).sum();
            (total, from) = (total + 2.0 * area / unit * (to - from) / unit, to);
            if length.is_infinite() && area < FAINT * from {
                return total + sum.far_square(mean + from, unit);
            }
        }
    }
    total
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

    fn exact(&self, claim: &dyn Claim, count: Count) -> f64 {
        let line = Line { claim, count, part: &self.part };
        let premium = |layer: &Layer| {
            let (paid, mut reinstated) = (layer.slice(0.0, layer.share), 0.0);
            for (at, rate) in
                layer.rates.iter().enumerate().filter(|it| *it.1 > 0.0 && layer.limit.is_finite())
            {
                let end = if at + 1 < layer.rates.len() { at as f64 + 1.0 } else { layer.reinstatements };
                let kinks = [at as f64, end].map(|it| layer.aggregate_deductible + it * layer.limit);
                reinstated +=
                    rate * line.mean_of(&Slice { kinks, slopes: [0.0, 1.0, 0.0], ..paid }) / layer.limit;
            }
            line.mean_of(&paid) / (1.0 + reinstated)
        };
        match self.figure {
            Figure::Premium => self.layers.iter().map(premium).sum(),
            figure => line.figure(figure),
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
        self.exact(&Spliced::new(body, law), self.rate.count)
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
            match self.moment().exists(scenario.law.index()) {
                Err(_) => f64::INFINITY,
                Ok(()) if exact => self.exact(&claim, count),
                Ok(()) => Line { claim: &claim, count, part: &self.part }.rough(self.figure),
            }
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
