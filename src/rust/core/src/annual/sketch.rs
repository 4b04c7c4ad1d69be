//! A cheap picture of a line's year. It places the windows of the exact solution, and orders the laws of a posterior.

use super::count::Count;
use super::line::Line;
use crate::measure::at_level::AtLevel;
use crate::measure::Measure;
use crate::numerics::roots::decreasing_root;
use crate::numerics::special::normal_upper_quantile;

/// The standard deviations by which the origin of a window lies below the mean.
const MARGIN: f64 = 4.0;
/// This share of the loads is added to the rough value, so that it still orders the laws where a cover is flat.
const TIE_BREAK: f64 = 1e-6;

/// The like measure of the one claim that is as rare among claims as the level is among years.
pub fn largest_claim(measure: Measure, prob: f64, count: Count) -> AtLevel {
    let measure = match measure {
        Measure::Lp(p) => Measure::Lp(if p < 2.0 { 1.0 } else { 2.0 }),
        shortfall => shortfall,
    };
    AtLevel::new(measure, (prob / count.mean).min(0.5))
}

/// The bulk of a year, from the claims that are cut off where one alone would reach the level.
#[derive(Clone)]
pub struct Sketch {
    /// For each slice, a point below nearly all that it adds.
    pub origins: Vec<f64>,
    /// The mean load of each slice.
    pub loads: Vec<f64>,
    mean: f64,
    /// The margin that a normal bulk would need at the level, and that of the largest claim.
    normal: f64,
    largest: f64,
    /// The most that the year can be, and under a cover the loads of a bad year, which have no such bound.
    most: f64,
    strain: f64,
    /// The largest standard deviation of the load of a slice that counts.
    pub spread: f64,
    /// The root mean square of a claim, or the width of a slice if that is less.
    pub typical: f64,
    /// The standard deviation of the total of the claims that end in the lowest slice, if they count as they are. They
    /// smooth any atoms of the rest.
    pub grain: f64,
}

impl Sketch {
    /// For a `measure` at level 1 − `prob`, with `noise` in the body for the largest claim.
    pub fn new(line: &Line, measure: Measure, prob: f64, noise: f64) -> Self {
        let (claim, Count { mean: rate, dispersion }) = (line.claim, line.count);
        let (largest, (threshold, law)) = (largest_claim(measure, prob, line.count), claim.tail());
        let quantile = |prob: f64| claim.measure(AtLevel::new(Measure::QUANTILE, prob), 0.0);
        let ceiling = quantile(largest.prob.min(0.5 * law.mass()));
        let middle = threshold.max(1e-3 * ceiling);
        let (ratio, score) = ((ceiling / middle).cbrt(), normal_upper_quantile(prob).max(0.5));
        let variance = |mean: f64, square: f64| rate * (square + (dispersion - 1.0) * mean * mean);
        let mut sketch = Sketch {
            origins: Vec::new(),
            loads: Vec::new(),
            mean: 0.0,
            normal: 0.0,
            largest: 0.0,
            typical: 0.0,
            grain: 0.0,
            most: f64::INFINITY,
            strain: 0.0,
            spread: 0.0,
        };
        // In units of the ceiling: a claim's gross mean square, and its moments and its most under the slices so far.
        let (mut gross, mut mean, mut square, mut passed) = (0.0, 0.0, 0.0, 0.0);
        for slice in &line.part.0 {
            let (mut from, mut own_mean, mut own_square) = (0.0, 0.0, 0.0);
            for to in [middle, middle * ratio, ceiling / ratio, ceiling].map(|it| slice.load(it)) {
                let area = claim.unrounded_layer(slice.from + from, slice.from + to) / ceiling;
                (from, own_mean, own_square) =
                    (to, own_mean + area, own_square + area * (from + to) / ceiling);
            }
            let (load, spread) = (ceiling * rate * own_mean, ceiling * variance(own_mean, own_square).sqrt());
            let slope = slice.slope(load, load + score * spread);
            if slice.from == 0.0 && slice.is_plain() {
                let ended = own_square - claim.reaching(slice.width) * (from / ceiling).powi(2);
                sketch.grain = slope * ceiling * (rate * ended.max(0.0)).sqrt();
            }
            sketch.origins.push(slice.outcome((load - MARGIN * spread).max(0.0)));
            sketch.mean += slice.outcome(load);
            gross += own_square + 2.0 * own_mean * slice.from / ceiling;
            (mean, square) =
                (mean + slope * own_mean, square + slope * (slope * own_square + 2.0 * own_mean * passed));
            passed += slope * from / ceiling;
            if !line.part.is_gross() && slice.steepest() > 0.0 {
                sketch.spread = sketch.spread.max(spread);
                let beyond = claim.unrounded_layer(slice.from, slice.from + slice.width.min(slice.from));
                sketch.strain += slice.steepest() * (load + score * spread + rate * beyond);
            }
            sketch.loads.push(load);
        }
        sketch.normal = score * (ceiling * variance(mean, square).sqrt());
        sketch.typical = line.part.counted().fold(ceiling * gross.sqrt(), |least, it| least.min(it.width));
        sketch.largest = if line.part.is_gross() {
            claim.measure(largest, noise)
        } else {
            let amount = quantile(largest.prob);
            sketch.most = line.part.most();
            of_largest(line, &sketch.loads, largest, amount)
        };
        sketch
    }

    pub fn origin(&self) -> f64 {
        self.origins.iter().sum()
    }
}

/// The measure of what the `largest` claim adds to slices that bear these `loads`. Its quantile is an `amount`.
fn of_largest(line: &Line, loads: &[f64], largest: AtLevel, amount: f64) -> f64 {
    let added = |amount: f64| line.part.added(loads, amount);
    // The mean excess of that over its value at an amount, for each year that is beyond the level.
    let excess = |amount: f64| {
        let mut total = 0.0;
        for (slice, &load) in line.part.0.iter().zip(loads) {
            for (start, end, slope) in slice.pieces() {
                let [from, to] =
                    [start, end].map(|it| slice.from + (it - load).clamp(slice.load(amount), slice.width));
                total += if to > from { slope * line.claim.unrounded_layer(from, to) } else { 0.0 };
            }
        }
        total / largest.prob
    };
    match largest.measure {
        Measure::Shortfall => added(amount) + excess(amount),
        Measure::Lp(2.0) => {
            let gap = |point: f64| excess(point) - added(point);
            let point = decreasing_root(gap, amount, 0.2 * amount, (0.0, f64::INFINITY), 1e-4 * amount);
            excess(point)
        }
        Measure::Lp(_) => added(amount),
    }
}

/// A value that rises and falls with the measure of the total of independent lines: the mean of their bulk, and a blend
/// of its normal margin with their largest claims.
pub fn rough<'a>(sketches: impl Iterator<Item = &'a Sketch> + Clone) -> f64 {
    let normal = sketches.clone().fold(0.0, |sum: f64, it| sum.hypot(it.normal));
    let unit = sketches.clone().fold(normal.max(f64::MIN_POSITIVE), |most, it| most.max(it.largest));
    let largest: f64 = sketches.clone().map(|it| (it.largest / unit).powi(4)).sum();
    let sum = |part: fn(&Sketch) -> f64| sketches.clone().map(part).sum::<f64>();
    let blend = sum(|it| it.mean) + unit * ((normal / unit).powi(4) + largest).powf(0.25);
    (if blend > sum(|it| it.most) { sum(|it| it.most) } else { blend }) + TIE_BREAK * sum(|it| it.strain)
}
