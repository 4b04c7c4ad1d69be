//! The laws of a posterior, each with its weight.

use crate::numerics::summary::by_value;

/// One law of a posterior.
pub struct Scenario<L> {
    pub law: L,
    /// The weights of all scenarios sum to 1.
    pub weight: f64,
    /// The error of the body's mean score, in standard deviations of a single score.
    pub noise: f64,
}

/// The values of the scenarios in increasing order, with their weights.
pub fn sorted<L>(scenarios: &[Scenario<L>], mut value: impl FnMut(&Scenario<L>) -> f64) -> Vec<(f64, f64)> {
    by_value(scenarios.iter().map(|scenario| (value(scenario), scenario.weight)))
}

/// The positions of `count` equally likely picks, spread evenly over `weights` that sum to 1.
pub fn picks(weights: impl Iterator<Item = f64>, count: usize) -> Vec<usize> {
    let (mut picks, mut total) = (Vec::with_capacity(count), 0.0);
    for (position, weight) in weights.enumerate() {
        total += weight;
        picks.resize((total * count as f64).round() as usize, position);
    }
    picks
}
