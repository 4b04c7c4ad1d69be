//! The bootstrap, semiparametric in the tail and by blocks for dependent data.

use super::splice::{self, TailModel};
use super::{Interval, Method, Request};
use crate::fit::{GpFit, Tail};
use crate::numerics::special::box_cox;
use crate::numerics::summary::interpolated_quantile;
use crate::outcome::{Estimate, Fallible, Status, require};
use crate::random::{Stream, uniform};
use crate::runtime::map;
use crate::sample::Exceedances;
use rand::RngExt;

/// The tail that `method` assumes above X(k+1): Pareto for Weissman's, else generalized Pareto.
pub fn tail_model(method: &Method, tail: &mut Tail, k: usize) -> Fallible<TailModel> {
    let Some(index) = method.index() else { return splice::tail_model(tail, k) };
    let (threshold, count) = (tail.sample.threshold(k), tail.sample.exceedances(k).count);
    let fit = match index {
        crate::fit::index::Index::Gp(fitter) => tail.gp_fit(k, fitter)?,
        _ => {
            let gamma = index.estimate(tail, k)?;
            GpFit { gamma, scale: gamma * threshold }
        }
    };
    require(count > 0, Status::TiedTail)?;
    require(fit.scale > 0.0, Status::ThresholdNotPositive)?;
    Ok(TailModel { exceedances: Exceedances { count, threshold }, fit })
}

/// Draws series from the data, with the exceedances replaced by draws from a fitted tail.
pub struct Resampler<'a> {
    data: &'a [f64],
    model: TailModel,
    /// The rank from the top of each exceedance, by its time.
    ranks: Vec<u32>,
    block: usize,
}

impl<'a> Resampler<'a> {
    /// Runs of `block` observations stay together, wrapping around the end of the data.
    pub fn new(data: &'a [f64], mut model: TailModel, block: usize) -> Self {
        let mut times: Vec<usize> =
            (0..data.len()).filter(|&time| data[time] > model.exceedances.threshold).collect();
        times.sort_by(|&a, &b| data[b].total_cmp(&data[a]));
        model.exceedances.count = times.len();
        let mut ranks = vec![0; data.len()];
        (0..).zip(times).for_each(|(rank, time)| ranks[time] = rank);
        Resampler { data, model, ranks, block }
    }

    /// One series of `length` values.
    ///
    /// The exceedance of rank r among m becomes the fitted tail's value at a probability uniform
    /// on (r/m, (r + 1)/m). So it has exactly the fitted law, and a cluster of large values stays one.
    pub fn draw(&self, length: usize, stream: &mut Stream) -> Vec<f64> {
        let TailModel { exceedances: Exceedances { count, threshold }, fit } = self.model;
        let (n, mut series) = (self.data.len(), Vec::with_capacity(length));
        let (mut time, mut left) = (0, 0);
        while series.len() < length {
            if left == 0 {
                (time, left) = (stream.random_range(0..n as u32) as usize, self.block);
            }
            series.push(match self.data[time] {
                value if value <= threshold => value,
                _ => {
                    threshold
                        + fit.scale
                            * box_cox(
                                -((f64::from(self.ranks[time]) + uniform(stream)) / count as f64).ln(),
                                fit.gamma,
                            )
                }
            });
            (time, left) = (if time + 1 == n { 0 } else { time + 1 }, left - 1);
        }
        series
    }
}

/// The request's estimates on one replicate, NaN where it fails.
///
/// Dropping replicates whose index has the wrong sign, or is too large, would cut one side off the
/// interval. The first kind gives the measure of its own spliced law, and the second infinity.
pub fn replicate_values(request: &Request, series: &[f64], k: usize, probs: &[f64]) -> Vec<f64> {
    let mut tail = Tail::new(series);
    let rows = Request { interval: Interval::None, ..*request }.estimates(&mut tail, &[k], probs);
    let value = |(row, &prob): (&Estimate, &f64)| match row.status {
        Status::IndexNotNegative | Status::IndexNotPositive => tail_model(&request.method, &mut tail, k)
            .map_or(f64::NAN, |model| model.measure(&mut tail, request.measure, prob)),
        Status::NoMean | Status::IndexPastPower | Status::Overflow => f64::INFINITY,
        _ => row.value,
    };
    rows.iter().zip(probs).map(value).collect()
}

/// The lower, middle and upper percentiles of replicates, if at least half of them succeeded.
pub fn percentiles(values: impl ExactSizeIterator<Item = f64>, conf_level: f64) -> Fallible<[f64; 3]> {
    let total = values.len();
    let mut values: Vec<f64> = values.filter(|value| !value.is_nan()).collect();
    require(2 * values.len() > total, Status::ReplicatesFailed)?;
    Ok([(1.0 - conf_level) / 2.0, 0.5, (1.0 + conf_level) / 2.0]
        .map(|level| interpolated_quantile(&mut values, level)))
}

/// Adds bootstrap intervals to `rows`, the estimates at k for each of `probs`.
///
/// The replicates come from a known law, so their median shows the estimator's bias. The
/// percentiles are moved so that this median falls on the estimate less that bias.
pub fn add_intervals(
    request: &Request,
    tail: &mut Tail,
    k: usize,
    probs: &[f64],
    rows: &mut [&mut Estimate],
) {
    if rows.iter().all(|row| row.status != Status::Ok) {
        return;
    }
    let k = if request.method == Method::Sample { splice::automatic_k(tail) } else { k };
    let block = tail.bootstrap_block(k, request.dependence);
    let replicates = tail_model(&request.method, tail, k).map(|model| {
        let resampler = Resampler::new(tail.sample.data(), model, block);
        let n = tail.n();
        let replicate =
            |index| replicate_values(request, &resampler.draw(n, &mut request.seed.stream(index)), k, probs);
        (model, map(request.replicates, 30 * n, replicate))
    });
    let inflation = if block > 1 { tail.inflation(k, request.dependence) } else { 1.0 };
    for (level, row) in rows.iter_mut().enumerate() {
        **row = row.with_interval(inflation, |value| {
            let (model, replicates) = replicates.as_ref().map_err(|_| Status::ReplicatesFailed)?;
            let [lower, median, upper] =
                percentiles(replicates.iter().map(|values| values[level]), request.conf_level)?;
            let truth = model.measure(tail, request.measure, probs[level]);
            let shift = Some(value + truth - 2.0 * median).filter(|shift| shift.is_finite()).unwrap_or(0.0);
            // Under a heavy tail errors are relative, and a shift could carry a limit past zero.
            let relative =
                model.fit.gamma > 0.0 && lower > 0.0 && value > 0.0 && (truth * value / median).is_normal();
            let moved = |limit: f64| {
                if relative { limit * (value / median) * (truth / median) } else { limit + shift }
            };
            Ok((moved(lower).min(value), moved(upper).max(value)))
        });
    }
}
