//! Claims that may be censored by a limit or by still being open, and truncated by a deductible.
//!
//! Their law is the product-limit estimate (Kaplan and Meier 1958; Tsai, Jewell and Wang 1987), given that a
//! loss exceeds the smallest deductible. A claim is at risk above its deductible, up to and at its amount.

use super::censoring_points::{count_from, unround};
use super::Exceedances;
use crate::numerics::sort::sort_interruptibly;
use crate::outcome::{require, Fallible, Status};

/// The product-limit estimate just above one complete amount.
#[derive(Clone, Copy)]
struct Step {
    amount: f64,
    survival: f64,
    /// The probability that one claim of this amount stands for.
    weight: f64,
    /// The variance of the logarithm of the survival (Greenwood 1926).
    variance: f64,
}

pub struct Claims {
    /// The complete amounts, in their own order.
    pub complete: Vec<f64>,
    /// The other amounts, and the deductibles, each in increasing order and on the unrounded scale.
    pub censored: Vec<f64>,
    pub deductibles: Vec<f64>,
    /// Whether every claim at risk ended at some point below a later deductible.
    pub disjoint: bool,
    /// Whether it matters, and is not clear, what the censored amount of a rounded claim means.
    pub unsure_reading: bool,
    steps: Vec<Step>,
}

fn increasing(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    sort_interruptibly(&mut values, &f64::total_cmp);
    values
}

impl Claims {
    /// Each of the `amounts` is `complete` or not, and lies above its deductible if there are any.
    pub fn new(amounts: &[f64], complete: &[bool], deductibles: &[f64]) -> Fallible<Self> {
        let those =
            |wanted: bool| amounts.iter().zip(complete).filter(move |it| *it.1 == wanted).map(|it| *it.0);
        let mut claims = Claims {
            complete: those(true).collect(),
            censored: increasing(those(false)),
            deductibles: increasing(deductibles.iter().copied()),
            disjoint: false,
            unsure_reading: false,
            steps: Vec::new(),
        };
        require(!claims.complete.is_empty(), Status::TiedTail)?;
        let (ends, mut first) = (increasing(those(true)), 0);
        claims.unsure_reading = unround(&ends, &mut claims.censored, &mut claims.deductibles);
        let (mut survival, mut variance) = (1.0, 0.0);
        while let Some(&amount) = ends.get(first) {
            let count = ends[first..].partition_point(|&x| x <= amount);
            let waiting = count_from(&claims.deductibles, amount);
            let mut at_risk = (ends.len() - first) as f64 + count_from(&claims.censored, amount) - waiting;
            // Later claims show that the law goes on, so one is counted as having passed.
            if at_risk == count as f64 && waiting > 0.0 {
                (at_risk, claims.disjoint) = (at_risk + 1.0, true);
            }
            let (weight, left) = (survival / at_risk, at_risk - count as f64);
            (survival, variance) = (weight * left, variance + count as f64 / (at_risk * left));
            claims.steps.push(Step { amount, survival, weight, variance });
            first += count;
        }
        Ok(claims)
    }

    pub fn n(&self) -> usize {
        self.complete.len() + self.censored.len()
    }

    /// The last step at or below `point`.
    fn step(&self, point: f64) -> Step {
        match self.steps.partition_point(|step| step.amount <= point) {
            0 => Step { survival: 1.0, variance: 0.0, ..self.steps[0] },
            count => self.steps[count - 1],
        }
    }

    /// P(X > `point`)
    pub fn survival(&self, point: f64) -> f64 {
        self.step(point).survival
    }

    /// The probability that one complete claim at or just below `point` stands for.
    pub fn weight(&self, point: f64) -> f64 {
        self.step(point).weight
    }

    /// The number of plain observations that would tell as much about the survival at `point`.
    pub fn effective_size(&self, point: f64) -> f64 {
        let Step { survival, variance, .. } = self.step(point.max(self.steps[0].amount));
        Some((1.0 - survival) / (survival * variance)).filter(|it| it.is_normal()).unwrap_or(1.0)
    }

