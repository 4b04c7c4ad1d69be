//! The moments and chances of a line's year, under one law of claims.

use super::band::{Band, Sum};
use super::count::Count;
use super::cover::Slice;
use super::line::{by_claims, Line};
use crate::measure::at_level::AtLevel;
use crate::measure::Measure;

/// The numbers of claims that are left out are each rarer than this, or than this share of two claims in the cover.
const NEGLIGIBLE: f64 = 1e-11;
/// The nodes and weights of the three-point Gauss rule on the unit interval.
const GAUSS: [(f64, f64); 3] =
    [(0.112_701_665_379_258_3, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.887_298_334_620_741_7, 5.0 / 18.0)];
/// A stop-loss below this share of its distance from the mean is near the noise of the series.
const FAINT: f64 = 1e-7;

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
    /// A `figure` of the year. The premium is that with free reinstatements.
    pub fn figure(&self, figure: Figure) -> f64 {
        let lowest = self.part.counted().next().filter(|it| it.pieces().any(|piece| piece.0 == 0.0));
        match (figure, lowest) {
            (Figure::Mean | Figure::Premium, _) => self.part.counted().map(|slice| self.mean_of(slice)).sum(),
            (Figure::Attachment, Some(slice)) => self.count.chance_of_any(self.claim.survival(slice.from)),
            (Figure::Exhaustion, _) if self.part.most().is_infinite() => 0.0,
            // Without aggregate terms the variance is in proportion to the count, so that of a small count serves.
            (Figure::Sd, Some(slice)) if self.part.0.iter().all(Slice::is_plain) => {
                let share = (self.count.mean * self.claim.reaching(slice.from)).max(1.0).recip();
                let count = Count { mean: share * self.count.mean, ..self.count };
                Line { count, ..*self }.descend(&self.part.0, figure) / share.sqrt()
            }
            _ => self.descend(&self.part.0, figure),
        }
    }

    /// About the size of what a claim adds to the load of a `slice`.
    pub fn size_in(&self, slice: &Slice) -> f64 {
        let large = AtLevel::new(Measure::QUANTILE, 0.1 * self.claim.survival(0.0));
        slice.width.min(slice.from.max(self.claim.measure(large, 0.0)))
    }

    /// The mean of what one `slice` adds.
    pub fn mean_of(&self, slice: &Slice) -> f64 {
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
        let (length, mut from, mut faint) = (side * (end - mean), 0.0, false);
        while from < length {
            if faint && length.is_infinite() {
                return total + sum.single_square(mean + from, unit);
            }
            let stop_loss =
                |point: f64| if faint { sum.single_stop_loss(point) } else { sum.stop_loss(point) };
            let (to, last) = (length.min(2.0 * from + 0.25 * sum.spread().min(high - low)), stop_loss(end));
            let beyond = |point: f64| stop_loss(point) - last + if side < 0.0 { point - end } else { 0.0 };
            let area: f64 =
                GAUSS.iter().map(|it| it.1 * beyond(mean + side * (from + it.0 * (to - from)))).sum();
            (total, from) = (total + 2.0 * area / unit * (to - from) / unit, to);
            faint |= side > 0.0 && area < FAINT * from;
        }
    }
    total
}
