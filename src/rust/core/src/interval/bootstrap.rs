//! The bootstrap, semiparametric in the tail and by blocks for dependent data.

use super::limits::percentiles;
use super::resampling::{Resampler, TailModel, Tails};
use super::Confidence;
use crate::fit::Tail;
use crate::measure::at_level::AtLevel;
use crate::outcome::{Estimate, Fallible, Status};
use crate::runtime::{isolated, map};
use crate::tail_form::TailForm;

/// The limits for an estimate `value`, from each replicate's true measure and its estimate.
///
/// The truth is taken to stand to `value` as each replicate's truth stands to its estimate, with all
/// of them measured from `origin`. But a replicate learns from its own data too, so these ratios understate how far
/// above the estimate the truth can lie. The upper limit is therefore never below that of the truths themselves.
pub fn pivoted_limits(
    value: f64,
    origin: f64,
    replicates: impl ExactSizeIterator<Item = (f64, f64)> + Clone,
    conf_level: f64,
) -> Fallible<(f64, f64)> {
    let implied = |(truth, estimate): (f64, f64)| match truth {
        f64::INFINITY => truth,
        _ if estimate > origin => origin + (value - origin) * ((truth - origin) / (estimate - origin)),
        _ => f64::NAN,
    };
    let [lower, _, upper] = percentiles(replicates.clone().map(implied), conf_level)?;
    let [_, _, highest_truth] = percentiles(replicates.map(|pair| pair.0), conf_level)?;
    Ok((lower, upper.max(highest_truth)))
}

/// The limits for an estimate `value`, from replicates that all come from the `model`.
///
/// Their median shows the estimator's bias, against the model's `truth`. The percentiles are moved so
/// that this median falls on the estimate less that bias.
pub fn shifted_limits(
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

/// Adds bootstrap intervals to `rows`, the estimates of the `targets` at k by a method whose tail has
/// this `form`. `estimate` gives the method's values on a series at a k.
pub fn add_intervals(
    form: TailForm,
    confidence: &Confidence,
    tail: &mut Tail,
    k: usize,
    targets: &[AtLevel],
    rows: &mut [&mut Estimate],
    estimate: impl Fn(&[f64], usize) -> Vec<f64> + Sync,
) {
    if rows.iter().all(|row| row.status != Status::Ok) {
        return;
    }
    let k = form.resampled_k(tail, k);
    let tails = Tails::new(form, confidence, tail, k);
    let extreme_count = tails.as_ref().ok().and_then(Tails::extreme_count).unwrap_or(k);
    let block = tail.bootstrap_block(extreme_count, confidence.dependence);
    let replicates = tails.map(|tails| {
        let (resampler, n) = (Resampler::new(tail.sample.data(), &tails, block), tail.n());
        let replicate = |index| estimate(&resampler.draw(index, n, &mut confidence.seed.stream(index)), k);
        let or_missing =
            |index| isolated(|| Ok(replicate(index))).unwrap_or_else(|_| vec![f64::NAN; targets.len()]);
        let replicates = map(confidence.replicates, 30 * n, or_missing);
        (tails, replicates)
    });
    let inflation = if block > 1 { tail.inflation(extreme_count, confidence.dependence) } else { 1.0 };
    for (level, row) in rows.iter_mut().enumerate() {
        **row = row.with_interval(inflation, |value| {
            let (tails, replicates) = replicates.as_ref().map_err(|_| Status::ReplicatesFailed)?;
            let estimates = replicates.iter().map(|values| values[level]);
            let (lower, upper) = match tails {
                Tails::Fitted(model) => {
                    let truth = model.value(tail, &targets[level]);
                    shifted_limits(value, model, truth, estimates, confidence.level)?
                }
                Tails::Posterior(tails) => {
                    let truths = tails.truths(tail, &targets[level]);
                    pivoted_limits(
                        value,
                        tails.origin(value),
                        truths.into_iter().zip(estimates),
                        confidence.level,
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
        assert_eq!(pivoted_limits(2.0, 1.0, pairs.into_iter(), 0.5), Ok((2.0, 7.0)));
    }
}
