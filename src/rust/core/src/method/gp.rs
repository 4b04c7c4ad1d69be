//! Generalized Pareto extrapolation for heavy tails (Abbas, Daouia, Nemouchi and Stupfler 2024).
//!
//! Every estimator is C(γ; to)/C(γ; from) × (anchor + scale (d^γ − 1)/γ): equation (3.3) from the
//! sample expectile, and (3.5) from the order statistic.

use super::{Interval, Measure, Request, Store, shortfall};
use crate::fit::{Fitter, GpFit, Tail};
use crate::numerics::special::{box_cox, box_cox_slope, normal_critical_value};
use crate::outcome::{Estimate, Fallible, Status, require};

/// How the scale at an Lp-quantile q is had from fits at order statistics.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ScaleRule {
    /// A second fit, to the observations above q.
    Refit,
    /// The scale at k times (k/N)^γ, where N observations exceed q.
    Count,
    /// The same with N/k replaced by its limit g(γ; p).
    Limit,
}

impl ScaleRule {
    /// The scale at the sample Lp-quantile of level 1 − k/n, given the `fit` at k.
    pub fn scale(self, tail: &mut Tail, k: usize, p: f64, fitter: Fitter, fit: GpFit) -> Fallible<f64> {
        if self == ScaleRule::Limit {
            return Ok(fit.scale * Measure::Lp(p).constant(fit.gamma));
        }
        let above = tail.anchor(k, p).above;
        require(above > 0 && above < tail.n(), Status::TiedTail)?;
        Ok(if self == ScaleRule::Refit {
            tail.gp_fit(above, fitter)?.scale
        } else {
            fit.scale * (k as f64 / above as f64).powf(fit.gamma)
        })
    }
}

/// The settings of the method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gp {
    /// The measure to extrapolate from; by default the one that is estimated.
    pub anchor: Option<Measure>,
    pub fitter: Fitter,
    pub scale: ScaleRule,
}

/// The quantile or shortfall of a generalized Pareto law above `threshold`, at L = ln d, and its
/// slopes in γ, in ln σ and in the threshold over σ.
pub fn closed_form(threshold: f64, fit: GpFit, log_ratio: f64, shortfall: bool) -> (f64, [f64; 3]) {
    let GpFit { gamma, scale } = fit;
    let mean_excess = if shortfall { (gamma * log_ratio).exp() / (1.0 - gamma) } else { 0.0 };
    let excess = scale * (box_cox(log_ratio, gamma) + mean_excess);
    let bend = if shortfall { mean_excess * (log_ratio + 1.0 / (1.0 - gamma)) } else { 0.0 };
    (threshold + excess, [scale * (box_cox_slope(log_ratio, gamma) + bend), excess, scale])
}

impl Gp {
    pub fn estimates(
        &self,
        request: &Request,
        tail: &mut Tail,
        k: usize,
        probs: &[f64],
        store: Store,
    ) -> Fallible<()> {
        let (from, to) = (self.anchor.unwrap_or(request.measure), request.measure);
        let fit = tail.gp_fit(k, self.fitter)?;
        let start = self.start(tail, k, from, to, fit);
        let inflation =
            if request.interval == Interval::None { 1.0 } else { tail.inflation(k, request.dependence) };
        let cautions = tail.cautions(k);
        // From a quantile the shortfall has a closed form, and needs no limit of their ratio.
        let exact_shortfall = from == Measure::QUANTILE && to == Measure::Shortfall;
        let factor = if exact_shortfall || start.is_err() { 1.0 } else { to.conversion(from, fit.gamma) };
        for (level, &prob) in probs.iter().enumerate() {
            let curve = start.map(|(anchor, scale)| {
                closed_form(anchor, GpFit { scale, ..fit }, (tail.share(k) / prob).ln(), exact_shortfall)
            });
            let mut row =
                Estimate::point(curve.map(|(value, _)| factor * value), fit.gamma).with_cautions(cautions);
            if request.interval != Interval::None {
                row = row.with_interval(inflation, |value| {
                    let (log_ratio, conf_level) = ((tail.share(k) / prob).ln(), request.conf_level);
                    let (below, above) = match request.interval {
                        Interval::Corrected => {
                            shortfall::corrected(fit.gamma, log_ratio, k as f64, conf_level)
                        }
                        Interval::Simulated => shortfall::simulated(
                            fit.gamma,
                            log_ratio,
                            (tail.n(), k),
                            conf_level,
                            request.replicates,
                            request.seed,
                        )?,
                        _ => {
                            let error = factor * self.standard_error(from, fit.gamma, curve?.1)? / fit.scale;
                            let margin = normal_critical_value(conf_level) * error / (k as f64).sqrt();
                            (-margin, margin)
                        }
                    };
                    let unit = fit.scale * inflation.sqrt();
                    Ok((value + unit * below, value + unit * above))
                });
            }
            store(level, row);
        }
        Ok(())
    }

    /// The anchor and the scale there.
    fn start(
        &self,
        tail: &mut Tail,
        k: usize,
        from: Measure,
        to: Measure,
        fit: GpFit,
    ) -> Fallible<(f64, f64)> {
        // Only quantiles and shortfalls are tied to the fit whatever the sign of the index.
        let any_sign =
            [from, to].iter().all(|&measure| measure == Measure::QUANTILE || measure == Measure::Shortfall);
        require(any_sign || fit.gamma > 0.0, Status::IndexNotPositive)?;
        from.exists(fit.gamma)?;
        to.exists(fit.gamma)?;
        let scale = match from {
            Measure::QUANTILE => fit.scale,
            Measure::Shortfall => fit.scale / (1.0 - fit.gamma),
            Measure::Lp(p) => self.scale.scale(tail, k, p, self.fitter, fit)?,
        };
        Ok((from.anchor(tail, k), scale))
    }

    /// √k times the standard error. For γ > 0 the index dominates (Corollaries 1 and 2), except
    /// near the anchor's level, where the anchor does. Otherwise all three errors count.
    fn standard_error(&self, from: Measure, gamma: f64, slopes: [f64; 3]) -> Fallible<f64> {
        let (covariance, scale) = (self.fitter.covariance(gamma), slopes[2]);
        let slopes = slopes.map(|slope| slope / scale);
        let leading = if gamma > 0.0 { covariance.index * slopes[0].powi(2) } else { covariance.of(slopes) };
        let anchor = if from == Measure::QUANTILE { 1.0 } else { from.anchor_variance(gamma)? };
        Ok(scale * leading.max(anchor).sqrt())
    }
}
