//! Generalized Pareto extrapolation for heavy tails (Abbas, Daouia, Nemouchi and Stupfler 2024).
//!
//! Every estimator is C(γ; to)/C(γ; from) × (anchor + scale (d^γ − 1)/γ): equation (3.3) from the
//! sample expectile, and (3.5) from the order statistic.

use super::scale_rule::ScaleRule;
use super::{Abilities, Estimator, Question, Settings, Task};
use crate::dependence::Dependence;
use crate::fit::index::Index;
use crate::fit::{Fitter, GpFit, Losses, Tail};
use crate::interval::influence::Influence;
use crate::interval::limits::{log_normal_limits, normal_limits};
use crate::interval::{shortfall, weissman, Interval};
use crate::measure::generalized_pareto::closed_form;
use crate::measure::Measure;
use crate::outcome::{require, Estimate, Fallible, Status, Store};
use crate::tail_form::TailForm;

/// The settings of the method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gp {
    /// The measure to extrapolate from; by default the one that is estimated.
    anchor: Option<Measure>,
    fitter: Fitter,
    scale: ScaleRule,
}

impl Estimator for Gp {
    fn new(settings: &dyn Settings) -> Option<Self> {
        Some(Gp {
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
        let refined = question == Question::Level(Measure::Shortfall) && self.fitter == Fitter::Moment;
        match question {
            _ if refined && self.anchor.is_none() => vec![Interval::Simulated, Interval::Asymptotic],
            _ if refined && self.anchor == Some(Measure::QUANTILE) => {
                vec![Interval::Corrected, Interval::Asymptotic]
            }
            Question::Level(Measure::Lp(_)) => vec![Interval::Asymptotic, Interval::Relative],
            Question::Level(_) | Question::Matching(..) => vec![Interval::Asymptotic],
            _ => Vec::new(),
        }
    }

    fn estimates(&self, task: Task, losses: &mut dyn Losses, store: Store) -> Fallible<()> {
        let tail = losses.complete()?;
        let Task { measure: to, probs, k, confidence } = task;
        let from = self.anchor.unwrap_or(to);
        let fit = tail.gp_fit(k, self.fitter)?;
        let start = self.start(tail, k, from, to, fit);
        let inflation = if confidence.is_wanted() { tail.inflation(k, confidence.dependence) } else { 1.0 };
        let heavy = if serves_any_tail(from, to) { 0 } else { tail.heavy_tail_caution() };
        let cautions = Index::Gp(self.fitter).cautions(tail, k, fit.gamma) | heavy;
        // From a quantile the shortfall has a closed form, and needs no limit of their ratio.
        let exact_shortfall = from == Measure::QUANTILE && to == Measure::Shortfall;
        let factor = if exact_shortfall || start.is_err() { 1.0 } else { to.conversion(from, fit.gamma) };
        for (level, &prob) in probs.iter().enumerate() {
            let curve = start.map(|(anchor, scale)| {
                closed_form(anchor, GpFit { scale, ..fit }, (tail.share(k) / prob).ln(), exact_shortfall)
            });
            let mut row =
                Estimate::point(curve.map(|(value, _)| factor * value), fit.gamma).with_cautions(cautions);
            if confidence.is_wanted() {
                row = row.with_interval(inflation, |value| {
                    let (log_ratio, conf_level) = ((tail.share(k) / prob).ln(), confidence.level);
                    if confidence.interval == Interval::Relative {
                        // Equations (3.4) and (3.7), on the log scale.
                        require(fit.gamma > 0.0 && value > 0.0, Status::NoVariance)?;
                        let variance =
                            weissman::asymptotic(Index::Gp(self.fitter), from, to, fit.gamma, log_ratio)?;
                        return log_normal_limits(value, 0.0, variance * inflation / k as f64, conf_level);
                    }
                    let (below, above) = match confidence.interval {
                        Interval::Corrected => {
                            shortfall::corrected(fit.gamma, log_ratio, k as f64, conf_level)
                        }
                        Interval::Simulated => shortfall::simulated(
                            fit.gamma,
                            log_ratio,
                            (tail.n(), k),
                            conf_level,
                            confidence.replicates,
                            confidence.seed,
                        )?,
                        _ => {
                            let error = factor * self.standard_error(from, fit.gamma, curve?.1)? / fit.scale;
                            normal_limits(0.0, error * error / k as f64, conf_level)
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
}

/// Only quantiles and shortfalls are tied to the fit whatever the sign of the index.
fn serves_any_tail(from: Measure, to: Measure) -> bool {
    [from, to].iter().all(|&measure| measure == Measure::QUANTILE || measure == Measure::Shortfall)
}

impl Gp {
    /// The anchor and the scale there.
    fn start(
        &self,
        tail: &mut Tail,
        k: usize,
        from: Measure,
        to: Measure,
        fit: GpFit,
    ) -> Fallible<(f64, f64)> {
        require(serves_any_tail(from, to) || fit.gamma > 0.0, Status::IndexNotPositive)?;
        from.exists(fit.gamma)?;
        to.exists(fit.gamma)?;
        let scale = match from {
            Measure::Lp(1.0) => fit.scale,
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
