//! Weissman's (1978) extrapolation, for heavy tails.
//!
//! Every estimator is C(γ; to)/C(γ; from) × anchor × d^γ, with d = k/(n(1 − τ)) and the anchor a
//! sample measure at level 1 − k/n.

use super::variance;
use super::{Interval, Measure, Request, Store};
use crate::fit::Tail;
use crate::fit::index::Index;
use crate::fit::link::exceedance_ratio;
use crate::fit::second_order::SecondOrder;
use crate::numerics::special::normal_critical_value;
use crate::outcome::{Estimate, Fallible, Status, require};

/// The settings of the method. A bias-reduced index makes the whole estimator bias-reduced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weissman {
    /// The measure to extrapolate from; by default the one that is estimated.
    pub anchor: Option<Measure>,
    pub index: Index,
    /// Whether to apply [`variance::mean_shift`] to the estimate.
    pub mean_adjust: bool,
}

/// An anchor with the index that extrapolates it.
#[derive(Clone, Copy, Debug)]
pub struct Extrapolation {
    pub from: Measure,
    pub anchor: f64,
    pub gamma: f64,
    /// The tail probability of the anchor's level.
    pub share: f64,
}

/// A first estimate of the target, at which its bias term is evaluated.
#[derive(Clone, Copy, Debug)]
pub enum Pilot {
    /// The probability of exceeding it comes from the tail model.
    Modelled(f64),
    /// That probability, and the spread about it, are the sample's.
    InSample(f64),
}

impl Extrapolation {
    /// Checks that the theory applies.
    pub fn new(from: Measure, anchor: f64, gamma: f64, share: f64) -> Fallible<Self> {
        require(anchor > 0.0, Status::ThresholdNotPositive)?;
        from.exists_heavy(gamma)?;
        Ok(Extrapolation { from, anchor, gamma, share })
    }

    /// L = ln d
    pub fn log_ratio(&self, prob: f64) -> f64 {
        (self.share / prob).ln()
    }

    /// The plain estimate of `to` at level 1 − `prob`.
    pub fn plain(&self, to: Measure, prob: f64) -> Fallible<f64> {
        to.exists(self.gamma)?;
        Ok(to.conversion(self.from, self.gamma) * self.anchor * (self.share / prob).powf(self.gamma))
    }

    /// The factor (1 + B₁)(1 + B₂) of Abbas et al. (2024, Appendix A), for any anchor.
    pub fn quantile_correction(&self, tail: &mut Tail, second: &SecondOrder, prob: f64) -> f64 {
        let Extrapolation { from, anchor, gamma, share } = *self;
        let link = match from {
            Measure::QUANTILE => 1.0,
            Measure::Shortfall => second.shortfall_factor(gamma, share),
            Measure::Lp(p) => {
                let survival = tail.sample.count_above(anchor) as f64 / tail.n() as f64;
                let ratio = second.ratio_factor(gamma, p, tail.relative_spread(anchor, p, share), survival);
                second.link_factor(gamma, p, ratio, share)
            }
        };
        second.extrapolation_factor(gamma, share, share / prob) / link
    }

    /// The factor 1 + B₃ for the measure `to`, given a `pilot` estimate of it.
    pub fn target_correction(
        &self,
        tail: &mut Tail,
        second: &SecondOrder,
        to: Measure,
        pilot: Pilot,
        prob: f64,
    ) -> f64 {
        match to {
            Measure::QUANTILE => 1.0,
            Measure::Shortfall => second.shortfall_factor(self.gamma, prob),
            Measure::Lp(p) => {
                let (spread, survival) = match pilot {
                    Pilot::Modelled(q) => {
                        (tail.relative_spread(q, p, prob), exceedance_ratio(self.gamma, p) * prob)
                    }
                    Pilot::InSample(q) => (
                        tail.mean_relative_distance(q, p - 1.0),
                        tail.sample.count_above(q) as f64 / tail.n() as f64,
                    ),
                };
                let ratio = second.ratio_factor(self.gamma, p, spread, survival);
                second.link_factor(self.gamma, p, ratio, prob)
            }
        }
    }

    /// The bias-reduced estimate: (A.5) from an expectile and (A.6) from a quantile.
    pub fn reduced(&self, tail: &mut Tail, to: Measure, pilot: Pilot, prob: f64) -> Fallible<f64> {
        let second = tail.second_order()?;
        let factors = [
            self.quantile_correction(tail, &second, prob),
            self.target_correction(tail, &second, to, pilot, prob),
        ];
        require(factors.iter().all(|&factor| factor > 0.0 && factor.is_finite()), Status::NoCorrection)?;
        Ok(self.plain(to, prob)? * factors[0] * factors[1])
    }
}

