//! The sample's own measure, with no extrapolation.

use super::{Interval, Measure, Request, Store};
use crate::dependence::inflation_of_mean;
use crate::fit::Tail;
use crate::numerics::special::normal_critical_value;
use crate::numerics::summary::{mean, variance};
use crate::numerics::vector::{positive_part, positive_power, range};
use crate::outcome::{Caution, Estimate, Fallible, Status, require};

pub fn estimates(request: &Request, tail: &mut Tail, probs: &[f64], store: Store) -> Fallible<()> {
    for (level, &prob) in probs.iter().enumerate() {
        let value = request.measure.of_sample(tail, prob);
        let point = Estimate::point(Ok(value), f64::NAN)
            .with_cautions(Caution::FarLevel.when(tail.n() as f64 * prob < 5.0));
        store(
            level,
            if request.interval == Interval::None {
                point
            } else {
                with_interval(request, tail, prob, point)
            },
        );
    }
    Ok(())
}

/// The normal interval of the mean score.
///
/// For an Lp-quantile q the score is |τ − 1{x ≤ q}| |x − q|^(p−1) sign(x − q). Its standard error
/// is carried to the logit of the level, and the limits are sample Lp-quantiles at the levels so
/// found (Woodruff 1952, for quantiles). For the shortfall the score is (x − q)₊/(1 − τ).
fn with_interval(request: &Request, tail: &mut Tail, prob: f64, point: Estimate) -> Estimate {
    let (data, z) = (tail.sample.data(), normal_critical_value(request.conf_level));
    let (low, high) = range(data);
    let centre = if request.measure == Measure::Shortfall { tail.sample.quantile(prob) } else { point.value };
    let size = |x: f64| match request.measure {
        Measure::Shortfall => positive_part(x - centre) / (high - low),
        Measure::QUANTILE => 1.0,
        Measure::Lp(p) => positive_power((x - centre).abs() / (high - low), p - 1.0),
    };
    let scores: Vec<f64> =
        data.iter().map(|&x| size(x) * if x > centre { 1.0 - prob } else { -prob }).collect();
    let inflation = inflation_of_mean(data, &scores, tail.sample.count_above(centre), request.dependence);
    let margin = z * (variance(&scores) * inflation / data.len() as f64).sqrt() / (prob * (1.0 - prob));
    point.with_interval(inflation, |value| {
        require(centre < high, Status::NoVariance)?;
        if request.measure == Measure::Shortfall {
            return Ok((value - margin * (high - low), value + margin * (high - low)));
        }
        let shift = margin / mean(&data.iter().map(|&x| size(x)).collect::<Vec<f64>>());
        let mut limit = |shift: f64| {
            request.measure.of_sample(tail, prob / (prob + (1.0 - prob) * shift.min(700.0).exp()))
        };
        Ok((limit(-shift), limit(shift)))
    })
}
