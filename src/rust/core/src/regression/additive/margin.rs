//! The basis functions of one covariate. At any value, three of them at most are not zero, and they add up to 1.

use crate::numerics::sort::sorted;
use crate::stored::{stored, Reader, Stored};
use std::f64::consts::{PI, TAU};

/// The quantiles between which a rank is interpolated.
const RANK_POINTS: usize = 50;

#[derive(Clone)]
pub enum Margin {
    /// An indicator for each of so many levels, and a last one for a level that is new.
    Levels(usize),
    /// Quadratic B-splines on these knots, which go on as lines beyond the outer ones.
    Knots(Vec<f64>),
    /// So many quadratic B-splines, evenly spread around a period.
    Cycle(usize, f64),
}

/// The coefficients of a function in a margin's basis, and the number of half waves that it has.
pub type Wave = (Vec<f64>, f64);

/// The distinct values among those that cut the `sorted` ones into so many equal `parts`.
fn cuts(sorted: &[f64], parts: usize) -> Vec<f64> {
    let mut cuts: Vec<f64> = (0..=parts).map(|part| sorted[part * (sorted.len() - 1) / parts]).collect();
    // Values that differ only by rounding count as one.
    let least = 1e-9 * (cuts[parts] - cuts[0]).max(1e-3 * cuts[0].abs());
    cuts.dedup_by(|next, last| *next - *last <= least);
    cuts
}

impl Margin {
    /// Splines with up to so many `intervals`, each with an equal share of the distinct `values`. A constant has none.
    pub fn splines(values: &[f64], intervals: usize) -> Option<Margin> {
        let mut distinct = sorted(values);
        distinct.dedup();
        Some(cuts(&distinct, intervals)).filter(|knots| knots.len() > 1).map(Margin::Knots)
    }

    pub fn width(&self) -> usize {
        match self {
            Margin::Levels(count) => count + 1,
            Margin::Knots(knots) => knots.len() + 1,
            Margin::Cycle(count, _) => *count,
        }
    }

    /// The positions and the heights of the functions that are not zero at a `value`, and their number.
    #[inline]
    pub fn at(&self, value: f64) -> ([(usize, f64); 3], usize) {
        let (first, left, right) = match self {
            Margin::Levels(_) => return ([(value as usize, 1.0); 3], 1),
            Margin::Knots(knots) => {
                let last = knots.len() - 1;
                let first = knots[1..last].partition_point(|&knot| knot <= value);
                let (start, end) = (knots[first], knots[first + 1]);
                let inside = value.clamp(start, end);
                // Beyond the knots, a square gives way to its tangent.
                let square = |root: f64| (inside - root) / (end - start) * (2.0 * value - inside - root);
                let (before, after) = (knots[first.saturating_sub(1)], knots[last.min(first + 2)]);
                (first, square(end) / (end - before), square(start) / (after - start))
            }
            Margin::Cycle(count, period) => {
                let place = (value / period).rem_euclid(1.0) * *count as f64;
                (place as usize, (1.0 - place.fract()).powi(2) / 2.0, place.fract().powi(2) / 2.0)
            }
        };
        let wrapped = |at: usize| if at < self.width() { at } else { at - self.width() };
        ([(wrapped(first), left), (wrapped(first + 1), 1.0 - left - right), (wrapped(first + 2), right)], 3)
    }

    /// The coefficients of the straight line through splines on these `knots`, which runs from 0 to 1.
    pub fn line(knots: &[f64]) -> Vec<f64> {
        let (last, span) = (knots.len() - 1, knots[knots.len() - 1] - knots[0]);
        let middle = |at: usize| (knots[at.saturating_sub(1)] - knots[0]) + (knots[at.min(last)] - knots[0]);
        (0..=last + 1).map(|at| middle(at) / (2.0 * span)).collect()
    }

