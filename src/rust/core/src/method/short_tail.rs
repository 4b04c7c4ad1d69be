//! Extrapolation under a negative tail index (Daouia, Padoan and Stupfler 2024).

use super::gp::{ScaleRule, closed_form};
use super::{Interval, Measure, Request, Store};
use crate::fit::index::{Index, path_variance};
use crate::fit::{Fitter, GpFit, Tail};
use crate::numerics::special::{box_cox, normal_critical_value};
use crate::outcome::{Caution, Estimate, Fallible, Status, require};

/// The settings of the method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShortTail {
    /// The measure to extrapolate from; by default the one that is estimated.
    pub anchor: Option<Measure>,
    pub fitter: Fitter,
    pub scale: ScaleRule,
}

/// A generalized Pareto fit with a negative index, and so an endpoint.
pub struct BoundedFit {
    fit: GpFit,
    threshold: f64,
    share: f64,
    mean: f64,
}

impl BoundedFit {
    pub fn new(tail: &mut Tail, k: usize, fit: GpFit) -> Fallible<Self> {
        require(fit.gamma < 0.0, Status::IndexNotNegative)?;
        Ok(BoundedFit {
            fit,
            threshold: tail.sample.threshold(k),
            share: tail.share(k),
            mean: tail.sample.mean(),
        })
    }

    /// x* = u − σ/γ, equation (2.10).
    pub fn endpoint(&self) -> f64 {
        self.threshold - self.fit.scale / self.fit.gamma
    }

    /// The slopes of the endpoint in γ, in ln σ and in the threshold over σ, in units of σ.
    fn endpoint_slopes(&self) -> [f64; 3] {
        [self.fit.gamma.powi(-2), -1.0 / self.fit.gamma, 1.0]
    }

    /// x* − q for the quantile at 1 − `prob`, with no subtraction of nearly equal numbers.
    fn quantile_gap(&self, prob: f64) -> f64 {
        -self.fit.scale / self.fit.gamma * (self.share / prob).powf(self.fit.gamma)
    }

    /// (x* − mean)(1 − 1/γ), the constant of equation (2.4).
    fn spread(&self) -> Fallible<f64> {
        require(self.endpoint() > self.mean, Status::EndpointBelowMean)?;
        Ok((self.endpoint() - self.mean) * (1.0 - 1.0 / self.fit.gamma))
    }

    /// x* − ξ for the expectile at 1 − `prob`, equation (2.11).
    fn expectile_gap(&self, prob: f64) -> Fallible<f64> {
        let spread = self.spread()?;
        Ok(spread * (self.quantile_gap(prob) / spread).powf(1.0 / (1.0 - self.fit.gamma)))
    }

    /// The tail probability at which `to` equals `from` at `prob` (section 2.4), each a quantile
    /// or an expectile, and the derivative of its logarithm in γ that Proposition 2 keeps.
    pub fn matching(&self, from: Measure, to: Measure, prob: f64) -> Fallible<(f64, f64)> {
        let (matched, rarity) = match (from, to) {
            _ if from == to => return Ok((prob, 0.0)),
            (Measure::QUANTILE, Measure::EXPECTILE) => {
                (prob * self.quantile_gap(prob) / self.spread()?, prob)
            }
            (Measure::EXPECTILE, Measure::QUANTILE) => {
                let matched = prob * self.spread()? / self.expectile_gap(prob)?;
                (matched, matched)
            }
            _ => return Err(Status::NotAvailable),
        };
        require(matched > 0.0 && matched < 1.0, Status::NoMatchingLevel)?;
        let slope = (self.share / rarity).ln();
        Ok((matched, if to == Measure::EXPECTILE { slope } else { -slope / (1.0 - self.fit.gamma) }))
    }

    fn cautions(&self, tail: &mut Tail, k: usize) -> u16 {
        tail.cautions(k) | Caution::EndpointBelowMaximum.when(self.endpoint() < tail.sample.threshold(0))
    }
}

/// An estimate, and k times its variance in units of a scale.
struct Extrapolated {
    value: f64,
    scale: f64,
    variance: f64,
}

impl ShortTail {
    pub fn estimates(
        &self,
        request: &Request,
        tail: &mut Tail,
        k: usize,
        probs: &[f64],
        store: Store,
    ) -> Fallible<()> {
        let fit = tail.gp_fit(k, self.fitter)?;
        let bounded = BoundedFit::new(tail, k, fit);
        let inflation = inflation(request, tail, k, self.fitter);
        let cautions = bounded.as_ref().map_or(0, |bounded| bounded.cautions(tail, k));
        for (level, &prob) in probs.iter().enumerate() {
            let found = bounded
                .as_ref()
                .map_err(|&reason| reason)
                .and_then(|bounded| self.extrapolate(request.measure, tail, k, bounded, prob));
            store(level, normal_row(request, k, fit.gamma, found, inflation).with_cautions(cautions));
        }
        Ok(())
    }