    /// The factor on the error of the body below `threshold`, so that a survival near `prob` gets its whole variance.
    ///
    /// Among plain data, the body has the share (S − m)/(S (1 − m)) of the variance of a survival S, where m is the
    /// mass above the threshold. Deductibles leave fewer claims at risk low down than that assumes.
    pub fn noise(&self, prob: f64, threshold: f64) -> f64 {
        let mass = self.survival(threshold);
        let Some(step) = self.steps.iter().find(|step| step.survival <= prob).filter(|it| it.survival > mass)
        else {
            return 1.0;
        };
        let lacking = (self.effective_size(threshold) / self.effective_size(step.amount) - 1.0).max(0.0);
        (1.0 + lacking * step.survival * (1.0 - mass) / (step.survival - mass)).sqrt()
    }

    /// Each distinct complete amount, with the survival just above it.
    pub fn curve(&self) -> impl Iterator<Item = (f64, f64)> + Clone + '_ {
        self.steps.iter().map(|step| (step.amount, step.survival))
    }

    /// A plain sample with this law up to `threshold`, and its exceedances, whose values mean nothing.
    ///
    /// Each value is the mean of an equal slice of the law. Where nothing below the threshold is censored or
    /// truncated, they are the claims themselves.
    pub fn stand_in(&self, threshold: f64) -> (Vec<f64>, Exceedances) {
        let (n, mass) = (self.n(), self.survival(threshold));
        let count = ((n as f64 * mass).round() as usize).clamp(1, n - 1);
        let (size, mut values) = ((n - count) as f64, Vec::with_capacity(n));
        let (mut filled, mut partial) = (0.0, 0.0);
        for step in self.steps.iter().take_while(|step| step.amount <= threshold) {
            let reached = size * (1.0 - step.survival) / (1.0 - mass);
            // Rounding errors must not carry a sliver of one amount into the next slice.
            let reached = if (reached - reached.round()).abs() < 1e-7 { reached.round() } else { reached };
            while filled < reached {
                let end = reached.min(values.len() as f64 + 1.0);
                (partial, filled) = (partial + step.amount * (end - filled), end);
                if end == values.len() as f64 + 1.0 {
                    values.push(partial.min(step.amount));
                    partial = 0.0;
                }
            }
        }
        values.resize(n, self.steps[self.steps.len() - 1].amount);
        (values, Exceedances { count, threshold })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn the_product_limit_is_that_worked_by_hand() {
        // At risk at 2, 4 and 5 are 3, 3 and 2 claims.
        let complete = [true, false, true, true, false];
        let claims = Claims::new(&[2.0, 3.0, 4.0, 5.0, 6.0], &complete, &[0.0, 0.0, 1.0, 2.0, 3.5]).unwrap();
        for (point, survival) in [(1.9, 1.0), (2.0, 2.0 / 3.0), (4.5, 4.0 / 9.0), (9.0, 2.0 / 9.0)] {
            assert_close(claims.survival(point), survival, 1e-14);
        }
        assert_close(claims.effective_size(4.0), (5.0 / 4.0) / (2.0 / 6.0), 1e-14);
        assert!(!claims.disjoint);
        assert!(Claims::new(&[2.0, 4.0], &[true; 2], &[0.0, 3.0]).unwrap().disjoint);
    }

    #[test]
    fn the_stand_in_keeps_the_law_below_the_threshold() {
        let amounts: Vec<f64> = (1..=10).map(f64::from).collect();
        let censored_at = |position: usize| {
            let complete: Vec<bool> = (0..10).map(|index| index != position).collect();
            Claims::new(&amounts, &complete, &[]).unwrap().stand_in(6.0)
        };
        assert_eq!(censored_at(8).0[..6], amounts[..6]);
        // The amounts 1, 2, 4, 5 and 6 have the weights 7, 7, 8, 8 and 8.
        let (values, tail) = censored_at(2);
        assert_close(values[..10 - tail.count].iter().sum::<f64>() / 5.0, 141.0 / 38.0, 1e-14);
    }
}