    /// For each interval between the `knots`, the function that is zero before it, bends in it, and is straight after.
    ///
    /// The squares of their coefficients add up to the integral of the squared second derivative.
    pub fn bends(knots: &[f64]) -> Vec<Vec<f64>> {
        let (line, span) = (Margin::line(knots), knots[knots.len() - 1] - knots[0]);
        let bend = |(at, ends): (usize, &[f64])| {
            let step = ((ends[1] - ends[0]) / span).sqrt();
            line.iter().map(|point| step * (point - line[at + 1]).max(0.0)).collect()
        };
        knots.windows(2).enumerate().map(bend).collect()
    }

    /// Functions with mean zero, from the smoothest to those with `most` half waves.
    pub fn waves(&self, most: usize) -> Vec<Wave> {
        let wave = |halves: usize, height: &dyn Fn(usize) -> f64| {
            ((0..self.width()).map(height).collect(), halves as f64)
        };
        match self {
            Margin::Levels(count) => (0..=*count)
                .map(|level| wave(1, &|at| f64::from(at == level) - 1.0 / *count as f64))
                .collect(),
            Margin::Knots(knots) => {
                let line = Margin::line(knots);
                let halves = 1..=most.min(knots.len());
                // The first is a line of the same spread, so that a trend can go on beyond the knots.
                let height = |halves: usize, point: f64| match halves {
                    1 => 1.5f64.sqrt() * (1.0 - 2.0 * point),
                    _ => (PI * halves as f64 * point).cos(),
                };
                halves.map(|halves| wave(halves, &|at| height(halves, line[at]))).collect()
            }
            Margin::Cycle(count, _) => (1..=most.min(count - 1) / 2)
                .flat_map(|turns| {
                    let angle = move |at: usize| TAU * (turns * at) as f64 / *count as f64;
                    [f64::sin, f64::cos].map(|part| wave(2 * turns, &|at| part(angle(at))))
                })
                .collect(),
        }
    }
}

impl Stored for Margin {
    fn write(&self, numbers: &mut Vec<f64>) {
        match self {
            Margin::Levels(count) => (*count, (0.0, Vec::new())),
            Margin::Knots(knots) => (0, (0.0, knots.clone())),
            Margin::Cycle(count, period) => (*count, (*period, Vec::new())),
        }
        .write(numbers);
    }

    fn read(numbers: &mut Reader) -> Option<Self> {
        Some(match <(usize, (f64, Vec<f64>))>::read(numbers)? {
            (0, (_, knots)) => Margin::Knots(knots),
            (count, (period, _)) if period > 0.0 => Margin::Cycle(count, period),
            (count, _) => Margin::Levels(count),
        })
    }
}

stored! {
    /// The share of a sample that lies below a value, with half of any that equal it. It stays level beyond the sample.
    pub struct Ranks {
        points: Vec<f64>,
        shares: Vec<f64>,
    }
}

impl Ranks {
    pub fn new(values: &[f64]) -> Self {
        let sorted = sorted(values);
        let points = cuts(&sorted, RANK_POINTS);
        let twice_below = |&point: &f64| {
            sorted.partition_point(|&it| it < point) + sorted.partition_point(|&it| it <= point)
        };
        let shares = points.iter().map(|it| twice_below(it) as f64 / (2 * sorted.len()) as f64).collect();
        Ranks { points, shares }
    }

    /// How far a `value` lies beyond the sample, in lengths of its range. It is negative below the sample.
    pub fn beyond(&self, value: f64) -> f64 {
        let (first, last) = (self.points[0], self.points[self.points.len() - 1]);
        if first < last {
            (value - value.clamp(first, last)) / (last - first)
        } else {
            0.0
        }
    }

    pub fn of(&self, value: f64) -> f64 {
        let (points, shares) = (&self.points, &self.shares);
        match points.partition_point(|&point| point <= value) {
            0 => shares[0],
            at if at == points.len() => shares[at - 1],
            at => {
                let along = (value - points[at - 1]) / (points[at] - points[at - 1]);
                shares[at - 1] + along * (shares[at] - shares[at - 1])
            }
        }
    }
}
