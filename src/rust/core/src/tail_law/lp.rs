//! Lp-quantiles of the spliced law, for p other than 1 and 2.

use super::body::Body;
use super::{Distance, TailLaw};
use crate::numerics::quadrature::TanhSinh;
use crate::numerics::vector::{positive_power, sums, vectorised};
use crate::runtime::checkpoint;

vectorised! {
    /// Over x ≤ `ceiling`: Σ d₊^power, Σ d₋^power and the same with twice the power, where
    /// d = (max(x, `floor`) − point)/unit.
    fn body_sums(values: &[f64], floor: f64, ceiling: f64, point: f64, unit: f64, power: f64) -> [f64; 4] {
        let scale = 1.0 / unit;
        sums(values, #[inline(always)] |x| {
            let gap = if x > floor { x } else { floor } - point;
            let term = if x <= ceiling { positive_power(gap.abs() * scale, power) } else { 0.0 };
            if gap > 0.0 { [term, 0.0, term * term, 0.0] } else { [0.0, term, 0.0, term * term] }
        })
    }
}

/// The Lp estimating equation at one point, with the body's share of it summed once.
pub struct LpEquation {
    prob: f64,
    distance: Distance,
    /// The excess of the floor over the threshold.
    floor: f64,
    /// The body's means of |x − point|^power, above and below the point.
    sides: (f64, f64),
    /// The standard deviation of the body's scores.
    spread: f64,
}

impl LpEquation {
    /// Distances are measured in `unit`s, which should be of the order of the point's distance
    /// from the centre of the data. Losses below `floor` count as it, and the point is not below it.
    pub fn new(body: &Body, p: f64, (prob, floor): (f64, f64), point: f64, unit: f64) -> Self {
        checkpoint();
        let [above, below, above_squared, below_squared] =
            body_sums(body.sample.data(), floor, body.threshold, point, unit, p - 1.0)
                .map(|sum| sum / body.size());
        let second = (1.0 - prob).powi(2) * above_squared + prob * prob * below_squared;
        let spread = (second - ((1.0 - prob) * above - prob * below).powi(2)).max(0.0).sqrt();
        LpEquation {
            prob,
            distance: Distance { gap: (point - body.threshold) / unit, unit, power: p - 1.0 },
            floor: floor - body.threshold,
            sides: (above, below),
            spread,
        }
    }

    /// The law's mean distance below the point, for a floor above the threshold.
    fn below_above_floor(&self, law: &impl TailLaw, rule: &TanhSinh) -> f64 {
        let Distance { gap, unit, power } = self.distance;
        let (at_point, at_floor) = (law.beyond(gap * unit).1, law.beyond(self.floor).1);
        let distance = |excess: f64| positive_power(gap - excess / unit, power);
        let between = |along: f64, _| distance(law.excess_at(at_point + along * (at_floor - at_point)));
        let passed = if at_floor > at_point { (at_floor - at_point) * rule.integrate(between) } else { 0.0 };
        (law.mass() - at_floor) * distance(self.floor) + passed
    }

    /// A number in [−1, 1] that is positive if the Lp-quantile of the law lies above the point.
    ///
    /// The body's mean score is moved by `noise` times its standard deviation.
    pub fn imbalance(&self, law: &impl TailLaw, noise: f64, rule: &TanhSinh) -> f64 {
        if law.index() * self.distance.power >= 1.0 {
            return 1.0;
        }
        let (above, below) = law.sides(self.distance, rule);
        let below = if self.floor > 0.0 { self.below_above_floor(law, rule) } else { below };
        let up = (1.0 - self.prob) * ((1.0 - law.mass()) * self.sides.0 + above);
        let down = self.prob * ((1.0 - law.mass()) * self.sides.1 + below);
        ((up - down + noise * self.spread) / (up + down).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0)
    }
}
