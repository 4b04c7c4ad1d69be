//! The default method: the posterior of a measure when the tail's index drifts.
//!
//! The estimate is the posterior median, and the interval has equal tails. Every law's measure
//! increases with the level, and so they do.

use super::drift_fit::{Fit, Law, needs_one_index};
use super::mixed_laws::Predictive;
use super::scenarios::{MeasurePosterior, Scenario, measure_of};
use super::splice::{Splice, doubts, far_level, k_near, tail_exceedances};
use super::spliced_law::Body;
use super::{Interval, Request, Store, constant};
use crate::fit::Tail;
use crate::fit::drift::{Detail, count_above_break};
use crate::numerics::summary::smooth_quantile;
use crate::outcome::{Caution, Estimate, Fallible, Status, require};

/// The most of a sample that is modelled. The index may drift, so values far below the tail can be
/// used, short of a break, and they show what kind of tail it is.
const LARGEST_K_SHARE: f64 = 0.4;
/// In large samples k is this multiple of √n, which meets that share at n = 1,600. That keeps time and
/// memory small, and still spans many halvings of the rank.
const K_FACTOR: f64 = 16.0;

/// The index from which the prior pulls a steady tail down so far that its intervals miss too often.
const VERY_HEAVY: f64 = 0.55;

/// The usual k, or one that leaves out every break.
pub fn automatic_k(tail: &mut Tail) -> usize {
    let n = tail.n() as f64;
    let mut k = k_near(tail, (K_FACTOR * n.sqrt()).min(LARGEST_K_SHARE * n));
    while let Some(above) =
        tail_exceedances(tail, k).ok().and_then(|it| count_above_break(&mut tail.sample, it))
    {
        k = above;
    }
    k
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
    let (fit, few) = match Fit::with_draws(tail, k, request.dependence, Detail::Centre) {
        Err(reason) if needs_one_index(reason) => {
            let caution = Caution::Break.when(reason == Status::NoMaximum);
            let store: Store = &mut |level, row| store(level, row.with_cautions(caution));
            return constant::estimates(method, request, tail, k, probs, store);
        }
        fitted => fitted?,
    };
    let wants_many = method.predictive || request.interval != Interval::None;
    let many = wants_many.then(|| fit.posterior.draws(Detail::Tails)).transpose()?;
    let (central, detailed) = (fit.scenarios(&few), many.as_ref().map(|draws| fit.scenarios(draws)));
    let detailed: &[Scenario<Law>] = detailed.as_ref().unwrap_or(&central);
    let indices = fit.posterior.mean_indices(&few);
    let (high_share, events) = (tail.share(fit.high), fit.high_events());
    let cautions = doubts(tail, fit.high, events, detailed, measure)
        | Caution::Capped.when(fit.posterior.capped())
        | Caution::VeryHeavy.when(indices.observed() > VERY_HEAVY && !fit.posterior.capped())
        | Caution::Break.when(fit.posterior.broken());
    let mut body = Body::new(&mut tail.sample, fit.exceedances);
    let predictive = method.predictive.then(|| Predictive::new(detailed, measure));
    for (level, &prob) in probs.iter().enumerate() {
        let posterior = |scenarios| MeasurePosterior { scenarios, measure, prob, rule: smooth_quantile };
        let [median] = posterior(&central).quantiles(&mut body, [0.5], None);
        let finite = median.is_finite() || !posterior(&central).is_infinite_at(0.5);
        let value = require(finite, measure.infinite_status()).map(|()| median);
        // It is the limit of the index that makes a measure infinite.
        let gamma = if finite {
            indices.near(prob)
        } else {
            few.quantiles([0.5], |draw| draw.limit())[0].max(1.0 / measure.moment())
        };
        let mut row =
            Estimate::point(value, gamma).with_cautions(cautions | far_level(high_share, prob, events));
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
        if let Some(law) = &predictive {
            row = row.with_value(|| measure_of(&mut body, measure, law, prob, 0.0));
        }
        store(level, row);
    }
    Ok(())
}
