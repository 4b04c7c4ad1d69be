//! The joint behaviour of tail estimates from several series observed together.

use crate::fit::index::Index;
use crate::fit::{Fitter, GpFit, Tail};
use crate::method::Measure;
use crate::method::gp::closed_form;
use crate::numerics::linear::symmetric;
use crate::numerics::special::box_cox;
use crate::numerics::summary::mean;
use crate::numerics::vector::dot;
use crate::numerics::vector::positive_power;

/// For each time, −ln of its tail probability relative to k/n if it is among the `k` largest, else
/// `None`. These are close to standard exponential, whatever the law.
fn rarities(tail: &mut Tail, k: usize) -> Vec<Option<f64>> {
    let (threshold, n) = (tail.sample.threshold(k - 1), tail.n() as f64);
    let data = tail.sample.data();
    let rarity = |&x: &f64| {
        (x >= threshold).then(|| (k as f64 * (n + 1.0) / (n * (tail.sample.count_above(x) + 1) as f64)).ln())
    };
    data.iter().map(rarity).collect()
}

/// An estimate whose influence function is wanted.
#[derive(Clone, Copy)]
pub struct Estimated {
    /// How the index was had; `None` for a sample's own measure.
    pub index: Option<Index>,
    /// The measure and its tail probability; `None` if the index itself was estimated.
    pub target: Option<(Measure, f64)>,
    pub k: usize,
    pub gamma: f64,
    pub value: f64,
    /// The share of the index's error that reaches the estimate: 1, unless a prior holds the index back.
    pub index_share: f64,
}

/// The influence of each observation on the estimate, up to a positive factor and a constant.
///
/// Indices other than a generalized Pareto fit's take the influence of Hill's, and every anchor that
/// of the order statistic.
pub fn influence(tail: &mut Tail, estimated: Estimated) -> Vec<f64> {
    let Estimated { index, target, k, gamma, value, index_share } = estimated;
    let log_ratio = target.map_or(0.0, |(_, prob)| (tail.share(k) / prob).ln());
    if let Some((measure, prob)) = target.filter(|_| index.is_none() || log_ratio <= 0.0) {
        let (point, power) = match measure {
            Measure::Lp(p) => (value, p - 1.0),
            Measure::Shortfall => (tail.sample.quantile(prob), 1.0),
        };
        let unit = tail.sample.threshold(0) - tail.sample.mean();
        let below = if measure == Measure::Shortfall { 0.0 } else { prob / (1.0 - prob) };
        let score = |&x: &f64| {
            positive_power((x - point) / unit, power) - below * positive_power((point - x) / unit, power)
        };
        return tail.sample.data().iter().map(score).collect();
    }
    let gamma = if gamma.abs() < 1e-4 { 1e-4 } else { gamma.max(-0.45) };
    let slopes = target.map_or([1.0, 0.0, 0.0], |(measure, _)| {
        closed_form(0.0, GpFit { gamma, scale: 1.0 }, log_ratio, measure == Measure::Shortfall).1
    });
    let of_exceedance = |rarity: f64| match (index, target) {
        (Some(Index::Gp(_)), _) => {
            let weighted = (1.0 + gamma) * box_cox(rarity, -gamma);
            let (index_score, scale_score) = ((rarity - weighted) / gamma, weighted - 1.0);
            let inverse = Fitter::MaximumLikelihood.covariance(gamma).index;
            let free = slopes[0] * (inverse * index_score - (1.0 + gamma) * scale_score)
                + slopes[1] * (1.0 + gamma) * (2.0 * scale_score - index_score);
            let held = slopes[1] * (1.0 + 2.0 * gamma) * scale_score;
            index_share * free + (1.0 - index_share) * held + slopes[1] * gamma + slopes[2]
        }
        (_, Some((measure, _))) => (log_ratio + measure.log_constant_slope(gamma)) * (rarity - 1.0) + 1.0,
        (_, None) => rarity - 1.0,
    };
    rarities(tail, k).into_iter().map(|rarity| rarity.map_or(0.0, of_exceedance)).collect()
}

