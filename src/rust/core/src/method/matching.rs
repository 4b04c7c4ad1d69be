//! The level at which one Lp-quantile equals another.

use super::{Interval, Measure, Request};
use crate::fit::Tail;
use crate::fit::index::Index;
use crate::fit::link::{exceedance_ratio, log_ratio_slope};
use crate::numerics::special::normal_critical_value;
use crate::outcome::{Estimate, Fallible, Status, require};

/// The tail probability at which the Lp-quantile of power `to` equals that of power `from` at
/// `prob`, under a heavy tail: `prob` g(γ; from)/g(γ; to) (Daouia, Girard and Stupfler 2019,
/// equations 10 and 15).
pub fn heavy_matching(gamma: f64, from: f64, to: f64, prob: f64) -> Fallible<f64> {
    Measure::Lp(from).exists_heavy(gamma)?;
    Measure::Lp(to).exists(gamma)?;
    let matched = prob * exceedance_ratio(gamma, from) / exceedance_ratio(gamma, to);
    require(matched < 1.0, Status::NoMatchingLevel).map(|()| matched)
}

/// The derivative in γ of the logarithm of [`heavy_matching`].
pub fn heavy_matching_slope(gamma: f64, from: f64, to: f64) -> f64 {
    log_ratio_slope(gamma, from) - log_ratio_slope(gamma, to)
}

/// The matching tail probability by the request's method, whose measure is the one to match. Its
/// interval is normal for the logarithm (Theorem 4).
pub fn matching_row(request: &Request, tail: &mut Tail, k: usize, prob: f64, to: f64) -> Fallible<Estimate> {
    let (Measure::Lp(from), Some(index)) = (request.measure, request.method.index()) else {
        return Err(Status::NotAvailable);
    };
    let gamma = index.estimate(tail, k)?;
    let row = Estimate::point(heavy_matching(gamma, from, to, prob), gamma);
    Ok(with_interval(request, tail, k, index, row, || heavy_matching_slope(gamma, from, to)))
}

fn with_interval(
    request: &Request,
    tail: &mut Tail,
    k: usize,
    index: Index,
    row: Estimate,
    slope: impl Fn() -> f64,
) -> Estimate {
    if request.interval == Interval::None {
        return row;
    }
    let inflation = tail.inflation(k, request.dependence);
    row.with_interval(inflation, |matched| {
        let margin = normal_critical_value(request.conf_level)
            * slope().abs()
            * (index.variance(row.gamma)? * inflation / k as f64).sqrt();
        Ok((matched * (-margin).exp(), (matched * margin.exp()).min(1.0)))
    })
}
