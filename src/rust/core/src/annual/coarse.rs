//! Cheap stand-ins for the figures of one layer, which order the laws of a posterior.

use super::cover::Slice;
use super::figures::Figure;
use super::line::Line;

/// The cells below the point that a recursion is asked about. It goes on for as many again.
const CELLS: usize = 16;
/// A chance that is found as 1 less the others is rounding noise below this.
const NOISE: f64 = 1e-13;
/// The chance of exhaustion from which it shapes the standard deviation.
const OFTEN: f64 = 0.05;

impl Line<'_> {
    /// A value that rises and falls with the `figure` of what a ceded `slice` adds. For a premium it is the mean.
    pub fn coarse(&self, slice: &Slice, figure: Figure) -> f64 {
        let Some((start, end, slope)) = slice.pieces().next() else { return 0.0 };
        let (attached, exhausted) = (|| self.coarse_load(slice, start), || self.coarse_load(slice, end));
        match figure {
            Figure::Attachment => attached().1,
            Figure::Exhaustion => exhausted().1,
            Figure::Sd => {
                let (masses, any) = (self.coarse_masses(slice, end), self.coarse_load(slice, 0.0).1);
                let open = (attached().1 - masses[CELLS]).max(0.0) / any.max(f64::MIN_POSITIVE);
                let free = slope * self.coarse_spread(slice, slice.width.min(end - start)) * open.sqrt();
                // The cells are fine enough where a fair share of the years get to the last.
                let weight = (masses[CELLS] / OFTEN).min(1.0);
                let paid = |at: usize| (at as f64 / CELLS as f64 - start / end).max(0.0);
                let mean = |term: &dyn Fn(f64) -> f64| {
                    (0..=CELLS).map(|at| masses[at] * term(paid(at))).sum::<f64>()
                };
                let middle = mean(&|it| it);
                let held =
                    if weight > 0.0 { slope * end * mean(&|it| (it - middle).powi(2)).sqrt() } else { 0.0 };
                weight * held + (1.0 - weight) * free
            }
            _ if end.is_finite() => slope * (exhausted().0 - attached().0).max(0.0),
            _ => slope * (self.mean_load(slice, slice.width) - attached().0).max(0.0),
        }
    }

    /// The mean of a slice's load when each claim's is cut off at a `reach`.
    fn mean_load(&self, slice: &Slice, reach: f64) -> f64 {
        self.count.mean * self.claim.unrounded_layer(slice.from, slice.from + reach)
    }

    /// About its standard deviation.
    fn coarse_spread(&self, slice: &Slice, reach: f64) -> f64 {
        let (unit, mut from, mut square) = (self.size_in(slice), 0.0, 0.0);
        let mean = |reach: f64| self.mean_load(slice, reach) / unit;
        for to in (-1..7).map(|step| reach.min(unit * 4f64.powi(step))) {
            (from, square) = (to, square + (mean(to) - mean(from)) * (from + to) / unit);
        }
        if reach.is_infinite() {
            square += self.count.mean * self.claim.moment_above(slice.from + from, unit, 2.0);
        }
        unit * (square + (self.count.dispersion - 1.0) / self.count.mean * mean(reach).powi(2)).sqrt()
    }

    /// The mean of a slice's load when it is cut off at a `point`, and the chance that it gets there.
    fn coarse_load(&self, slice: &Slice, point: f64) -> (f64, f64) {
        if point == 0.0 || point.is_infinite() {
            return (
                0.0,
                self.count.chance_of_any(self.claim.survival(slice.from)) * f64::from(point == 0.0),
            );
        }
        let masses = self.coarse_masses(slice, point);
        ((1..=CELLS).map(|at| point * at as f64 / CELLS as f64 * masses[at]).sum(), masses[CELLS])
    }

    /// The law of that load on even cells, by the recursion of Panjer (1981). It has no mass if the point is infinite.
    fn coarse_masses(&self, slice: &Slice, point: f64) -> [f64; CELLS + 1] {
        if point.is_infinite() {
            return [0.0; CELLS + 1];
        }
        let (cell, extra) = (point / CELLS as f64, self.count.dispersion - 1.0);
        let edge = |at: usize| slice.from + slice.width.min(at as f64 * cell);
        let survival: [f64; CELLS] =
            std::array::from_fn(|at| self.claim.unrounded_layer(edge(at), edge(at + 1)) / cell);
        let mut masses = [1.0 - self.count.chance_of_any(survival[0]); 2 * CELLS];
        for at in 1..2 * CELLS {
            let slope = (self.count.mean - extra) / at as f64;
            let term = |size: usize| {
                let mass = survival[size - 1] - survival.get(size).unwrap_or(&0.0);
                (extra + slope * size as f64) * mass * masses[at - size]
            };
            masses[at] = (1..=at.min(CELLS)).map(term).sum::<f64>() / (1.0 + extra * survival[0]);
        }
        // Sums from the top down keep the precision of small chances.
        let rest = Some(1.0 - masses.iter().sum::<f64>()).filter(|&it| it > NOISE).unwrap_or(0.0);
        masses[CELLS] = rest + masses[CELLS..].iter().sum::<f64>();
        std::array::from_fn(|at| masses[at])
    }
}
