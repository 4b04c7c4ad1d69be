//! Marginal Expected Shortfall: a firm's mean loss when the market's loss is extreme
//! (Davison, Padoan and Stupfler 2023, section 4).

use super::matching::heavy_matching;
use super::weissman::{Extrapolation, Pilot, Weissman};
use super::{Interval, Measure, Method, Request};
use crate::fit::Tail;
use crate::numerics::vector::positive_part;
use crate::outcome::{Estimate, Fallible, Status, require};

/// The sum of the firm's positive losses where the market's exceeds `threshold`, and the number
/// of those times.
pub fn losses_in_distress(firm: &[f64], market: &[f64], threshold: f64) -> (f64, usize) {
    let distressed = firm.iter().zip(market).filter(|pair| *pair.1 > threshold);
    distressed.fold((0.0, 0), |(sum, count), (&loss, _)| (sum + positive_part(loss), count + 1))
}

/// The mean loss of `firm` given that `market` exceeds the request's measure at 1 − `prob`.
///
/// The mean loss at the market's anchor is extrapolated with the firm's index. If the anchor is
/// of another power than the measure, the extrapolation goes to the market's matching level.
pub fn marginal_row(
    request: &Request,
    firm: &mut Tail,
    market: &mut Tail,
    k: usize,
    prob: f64,
) -> Fallible<Estimate> {
    let Method::Weissman(method) = request.method else { return Err(Status::NotAvailable) };
    let (Measure::Lp(given), Measure::Lp(power)) =
        (request.measure, method.anchor.unwrap_or(request.measure))
    else {
        return Err(Status::NotAvailable);
    };
    let target = if power == given {
        prob
    } else {
        heavy_matching(method.index.estimate(market, k)?, given, power, prob)?
    };
    let threshold = market.anchor(k, power).value;
    let (sum, count) = losses_in_distress(firm.sample.data(), market.sample.data(), threshold);
    require(sum > 0.0, Status::NoJointLoss)?;
    let gamma = method.index.estimate(firm, k)?;
    Measure::Shortfall.exists(gamma)?;
    // The mean loss grows with the level as the firm's own quantile does.
    let fit = Extrapolation::new(Measure::QUANTILE, sum / count as f64, gamma, firm.share(k))?;
    let plain = fit.plain(Measure::QUANTILE, target)?;
    let value = if method.index.is_reduced() {
        fit.reduced(firm, Measure::QUANTILE, Pilot::Modelled(plain), target)
    } else {
        Ok(plain)
    };
    let row = Estimate::point(value, gamma).with_cautions(firm.cautions(k));
    if request.interval == Interval::None {
        return Ok(row);
    }
    let as_quantile = Request { measure: Measure::QUANTILE, ..*request };
    let row = Weissman { anchor: None, ..method }.with_interval(&as_quantile, firm, k, &fit, prob, row);
    Ok(if gamma < 0.5 { row } else { row.without_interval(Status::LawsVariance) })
}
