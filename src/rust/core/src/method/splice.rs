//! The default method: the measure of the spliced law, with its posterior interval.
//!
//! The estimate is the measure of one law, that at the centre of the posterior, so it increases
//! with the level and the measures agree with each other. The interval varies three things: the
//! generalized Pareto fit, the mass above the threshold, and the body's term in the measure's
//! equation, by the normal limit of the Bayesian bootstrap.

use super::spliced_law::{Body, Splice};
use super::spliced_lp::LpEquation;
use super::{Interval, Measure, Request, Store};
use crate::fit::posterior::{LEAST_COUNT, Posterior};
use crate::fit::{GpFit, Tail};
use crate::numerics::quadrature::{COARSE, FINE};
use crate::numerics::roots::{UNBOUNDED, decreasing_root};
use crate::numerics::special::gamma_at_score;
use crate::numerics::summary::weighted_quantile;
use crate::outcome::{Caution, Estimate, Fallible, Status, require};
use crate::sample::Exceedances;

/// The fewest exceedances that a fit is attempted on.
const LEAST_EXCEEDANCES: usize = 3;

/// A k that grows more slowly than n. Ties at the threshold move it to the edge of their group.
pub fn automatic_k(tail: &mut Tail) -> usize {
    let n = tail.n() as f64;
    let k = ((8.5 * n.powf(0.38)).min(n / 4.0).round() as usize).max(1);
    let threshold = tail.sample.threshold(k);
    let (above, through) = (tail.sample.count_above(threshold), tail.sample.count_from(threshold));
    let nearer = k - above.min(k) <= through - k || through > tail.n() / 2;
    if above >= LEAST_EXCEEDANCES && (nearer || through == tail.n()) {
        above
    } else if through < tail.n() {
        through
    } else {
        k
    }
}

/// A fitted law for the exceedances, which with the data below them makes a spliced law.
#[derive(Clone, Copy, Debug)]
pub struct TailModel {
    pub exceedances: Exceedances,
    pub fit: GpFit,
}

impl TailModel {
    /// The measure of the spliced law at level 1 − `prob`, which may be infinite.
    pub fn measure(&self, tail: &mut Tail, measure: Measure, prob: f64) -> f64 {
        let splice = Splice { fit: self.fit, mass: tail.share(self.exceedances.count) };
        measure_of(&mut Body::new(&mut tail.sample, self.exceedances), measure, &splice, prob, 0.0)
    }
}

/// The method's own fit at k, for independent data.
pub fn tail_model(tail: &mut Tail, k: usize) -> Fallible<TailModel> {
    let (exceedances, posterior) = fit(tail, k, 1.0)?;
    Ok(TailModel { exceedances, fit: posterior.centre(|_| true) })
}

/// How much clustering reduces the information on the tail's shape, given the `inflation` of the
/// number of exceedances. Values within a long cluster still differ, so the loss grows more slowly.
fn shape_inflation(inflation: f64) -> f64 {
    2.0 * inflation.sqrt() - 1.0
}

/// The fit behind the estimate.
///
/// Serial averaging thins a heavy tail at moderate thresholds, so that its index comes out too low.
/// A clustered series that still looks heavy-tailed therefore leans up to three times more on the prior.
fn central_fit(
    tail: &mut Tail,
    k: usize,
    posterior: &Posterior,
    inflation: f64,
    measure: Measure,
) -> Fallible<GpFit> {
    let allowed = |gamma: f64| measure.exists(gamma).is_ok();
    let plain = posterior.centre(allowed);
    let lean = inflation.min(3.0).powf((plain.gamma / 0.1).clamp(0.0, 1.0));
    if lean == 1.0 {
        return Ok(plain);
    }
    Ok(fit(tail, k, lean * shape_inflation(inflation))?.1.centre(allowed))
}

