//! Weissman's (1978) extrapolation, for heavy tails.
//!
//! Every estimator is C(γ; to)/C(γ; from) × anchor × d^γ, with d = k/(n(1 − τ)) and the anchor a
//! sample measure at level 1 − k/n.

mod marginal;

use super::{Abilities, Estimator, Question, Settings, Task};
use crate::dependence::Dependence;
use crate::fit::index::Index;
use crate::fit::{choice, Losses, Tail};
use crate::interval::influence::Influence;
use crate::interval::limits::log_normal_limits;
use crate::interval::tail_dependence::{extremes_part, joint_k};
use crate::interval::{weissman as variance, Interval};
use crate::measure::pareto::{Extrapolation, Pilot};
use crate::measure::Measure;
use crate::outcome::{require, Caution, Estimate, Fallible, Status, Store};
use crate::tail_form::TailForm;

/// The settings of the method. A bias-reduced index makes the whole estimator bias-reduced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weissman {
    /// The measure to extrapolate from; by default the one that is estimated.
    anchor: Option<Measure>,
    index: Index,
    /// Whether the index is the expectile-based one by name. The Lp index of power 2 has the same
    /// values, but not its corrected interval.
    expectile_based: bool,
    /// Whether to apply [`variance::mean_shift`] to the estimate.
    mean_adjust: bool,
}

impl Estimator for Weissman {
    fn new(settings: &dyn Settings) -> Option<Self> {
        Some(Weissman {
            anchor: settings.anchor(),
            index: settings.index()?,
            expectile_based: settings.text("index")? == "expectile",
            mean_adjust: settings.flag("mean_adjust")?,
        })
    }

    fn abilities(&self) -> Abilities {
        Abilities {
            tail: TailForm::Plugged(self.index),
            influence: Influence::of_index(self.index),
            log_normal: true,
        }
    }

    fn intervals(&self, question: Question, dependence: Dependence) -> Vec<Interval> {
        let mut intervals = match question {
            Question::Level(measure) => match self.refined_interval(measure) {
                // It was derived for independent data, and with blocks the papers use the plain one.
                Some(Interval::PadoanStupfler) if matches!(dependence, Dependence::Blocks(_)) => {
                    vec![Interval::Asymptotic, Interval::PadoanStupfler]
                }
                refined => refined.into_iter().chain([Interval::Asymptotic]).collect(),
            },
            Question::Marginal if !self.mean_adjust => vec![Interval::Asymptotic],
            Question::Matching(..) => return vec![Interval::Asymptotic],
            _ => return Vec::new(),
        };
        intervals.extend((self.index == Index::HILL).then_some(Interval::Adjusted));
        intervals.push(Interval::Drees);
        intervals
    }

    fn estimates(&self, task: Task, losses: &mut dyn Losses, store: Store) -> Fallible<()> {
        let tail = losses.complete()?;
        let Task { measure: to, probs, k, confidence } = task;
        let from = self.anchor.unwrap_or(to);
        let gamma = self.index.estimate(tail, k)?;
        let fit = Extrapolation::new(from, from.anchor(tail, k), gamma, tail.share(k));
        let cautions = self.index.cautions(tail, k, gamma);
        for (level, &prob) in probs.iter().enumerate() {
            let value = fit.and_then(|fit| match fit.plain(to, prob)? {
                plain if self.index.is_reduced() => fit.reduced(tail, to, Pilot::Modelled(plain), prob),
                plain if self.mean_adjust => Ok(plain * mean_shift(tail, k, gamma)?.exp()),
                plain => Ok(plain),
            });
            let mut row = Estimate::point(value, gamma).with_cautions(cautions);
            if let (Ok(fit), true) = (fit, confidence.is_wanted()) {
                row = self.with_interval(task, tail, &fit, prob, row);
                if to == Measure::QUANTILE && from != to && !self.index.is_reduced() {
                    row = checked_composite(row, tail, k, prob);
                }
            }
            store(level, row);
        }
        Ok(())
    }

    /// The firm's own k, or less where the pair's joint extremes drift.
    fn marginal_k(&self, firm: &mut Tail, market: &mut Tail) -> Fallible<usize> {
        Ok(choice::automatic_k(firm, self.index)?.min(joint_k(firm, market)))
    }

    fn marginal_rows(&self, task: Task, firm: &mut Tail, market: &mut Tail, store: Store) -> Fallible<()> {
        let parted = Caution::NoJointExtremes.when(extremes_part(firm, market, task.confidence.dependence));
        for (level, &prob) in task.probs.iter().enumerate() {
            let row = marginal::row(self, task, prob, firm, market).map(|row| row.with_cautions(parted));
            store(level, row.unwrap_or_else(Estimate::missing));
        }
        Ok(())
    }
}