impl Weissman {
    pub fn estimates(
        &self,
        request: &Request,
        tail: &mut Tail,
        k: usize,
        probs: &[f64],
        store: Store,
    ) -> Fallible<()> {
        let (from, to) = (self.anchor.unwrap_or(request.measure), request.measure);
        let gamma = self.index.estimate(tail, k)?;
        let fit = Extrapolation::new(from, from.anchor(tail, k), gamma, tail.share(k));
        let cautions = tail.cautions(k);
        for (level, &prob) in probs.iter().enumerate() {
            let value = fit.and_then(|fit| match fit.plain(to, prob)? {
                plain if self.index.is_reduced() => fit.reduced(tail, to, Pilot::Modelled(plain), prob),
                plain if self.mean_adjust => Ok(plain * mean_shift(tail, k, gamma)?.exp()),
                plain => Ok(plain),
            });
            let mut row = Estimate::point(value, gamma).with_cautions(cautions);
            if let (Ok(fit), true) = (fit, request.interval != Interval::None) {
                row = self.with_interval(request, tail, k, &fit, prob, row);
            }
            store(level, row);
        }
        Ok(())
    }

    /// Adds an interval that is normal for the logarithm of the estimate.
    pub fn with_interval(
        &self,
        request: &Request,
        tail: &mut Tail,
        k: usize,
        fit: &Extrapolation,
        prob: f64,
        row: Estimate,
    ) -> Estimate {
        // Drees's variance comes from the path, so it already reflects any dependence.
        let inflation =
            if request.interval == Interval::Drees { 1.0 } else { tail.inflation(k, request.dependence) };
        row.with_interval(inflation, |value| {
            let (shift, variance) = self.shift_and_variance(request, tail, k, fit, prob)?;
            require(variance >= 0.0 && variance.is_finite(), Status::NoVariance)?;
            let margin = normal_critical_value(request.conf_level) * (variance * inflation / k as f64).sqrt();
            Ok((value * (shift - margin).exp(), value * (shift + margin).exp()))
        })
    }

    /// The centre of the interval, as a logarithm relative to the estimate, and V.
    fn shift_and_variance(
        &self,
        request: &Request,
        tail: &mut Tail,
        k: usize,
        fit: &Extrapolation,
        prob: f64,
    ) -> Fallible<(f64, f64)> {
        let (gamma, log_ratio) = (fit.gamma, fit.log_ratio(prob));
        let asymptotic = || variance::asymptotic(self.index, fit.from, request.measure, gamma, log_ratio);
        Ok(match (request.interval, fit.from) {
            (Interval::Adjusted, _) => {
                (-log_ratio * tail.second_order()?.hill_bias(gamma, fit.share), asymptotic()?)
            }
            (Interval::Drees, _) => {
                let path = drees_path(tail, self.index, k, prob, |tail, i| tail.sample.threshold(i));
                let &(_, last) = path.last().filter(|end| end.0 == k).ok_or(Status::NoVariance)?;
                (0.0, log_ratio.powi(2) * variance::drees(&path, last, tail.n(), k, prob)?)
            }
            (Interval::PadoanStupfler, Measure::QUANTILE) => {
                (0.0, variance::padoan_stupfler_quantile(gamma, log_ratio))
            }
            (Interval::PadoanStupfler, _) => {
                let ratio = tail.sample.count_above(fit.anchor) as f64 / k as f64;
                let shift = if self.mean_adjust { 0.0 } else { mean_shift(tail, k, gamma)? };
                (shift, variance::padoan_stupfler_laws(gamma, log_ratio, fit.share, ratio)?)
            }
            (Interval::Corrected, Measure::QUANTILE) => {
                (0.0, variance::corrected_quantile(fit, tail.sample.mean(), k, prob)?)
            }
            (Interval::Corrected, _) => (0.0, variance::corrected_laws(fit, tail, k, prob)?),
            _ => (0.0, asymptotic()?),
        })
    }
}

/// The extreme quantiles that enter [`variance::drees`], each from its `anchor`, where defined.
pub fn drees_path(
    tail: &mut Tail,
    index: Index,
    k: usize,
    prob: f64,
    anchor: fn(&mut Tail, usize) -> f64,
) -> Vec<(usize, f64)> {
    let ranks = variance::drees_ranks(tail.n(), k, prob);
    let mut quantile = |i: usize| {
        let gamma = index.estimate(tail, i)?;
        Extrapolation::new(Measure::QUANTILE, anchor(tail, i), gamma, tail.share(i))?
            .plain(Measure::QUANTILE, prob)
    };
    ranks.filter_map(|i| Some((i, quantile(i).ok()?))).collect()
}

fn mean_shift(tail: &mut Tail, k: usize, gamma: f64) -> Fallible<f64> {
    let quantile = tail.sample.threshold(k);
    require(quantile > 0.0, Status::ThresholdNotPositive)?;
    Ok(variance::mean_shift(gamma, tail.sample.mean(), quantile))
}