    fn extrapolate(
        &self,
        to: Measure,
        tail: &mut Tail,
        k: usize,
        bounded: &BoundedFit,
        prob: f64,
    ) -> Fallible<Extrapolated> {
        let (GpFit { gamma, scale }, covariance) = (bounded.fit, self.fitter.covariance(bounded.fit.gamma));
        let log_ratio = (bounded.share / prob).ln();
        if self.anchor.unwrap_or(to) == Measure::EXPECTILE {
            let (prob, _) = bounded.matching(to, Measure::EXPECTILE, prob)?;
            let (anchor, scale) =
                (tail.anchor(k, 2.0), self.scale.scale(tail, k, 2.0, self.fitter, bounded.fit)?);
            let log_ratio = (bounded.share / prob).ln();
            // Equation (2.8), with Theorem 1 up to the anchor's level and Theorem 2 beyond it.
            let value = anchor.value + scale * box_cox(log_ratio / (1.0 - gamma), gamma);
            let own = 2.0 / ((1.0 - gamma) * (1.0 - 2.0 * gamma)) * k as f64 / anchor.above as f64;
            return Ok(Extrapolated {
                value,
                scale,
                variance: if log_ratio < 1e-9 { own } else { own.max(covariance.index / gamma.powi(4)) },
            });
        }
        if to == Measure::EXPECTILE {
            // Equation (2.11). Theorem 3 has the endpoint's error, and the index's through the gap.
            let gap = bounded.expectile_gap(prob)?;
            let mut slopes = bounded.endpoint_slopes();
            slopes[0] += gap / scale / (1.0 - gamma) * (prob.ln() / (1.0 - gamma) - bounded.share.ln());
            return Ok(Extrapolated {
                value: bounded.endpoint() - gap,
                scale,
                variance: covariance.of(slopes),
            });
        }
        require(to == Measure::QUANTILE || to == Measure::Shortfall, Status::NotAvailable)?;
        let (value, slopes) =
            closed_form(bounded.threshold, bounded.fit, log_ratio, to == Measure::Shortfall);
        Ok(Extrapolated { value, scale, variance: covariance.of(slopes.map(|slope| slope / scale)) })
    }

    /// The endpoint, with its posterior or its delta-method interval (de Haan and Ferreira 2006,
    /// Theorem 4.5.1). No limit lies below the largest observation, unless the estimate does.
    pub fn endpoint_row(&self, request: &Request, tail: &mut Tail, k: usize) -> Fallible<Estimate> {
        let fit = tail.gp_fit(k, self.fitter)?;
        let bounded = BoundedFit::new(tail, k, fit);
        let cautions = bounded.as_ref().map_or(0, |bounded| bounded.cautions(tail, k));
        let found = bounded.map(|bounded| Extrapolated {
            value: bounded.endpoint(),
            scale: fit.scale,
            variance: self.fitter.covariance(fit.gamma).of(bounded.endpoint_slopes()),
        });
        let mut row = if request.interval == Interval::Posterior {
            let point = Estimate::point(found.map(|found| found.value), fit.gamma);
            super::constant::with_posterior(request, tail, k, point, |body, law| {
                body.threshold + law.fit.scale / (0.0 - law.fit.gamma.min(0.0))
            })
        } else {
            normal_row(request, k, fit.gamma, found, inflation(request, tail, k, self.fitter))
        }
        .with_cautions(cautions);
        if !row.lower.is_nan() {
            row.lower = row.lower.max(tail.sample.threshold(0).min(row.value));
        }
        Ok(row)
    }
}

/// The inflation of variances: from blocks, or as the path's variance over the independent one.
pub fn inflation(request: &Request, tail: &mut Tail, k: usize, fitter: Fitter) -> Fallible<f64> {
    match request.interval {
        Interval::None => Ok(1.0),
        Interval::Drees => Ok(path_variance(tail, Index::Gp(fitter), k)?
            / fitter.covariance(tail.gp_fit(k, fitter)?.gamma).index),
        _ => Ok(tail.inflation(k, request.dependence)),
    }
}

fn normal_row(
    request: &Request,
    k: usize,
    gamma: f64,
    found: Fallible<Extrapolated>,
    inflation: Fallible<f64>,
) -> Estimate {
    let row = Estimate::point(found.as_ref().map(|found| found.value).map_err(|&reason| reason), gamma);
    if request.interval == Interval::None {
        return row;
    }
    row.with_interval(inflation.unwrap_or(1.0), |value| {
        let Extrapolated { scale, variance, .. } = found?;
        let margin =
            normal_critical_value(request.conf_level) * scale * (variance * inflation? / k as f64).sqrt();
        Ok((value - margin, value + margin))
    })
}
