//! The splice with one index: the law above the threshold is generalized Pareto.

mod posterior;
mod rows;
pub(super) mod rules;

pub use rows::{rows, with_posterior};

use super::counts::Counts;
use super::threshold::{k_near, tail_exceedances};
use crate::dependence::Dependence;
use crate::fit::{GpFit, Tail};
use crate::outcome::Fallible;
use crate::sample::{Exceedances, Grid};
use crate::tail_law::body::Body;
use crate::tail_law::scenarios::Scenario;
use crate::tail_law::GpTail;
use posterior::{Draw, Posterior};
use rules::{K_FACTOR, K_POWER, LARGEST_K_SHARE};

/// A k that grows more slowly than n.
pub fn automatic_k(tail: &mut Tail) -> usize {
    let n = tail.n() as f64;
    k_near(tail, (K_FACTOR * n.powf(K_POWER)).min(LARGEST_K_SHARE * n))
}

/// The fit at the centre of the posterior, for independent data.
pub fn plain_fit(tail: &mut Tail, k: usize) -> Fallible<(Exceedances, GpFit)> {
    let (exceedances, posterior) = posterior_at(tail, k, 1.0)?;
    Ok((exceedances, posterior.centre(|_| true)))
}

/// How much clustering reduces the information on the tail's shape, given the `inflation` of the
/// number of exceedances. Values within a long cluster still differ, so the loss grows more slowly.
fn shape_inflation(inflation: f64) -> f64 {
    2.0 * inflation.sqrt() - 1.0
}

/// The posterior from the exceedances of X(k+1), whose information is divided by `inflation`.
fn posterior_at(tail: &mut Tail, k: usize, inflation: f64) -> Fallible<(Exceedances, Posterior)> {
    let exceedances = tail_exceedances(tail, k)?;
    Ok((
        exceedances,
        Posterior::new(tail.sample.largest(exceedances.count), exceedances.threshold, inflation)?,
    ))
}

/// What `work` makes of the data below the `exceedances`.
pub fn with_body<T>(tail: &mut Tail, exceedances: Exceedances, work: impl FnOnce(&mut Body) -> T) -> T {
    let grid = Grid::of(&mut tail.sample, exceedances.count);
    Body::with(tail, exceedances, grid, work)
}

/// The posterior of the whole law above a threshold.
pub struct OneIndexFit {
    pub exceedances: Exceedances,
    /// The factor by which clustering multiplies the variance of their number.
    inflation: f64,
    posterior: Posterior,
    counts: Counts,
}

impl OneIndexFit {
    pub fn new(tail: &mut Tail, k: usize, dependence: Dependence) -> Fallible<Self> {
        let inflation = tail.inflation(k, dependence).max(1.0);
        let (exceedances, posterior) = posterior_at(tail, k, shape_inflation(inflation))?;
        Ok(OneIndexFit {
            exceedances,
            inflation,
            posterior,
            counts: Counts::new(tail, exceedances, inflation),
        })
    }

    /// The scenario of each draw.
    pub fn scenarios(&self) -> Vec<Scenario<GpTail>> {
        let scenario = |draw: Draw| {
            self.counts.scenario(draw.scores, draw.weight, |mass| GpTail { fit: draw.fit, mass })
        };
        self.posterior.draws().into_iter().map(scenario).collect()
    }
}