fn centred(values: Vec<f64>) -> Vec<f64> {
    let centre = mean(&values);
    values.into_iter().map(|value| value - centre).collect()
}

/// The correlation matrix of influence functions, after summing them over runs of `block` times.
pub fn correlation(influences: Vec<Vec<f64>>, block: usize) -> Vec<f64> {
    let sums: Vec<Vec<f64>> = influences
        .into_iter()
        .map(|values| centred(centred(values).chunks(block).map(|run| run.iter().sum()).collect()))
        .collect();
    let norms: Vec<f64> = sums.iter().map(|values| dot(values, values).sqrt()).collect();
    symmetric(sums.len(), |i, j| dot(&sums[i], &sums[j]) / (norms[i] * norms[j]))
}

/// The estimators of Padoan and Stupfler (2022), all with Hill's index.
#[derive(Clone, Copy, Debug)]
pub enum JointEstimator {
    /// The index itself, which also governs an extreme quantile.
    Hill,
    /// The expectile from the quantile, extrapolated by L.
    QuantileBased,
    /// The sample expectile, extrapolated by L.
    Laws,
}

/// One series with its estimates: the index, the expectile, and the quantile at the anchor's level.
pub struct Margin<'a> {
    pub data: &'a [f64],
    pub gamma: f64,
    pub expectile: f64,
    pub quantile: f64,
}

/// k times the covariances between series of the estimator, on the log scale for an expectile, for
/// data that are independent over time. The diagonal is left to the marginal formulas.
///
/// With R the empirical tail copula, Hill's estimators have covariance γγ′ R(1, 1). An expectile
/// from the quantile adds the integrals of R, and a sample expectile the products of its scores.
pub fn cross_covariances(
    margins: &[Margin],
    estimator: JointEstimator,
    k: usize,
    share: f64,
    log_ratio: f64,
) -> Vec<f64> {
    let rarities: Vec<Vec<Option<f64>>> =
        margins.iter().map(|margin| rarities(&mut Tail::new(margin.data), k)).collect();
    let score = |margin: &Margin| {
        margin
            .data
            .iter()
            .map(|x| {
                (x / margin.expectile - 1.0) * if *x > margin.expectile { 1.0 / share - 1.0 } else { 1.0 }
            })
            .collect()
    };
    let scores: Vec<Vec<f64>> = margins.iter().map(score).collect();
    // The mean, over the exceedances of series i, of Hill's influence times the score of series j.
    let mixed = |i: usize, j: usize| {
        let Margin { data, gamma, quantile, .. } = margins[i];
        let terms = data
            .iter()
            .zip(&scores[j])
            .filter(|pair| *pair.0 > quantile)
            .map(|(x, score)| ((x / quantile).ln() / gamma - 1.0) * score);
        mean(&terms.collect::<Vec<f64>>())
    };
    symmetric(margins.len(), |i, j| {
        let both = || rarities[i].iter().zip(&rarities[j]).filter_map(|(a, b)| a.zip(*b));
        let joint = both().count() as f64 / k as f64;
        let weight = |series: usize| log_ratio + Measure::EXPECTILE.log_constant_slope(margins[series].gamma);
        let relative = match estimator {
            JointEstimator::Hill => joint,
            JointEstimator::QuantileBased => {
                let (a, b) = (weight(i), weight(j));
                joint * (a - 1.0) * (b - 1.0)
                    + both().map(|(first, second)| a * first + b * second).sum::<f64>() / k as f64
            }
            JointEstimator::Laws => {
                let own = share
                    * (dot(&scores[i], &scores[j]) / scores[i].len() as f64
                        - mean(&scores[i]) * mean(&scores[j]));
                own + if log_ratio == 0.0 {
                    0.0
                } else {
                    log_ratio * (log_ratio * joint + mixed(i, j) + mixed(j, i))
                }
            }
        };
        margins[i].gamma * margins[j].gamma * relative
    })
}