fn fit(tail: &mut Tail, k: usize, inflation: f64) -> Fallible<(Exceedances, Posterior)> {
    require(k >= LEAST_EXCEEDANCES, Status::SmallK)?;
    let exceedances = tail.sample.exceedances(k);
    require(exceedances.count >= LEAST_EXCEEDANCES, Status::TiedTail)?;
    Ok((
        exceedances,
        Posterior::new(tail.sample.largest(exceedances.count), exceedances.threshold, inflation)?,
    ))
}

/// One law of the posterior.
struct Scenario {
    splice: Splice,
    weight: f64,
    /// The error of the body's mean score, in standard deviations of a single score.
    noise: f64,
}

pub fn estimates(request: &Request, tail: &mut Tail, k: usize, probs: &[f64], store: Store) -> Fallible<()> {
    let inflation = tail.inflation(k, request.dependence).max(1.0);
    let (exceedances, posterior) = fit(tail, k, shape_inflation(inflation))?;
    let centre = Splice {
        fit: central_fit(tail, k, &posterior, inflation, request.measure)?,
        mass: tail.share(exceedances.count),
    };
    let events = exceedances.count as f64 / inflation;
    let scenarios = match request.interval {
        Interval::None => Vec::new(),
        _ => scenarios(&posterior, centre.mass, events),
    };
    let infinite = infinite_share(&scenarios, request.measure);
    let cautions = tail.cautions(exceedances.count)
        | Caution::InfiniteMoment.when(infinite > 0.01)
        | Caution::FewExceedances.when(events < 15.0);
    let mut body = Body::new(&mut tail.sample, exceedances);
    for (level, &prob) in probs.iter().enumerate() {
        let value = request
            .measure
            .exists(centre.fit.gamma)
            .map(|()| measure_of(&mut body, request.measure, &centre, prob, 0.0));
        let far = (centre.mass / prob).ln() > posterior.effective_count().sqrt().max(5.0);
        let mut row =
            Estimate::point(value, centre.fit.gamma).with_cautions(cautions | Caution::FarLevel.when(far));
        row.inflation = inflation;
        if !scenarios.is_empty() {
            row = row.with_interval(inflation, |value| {
                let (lower, upper) = limits(&mut body, request, &scenarios, prob, value);
                Ok((lower.min(value), upper.max(value)))
            });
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
    quantity: impl Fn(&mut Body, &Splice) -> f64,
) -> Estimate {
    let inflation = tail.inflation(k, request.dependence).max(1.0);
    row.with_interval(inflation, |value| {
        let (exceedances, posterior) = fit(tail, k, shape_inflation(inflation))?;
        let scenarios =
            scenarios(&posterior, tail.share(exceedances.count), exceedances.count as f64 / inflation);
        let mut body = Body::new(&mut tail.sample, exceedances);
        let values = sorted(&scenarios, |it| quantity(&mut body, &it.splice));
        let (lower, upper) = credible(&values, request.conf_level);
        Ok((lower.min(value), upper.max(value)))
    })
}

/// The values of the scenarios in increasing order, with their weights.
fn sorted(scenarios: &[Scenario], mut value: impl FnMut(&Scenario) -> f64) -> Vec<(f64, f64)> {
    let mut values: Vec<(f64, f64)> =
        scenarios.iter().map(|scenario| (value(scenario), scenario.weight)).collect();
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    values
}

/// The posterior probabilities below the two limits.
///
/// The posterior leans upwards on light tails, where an equal-tailed interval would lie above the
/// truth too often. So the lower limit leaves out less than its half.
fn limit_levels(conf_level: f64) -> [f64; 2] {
    let outside = (1.0 - conf_level) / 2.0;
    [0.7 * outside, 1.0 - outside]
}

fn credible(sorted: &[(f64, f64)], conf_level: f64) -> (f64, f64) {
    limit_levels(conf_level).map(|level| weighted_quantile(sorted, level)).into()
}

/// The posterior probability that the measure is infinite.
fn infinite_share(scenarios: &[Scenario], measure: Measure) -> f64 {
    scenarios.iter().filter(|it| measure.exists(it.splice.fit.gamma).is_err()).map(|it| it.weight).sum()
}

/// The posterior draws, each with a mass from Beta(k + 1, n − k) for k independent `events`.
fn scenarios(posterior: &Posterior, mass: f64, events: f64) -> Vec<Scenario> {
    let above = events.max(LEAST_COUNT);
    let below = above * (1.0 - mass) / mass;
    let scenario = |draw: crate::fit::posterior::Draw| {
        let inside = gamma_at_score(above + 1.0, draw.scores[0] * (1.0 - mass).sqrt());
        let outside = gamma_at_score(below, -draw.scores[0] * mass.sqrt());
        let mass = inside / (inside + outside);
        Scenario {
            splice: Splice { fit: draw.fit, mass },
            weight: draw.weight,
            noise: draw.scores[1] * (1.0 - mass) / below.sqrt(),
        }
    };
    posterior.draws().into_iter().map(scenario).collect()
}

/// The measure of one law, with `noise` added to the body's term.
pub fn measure_of(body: &mut Body, measure: Measure, splice: &Splice, prob: f64, noise: f64) -> f64 {
    match measure {
        _ if measure.exists(splice.fit.gamma).is_err() => f64::INFINITY,
        Measure::QUANTILE => body.quantile(splice, prob, noise),
        Measure::EXPECTILE => body.expectile(splice, prob, noise),
        Measure::Shortfall => body.shortfall(splice, prob, noise),
        Measure::Lp(p) => {
            let guess = body.quantile(splice, prob, 0.0);
            lp_root(body, p, prob, guess, 1e-14, |equation| equation.imbalance(splice, 0.0, &FINE))
        }
    }
}

/// The point at which `imbalance` of the Lp equation is zero.
fn lp_root(
    body: &Body,
    p: f64,
    prob: f64,
    guess: f64,
    tolerance: f64,
    imbalance: impl Fn(&LpEquation) -> f64,
) -> f64 {
    let (centre, (low, high)) = (body.sample.mean(), crate::numerics::vector::range(body.sample.data()));
    let spread = (guess - centre).abs() + (body.threshold - centre).abs() + 1e-3 * (high - low);
    let equation =
        |point: f64| imbalance(&LpEquation::new(body, p, prob, point, (point - low).abs().max(spread)));
    decreasing_root(equation, guess, 0.2 * spread, UNBOUNDED, tolerance * spread)
}

/// The posterior interval around `value`.
fn limits(body: &mut Body, request: &Request, scenarios: &[Scenario], prob: f64, value: f64) -> (f64, f64) {
    let spread = match request.measure {
        Measure::EXPECTILE => body.sample.score_spread(value, 1.0 - prob, prob, body.threshold),
        Measure::QUANTILE => {
            let within = ((prob * body.sample.n() as f64 - body.above as f64) / body.size()).max(0.0);
            (within * (1.0 - within)).sqrt()
        }
        Measure::Shortfall => {
            let quantile = body.sample.quantile(prob);
            body.sample.score_spread(quantile, 1.0, 0.0, body.threshold)
        }
        // A limit is the point that the right share of the laws place their Lp-quantile below.
        // That needs one pass over the body for each point tried, not one for each law.
        Measure::Lp(p) => {
            let infinite = infinite_share(scenarios, request.measure);
            let limit = |level: f64| {
                let quantile = |equation: &LpEquation| {
                    weighted_quantile(
                        &sorted(scenarios, |it| equation.imbalance(&it.splice, it.noise, &COARSE)),
                        level,
                    )
                };
                if infinite + 2.0 / scenarios.len() as f64 > 1.0 - level {
                    f64::INFINITY
                } else {
                    lp_root(body, p, prob, value, 1e-9, quantile)
                }
            };
            return limit_levels(request.conf_level).map(limit).into();
        }
    };
    credible(
        &sorted(scenarios, |it| measure_of(body, request.measure, &it.splice, prob, it.noise * spread)),
        request.conf_level,
    )
}
