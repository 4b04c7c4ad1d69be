//! The level at which one Lp-quantile equals another.

use super::constant::with_posterior;
use super::scenarios::measure_of;
use super::short_tail::BoundedFit;
use super::spliced_law::Body;
use super::tail_law::GpTail;
use super::{Interval, Measure, Method, Request};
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
/// asymptotic interval is normal for the logarithm (their Theorem 4; for short tails, Proposition 2 of Daouia,
/// Padoan and Stupfler 2024).
pub fn matching_row(request: &Request, tail: &mut Tail, k: usize, prob: f64, to: f64) -> Fallible<Estimate> {
    let (Measure::Lp(from), Some(index)) = (request.measure, request.method.index()) else {
        return Err(Status::NotAvailable);
    };
    let gamma = index.estimate(tail, k)?;
    let matched = match request.method {
        Method::ShortTail(method) => {
            let fit = tail.gp_fit(k, method.fitter)?;
            BoundedFit::new(tail, k, fit)
                .and_then(|bounded| bounded.matching(request.measure, Measure::Lp(to), prob))
        }
        _ => heavy_matching(gamma, from, to, prob)
            .map(|matched| (matched, heavy_matching_slope(gamma, from, to))),
    };
    let row = Estimate::point(matched.map(|(matched, _)| matched), gamma);
    if request.interval == Interval::Posterior {
        let matched = |body: &mut Body, law: &GpTail| match Measure::EXPECTILE.exists(law.fit.gamma) {
            Ok(()) => {
                let value = measure_of(body, request.measure, law, prob, 0.0);
                body.tail_probability(law, value, to == 2.0)
            }
            // With no mean, expectiles run off to infinity.
            Err(_) => to - 1.0,
        };
        return Ok(with_posterior(request, tail, k, row, matched));
    }
    Ok(with_interval(request, tail, k, index, row, matched.map_or(0.0, |(_, slope)| slope)))
}

fn with_interval(
    request: &Request,
    tail: &mut Tail,
    k: usize,
    index: Index,
    row: Estimate,
    slope: f64,
) -> Estimate {
    if request.interval == Interval::None {
        return row;
    }
    let inflation = tail.inflation(k, request.dependence);
    row.with_interval(inflation, |matched| {
        let margin = normal_critical_value(request.conf_level)
            * slope.abs()
            * (index.variance(row.gamma)? * inflation / k as f64).sqrt();
        Ok((matched * (-margin).exp(), (matched * margin.exp()).min(1.0)))
    })
}
