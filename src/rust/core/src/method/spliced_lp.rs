//! Lp-quantiles of the spliced law, for p other than 1 and 2.

use super::spliced_law::{Body, Splice};
use crate::numerics::quadrature::TanhSinh;
use crate::numerics::special::{box_cox, ln_gp_moment};
use crate::numerics::vector::{positive_power, sums, vectorised};
use crate::runtime::checkpoint;
vectorised! {
    /// Over x ≤ `ceiling`: Σ d₊^power, Σ d₋^power and the same with twice the power, where
    /// d = (x − point)/unit.
    fn body_sums(values: &[f64], ceiling: f64, point: f64, unit: f64, power: f64) -> [f64; 4] {
        let scale = 1.0 / unit;
        sums(values, #[inline(always)] |x| {
            let term = if x <= ceiling { positive_power((x - point).abs() * scale, power) } else { 0.0 };
            if x > point { [term, 0.0, term * term, 0.0] } else { [0.0, term, 0.0, term * term] }
        })
    }
}

/// The Lp estimating equation at one point, with the body's share of it summed once.
pub struct LpEquation {
    prob: f64,
    power: f64,
    /// The point less the threshold, in `unit`s.
    gap: f64,
    unit: f64,
    /// The body's means of |x − point|^power, above and below the point.
    sides: (f64, f64),
    /// The standard deviation of the body's scores.
    spread: f64,
}

impl LpEquation {
    /// Distances are measured in `unit`s, which should be of the order of the point's distance
    /// from the centre of the data.
    pub fn new(body: &Body, p: f64, prob: f64, point: f64, unit: f64) -> Self {
        checkpoint();
        let [above, below, above_squared, below_squared] =
            body_sums(body.sample.data(), body.threshold, point, unit, p - 1.0).map(|sum| sum / body.size());
        let second = (1.0 - prob).powi(2) * above_squared + prob * prob * below_squared;
        let spread = (second - ((1.0 - prob) * above - prob * below).powi(2)).max(0.0).sqrt();
        LpEquation {
            prob,
            power: p - 1.0,
            gap: (point - body.threshold) / unit,
            unit,
            sides: (above, below),
            spread,
        }
    }

    /// A number in [−1, 1] that is positive if the Lp-quantile of the law lies above the point.
    ///
    /// The body's mean score is moved by `noise` times its standard deviation.
    pub fn imbalance(&self, splice: &Splice, noise: f64, rule: &TanhSinh) -> f64 {
        if splice.fit.gamma * self.power >= 1.0 {
            return 1.0;
        }
        let (above, below) = self.tail_sides(splice, rule);
        let up = (1.0 - self.prob) * ((1.0 - splice.mass) * self.sides.0 + splice.mass * above);
        let down = self.prob * ((1.0 - splice.mass) * self.sides.1 + splice.mass * below);
        ((up - down + noise * self.spread) / (up + down)).clamp(-1.0, 1.0)
    }

    /// The means of |Y − gap|^power above and below the gap, for the generalized Pareto excess Y.
    fn tail_sides(&self, splice: &Splice, rule: &TanhSinh) -> (f64, f64) {
        let (gamma, scale) = (splice.fit.gamma, splice.fit.scale / self.unit);
        if self.gap < 0.0 {
            // With the survival probability written as v^stretch, the integrand is bounded.
            let stretch = 1.0 / (1.0 - self.power * gamma.max(0.0));
            let integrand = |v: f64, _| {
                let s = -stretch * v.ln();
                let log_distance = match gamma * s {
                    huge if huge > 500.0 => huge + (scale / gamma).ln(),
                    _ => (scale * box_cox(s, gamma) - self.gap).ln(),
                };
                stretch * (self.power * log_distance - s).exp() / v
            };
            return (rule.integrate(integrand), 0.0);
        }
        let rarity = splice.log_rarity(self.gap * self.unit);
        let local_scale = (scale + gamma * self.gap).max(0.0);
        let above = (self.power * local_scale.ln() + ln_gp_moment(self.power, gamma) - rarity).exp();
        let (mass_below, mass_above) = (-(-rarity).exp_m1(), (-rarity).exp());
        let integrand = |_, rest: f64| {
            positive_power(
                self.gap - scale * box_cox(-(mass_above + mass_below * rest).ln(), gamma),
                self.power,
            )
        };
        (above, mass_below * rule.integrate(integrand))
    }
}
