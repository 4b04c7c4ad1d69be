//! Extrapolation under a negative tail index (Daouia, Padoan and Stupfler 2024).

use super::scale_rule::ScaleRule;
use super::{Abilities, Estimator, Question, Settings, Task};
use crate::dependence::Dependence;
use crate::fit::index::Index;
use crate::fit::{Fitter, GpFit, Losses, Tail};
use crate::interval::index::path_variance;
use crate::interval::influence::Influence;
use crate::interval::limits::normal_limits;
use crate::interval::{Confidence, Interval};
use crate::measure::bounded::BoundedFit;
use crate::measure::generalized_pareto::closed_form;
use crate::measure::quantities::Endpoint;
use crate::measure::Measure;
use crate::numerics::special::box_cox;
use crate::outcome::{require, Estimate, Fallible, Status, Store};
use crate::splice::one_index::with_posterior;
use crate::tail_form::TailForm;

/// The settings of the method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShortTail {
    /// The measure to extrapolate from; by default the one that is estimated.
    anchor: Option<Measure>,
    fitter: Fitter,
    scale: ScaleRule,
}

/// An estimate, and k times its variance in units of a scale.
struct Extrapolated {
    value: f64,
    scale: f64,
    variance: f64,
}

impl Estimator for ShortTail {
    fn new(settings: &dyn Settings) -> Option<Self> {
        Some(ShortTail {
            anchor: settings.anchor(),
            fitter: settings.fitter("fit")?,
            scale: ScaleRule::new(settings)?,
        })
    }

    fn abilities(&self) -> Abilities {
        let index = Index::Gp(self.fitter);
        Abilities { tail: TailForm::Plugged(index), influence: Influence::of_index(index), log_normal: false }
    }

    fn intervals(&self, question: Question, _: Dependence) -> Vec<Interval> {
        let plain = |measure| measure == Measure::QUANTILE || measure == Measure::EXPECTILE;
        let has_shortfall = self.anchor != Some(Measure::EXPECTILE);
        match question {
            Question::Level(measure)
                if plain(measure) || (measure == Measure::Shortfall && has_shortfall) =>
            {
                vec![Interval::Bootstrap, Interval::Asymptotic, Interval::Drees]
            }
            Question::Matching(from, to) if plain(from) && plain(to) => {
                vec![Interval::Posterior, Interval::Asymptotic]
            }
            Question::Endpoint => vec![Interval::Posterior, Interval::Asymptotic, Interval::Drees],
            _ => Vec::new(),
        }
    }

    fn estimates(&self, task: Task, losses: &mut dyn Losses, store: Store) -> Fallible<()> {
        let tail = losses.complete()?;
        let Task { measure: to, probs, k, confidence } = task;
        let fit = tail.gp_fit(k, self.fitter)?;
        let bounded = BoundedFit::new(tail, k, fit);
        let inflation = inflation(confidence, tail, k, self.fitter);
        let cautions =
            bounded.as_ref().map_or(0, |bounded| bounded.cautions(tail, k)) | self.fitter.caution(fit.gamma);
        for (level, &prob) in probs.iter().enumerate() {
            let found = bounded
                .as_ref()
                .map_err(|&reason| reason)
                .and_then(|bounded| self.extrapolate(to, tail, k, bounded, prob));
            store(level, normal_row(confidence, k, fit.gamma, found, inflation).with_cautions(cautions));
        }
        Ok(())
    }

    fn matching(
        &self,
        tail: &mut Tail,
        k: usize,
        _: f64,
        [from, to]: [f64; 2],
        prob: f64,
    ) -> Fallible<(f64, f64)> {
        let fit = tail.gp_fit(k, self.fitter)?;
        BoundedFit::new(tail, k, fit)?.matching(Measure::Lp(from), Measure::Lp(to), prob)
    }

    /// The endpoint, with its posterior or its delta-method interval (de Haan and Ferreira 2006,
    /// Theorem 4.5.1). No limit lies below the largest observation, unless the estimate does.
    fn endpoint_row(&self, confidence: &Confidence, tail: &mut Tail, k: usize) -> Fallible<Estimate> {
        let fit = tail.gp_fit(k, self.fitter)?;
        let bounded = BoundedFit::new(tail, k, fit);
        let cautions =
            bounded.as_ref().map_or(0, |bounded| bounded.cautions(tail, k)) | self.fitter.caution(fit.gamma);
        let found = bounded.map(|bounded| Extrapolated {
            value: bounded.endpoint(),
            scale: fit.scale,
            variance: self.fitter.covariance(fit.gamma).of(bounded.endpoint_slopes()),
        });
        let mut row = if confidence.interval == Interval::Posterior {
            let point = Estimate::point(found.map(|found| found.value), fit.gamma);
            with_posterior(confidence, tail, k, point, &Endpoint)
        } else {
            normal_row(confidence, k, fit.gamma, found, inflation(confidence, tail, k, self.fitter))
        }
        .with_cautions(cautions);
        if !row.lower.is_nan() {
            row.lower = row.lower.max(tail.sample.threshold(0).min(row.value));
        }
        Ok(row)
    }
}

impl ShortTail {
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
}

/// The inflation of variances: from blocks, or as the path's variance over the independent one.
fn inflation(confidence: &Confidence, tail: &mut Tail, k: usize, fitter: Fitter) -> Fallible<f64> {
    match confidence.interval {
        Interval::None => Ok(1.0),
        Interval::Drees => Ok(path_variance(tail, Index::Gp(fitter), k)?
            / fitter.covariance(tail.gp_fit(k, fitter)?.gamma).index),
        _ => Ok(tail.inflation(k, confidence.dependence)),
    }
}

fn normal_row(
    confidence: &Confidence,
    k: usize,
    gamma: f64,
    found: Fallible<Extrapolated>,
    inflation: Fallible<f64>,
) -> Estimate {
    let row = Estimate::point(found.as_ref().map(|found| found.value).map_err(|&reason| reason), gamma);
    if !confidence.is_wanted() {
        return row;
    }
    row.with_interval(inflation.unwrap_or(1.0), |value| {
        let Extrapolated { scale, variance, .. } = found?;
        let (below, above) = normal_limits(0.0, variance * inflation? / k as f64, confidence.level);
        Ok((value + scale * below, value + scale * above))
    })
}
