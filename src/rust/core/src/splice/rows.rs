//! The estimate, posterior interval and cautions of any [`Quantity`] of a spliced law.
//!
//! Under a drifting index the estimate is the posterior median, and the interval has equal tails. Every law's measure
//! increases with the level, and so they do.

use super::cautions::{far_level, posterior_cautions, prob_at};
use super::fit::{DriftFit, Fit};
use super::points::Detail;
use super::{one_index, Form, Prior};
use crate::fit::Losses;
use crate::interval::Confidence;
use crate::measure::quantity::{Laws, Quantity};
use crate::numerics::summary::smooth_quantile;
use crate::outcome::{require, Caution, Estimate, Fallible, Store};
use crate::sample::Exceedances;
use crate::tail_law::mixtures::Predictive;

/// The index from which the prior pulls a steady tail down so far that its intervals miss too often.
const VERY_HEAVY: f64 = 0.55;
/// How many times rarer than the largest complete claim an answer may be before it rests mostly on the prior. Plain
/// data are extrapolated as far without a caution.
const UNSEEN_REACH: f64 = 10.0;

/// Stores a row for each of the `quantities`, from the `k` largest values.
pub fn rows(
    form: Form,
    confidence: &Confidence,
    losses: &mut dyn Losses,
    k: usize,
    quantities: &[impl Quantity],
    store: Store,
) -> Fallible<()> {
    let (fit, mut first) = (Fit::new(form, losses, k, confidence.dependence)?, 0);
    // The central and the predictive law depend on the moment, so neighbours that share it share them.
    while let Some(moment) = quantities.get(first).map(Quantity::moment) {
        let count = quantities[first..].iter().take_while(|quantity| quantity.moment() == moment).count();
        let own = &quantities[first..][..count];
        match &fit {
            Fit::Drifting(fit) => {
                drifting_rows(form.predictive, confidence, losses, fit, own, &mut |at, row| {
                    store(first + at, row)
                })
            }
            Fit::OneIndex(cautions) => {
                let store: Store = &mut |at, row| store(first + at, row.with_cautions(*cautions));
                one_index::rows(form.predictive, confidence, losses.complete()?, k, own, store)
            }
        }?;
        first += count;
    }
    Ok(())
}

/// The rows of `quantities` that share their moment.
fn drifting_rows<Q: Quantity>(
    predictive: bool,
    confidence: &Confidence,
    losses: &mut dyn Losses,
    fit: &DriftFit,
    quantities: &[Q],
    store: Store,
) -> Fallible<()> {
    let (moment, outside) = (quantities[0].moment(), (1.0 - confidence.level) / 2.0);
    let tail_draws =
        (predictive || confidence.is_wanted()).then(|| fit.posterior.draws(Detail::Tails)).transpose()?;
    let (central, detailed) =
        (fit.scenarios(&fit.central_draws), tail_draws.as_ref().map(|draws| fit.scenarios(draws)));
    let detailed = detailed.as_deref().unwrap_or(&central);
    let (indices, events) = (fit.posterior.mean_indices(&fit.central_draws), fit.extreme_events());
    let laws = |scenarios| Laws { scenarios, rule: smooth_quantile, noise: 1.0 };
    let (tail, claims) = losses.with_claims();
    let very_heavy = fit.posterior.prior == Prior::General && indices.observed() > VERY_HEAVY;
    let cautions = tail.common_cautions(fit.extreme_count)
        | fit.posterior.irregularities.cautions()
        | posterior_cautions(events, &laws(detailed), moment)
        | Caution::VeryHeavy.when(very_heavy && !fit.posterior.bins().capped)
        | Caution::PriorConflict.when(fit.posterior.contradicts_prior)
        | Caution::DisjointClaims.when(claims.is_some_and(|claims| claims.disjoint))
        | Caution::TiedCensoring.when(claims.is_some_and(|claims| claims.unsure_reading));
    let extremes = Exceedances { count: fit.extreme_count, ..tail.sample.exceedances(fit.extreme_count) };
    let extreme_share = losses.mass(extremes);
    let unseen = claims.map_or(0.0, |claims| claims.survival(f64::INFINITY));
    let predictive = predictive.then(|| Predictive::new(detailed, moment.0));
    fit.with_body(losses, |body| {
        for (position, quantity) in quantities.iter().enumerate() {
            let prob = prob_at(quantity.place(), body, central.iter().map(|it| (&it.law, it.weight)));
            let [median] = quantity.quantiles(laws(&central), body, [0.5], None);
            let finite = median.is_finite() || !laws(&central).is_infinite_at(moment, 0.5);
            let value = require(finite, moment.infinite_status()).map(|()| median);
            // It is the limit of the index that makes a measure infinite.
            let gamma = if finite {
                indices.near(prob)
            } else {
                fit.central_draws.quantiles([0.5], |draw| draw.limit())[0].max(1.0 / moment.0)
            };
            let mut row = Estimate::point(value, gamma)
                .with_cautions(cautions | far_level(extreme_share, prob, events));
            row = row.with_reach_caution(body.sample.n(), prob);
            row = row.with_cautions(
                Caution::BeyondLimits.when(unseen > UNSEEN_REACH * prob.max(1.0 / body.sample.n() as f64)),
            );
            row.inflation = fit.inflation;
            if confidence.is_wanted() {
                row = row.with_interval(fit.inflation, |median| {
                    let noise = claims.map_or(1.0, |claims| {
                        let middle = 0.5 * (1.0 + claims.survival(body.threshold));
                        claims.noise(prob, body.threshold).max(claims.noise(middle, body.threshold))
                    });
                    let [lower, upper] = quantity.quantiles(
                        Laws { noise, ..laws(detailed) },
                        body,
                        [outside, 1.0 - outside],
                        Some(median),
                    );
                    // The median comes from fewer draws, so a very narrow interval could miss it.
                    Ok((lower.min(median), upper.max(median)))
                });
                row = row.with_cautions(Caution::InfiniteMoment.when(row.upper.is_infinite()));
            }
            if let Some(law) = &predictive {
                row = row.with_value(|| quantity.value(body, law, 0.0));
            }
            store(position, row.with_cautions(quantity.cautions(&row)));
        }
    });
    Ok(())
}
