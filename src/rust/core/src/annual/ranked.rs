//! Posterior quantiles of a quantity that is too costly to solve under every law.

use crate::measure::quantity::Laws;
use crate::numerics::special::normal_upper_quantile;
use crate::numerics::summary::{by_value, variance};
use crate::runtime::checkpoint;

/// The laws of a posterior, each with a `rough` value that orders them.
pub struct Ranked<'a> {
    weights: Vec<f64>,
    rule: fn(&[(f64, f64)], f64) -> f64,
    /// The number of laws nearest to a quantile that are solved.
    solved: usize,
    /// The value of the law at a position, given its rough value.
    exact: &'a mut dyn FnMut(usize, f64) -> f64,
}

impl<'a> Ranked<'a> {
    pub fn new<L>(laws: &Laws<L>, solved: usize, exact: &'a mut dyn FnMut(usize, f64) -> f64) -> Self {
        Ranked {
            weights: laws.scenarios.iter().map(|it| it.weight).collect(),
            rule: laws.rule,
            solved,
            exact,
        }
    }

    /// The quantiles at `levels`. The laws around each quantile of the `rough` values are solved to correct it.
    ///
    /// Under a cover the order is `loose`. A limit then moves away from the `estimate` by the scatter that the order
    /// misses, and a value that most of the solved laws share is an atom, and stands as it is.
    pub fn quantiles(self, rough: &[f64], levels: &[f64], loose: bool, estimate: Option<f64>) -> Vec<f64> {
        let mut ranked: Vec<(f64, usize)> = rough.iter().copied().zip(0..).collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let values = by_value(ranked.iter().map(|&(value, at)| (value, self.weights[at])));
        let finite = ranked.partition_point(|law| law.0.is_finite());
        let quantile = |&level: &f64| {
            let centre = (self.rule)(&values, level);
            if !centre.is_finite() {
                return centre;
            }
            let end =
                (ranked.partition_point(|law| law.0 < centre) + self.solved / 2).max(self.solved).min(finite);
            let near = &ranked[end.saturating_sub(self.solved)..end];
            let solve = |&(value, at): &(f64, usize)| {
                checkpoint();
                (self.exact)(at, value)
            };
            let mut solved: Vec<f64> = near.iter().map(solve).collect();
            let ratio = solved.iter().sum::<f64>() / near.iter().map(|law| law.0).sum::<f64>();
            let value = if ratio < 0.0 { 0.0 } else { centre * ratio };
            if !loose || solved.iter().any(|it| it.is_nan()) {
                return value;
            }
            let misses: Vec<f64> = solved.iter().zip(near).map(|(it, law)| it / (ratio * law.0)).collect();
            solved.sort_unstable_by(f64::total_cmp);
            let middle = solved[solved.len() / 2];
            if 2 * solved.iter().filter(|&&it| it == middle).count() > solved.len() {
                return middle.max(0.0);
            }
            let value = if value.is_nan() {
                middle
            } else {
                value.clamp(solved[0], solved[solved.len() - 1]).max(0.0)
            };
            let scatter = normal_upper_quantile(level) * variance(&misses).ln_1p().sqrt();
            let moved = estimate.map(|it| it * (-(value / it).ln().hypot(scatter).copysign(scatter)).exp());
            moved.filter(|it| it.is_normal()).unwrap_or(value)
        };
        levels.iter().map(quantile).collect()
    }
}
