//! The splice with one index: a generalized Pareto law above the threshold.
//!
//! The estimate is the measure of one law, that at the centre of the posterior, so it increases
//! with the level and the measures agree with each other. Its rules were chosen by simulation on
//! textbook laws, and are fixed: stored results are recomputed with them.

use super::mixed_laws::Predictive;
use super::scenarios::{Counts, MeasurePosterior, Scenario, infinite_share, measure_of, sorted};
use super::splice::{Splice, doubts, far_level, k_near, tail_exceedances};
use super::spliced_law::Body;
use super::tail_law::GpTail;
use super::{Interval, Measure, Request, Store};
use crate::fit::constant_rules::{
    FULLY_HEAVY, K_FACTOR, K_POWER, LARGEST_K_SHARE, LOWER_TAIL_SHARE, MOST_LEAN,
};
use crate::fit::posterior::{Draw, Posterior};
use crate::fit::{GpFit, Tail};
use crate::numerics::summary::weighted_quantile;
use crate::outcome::{Estimate, Fallible};
use crate::sample::Exceedances;

/// A k that grows more slowly than n.
pub fn automatic_k(tail: &mut Tail) -> usize {
    let n = tail.n() as f64;
    k_near(tail, (K_FACTOR * n.powf(K_POWER)).min(LARGEST_K_SHARE * n))
}

/// The fit at the centre of the posterior, for independent data.
pub fn plain_fit(tail: &mut Tail, k: usize) -> Fallible<(Exceedances, GpFit)> {
    let (exceedances, posterior) = fit(tail, k, 1.0)?;
    Ok((exceedances, posterior.centre(|_| true)))
}

/// How much clustering reduces the information on the tail's shape, given the `inflation` of the
/// number of exceedances. Values within a long cluster still differ, so the loss grows more slowly.
fn shape_inflation(inflation: f64) -> f64 {
    2.0 * inflation.sqrt() - 1.0
}

/// The fit behind the estimate. A clustered series that looks heavy-tailed leans more on the prior.
fn central_fit(
    tail: &mut Tail,
    k: usize,
    posterior: &Posterior,
    inflation: f64,
    measure: Measure,
) -> Fallible<GpFit> {
    let allowed = |gamma: f64| measure.exists(gamma).is_ok();
    let plain = posterior.centre(allowed);
    let lean = inflation.min(MOST_LEAN).powf((plain.gamma / FULLY_HEAVY).clamp(0.0, 1.0));
    if lean == 1.0 {
        return Ok(plain);
    }
    Ok(fit(tail, k, lean * shape_inflation(inflation))?.1.centre(allowed))
}

fn fit(tail: &mut Tail, k: usize, inflation: f64) -> Fallible<(Exceedances, Posterior)> {
    let exceedances = tail_exceedances(tail, k)?;
    Ok((
        exceedances,
        Posterior::new(tail.sample.largest(exceedances.count), exceedances.threshold, inflation)?,
    ))
}

pub fn estimates(
    method: Splice,
    request: &Request,
    tail: &mut Tail,
    k: usize,
    probs: &[f64],
    store: Store,
) -> Fallible<()> {
    let (measure, inflation) = (request.measure, tail.inflation(k, request.dependence).max(1.0));
    let (exceedances, posterior) = fit(tail, k, shape_inflation(inflation))?;
    let counts = Counts::new(tail, exceedances, inflation);
    let centre = GpTail { fit: central_fit(tail, k, &posterior, inflation, measure)?, mass: counts.share };
    let with_interval = request.interval != Interval::None;
    let scenarios =
        if with_interval || method.predictive { scenarios(&posterior, counts) } else { Vec::new() };
    let cautions = doubts(tail, exceedances.count, counts.events, &scenarios, measure);
    let exists = match infinite_share(&scenarios, measure) {
        share if method.predictive && share > 0.5 => Err(measure.infinite_status()),
        _ => measure.exists(centre.fit.gamma),
    };
    let mut body = Body::new(&mut tail.sample, exceedances);
    let predictive = method.predictive.then(|| Predictive::new(&scenarios, measure));
    for (level, &prob) in probs.iter().enumerate() {
        let value = exists.map(|()| measure_of(&mut body, measure, &centre, prob, 0.0));
        let far = far_level(centre.mass, prob, posterior.effective_count());
        let mut row = Estimate::point(value, centre.fit.gamma).with_cautions(cautions | far);
        row.inflation = inflation;
        if with_interval {
            row = row.with_interval(inflation, |value| {
                let posterior =
                    MeasurePosterior { scenarios: &scenarios, measure, prob, rule: weighted_quantile };
                let [lower, upper] =
                    posterior.quantiles(&mut body, limit_levels(request.conf_level), Some(value));
                Ok((lower.min(value), upper.max(value)))
            });
        }
        if let Some(law) = &predictive {
            row = row.with_value(|| measure_of(&mut body, measure, law, prob, 0.0));
        }
        store(level, row);
    }
    Ok(())
}

/// Adds to `row` the posterior interval of any `quantity` of the spliced law, stretched to reach
/// the row's estimate.
pub fn with_posterior(
    request: &Request,
    tail: &mut Tail,
    k: usize,
    row: Estimate,
    quantity: impl Fn(&mut Body, &GpTail) -> f64,
) -> Estimate {
    let inflation = tail.inflation(k, request.dependence).max(1.0);
    row.with_interval(inflation, |value| {
        let (exceedances, posterior) = fit(tail, k, shape_inflation(inflation))?;
        let scenarios = scenarios(&posterior, Counts::new(tail, exceedances, inflation));
        let mut body = Body::new(&mut tail.sample, exceedances);
        let values = sorted(&scenarios, |it| quantity(&mut body, &it.law));
        let [lower, upper] = limit_levels(request.conf_level).map(|level| weighted_quantile(&values, level));
        Ok((lower.min(value), upper.max(value)))
    })
}

/// The posterior probabilities below the two limits.
fn limit_levels(conf_level: f64) -> [f64; 2] {
    let outside = (1.0 - conf_level) / 2.0;
    [LOWER_TAIL_SHARE * outside, 1.0 - outside]
}

fn scenarios(posterior: &Posterior, counts: Counts) -> Vec<Scenario<GpTail>> {
    let scenario =
        |draw: Draw| counts.scenario(draw.scores, draw.weight, |mass| GpTail { fit: draw.fit, mass });
    posterior.draws().into_iter().map(scenario).collect()
}
