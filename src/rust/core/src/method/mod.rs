//! Risk measures at extreme levels: what is asked for, and which method answers.

mod empirical;
mod splice;
mod spliced_law;
mod spliced_lp;

use crate::dependence::Dependence;
use crate::fit::Tail;
use crate::outcome::{Estimate, Fallible, Status, require};

/// A risk measure of the upper tail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// The Lp-quantile of this power: 1 is the quantile and 2 the expectile.
    Lp(f64),
    /// Expected Shortfall: the mean of the quantiles above the level.
    Shortfall,
}

impl Measure {
    pub const QUANTILE: Measure = Measure::Lp(1.0);
    pub const EXPECTILE: Measure = Measure::Lp(2.0);

    /// Checks that the measure is finite under a tail of index `gamma`.
    pub fn exists(self, gamma: f64) -> Fallible<()> {
        match self {
            Measure::Shortfall | Measure::EXPECTILE => require(gamma < 1.0, Status::NoMean),
            Measure::Lp(p) => require(gamma * (p - 1.0) < 1.0, Status::IndexPastPower),
        }
    }

    /// The measure of the sample itself at level 1 − `prob`.
    pub fn of_sample(self, tail: &mut Tail, prob: f64) -> f64 {
        match self {
            Measure::Lp(p) => tail.sample.lp_quantile(prob, p),
            Measure::Shortfall => tail.sample.shortfall(prob),
        }
    }
}

/// A way to estimate a measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// The data below a threshold and a generalized Pareto law above it.
    Splice,
    /// The sample's own measure.
    Sample,
}

/// A kind of interval. Each method has some of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interval {
    None,
    Posterior,
    Asymptotic,
}

/// Everything about an estimate but the data, k and the level.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub measure: Measure,
    pub method: Method,
    pub interval: Interval,
    pub conf_level: f64,
    pub dependence: Dependence,
}

impl Request {
    /// The k that the method chooses for itself.
    pub fn automatic_k(&self, tail: &mut Tail) -> usize {
        splice::automatic_k(tail)
    }

    /// The estimates at levels 1 − `probs` for each of `ks`, with k varying fastest.
    pub fn estimates(&self, tail: &mut Tail, ks: &[usize], probs: &[f64]) -> Vec<Estimate> {
        let mut rows = vec![Estimate::missing(Status::Constant); ks.len() * probs.len()];
        if tail.sample.largest(ks.iter().max().map_or(1, |k| k + 2))[0] == tail.sample.mean() {
            return rows;
        }
        for (column, &k) in ks.iter().enumerate() {
            let mut store = |level: usize, row: Estimate| rows[level * ks.len() + column] = row;
            let outcome = match self.method {
                Method::Splice => splice::estimates(self, tail, k, probs, &mut store),
                Method::Sample => empirical::estimates(self, tail, probs, &mut store),
            };
            if let Err(reason) = outcome {
                (0..probs.len()).for_each(|level| store(level, Estimate::missing(reason)));
            }
        }
        rows
    }
}

/// Receives the row of each level, by its position.
type Store<'a> = &'a mut dyn FnMut(usize, Estimate);

/// The k for a tail index when none is given.
pub fn stable_k(tail: &mut Tail) -> usize {
    splice::automatic_k(tail)
}

/// The rows of one series with their k, for each level and then each of `ks`, or the automatic k.
///
/// A level is a tail probability, with `true` if it is that of the lower tail. The lower tail is
/// the upper tail of the reflected data.
pub fn estimate_series(
    request: &Request,
    data: &[f64],
    ks: Option<&[usize]>,
    levels: &[(f64, bool)],
) -> Vec<(usize, Estimate)> {
    let width = ks.map_or(1, <[usize]>::len);
    let mut rows = vec![(0, Estimate::missing(Status::Constant)); levels.len() * width];
    for lower in [false, true] {
        let positions: Vec<usize> = (0..levels.len()).filter(|&level| levels[level].1 == lower).collect();
        if positions.is_empty() {
            continue;
        }
        let reflected: Option<Vec<f64>> = lower.then(|| data.iter().map(|x| -x).collect());
        let mut tail = Tail::new(reflected.as_deref().unwrap_or(data));
        let ks = ks.map_or_else(|| vec![request.automatic_k(&mut tail)], <[usize]>::to_vec);
        let probs: Vec<f64> = positions.iter().map(|&level| levels[level].0).collect();
        for (index, row) in request.estimates(&mut tail, &ks, &probs).into_iter().enumerate() {
            let row = if lower { row.transformed(0.0, -1.0) } else { row };
            rows[positions[index / width] * width + index % width] = (ks[index % width], row);
        }
    }
    rows
}
