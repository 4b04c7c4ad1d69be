//! The default method: the posterior of a measure when the tail's index drifts.
//!
//! The estimate is the posterior median, and the interval has equal tails. Every law's measure
//! increases with the level, and so they do.

use super::drift_fit::{Fit, Law};
use super::scenarios::{MeasurePosterior, Scenario};
use super::splice::{Splice, doubts, far_level, k_near, predictive_value};
use super::spliced_law::Body;
use super::{Interval, Request, Store, constant};
use crate::fit::Tail;
use crate::fit::drift::Detail;
use crate::numerics::summary::smooth_quantile;
use crate::outcome::{Caution, Estimate, Fallible, Status, require};

/// The most of a sample that is modelled. The index may drift, so values far below the tail do no
/// harm, and they show what kind of tail it is.
const LARGEST_K_SHARE: f64 = 0.4;
/// In large samples k is this multiple of √n, which meets that share at n = 1,600. That keeps time and
/// memory small, and still spans many halvings of the rank.
const K_FACTOR: f64 = 16.0;

/// The index from which the prior pulls a steady tail down so far that its intervals miss too often.
const VERY_HEAVY: f64 = 0.6;

pub fn automatic_k(tail: &mut Tail) -> usize {
    let n = tail.n() as f64;
    k_near(tail, (K_FACTOR * n.sqrt()).min(LARGEST_K_SHARE * n))
}

pub fn estimates(
    method: Splice,
    request: &Request,
    tail: &mut Tail,
    k: usize,
    probs: &[f64],
    store: Store,
) -> Fallible<()> {
    let (measure, outside) = (request.measure, (1.0 - request.conf_level) / 2.0);
    let fit = match Fit::new(tail, k, request.dependence) {
        // An index cannot drift across a single value.
        Err(Status::TiedTail) => return constant::estimates(method, request, tail, k, probs, store),
        fit => fit?,
    };
    let few = fit.posterior.draws(Detail::Centre)?;
    let wants_many = method.predictive || request.interval != Interval::None;
    let many = wants_many.then(|| fit.posterior.draws(Detail::Tails)).transpose()?;
    let (central, detailed) = (fit.scenarios(&few), many.as_ref().map(|draws| fit.scenarios(draws)));
    let detailed: &[Scenario<Law>] = detailed.as_ref().unwrap_or(&central);
    let indices = fit.posterior.mean_indices(&few);
    let (high_share, events) = (tail.share(fit.high), fit.high_events());
    let cautions = doubts(tail, fit.high, events, detailed, measure)
        | Caution::Capped.when(fit.posterior.capped())
        | Caution::VeryHeavy.when(indices.observed() > VERY_HEAVY);
    let mut body = Body::new(&mut tail.sample, fit.exceedances);
    for (level, &prob) in probs.iter().enumerate() {
        let posterior = |scenarios| MeasurePosterior { scenarios, measure, prob, rule: smooth_quantile };
        let [median] = posterior(&central).quantiles(&mut body, [0.5], None);
        let finite = median.is_finite() || !posterior(&central).is_infinite_at(0.5);
        let value = require(finite, measure.infinite_status()).map(|()| median);
        let mut row = Estimate::point(value, indices.near(prob))
            .with_cautions(cautions | far_level(high_share, prob, events));
        row.inflation = fit.inflation;
        if request.interval != Interval::None {
            row = row.with_interval(fit.inflation, |median| {
                let [lower, upper] =
                    posterior(detailed).quantiles(&mut body, [outside, 1.0 - outside], Some(median));
                // The median comes from fewer draws, so a very narrow interval could miss it.
                Ok((lower.min(median), upper.max(median)))
            });
            row = row.with_cautions(Caution::InfiniteMoment.when(row.upper.is_infinite()));
        }
        if method.predictive {
            row = row.with_value(|| predictive_value(&mut body, detailed, measure, prob));
        }
        store(level, row);
    }
    Ok(())
}
