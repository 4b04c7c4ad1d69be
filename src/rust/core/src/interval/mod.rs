//! Intervals: their kinds, and the variances and resampling behind them.

pub mod bootstrap;
pub mod index;
pub mod influence;
pub mod joint;
pub mod limits;
pub mod line;
mod profile;
pub mod resampling;
pub mod shortfall;
pub mod tail_dependence;
pub mod weissman;

use crate::dependence::Dependence;
use crate::random::Seed;

/// A kind of interval. Each method has some of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Interval {
    None,
    Posterior,
    Asymptotic,
    /// The asymptotic interval, shifted by the estimated bias of Hill's index.
    Adjusted,
    /// Normal for the relative error of a generalized Pareto estimate.
    Relative,
    Corrected,
    PadoanStupfler,
    Drees,
    /// Percentiles of the estimator's error on simulated tails.
    Simulated,
    Bootstrap,
}

/// The interval that is asked for.
#[derive(Clone, Copy, Debug)]
pub struct Confidence {
    pub interval: Interval,
    pub level: f64,
    pub dependence: Dependence,
    /// The size and the seed of an interval that is simulated.
    pub replicates: usize,
    pub seed: Seed,
}

impl Confidence {
    pub fn is_wanted(&self) -> bool {
        self.interval != Interval::None
    }

    /// A rough count of the elementary operations in the replicates of a series of length `n`.
    pub fn cost(&self, n: usize) -> usize {
        let simulated = matches!(self.interval, Interval::Bootstrap | Interval::Simulated);
        usize::from(simulated) * self.replicates.saturating_mul(n)
    }
}