/// The `row` of a composite quantile, with a caution if Weissman's own estimate lies outside its interval.
pub fn checked_composite(row: Estimate, tail: &mut Tail, k: usize, prob: f64) -> Estimate {
    let own =
        Extrapolation::new(Measure::QUANTILE, Measure::QUANTILE.anchor(tail, k), row.gamma, tail.share(k));
    let outside = own
        .and_then(|fit| fit.plain(Measure::QUANTILE, prob))
        .is_ok_and(|own| own < row.lower || own > row.upper);
    row.with_cautions(Caution::AnchorsDisagree.when(outside))
}

impl Weissman {
    /// With Hill's index and no correction.
    pub fn plain(anchor: Option<Measure>) -> Self {
        Weissman { anchor, index: Index::HILL, expectile_based: false, mean_adjust: false }
    }

    /// The interval that was derived for this very estimator of `measure`, if there is one.
    fn refined_interval(&self, measure: Measure) -> Option<Interval> {
        let from = self.anchor.unwrap_or(measure);
        let (direct, indirect) = (from == Measure::EXPECTILE, from == Measure::QUANTILE);
        match self.index {
            _ if measure != Measure::EXPECTILE => None,
            Index::Hill { reduced: false } if direct || indirect => Some(Interval::PadoanStupfler),
            Index::Hill { reduced: true } if indirect => Some(Interval::Corrected),
            Index::Lp { reduced: true, .. } if direct && self.expectile_based => Some(Interval::Corrected),
            _ => None,
        }
    }

    /// Adds an interval that is normal for the logarithm of the estimate.
    fn with_interval(
        &self,
        task: Task,
        tail: &mut Tail,
        fit: &Extrapolation,
        prob: f64,
        row: Estimate,
    ) -> Estimate {
        let Task { k, confidence, .. } = task;
        // Drees's variance comes from the path, so it already reflects any dependence.
        let inflation = if confidence.interval == Interval::Drees {
            1.0
        } else {
            tail.inflation(k, confidence.dependence)
        };
        row.with_interval(inflation, |value| {
            let (shift, variance) = self.shift_and_variance(task, tail, fit, prob)?;
            log_normal_limits(value, shift, variance * inflation / k as f64, confidence.level)
        })
    }

    /// The centre of the interval, as a logarithm relative to the estimate, and V.
    fn shift_and_variance(
        &self,
        task: Task,
        tail: &mut Tail,
        fit: &Extrapolation,
        prob: f64,
    ) -> Fallible<(f64, f64)> {
        let Task { measure, k, confidence, .. } = task;
        let (gamma, log_ratio) = (fit.gamma, fit.log_ratio(prob));
        let reach = log_ratio + variance::composite_reach(fit.from, measure, gamma);
        let asymptotic = || variance::asymptotic(self.index, fit.from, measure, gamma, reach);
        Ok(match (confidence.interval, fit.from) {
            (Interval::Adjusted, _) => {
                (-reach * tail.second_order()?.hill_bias(gamma, fit.share), asymptotic()?)
            }
            (Interval::Drees, _) => {
                let path =
                    variance::drees_path(tail, self.index, k, prob, |tail, i| tail.sample.threshold(i));
                let &(_, last) = path.last().filter(|end| end.0 == k).ok_or(Status::NoVariance)?;
                (0.0, log_ratio.powi(2) * variance::drees(&path, last, tail.n(), k, prob)?)
            }
            (Interval::PadoanStupfler, Measure::Lp(1.0)) => {
                (0.0, variance::padoan_stupfler_quantile(gamma, log_ratio))
            }
            (Interval::PadoanStupfler, _) => {
                let ratio = tail.sample.count_above(fit.anchor) as f64 / k as f64;
                let shift = if self.mean_adjust { 0.0 } else { mean_shift(tail, k, gamma)? };
                (shift, variance::padoan_stupfler_laws(gamma, log_ratio, fit.share, ratio)?)
            }
            (Interval::Corrected, Measure::Lp(1.0)) => {
                (0.0, variance::corrected_quantile(fit, tail.sample.mean(), k, prob)?)
            }
            (Interval::Corrected, _) => (0.0, variance::corrected_laws(fit, tail, k, prob)?),
            _ => (0.0, asymptotic()?),
        })
    }
}

fn mean_shift(tail: &mut Tail, k: usize, gamma: f64) -> Fallible<f64> {
    let quantile = tail.sample.threshold(k);
    require(quantile > 0.0, Status::ThresholdNotPositive)?;
    Ok(variance::mean_shift(gamma, tail.sample.mean(), quantile))
}
