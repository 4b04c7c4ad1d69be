//! The rows of the splice with one index.
//!
//! The estimate is that of one law, that at the centre of the posterior, so it increases
//! with the level and the measures agree with each other. Its rules were chosen by simulation on
//! textbook laws, and are fixed: stored results are recomputed with them.

use super::rules::{FULLY_HEAVY, LOWER_TAIL_SHARE, MOST_LEAN};
use super::{posterior_at, shape_inflation, with_body, OneIndexFit};
use crate::fit::{GpFit, Tail};
use crate::interval::Confidence;
use crate::measure::quantity::{Laws, Quantity};
use crate::measure::Moment;
use crate::numerics::summary::weighted_quantile;
use crate::outcome::{Estimate, Fallible, Store};
use crate::splice::cautions::{far_level, posterior_cautions, prob_at};
use crate::tail_law::body::Body;
use crate::tail_law::mixtures::Predictive;
use crate::tail_law::scenarios::Scenario;
use crate::tail_law::GpTail;

/// The fit behind the estimate. A clustered series that looks heavy-tailed leans more on the prior.
fn central_fit(tail: &mut Tail, k: usize, fit: &OneIndexFit, moment: Moment) -> Fallible<GpFit> {
    let allowed = |gamma: f64| moment.exists(gamma).is_ok();
    let plain = fit.posterior.centre(allowed);
    let lean = fit.inflation.min(MOST_LEAN).powf((plain.gamma / FULLY_HEAVY).clamp(0.0, 1.0));
    if lean == 1.0 {
        return Ok(plain);
    }
    Ok(posterior_at(tail, k, lean * shape_inflation(fit.inflation))?.1.centre(allowed))
}

/// The rows of `quantities` that share their moment.
pub fn rows<Q: Quantity>(
    predictive: bool,
    confidence: &Confidence,
    tail: &mut Tail,
    k: usize,
    quantities: &[Q],
    store: Store,
) -> Fallible<()> {
    let (moment, fit) = (quantities[0].moment(), OneIndexFit::new(tail, k, confidence.dependence)?);
    let centre = GpTail { fit: central_fit(tail, k, &fit, moment)?, mass: fit.counts.share };
    let scenarios = if confidence.is_wanted() || predictive { fit.scenarios() } else { Vec::new() };
    let laws = Laws { scenarios: &scenarios, rule: weighted_quantile, noise: 1.0 };
    let cautions =
        tail.cautions(fit.exceedances.count) | posterior_cautions(fit.counts.events, &laws, moment);
    let exists = match laws.infinite_share(moment) {
        share if predictive && share > 0.5 => Err(moment.infinite_status()),
        _ => moment.exists(centre.fit.gamma),
    };
    let predictive = predictive.then(|| Predictive::new(&scenarios, moment.0));
    with_body(tail, fit.exceedances, |body| {
        for (position, quantity) in quantities.iter().enumerate() {
            let value = exists.map(|()| quantity.value(body, &centre, 0.0));
            let prob = prob_at(quantity.place(), body, [(&centre, 1.0)].into_iter());
            let far = far_level(centre.mass, prob, fit.posterior.effective_count());
            let mut row = Estimate::point(value, centre.fit.gamma).with_cautions(cautions | far);
            row = row.with_reach_caution(body.sample.n(), prob);
            row.inflation = fit.inflation;
            if confidence.is_wanted() {
                row = row.with_interval(fit.inflation, |value| {
                    Ok(limits(quantity, &scenarios, body, confidence, value))
                });
            }
            if let Some(law) = &predictive {
                row = row.with_value(|| quantity.value(body, law, 0.0));
            }
            store(position, row.with_cautions(quantity.cautions(&row)));
        }
    });
    Ok(())
}

/// Adds the posterior interval of `quantity` to the `row` of another method.
pub fn with_posterior(
    confidence: &Confidence,
    tail: &mut Tail,
    k: usize,
    row: Estimate,
    quantity: &impl Quantity,
) -> Estimate {
    row.with_interval(tail.inflation(k, confidence.dependence).max(1.0), |value| {
        let fit = OneIndexFit::new(tail, k, confidence.dependence)?;
        Ok(with_body(tail, fit.exceedances, |body| {
            limits(quantity, &fit.scenarios(), body, confidence, value)
        }))
    })
}

/// The posterior limits, stretched to reach the estimate `value`.
fn limits(
    quantity: &impl Quantity,
    scenarios: &[Scenario<GpTail>],
    body: &mut Body,
    confidence: &Confidence,
    value: f64,
) -> (f64, f64) {
    let outside = (1.0 - confidence.level) / 2.0;
    let (laws, levels) = (
        Laws { scenarios, rule: weighted_quantile, noise: 1.0 },
        [LOWER_TAIL_SHARE * outside, 1.0 - outside],
    );
    let [lower, upper] = quantity.quantiles(laws, body, levels, Some(value));
    (lower.min(value), upper.max(value))
}
