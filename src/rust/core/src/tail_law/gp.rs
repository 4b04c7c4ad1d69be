//! The generalized Pareto law above a threshold.

use super::{Distance, TailLaw};
use crate::fit::GpFit;
use crate::numerics::quadrature::TanhSinh;
use crate::numerics::special::{box_cox, inverse_box_cox, ln_gp_moment};
use crate::numerics::vector::positive_power;

/// A generalized Pareto law above the threshold, and its probability.
#[derive(Clone, Copy, Debug)]
pub struct GpTail {
    pub fit: GpFit,
    pub mass: f64,
}

impl GpTail {
    /// −ln of the conditional probability of exceeding the threshold by `excess`.
    pub fn rarity(&self, excess: f64) -> f64 {
        inverse_box_cox(excess / self.fit.scale, self.fit.gamma)
    }

    /// ∫ P(Y > y) dy over a `length` that starts at the excess `from`. It holds for any index.
    pub fn area(&self, from: f64, length: f64) -> f64 {
        let (gamma, scale) = (self.fit.gamma, self.fit.scale + self.fit.gamma * from);
        if scale <= 0.0 || self.mass == 0.0 {
            return 0.0;
        }
        let mass = if from > 0.0 { self.mass * (-self.rarity(from)).exp() } else { self.mass };
        let span = GpTail { fit: GpFit { gamma, scale }, mass }.rarity(length);
        mass * scale * box_cox(span, gamma - 1.0)
    }
}

impl TailLaw for GpTail {
    fn mass(&self) -> f64 {
        self.mass
    }

    fn index(&self) -> f64 {
        self.fit.gamma
    }

    fn total_excess(&self) -> f64 {
        self.mass * (self.fit.scale / (1.0 - self.fit.gamma))
    }

    fn beyond(&self, excess: f64) -> (f64, f64) {
        let rarity = self.rarity(excess);
        (self.total_excess() * ((self.fit.gamma - 1.0) * rarity).exp(), self.mass * (-rarity).exp())
    }

    fn layer(&self, from: f64, to: f64) -> f64 {
        if to > from {
            self.area(from, to - from)
        } else {
            0.0
        }
    }

    fn excess_at(&self, prob: f64) -> f64 {
        self.fit.scale * box_cox((self.mass / prob).ln(), self.fit.gamma)
    }

    fn balance(&self, pull: f64, offset: f64) -> f64 {
        expectile_excess(self.fit, pull * self.total_excess(), offset)
    }

    fn sides(&self, Distance { gap, unit, power }: Distance, rule: &TanhSinh) -> (f64, f64) {
        let (gamma, scale) = (self.fit.gamma, self.fit.scale / unit);
        if gap < 0.0 {
            // With the survival probability written as v^stretch, the integrand is bounded.
            let stretch = 1.0 / (1.0 - power * gamma.max(0.0));
            let integrand = |v: f64, _| {
                let s = -stretch * v.ln();
                let log_distance = match gamma * s {
                    huge if huge > 500.0 => huge + (scale / gamma).ln(),
                    _ => (scale * box_cox(s, gamma) - gap).ln(),
                };
                stretch * (power * log_distance - s).exp() / v
            };
            return (self.mass * rule.integrate(integrand), 0.0);
        }
        let rarity = self.rarity(gap * unit);
        let local_scale = (scale + gamma * gap).max(0.0);
        let above = (power * local_scale.ln() + ln_gp_moment(power, gamma) - rarity).exp();
        let (mass_below, mass_above) = (-(-rarity).exp_m1(), (-rarity).exp());
        let integrand = |_, rest: f64| {
            positive_power(gap - scale * box_cox(-(mass_above + mass_below * rest).ln(), gamma), power)
        };
        (self.mass * above, self.mass * mass_below * rule.integrate(integrand))
    }
}

/// The y > 0 with `pull` (1 + γy/σ)^(1 − 1/γ) = y + `offset`, where `pull` > `offset`.
///
/// In s = ln(1 + γy/σ)/γ the equation is ln pull − (1 − γ)s = ln(y + offset), nearly linear.
fn expectile_excess(fit: GpFit, pull: f64, offset: f64) -> f64 {
    let GpFit { gamma, scale } = fit;
    let (pull, offset) = (pull / scale, offset / scale);
    if pull <= 0.0 {
        return -offset * scale;
    }
    let log_pull = pull.ln();
    let (mut low, mut high) = (inverse_box_cox((-offset).max(0.0), gamma), f64::INFINITY);
    if low.is_infinite() {
        return -offset * scale;
    }
    let mut s = (log_pull - (offset.max(0.0) + 1.0 + 0.5 * log_pull.max(0.0)).ln()).max(low + 0.1);
    for _ in 0..200 {
        let excess = box_cox(s, gamma);
        let (growth, total) = (1.0 + gamma * excess, excess + offset);
        let gap = log_pull - (1.0 - gamma) * s - total.ln();
        let step = gap / (1.0 - gamma + growth / total);
        if step.abs() < 1e-7 * total.min(1.0) {
            return scale * (excess + growth * step);
        }
        if gap < 0.0 {
            high = s
        } else {
            low = s
        }
        s = if low < s + step && s + step < high { s + step } else { (low + high.min(low + 100.0)) / 2.0 };
    }
    scale * box_cox(s, gamma)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_tail_equation_is_solved_for_every_shape() {
        for gamma in [-3.0, -0.5, 0.0, 0.3, 0.99] {
            for (pull, offset) in [(1.1, 1.0), (1e3, 0.5), (1e6, 30.0), (5.0, -0.1), (0.01, 0.0)] {
                let y = expectile_excess(GpFit { gamma, scale: 2.0 }, pull, offset);
                assert_close(
                    pull * (-(1.0 - gamma) * inverse_box_cox(y / 2.0, gamma)).exp(),
                    y + offset,
                    1e-9,
                );
            }
        }
    }
}
