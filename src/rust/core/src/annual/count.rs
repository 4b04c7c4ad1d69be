//! The number of claims in a year, and how it is shared between amounts.

use crate::numerics::special::{gamma_at_score, ln_gamma_ratio, normal_upper_quantile};
use crate::runtime::checkpoint;
use num_complex::Complex64;
use statrs::function::factorial::ln_factorial;

/// The steps of a sequence of points that fills the unit square evenly: the inverse powers of the plastic number.
const EVEN_STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
/// Large counts are followed in strides of this share of their least standard deviation, which bounds their number.
const STRIDE_SHARE: f64 = 1.0 / 16.0;

/// The law of a number of claims: Poisson, or negative binomial if the `dispersion` is above 1.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub mean: f64,
    /// The variance over the mean.
    pub dispersion: f64,
}

/// A number of claims above some amount, with its probability.
pub type State = (usize, f64);

/// One way in which the number of claims above an amount grows as the amount falls.
pub struct Move {
    /// The positions of the states that it leaves and reaches.
    pub from: usize,
    pub to: usize,
    /// The claims that it adds, and their probability given the state that it leaves.
    pub claims: usize,
    pub chance: f64,
}

impl Count {
    /// ln E (1 + `shift`)^N
    pub fn log_generating(self, shift: Complex64) -> Complex64 {
        let scaled = (1.0 - self.dispersion) * shift;
        let ratio = if scaled.norm_sqr() < 1e-10 {
            1.0 - scaled * (0.5 - scaled / 3.0)
        } else {
            (1.0 + scaled).ln() / scaled
        };
        self.mean * shift * ratio
    }

    /// The chance of at least one claim of a kind that makes up this `share` of them.
    pub fn chance_of_any(self, share: f64) -> f64 {
        -self.log_generating((-share).into()).re.exp_m1()
    }

    /// The count of a `share` of the claims, given that another share, `above`, had `seen` claims. Many of those speak
    /// for a busy year, unless the count is Poisson.
    pub fn given(self, seen: usize, above: f64, share: f64) -> Count {
        let extra = self.dispersion - 1.0;
        let part = share / (1.0 + extra * above);
        Count { mean: (self.mean + extra * seen as f64) * part, dispersion: 1.0 + extra * part }
    }

    fn probability(self, claims: usize) -> f64 {
        let (n, extra) = (claims as f64, self.dispersion - 1.0);
        let rising =
            if extra > 1e-12 { ln_gamma_ratio(self.mean / extra, n) - n * extra.ln_1p() } else { 0.0 };
        let power = if claims > 0 { n * self.mean.ln() - ln_factorial(claims as u64) } else { 0.0 };
        (self.log_generating((-1.0).into()).re + power + rising).exp()
    }

    /// From the `states` of the share of claims `above` an amount, the states that a further `share` leads to, and the
    /// moves there in the order of their claims. Moves whose probability is below `least` are left out.
    pub fn moves(self, states: &[State], above: f64, share: f64, least: f64) -> (Vec<State>, Vec<Move>) {
        let stride = (STRIDE_SHARE * (self.mean * share).sqrt()).max(1.0) as usize;
        let mut moves = Vec::new();
        for (from, &(seen, weight)) in states.iter().enumerate() {
            checkpoint();
            let (count, first) = (self.given(seen, above, share), moves.len());
            let to_total = |to: usize| {
                let claims = to * stride - seen;
                Move { from, to, claims, chance: count.probability(claims) }
            };
            let (lowest, likely) = (seen.div_ceil(stride), |it: &Move| weight * it.chance >= least);
            let middle = lowest + count.mean as usize / stride;
            moves.push(to_total(middle));
            moves.extend((lowest..middle).rev().map(to_total).take_while(likely));
            moves.extend((middle + 1..).map(to_total).take_while(likely));
            let total: f64 = moves[first..].iter().map(|it| it.chance).sum();
            moves[first..].iter_mut().for_each(|it| it.chance /= total);
        }
        let (lowest, highest) =
            moves.iter().fold((usize::MAX, 0), |ends, it| (it.to.min(ends.0), it.to.max(ends.1)));
        let mut reached: Vec<State> = (lowest..=highest).map(|to| (to * stride, 0.0)).collect();
        for one in &mut moves {
            one.to -= lowest;
            reached[one.to].1 += states[one.from].1 * one.chance;
        }
        moves.sort_unstable_by_key(|it| (it.claims, it.from));
        (reached, moves)
    }
}

/// A count, with what is known about its error.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub count: Count,
    /// The years behind the count's mean, and the degrees of freedom behind its dispersion, unless they are known.
    pub years: Option<f64>,
    pub freedom: Option<f64>,
    /// The factor from the count whose dispersion was measured to this one. The excess over 1 grows by it.
    pub growth: f64,
}

impl Rate {
    pub fn is_estimated(&self) -> bool {
        self.years.or(self.freedom).is_some()
    }

    /// The count that goes with the posterior's law at `position`.
    pub fn drawn(&self, position: usize) -> Count {
        let score = |axis: usize| normal_upper_quantile((0.5 + position as f64 * EVEN_STEPS[axis]).fract());
        let relative = |shape: f64, axis: usize| gamma_at_score(shape, score(axis)) / shape;
        let Count { mean, dispersion } = self.count;
        // The error is that of the dispersion as it was measured, which is (dispersion + offset)/growth.
        let offset = self.growth - 1.0;
        let drawn = |freedom: f64| ((dispersion + offset) / relative(0.5 * freedom, 0) - offset).max(1.0);
        let dispersion = self.freedom.map_or(dispersion, drawn);
        Count { mean: self.years.map_or(mean, |it| mean * relative(it * mean / dispersion, 1)), dispersion }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn two_steps_down_lead_to_the_count_of_both_shares() {
        for (mean, dispersion) in [(3.0, 1.0), (40.0, 6.0), (2e4, 3.0)] {
            let count = Count { mean, dispersion };
            let (top, _) = count.moves(&[(0, 1.0)], 0.0, 0.2, 1e-16);
            let (both, _) = count.moves(&top, 0.2, 0.3, 1e-16);
            let about =
                |power: i32| both.iter().map(|it| it.1 * (it.0 as f64 - 0.5 * mean).powi(power)).sum::<f64>();
            assert_close(about(0), 1.0, 1e-10);
            assert!(about(1).abs() < 1e-8 * mean);
            assert_close(about(2), 0.5 * mean * (1.0 + 0.5 * (dispersion - 1.0)), 1e-8);
            assert!(both.len() < 1000, "without strides the last has over 2,000 states");
        }
    }
}
