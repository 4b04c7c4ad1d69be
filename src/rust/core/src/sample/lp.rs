//! Sample Lp-quantiles: the q with τ Σ (x − q)₊^(p−1) = (1 − τ) Σ (q − x)₊^(p−1).

use super::expectile::expectile;
use crate::numerics::roots::decreasing_root;
use crate::numerics::summary::whole_count;
use crate::numerics::vector::{positive_power, range, sums, vectorised};
use crate::runtime::{checkpoint, map};

vectorised! {
    /// Σ ((x − point)₊ / reach.1)^power and Σ ((point − x)₊ / reach.0)^power.
    pub fn power_sums(values: &[f64], point: f64, power: f64, reach: (f64, f64)) -> [f64; 2] {
        let (down, up) = (-1.0 / reach.0, 1.0 / reach.1);
        sums(values, #[inline(always)] |x| {
            let term = positive_power((x - point) * if x > point { up } else { down }, power);
            if x > point { [term, 0.0] } else { [0.0, term] }
        })
    }
}

/// The Lp-quantiles of one sample for one p > 1.
pub struct LpSolver<'a> {
    values: &'a [f64],
    power: f64,
    limits: (f64, f64),
}

impl<'a> LpSolver<'a> {
    pub fn new(values: &'a [f64], p: f64) -> Self {
        LpSolver { values, power: p - 1.0, limits: range(values) }
    }

    /// ln[Σ (x − point)₊^(p−1) / Σ (point − x)₊^(p−1)], which decreases from +∞ to −∞.
    ///
    /// Each side is scaled by its longest distance, so no power overflows.
    pub fn log_odds(&self, point: f64) -> f64 {
        checkpoint();
        let reach = (point - self.limits.0, self.limits.1 - point);
        if reach.0.min(reach.1) < f64::MIN_POSITIVE {
            return f64::INFINITY.copysign(reach.1 - reach.0);
        }
        let [above, below] = power_sums(self.values, point, self.power, reach);
        (above / below).ln() + self.power * (reach.1 / reach.0).ln()
    }

    /// The Lp-quantile where (1 − τ)/τ = `odds`, searched from `guess` in strides of `stride`.
    pub fn solve(&self, odds: f64, guess: f64, stride: f64) -> f64 {
        let target = odds.ln();
        let equation = |point| match self.log_odds(point) - target {
            gap if gap.abs() < 4.0 * f64::EPSILON * self.power.min(1.0) => 0.0,
            gap => gap.clamp(-1e6, 1e6),
        };
        decreasing_root(equation, guess, stride, self.limits, 1e-30 * (self.limits.1 - self.limits.0))
    }
}

/// Lp-quantiles of a non-empty sample for p ≥ 1. At p = 1 they are X(⌊n(1 − τ)⌋ + 1).
pub fn lp_quantiles(values: &[f64], levels: &[f64], p: f64) -> Vec<f64> {
    if p == 2.0 {
        return super::expectile::expectiles(values, None, levels);
    }
    if p == 1.0 {
        let mut sample = super::Sample::new(values);
        return levels
            .iter()
            .map(|level| sample.threshold(whole_count(values.len(), 1.0 - level).min(values.len() - 1)))
            .collect();
    }
    let (solver, centre) = (LpSolver::new(values, p), crate::numerics::summary::mean(values));
    map(levels.len(), 30 * values.len(), |index| {
        let level = levels[index];
        let guess = expectile(values, level);
        let stride = 0.1 * (guess - centre).abs() + 1e-4 * (solver.limits.1 - solver.limits.0);
        solver.solve((1.0 - level) / level, guess, stride)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, gp_draws};

    #[test]
    fn two_points_have_a_closed_form() {
        for p in [1.01, 1.5, 3.0, 400.0] {
            let odds = (0.6f64 / 0.4).powf(1.0 / (p - 1.0));
            assert_close(lp_quantiles(&[0.0, 1.0], &[0.6], p)[0], odds / (1.0 + odds), 1e-14);
        }
    }

    #[test]
    fn the_portable_pass_gives_the_same_bits() {
        let values = gp_draws(999, 0.3, 5);
        assert_eq!(
            power_sums(&values, 1.0, 0.4, (1.0, 9.0)),
            power_sums::portable(&values, 1.0, 0.4, (1.0, 9.0))
        );
    }
}
