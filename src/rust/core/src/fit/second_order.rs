//! Second-order parameters, and the bias corrections that they give.
//!
//! The tail departs from a Pareto law at the rate A(1/t) = βγ t^(−ρ), at tail probability t.

use super::choice::event_count;
use super::link::exceedance_ratio;
use super::Tail;
use crate::numerics::special::box_cox;
use crate::numerics::summary::quantile;
use crate::numerics::vector::{exp, ln, vectorised};
use crate::outcome::{require, Fallible, Status};

/// ρ by Fraga Alves, Gomes and de Haan (2003), and β by Gomes and Martins (2002).
#[derive(Clone, Copy, Debug)]
pub struct SecondOrder {
    pub rho: f64,
    pub beta: f64,
    /// The number of positive observations, which they rest on.
    pub positives: usize,
    /// The share of the sample that is not among many zeros. Probabilities are measured against it.
    event_share: f64,
}

impl Tail<'_> {
    pub fn second_order(&mut self) -> Fallible<SecondOrder> {
        if self.second_order.is_none() {
            self.second_order = Some(estimate(self));
        }
        self.second_order.unwrap_or(Err(Status::NoSecondOrder))
    }
}

fn estimate(tail: &mut Tail) -> Fallible<SecondOrder> {
    let positives = tail.sample.data().iter().filter(|&&x| x > 0.0).count();
    require(positives >= 4, Status::NoSecondOrder)?;
    let (first, last) = ((positives as f64).powf(0.995) as usize, (positives as f64).powf(0.999) as usize);
    tail.log_spacings(last)?;
    let mut paths = [Vec::new(), Vec::new()];
    for k in first..=last {
        let [m1, m2, m3, _] = tail.log_moments(k)?;
        let (a, b, c) = (m1, (m2 / 2.0).sqrt(), (m3 / 6.0).cbrt());
        for (path, t) in paths.iter_mut().zip([(a / b).ln() / (b / c).ln(), (a - b) / (b - c)]) {
            path.push(-(3.0 * (t - 1.0) / (t - 3.0)).abs());
        }
    }
    let roughness = |path: &Vec<f64>| {
        let median = quantile(path, 0.5);
        path.iter().map(|rho| (rho - median).powi(2)).sum::<f64>()
    };
    let rho = paths[usize::from(roughness(&paths[1]) < roughness(&paths[0]))][last - first];
    let mut sums = [0.0; 4];
    for (index, (spacing, weight)) in tail.log_spacings(last)?.iter().zip(rank_powers(last, -rho)).enumerate()
    {
        let scaled = (index + 1) as f64 * spacing;
        sums.iter_mut()
            .zip([weight, scaled, weight * scaled, weight * weight * scaled])
            .for_each(|(sum, term)| *sum += term);
    }
    let [w, d0, d1, d2] = sums.map(|sum| sum / last as f64);
    let beta = (last as f64 / positives as f64).powf(rho) * (w * d0 - d1) / (w * d1 - d2);
    require(rho < 0.0 && rho.is_finite() && beta.is_finite(), Status::NoSecondOrder)?;
    Ok(SecondOrder {
        rho,
        beta,
        positives,
        event_share: event_count(tail.sample.data()) as f64 / tail.n() as f64,
    })
}

vectorised! {
    /// (i/count)^power for i = 1, …, count.
    fn rank_powers(count: usize, power: f64) -> Vec<f64> {
        let mut powers: Vec<f64> = (1..=count).map(|rank| rank as f64 / count as f64).collect();
        for value in &mut powers {
            *value = exp(power * ln(*value));
        }
        powers
    }
}

impl SecondOrder {
    /// A/γ = β t^(−ρ) at tail probability `prob`.
    pub fn departure(&self, prob: f64) -> f64 {
        self.beta * (-self.rho * (prob / self.event_share).ln()).exp()
    }

    /// The bias-reduced mean-of-order-`order` estimator, given the plain one at k. Order 0 is
    /// the reduced-bias Hill estimator of Caeiro, Gomes and Pestana (2005).
    pub fn reduce_mean_of_order(&self, plain: f64, order: f64, k: usize) -> f64 {
        let shape = (1.0 - order * plain) / (1.0 - self.rho - order * plain);
        plain * (1.0 - shape * self.departure(self.event_share * k as f64 / self.positives as f64))
    }

    /// The bias b̂ of Hill's estimator at tail probability `share`, as in equation (7) of Davison,
    /// Padoan and Stupfler (2023).
    pub fn hill_bias(&self, gamma: f64, share: f64) -> f64 {
        gamma * self.departure(share) / (1.0 - self.rho)
    }

    /// The quantile at tail probability `prob`/`ratio` over its Pareto extrapolation from `prob`:
    /// 1 + A (ratio^ρ − 1)/ρ. With the ratio k/(n(1 − τ)) it is 1 + B₁ of Abbas et al. (2024).
    pub fn extrapolation_factor(&self, gamma: f64, prob: f64, ratio: f64) -> f64 {
        1.0 + gamma * self.departure(prob) * box_cox(ratio.ln(), self.rho)
    }

    /// 1 + r: the exceedance ratio of an Lp-quantile q over its limit g(γ; p).
    ///
    /// `spread` is the mean of |X/q − 1|^(p−1), and `survival` the probability of exceeding q.
    pub fn ratio_factor(&self, gamma: f64, p: f64, spread: f64, survival: f64) -> f64 {
        let shape =
            (exceedance_ratio(gamma, p) / exceedance_ratio(gamma / (1.0 - self.rho), p) - 1.0) / self.rho;
        spread / (1.0 + self.departure(survival) * shape)
    }

    /// The Lp-quantile over C(γ; p) times the quantile, at tail probability `prob`, given 1 + r.
    /// This is 1 + B₃ at the extreme level, and 1/(1 + B₂) at the intermediate one.
    pub fn link_factor(&self, gamma: f64, p: f64, ratio_factor: f64, prob: f64) -> f64 {
        ratio_factor.powf(-gamma)
            * self.extrapolation_factor(gamma, prob, 1.0 / (exceedance_ratio(gamma, p) * ratio_factor))
    }

    /// The shortfall over 1/(1 − γ) times the quantile: 1 + A/(1 − γ − ρ).
    pub fn shortfall_factor(&self, gamma: f64, prob: f64) -> f64 {
        1.0 + gamma * self.departure(prob) / (1.0 - gamma - self.rho)
    }

    /// The k that minimises the asymptotic mean squared error of an index whose bias is `bias`
    /// times A/γ and whose variance is `variance`/k. For Hill's, they are γ/(1 − ρ) and γ².
    pub fn amse_k(&self, n: usize, bias: f64, variance: f64) -> f64 {
        let balance = variance / (-2.0 * self.rho * (bias * self.beta).powi(2));
        (balance.powf(1.0 / (1.0 - 2.0 * self.rho))
            * (n as f64).powf(-2.0 * self.rho / (1.0 - 2.0 * self.rho)))
        .floor()
    }
}
