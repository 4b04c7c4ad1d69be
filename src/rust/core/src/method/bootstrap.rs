//! The bootstrap, semiparametric in the tail and by blocks for dependent data.

use super::resampling::{Resampler, TailModel, Tails};
use super::{Interval, Method, Request, constant};
use crate::fit::Tail;
use crate::numerics::summary::interpolated_quantile;
use crate::outcome::{Estimate, Fallible, Status, require};
use crate::runtime::map;

/// The request's estimates on one replicate, NaN where it fails.
///
/// Dropping replicates whose index has the wrong sign, or is too large, would cut one side off the
/// interval. The first kind gives the measure of its own spliced law, and the second infinity.
pub fn replicate_values(request: &Request, series: &[f64], k: usize, probs: &[f64]) -> Vec<f64> {
    let mut tail = Tail::new(series);
    let rows = Request { interval: Interval::None, ..*request }.estimates(&mut tail, &[k], probs);
    let value = |(row, &prob): (&Estimate, &f64)| match row.status {
        Status::IndexNotNegative | Status::IndexNotPositive => TailModel::new(&request.method, &mut tail, k)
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

/// The limits for an estimate `value`, from each replicate's true measure and its estimate.
///
/// The truth is taken to stand to `value` as each replicate's truth stands to its estimate, with all
/// of them measured from `origin`.
pub fn pivoted_limits(
    value: f64,
    origin: f64,
    replicates: impl ExactSizeIterator<Item = (f64, f64)>,
    conf_level: f64,
) -> Fallible<(f64, f64)> {
    let implied = |(truth, estimate): (f64, f64)| match truth {
        f64::INFINITY => truth,
        _ if estimate > origin => origin + (value - origin) * ((truth - origin) / (estimate - origin)),
        _ => f64::NAN,
    };
    let [lower, _, upper] = percentiles(replicates.map(implied), conf_level)?;
    Ok((lower, upper))
}

/// The limits for an estimate `value`, from replicates that all come from the `model`.
///
/// Their median shows the estimator's bias, against the model's `truth`. The percentiles are moved so
/// that this median falls on the estimate less that bias.
fn shifted_limits(
    value: f64,
    model: &TailModel,
    truth: f64,
    replicates: impl ExactSizeIterator<Item = f64>,
    conf_level: f64,
) -> Fallible<(f64, f64)> {
    let [lower, median, upper] = percentiles(replicates, conf_level)?;
    let shift = Some(value + truth - 2.0 * median).filter(|shift| shift.is_finite()).unwrap_or(0.0);
    // Under a heavy tail errors are relative, and a shift could carry a limit past zero.
    let relative =
        model.fit.gamma > 0.0 && lower > 0.0 && value > 0.0 && (truth * value / median).is_normal();
    let moved =
        |limit: f64| if relative { limit * (value / median) * (truth / median) } else { limit + shift };
    Ok((moved(lower), moved(upper)))
}

/// Adds bootstrap intervals to `rows`, the estimates at k for each of `probs`.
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
    let k = if request.method == Method::Sample { constant::automatic_k(tail) } else { k };
    let tails = Tails::new(request, tail, k);
    let high = tails.as_ref().ok().and_then(Tails::high).unwrap_or(k);
    let block = tail.bootstrap_block(high, request.dependence);
    let replicates = tails.map(|tails| {
        let (resampler, n) = (Resampler::new(tail.sample.data(), &tails, block), tail.n());
        let replicate = |index| {
            replicate_values(request, &resampler.draw(index, n, &mut request.seed.stream(index)), k, probs)
        };
        let replicates = map(request.replicates, 30 * n, replicate);
        (tails, replicates)
    });
    let inflation = if block > 1 { tail.inflation(high, request.dependence) } else { 1.0 };
    for (level, row) in rows.iter_mut().enumerate() {
        **row = row.with_interval(inflation, |value| {
            let (tails, replicates) = replicates.as_ref().map_err(|_| Status::ReplicatesFailed)?;
            let estimates = replicates.iter().map(|values| values[level]);
            let (lower, upper) = match tails {
                Tails::Fitted(model) => {
                    let truth = model.measure(tail, request.measure, probs[level]);
                    shifted_limits(value, model, truth, estimates, request.conf_level)?
                }
                Tails::Posterior(tails) => {
                    let truths = tails.truths(tail, request.measure, probs[level]);
                    pivoted_limits(
                        value,
                        tails.origin(value),
                        truths.into_iter().zip(estimates),
                        request.conf_level,
                    )?
                }
            };
            Ok((lower.min(value), upper.max(value)))
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pivoted_limits_carry_each_ratio_over_to_the_estimate() {
        // From the origin 1, the truths are 1/2, 1, 2, 3 and infinitely many times their estimates.
        let pairs =
            [(3.0, 5.0), (4.0, 4.0), (7.0, 4.0), (7.0, 3.0), (f64::INFINITY, f64::INFINITY), (2.0, 0.5)];
        assert_eq!(pivoted_limits(11.0, 1.0, pairs.into_iter(), 0.5), Ok((11.0, 31.0)));
        assert_eq!(pivoted_limits(11.0, 1.0, pairs.into_iter(), 0.75), Ok((8.5, f64::INFINITY)));
    }
}
