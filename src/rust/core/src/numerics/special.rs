//! Special functions, written to stay accurate where a tail index passes through zero.

use statrs::function::erf::erfc_inv;
use statrs::function::gamma::ln_gamma;
use std::f64::consts::SQRT_2;

/// (d^γ − 1)/γ from `log_ratio` = ln d; at γ = 0 it is ln d.
///
/// ```
/// # use expectail_core::numerics::special::box_cox;
/// assert!((box_cox(4f64.ln(), 0.5) - 2.0).abs() < 1e-15);
/// ```
pub fn box_cox(log_ratio: f64, gamma: f64) -> f64 {
    if gamma == 0.0 {
        log_ratio
    } else {
        (gamma * log_ratio).exp_m1() / gamma
    }
}

/// The probability whose odds have the logarithm `x`.
pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// The derivative of [`box_cox`] in γ, which is ∫₁^d s^(γ−1) ln s ds.
pub fn box_cox_slope(log_ratio: f64, gamma: f64) -> f64 {
    let x = gamma * log_ratio;
    if x.abs() < 1e-3 {
        return log_ratio * log_ratio * (0.5 + x * (1.0 / 3.0 + x * (1.0 / 8.0 + x / 30.0)));
    }
    (x.exp() * log_ratio - box_cox(log_ratio, gamma)) / gamma
}

/// The inverse of [`box_cox`]: ln(1 + γy)/γ, and infinite past the endpoint of a negative γ.
pub fn inverse_box_cox(value: f64, gamma: f64) -> f64 {
    if gamma == 0.0 {
        value
    } else {
        (gamma * value).max(-1.0).ln_1p() / gamma
    }
}

/// ln[Γ(x + shift)/(Γ(x) x^shift)], which tends to 0 as x grows.
pub fn ln_gamma_ratio(x: f64, shift: f64) -> f64 {
    let y = x + shift;
    if x.min(y) < 30.0 {
        return ln_gamma(y) - ln_gamma(x) - shift * x.ln();
    }
    let stirling = |z: f64| {
        (1.0 / 12.0 - (1.0 / 360.0 - (1.0 / 1260.0 - 1.0 / (1680.0 * z * z)) / (z * z)) / (z * z)) / z
    };
    (y - 0.5) * (shift / x).ln_1p() - shift + stirling(y) - stirling(x)
}

/// ln E[Y^q] for a generalized Pareto Y with unit scale and index γ < 1/q.
///
/// For γ > 0 the moment is Γ(q + 1) Γ(1/γ − q) / (Γ(1/γ) γ^q).
pub fn ln_gp_moment(power: f64, gamma: f64) -> f64 {
    let correction = if gamma.abs() < 1e-100 {
        0.0
    } else if gamma > 0.0 {
        ln_gamma_ratio(1.0 / gamma, -power)
    } else {
        -ln_gamma_ratio(1.0 - 1.0 / gamma, power) - power * (-gamma).ln_1p()
    };
    ln_gamma(power + 1.0) + correction
}

/// The standard normal value that is exceeded with probability `prob`.
pub fn normal_upper_quantile(prob: f64) -> f64 {
    SQRT_2 * erfc_inv(2.0 * prob)
}

/// The z of a two-sided normal interval.
pub fn normal_critical_value(conf_level: f64) -> f64 {
    normal_upper_quantile((1.0 - conf_level) / 2.0)
}

/// The quantile of a unit-scale Gamma law at the normal score `score` (Wilson and Hilferty 1931).
pub fn gamma_at_score(shape: f64, score: f64) -> f64 {
    let variance = 1.0 / (9.0 * shape);
    shape * (1.0 - variance + score * variance.sqrt()).max(0.01).powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn gp_moments_match_their_closed_forms() {
        for gamma in [-2.0, -0.3, -0.01, -1e-12, 0.0, 1e-12, 0.01, 0.4] {
            assert_close(ln_gp_moment(1.0, gamma).exp(), 1.0 / (1.0 - gamma), 1e-13);
            assert_close(ln_gp_moment(2.0, gamma).exp(), 2.0 / ((1.0 - gamma) * (1.0 - 2.0 * gamma)), 1e-13);
        }
    }

    #[test]
    fn box_cox_inverts() {
        for gamma in [-0.5, 0.0, 1e-14, 0.7] {
            assert_close(inverse_box_cox(box_cox(3.0, gamma), gamma), 3.0, 1e-14);
        }
        assert_eq!(inverse_box_cox(3.0, -0.5), f64::INFINITY);
    }
}
